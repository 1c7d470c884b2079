"""Quality against time, for a schedule, a set of routes and a roster, each beside the peer made for it."""

from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from . import sets
from .plans import run
from .score import OURS, distance

PANELS = [
    ("ta41", "Job shop, 600 tasks", "cpsat-portfolio"),
    ("X-n401-k29", "Routes, 400 customers", "pyvrp"),
    ("nrp12", "Roster, 60 people", "highs"),
]
LABELS = {OURS: "orthant", "cpsat-portfolio": "CP-SAT", "pyvrp": "PyVRP", "highs": "HiGHS"}
EARLIEST = 0.05
"""The seconds at which the time axis begins."""

Trace = list[tuple[float, float]]
"""The seconds at which each better point was known, and its distance from the best known value in per cent."""


def _record(instance: sets.Instance, solver: str, data: Path, settings: run.Settings) -> Trace:
    """Only the last point is checked. The earlier values are those that the solver reported."""
    case = run.load(instance, data, settings.shuffle)
    answer = run.answer_of(solver, case, settings)
    result = run.judge(answer, case, instance, settings.limit)
    print(f"{instance.name} {solver}: {result.objective}, best known {instance.best}", flush=True)
    if result.objective is None or instance.best is None:
        return []
    steps = [*answer["trace"], (result.seconds, result.objective), (settings.limit, result.objective)]
    return sorted((max(time, EARLIEST), 100 * distance(value, instance.best)) for time, value in steps)


def plot(data: Path, settings: run.Settings, output: Path) -> None:
    instances = {it.name: it for it in sets.select("planning", [panel[0] for panel in PANELS], data)}
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": OURS, "font.size": 9})
    figure = Figure(figsize=(9, 3), layout="constrained")
    panels = figure.subplots(1, len(PANELS), sharey=True)
    for axes, (name, title, peer) in zip(panels, PANELS, strict=True):
        for solver, colour, line in ((OURS, "#0b62a4", "-"), (peer, "#d9730d", "--")):
            trace = _record(instances[name], solver, data, settings)
            label = LABELS[solver] + ("" if trace else " (no point)")
            times, gaps = [step[0] for step in trace], [step[1] for step in trace]
            axes.step(times, gaps, where="post", color=colour, linestyle=line, label=label)
        axes.set(title=f"{title} ({name})", xlabel="Seconds", xscale="log", xlim=(EARLIEST, settings.limit))
        axes.set_yscale("symlog", linthresh=1, linscale=0.5)
        axes.set_ylim(0, 130)
        axes.set_yticks([0, 1, 3, 10, 30, 100], ["0", "1%", "3%", "10%", "30%", "≥100%"])
        axes.xaxis.set_major_formatter("{x:g}")
        axes.title.set_fontsize(9)
        axes.grid(color="#e4e4e4")
        axes.legend(frameon=False, loc="lower left")
    panels[0].set_ylabel("Above the best known value")
    figure.savefig(output, metadata={"Date": None, "Creator": None} if output.suffix == ".svg" else None)
