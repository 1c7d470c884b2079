"""A peer's time and threads on a planning problem."""

import time
from dataclasses import dataclass, field

from harness.plans import check
from harness.score import Json


@dataclass
class Budget:
    started: float
    seconds: float
    threads: int
    trace: list[tuple[float, float]] = field(default_factory=list)

    def elapsed(self) -> float:
        return time.monotonic() - self.started

    def left(self) -> float:
        return max(0.0, self.seconds - self.elapsed())

    def found(self, objective: float) -> None:
        self.trace.append((self.elapsed(), objective))


def answer(case: Json, point: Json | None, is_optimal: bool = False) -> Json:
    """A model's objective may have slack in it, so the peer is credited with what its point really costs."""
    if point is None:
        return {"status": "no_point"}
    return {"status": "optimal" if is_optimal else "time_limit", "objective": check.cost(case, point), "point": point}
