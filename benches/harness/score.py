"""Runs a solver as a process, holds its claims to the known values, and sums up."""

import json
import math
import statistics
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .sets import Instance, UsageError

Json = dict[str, Any]

OURS = "orthant"
GAP = 1e-4
"""The relative gap at which every search stops."""
AGREEMENT = 1e-5
"""The relative distance within which two objectives agree. Some published values have only six digits."""


class Wrong(Exception):
    """An answer fails a check."""


def require(condition: object, fault: str) -> None:
    if not condition:
        raise Wrong(fault)


@dataclass(frozen=True)
class Result:
    """What counts of one run. A wrong answer has no objective and is not solved."""

    seconds: float
    solved: bool = False
    objective: float | None = None
    fault: str | None = None


def program(path: Path) -> list[str]:
    if not path.is_file():
        raise UsageError(f"{path} is missing; benches/README.md says how to build it")
    return [str(path.absolute())]


def peer(module: str) -> list[str]:
    return [sys.executable, "-m", f"peers.{module}"]


def answer_of(command: list[str], timeout: float) -> Json:
    """The JSON object that `command` prints last."""
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=timeout)
    except subprocess.TimeoutExpired:
        raise Wrong(f"still running after {timeout:.0f} s") from None
    try:
        # Some peers print a line of their own first.
        answer: Json = json.loads(done.stdout[done.stdout.index("{") :])
    except ValueError:
        last = done.stderr.strip().rpartition("\n")[2]
        raise Wrong(f"exit status {done.returncode} and no answer: {last}") from None
    return answer


def judged(run: Callable[[], Result], limit: float) -> Result:
    try:
        return run()
    except Wrong as fault:
        return Result(limit, fault=str(fault))
    except (KeyError, IndexError, TypeError, ValueError) as error:
        return Result(limit, fault=f"a malformed answer: {error!r}")


def check_claims(answer: Json, worth: float | None, known: Instance, sign: float, gap: float) -> bool:
    """Whether `answer` solves the instance. Its point has passed and is `worth` so much; `sign` is -1 to maximise."""

    def above(a: float | None, b: float | None, share: float = AGREEMENT) -> bool:
        return a is not None and b is not None and sign * (a - b) > share * max(1.0, abs(b))

    status, bound = answer["status"], answer.get("bound")
    if known.best == math.inf:
        require(worth is None and status not in ("optimal", "unbounded"), f"{status}, but it is infeasible")
        return bool(status == "infeasible")
    require(status not in ("infeasible", "unbounded"), f"{status}, but it has an optimum")
    require(not above(bound, known.best), f"the bound {bound} passes the best known value {known.best}")
    if worth is None:
        require(status != "optimal", "optimal without a point")
        return False
    stated = float(answer["objective"])
    require(abs(stated - worth) <= AGREEMENT * max(1.0, abs(worth)), f"the point is worth {worth}, not {stated}")
    require(not above(bound, worth), f"the bound {bound} passes the point's worth {worth}")
    require(not above(known.bound, worth), f"{worth} is better than the proven bound {known.bound}")
    if status == "optimal":
        require(not above(worth, known.best, gap + AGREEMENT), f"{worth} is called optimal, but {known.best} is known")
    return bool(status == "optimal")


def distance(objective: float | None, best: float, sign: float = 1.0) -> float:
    """How much worse `objective` is than `best`, as a share of it from 0 to 1. It is 1 without a point."""
    if objective is None:
        return 1.0
    excess = sign * (objective - best)
    return 0.0 if excess <= 0 or math.isclose(objective, best, abs_tol=1e-6) else excess / max(abs(best), excess)


def shifted_mean(values: list[float], shift: float) -> float:
    return statistics.geometric_mean(value + shift for value in values) - shift


class Table:
    """Prints a row for each instance, and then each solver's totals."""

    def __init__(self, solvers: list[str], limit: float) -> None:
        self.limit = limit
        self.results: dict[str, list[Result]] = {name: [] for name in solvers}
        self.distances: dict[str, list[float]] = {name: [] for name in solvers}
        print(f"{'':32}" + "".join(f"{name:>28}" for name in solvers))

    def add(self, instance: Instance, results: dict[str, Result], sign: float = 1.0) -> None:
        cells = []
        for name, result in results.items():
            self.results[name].append(result)
            if instance.best is not None and instance.best != math.inf:
                self.distances[name].append(distance(result.objective, instance.best, sign))
            value = "WRONG" if result.fault else "-" if result.objective is None else f"{result.objective:.9g}"
            cells.append(f"{value}{'*' if result.solved else ' '} {result.seconds:8.3f} s")
        print(f"{instance.name:32}" + "".join(f"{cell:>28}" for cell in cells), flush=True)
        for name, result in results.items():
            if result.fault:
                print(f"    {name}: {result.fault}")

    def finish(self, shift: float) -> bool:
        """Prints the totals, and says whether all of orthant's answers passed."""
        times = {}
        for name, results in self.results.items():
            times[name] = shifted_mean(
                [min(it.seconds, self.limit) if it.solved else self.limit for it in results], shift
            )
            gaps = self.distances[name]
            print(
                f"{name}: {sum(it.solved for it in results)} of {len(results)} solved (*), "
                f"{sum(it.objective is not None for it in results)} points, "
                f"{sum(it.fault is not None for it in results)} wrong, mean time {times[name]:.4g} s"
                + (f", distance {statistics.mean(gaps):.2%} (worst {max(gaps):.2%})" if gaps else "")
            )
        peers = [seconds for name, seconds in times.items() if name != OURS]
        if peers and min(peers) > 0:
            print(f"time over the fastest peer's: {times[OURS] / min(peers):.2f}")
        return not any(it.fault for it in self.results[OURS])
