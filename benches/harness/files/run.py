"""Times orthant and its peers on a set of files."""

import shutil
import tempfile
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from .. import score
from ..score import OURS, Json, Result
from ..sets import Instance, UsageError
from . import cbf, check, mps
from .model import Model

PEERS = {
    "highs": (".mps", ".qps"),
    "scip": (".mps", ".cbf"),
    "clp": (".mps",),
    "clarabel": (".mps", ".qps", ".cbf"),
    "lemon": (".min", ".max"),
}
PROGRAMS = {"clp": ("clp", "coinor-clp"), "lemon": ("dimacs-solver", "liblemon-utils")}
"""The peers that give an objective and no point, each with its command and its Debian package."""
GRACE = 60.0
"""The seconds for reading and writing, beyond twice the limit, after which a solver counts as hung."""


@dataclass(frozen=True)
class Settings:
    binary: Path
    peers: list[str]
    limit: float
    threads: int = 1
    method: str = "auto"
    shuffle: int | None = None
    relax: bool = False


def read(path: Path) -> Model:
    return cbf.read(path.read_text(encoding="utf-8")) if path.suffix == ".cbf" else mps.read(path)


def judge(answer: Json, model: Model, known: Instance, *, has_point: bool = True, has_duals: bool = False) -> Result:
    """Raises `Wrong` unless all that `answer` says holds up."""
    worth, is_integer = None if has_point else answer.get("objective"), bool(model.integer.any())
    if has_point and answer.get("variables"):
        x = check.by_name(answer["variables"], model.columns)
        worth = check.point(model, x)
        if has_duals and answer["status"] == "optimal" and not is_integer and not model.cones:
            check.duals(model, x, check.by_name(answer.get("duals") or {}, model.rows))
    solved = score.check_claims(answer, worth, known, model.sign, score.GAP if is_integer else 0.0)
    return Result(answer["seconds"], solved, worth)


def _run(solver: str, path: Path, model: Model | None, known: Instance, settings: Settings) -> Result:
    ours = solver == OURS
    command = [*score.program(settings.binary), "solve", "--json"] if ours else [*score.peer("files"), solver]
    command += [str(path), "--time-limit", str(settings.limit), "--threads", str(settings.threads)]
    answer = score.answer_of([*command, "--method", settings.method], 2 * settings.limit + GRACE)
    if model is None:
        # A network's flow is not checked, but its value must equal the listed one exactly.
        solved = answer["status"] == "optimal"
        score.require(not solved or answer["objective"] == known.best, f"{answer.get('objective')}, not {known.best}")
        score.require(answer["status"] in ("optimal", "time_limit"), answer["status"])
        return Result(answer["seconds"], solved, known.best if solved else None)
    return judge(answer, model, known, has_point=solver not in PROGRAMS, has_duals=ours)


def _prepare(instance: Instance, data: Path, scratch: Path, settings: Settings) -> tuple[Path, Model | None]:
    """The file that every solver reads, and its model unless it is a network."""
    suffix, changes = instance.file.suffix, settings.shuffle is not None or settings.relax
    for peer in settings.peers:
        if suffix not in PEERS[peer]:
            raise UsageError(f"{peer} does not take {instance.file.name}")
    if changes and suffix not in PEERS["highs"]:
        raise UsageError("--shuffle and --relax are for MPS and QPS files")
    path = scratch / f"instance{'.mps' if suffix == '.qps' else suffix}"
    path.write_bytes(instance.read(data))
    if suffix in PEERS["lemon"]:
        return path, None
    model = read(path)
    if settings.relax:
        model = model.relaxed()
    if settings.shuffle is not None:
        model = model.shuffled(settings.shuffle)
    if changes:
        mps.write(model, path)
    return path, model


def run(instances: list[Instance], data: Path, settings: Settings, shift: float) -> bool:
    for command, package in (PROGRAMS[peer] for peer in settings.peers if peer in PROGRAMS):
        if not shutil.which(command):
            raise UsageError(f"{command} is not on the path; Debian has it in {package}")
    solvers = [OURS, *settings.peers]
    table = score.Table(solvers, settings.limit)
    for instance in instances:
        with tempfile.TemporaryDirectory() as scratch:
            path, model = _prepare(instance, data, Path(scratch), settings)
            known = replace(instance, best=None, bound=None) if settings.relax else instance
            runs = {it: score.judged(partial(_run, it, path, model, known, settings), settings.limit) for it in solvers}
        table.add(known, runs, model.sign if model else 1.0)
    return table.finish(shift)
