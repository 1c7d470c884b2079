"""Gives orthant and its peers the same time on each planning problem, reading and building included."""

import json
import tempfile
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from pathlib import Path

from .. import score
from ..score import OURS, Json, Result
from ..sets import Instance
from . import check
from .read import read
from .shuffle import shuffled

ROUTES = ("tsp", "cvrp", "vrptw")
PEERS = {
    "cpsat": ("jobshop", "flexible", "project", *ROUTES),
    "cpsat-portfolio": ("jobshop", "flexible", "project", *ROUTES),
    "pyvrp": ROUTES,
    "highs": ("roster", "pmedian", "warehouse"),
}
OVERRUN = (1.1, 1.0)
"""An answer is late after this multiple of the limit, and these seconds more."""
GRACE = 30.0
"""The further seconds after which a solver is stopped."""


@dataclass(frozen=True)
class Settings:
    binary: Path
    limit: float
    threads: int = 1
    shuffle: int | None = None


def load(instance: Instance, data: Path, shuffle: int | None) -> Json:
    case = read(instance, data)
    return case if shuffle is None else shuffled(case, shuffle)


def answer_of(solver: str, case: Json, settings: Settings) -> Json:
    command = score.program(settings.binary) if solver == OURS else [*score.peer("plans"), solver]
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "case.json"
        path.write_text(json.dumps(case), encoding="utf-8")
        command += [str(path), "--time-limit", str(settings.limit), "--threads", str(settings.threads)]
        return score.answer_of(command, OVERRUN[0] * settings.limit + GRACE)


def judge(answer: Json, case: Json, known: Instance, limit: float) -> Result:
    """Raises `Wrong` unless all that `answer` says holds up."""
    score.require(answer["seconds"] <= OVERRUN[0] * limit + OVERRUN[1], f"it took {answer['seconds']:.1f} s")
    worth = check.cost(case, answer["point"]) if answer.get("point") else None
    return Result(answer["seconds"], score.check_claims(answer, worth, known, 1.0, score.GAP), worth)


def _run(solver: str, case: Json, known: Instance, settings: Settings) -> Result:
    return judge(answer_of(solver, case, settings), case, known, settings.limit)


def run(instances: list[Instance], data: Path, settings: Settings, peers: list[str]) -> bool:
    passed = True
    for kind, group in groupby(instances, lambda it: it.file.parent.name):
        solvers = [OURS, *(peer for peer in peers if kind in PEERS[peer])]
        print(f"\n{kind}")
        table = score.Table(solvers, settings.limit)
        for instance in group:
            case = load(instance, data, settings.shuffle)
            runs = {it: score.judged(partial(_run, it, case, instance, settings), settings.limit) for it in solvers}
            table.add(instance, runs)
        passed &= table.finish(shift=1.0)
    return passed
