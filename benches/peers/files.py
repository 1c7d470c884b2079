"""A peer on one file: `python -m peers.files PEER FILE --time-limit SECONDS --threads N --method METHOD`.

It prints what `orthant solve --json` would. Times leave out reading. Settings are the peer's defaults, but for the gap.
"""

import argparse
import json
import math
import re
import subprocess
import time
from argparse import Namespace
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from harness.files.model import Model
from harness.files.run import read
from harness.score import GAP, Json


def highs(options: Namespace) -> Json:
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", options.threads)
    solver.readModel(str(options.file))
    # Set only now, since the reader obeys it too.
    solver.setOptionValue("time_limit", options.time_limit)
    solver.setOptionValue("mip_rel_gap", GAP)
    if options.method == "ipm":
        solver.setOptionValue("solver", "ipm")
    start = time.perf_counter()
    solver.run()
    answer = {"seconds": time.perf_counter() - start, "status": solver.getModelStatus().name[1:].lower()}
    if solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
        values = zip(solver.getLp().col_names_, solver.getSolution().col_value, strict=True)
        answer |= {"objective": solver.getObjectiveValue(), "variables": dict(values)}
    return answer


def _load_conic(solver: Any, model: Model) -> None:  # noqa: ANN401
    """SCIP has no reader of CBF. It recognises a cone that is written as a quadratic row over single variables."""
    from pyscipopt import quicksum

    def finite(value: float) -> float | None:
        return value if math.isfinite(value) else None

    kinds = ["I" if whole else "C" for whole in model.integer]
    columns = zip(model.columns, kinds, model.lower, model.upper, model.cost, strict=True)
    x = [solver.addVar(name, kind, finite(lower), finite(upper), cost) for name, kind, lower, upper, cost in columns]
    a = model.matrix

    def row(i: int) -> Any:  # noqa: ANN401
        return quicksum(a.data[k] * x[a.indices[k]] for k in range(a.indptr[i], a.indptr[i + 1]))

    for i, (lower, upper) in enumerate(zip(model.row_lower.tolist(), model.row_upper.tolist(), strict=True)):
        if lower == upper:
            solver.addCons(row(i) == lower)
        elif lower > -math.inf or upper < math.inf:
            solver.addCons(row(i) >= lower if lower > -math.inf else row(i) <= upper)
    for cone in model.cones:
        heads = 1 + cone.rotated
        members = [solver.addVar(f"cone{i}", lb=0.0 if k < heads else None) for k, i in enumerate(cone.rows)]
        for member, i in zip(members, cone.rows, strict=True):
            solver.addCons(member - row(i) == float(model.constant[i]))
        solver.addCons(quicksum(it * it for it in members[heads:]) <= heads * members[0] * members[heads - 1])
    solver.addObjoffset(model.offset)
    if model.sign < 0:
        solver.setMaximize()


def scip(options: Namespace) -> Json:
    import pyscipopt

    solver = pyscipopt.Model()
    solver.hideOutput()
    if options.file.suffix == ".cbf":
        _load_conic(solver, read(options.file))
    else:
        solver.readProblem(str(options.file))
    solver.setParams({"limits/time": options.time_limit, "limits/gap": GAP})
    start = time.perf_counter()
    solver.optimize()
    answer = {"seconds": time.perf_counter() - start, "status": solver.getStatus().replace("gaplimit", "optimal")}
    if solver.getNSols():
        best = solver.getBestSol()
        answer |= {"objective": solver.getObjVal(), "variables": {it.name: best[it] for it in solver.getVars()}}
    return answer


def clarabel(options: Namespace) -> Json:
    import clarabel as library

    model = read(options.file)
    # Clarabel takes `b - A x` in a product of cones. Bounds are rows like any other.
    rows = sparse.vstack([model.matrix, sparse.eye_array(len(model.columns))], format="csr")
    lower, upper = np.append(model.row_lower, model.lower), np.append(model.row_upper, model.upper)
    equal = lower == upper
    below, above = np.isfinite(upper) & ~equal, np.isfinite(lower) & ~equal
    members = [i for cone in model.cones for i in cone.rows]
    turn, start = sparse.eye_array(len(members), format="lil"), 0
    for cone in model.cones:
        if cone.rotated:
            turn[start : start + 2, start : start + 2] = np.array([[1, 1], [1, -1]]) / math.sqrt(2)
        start += len(cone.rows)
    a = sparse.vstack([rows[equal], rows[below], -rows[above], -(turn @ rows[members])], format="csc")
    b = np.concatenate([upper[equal], upper[below], -lower[above], turn @ model.constant[members]])
    cones = [library.ZeroConeT(int(equal.sum())), library.NonnegativeConeT(int(below.sum() + above.sum()))]
    cones += [library.SecondOrderConeT(len(cone.rows)) for cone in model.cones]
    settings = library.DefaultSettings()
    settings.verbose, settings.time_limit, settings.max_threads = False, options.time_limit, options.threads
    p = sparse.triu(model.sign * model.hessian, format="csc")
    started = time.perf_counter()
    solution = library.DefaultSolver(p, model.sign * model.cost, a, b, cones, settings).solve()
    answer: Json = {"seconds": time.perf_counter() - started, "status": str(solution.status)}
    # An answer of reduced accuracy counts too, if it passes the checks.
    if answer["status"] in ("Solved", "AlmostSolved"):
        values = dict(zip(model.columns, solution.x, strict=True))
        answer |= {"status": "optimal", "objective": model.sign * solution.obj_val + model.offset, "variables": values}
    return answer


def clp(options: Namespace) -> Json:
    command = ["clp", str(options.file), "-seconds", str(options.time_limit), "-either"]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    found = re.search(r"Optimal objective (\S+) - \d+ iterations time ([\d.]+)", report)
    if not found:
        return {"status": "time_limit", "seconds": options.time_limit}
    return {"status": "optimal", "objective": float(found[1]), "seconds": float(found[2])}


def lemon(options: Namespace) -> Json:
    report = subprocess.run(["dimacs-solver", "-long", options.file], capture_output=True, text=True, check=True).stderr
    seconds = sum(map(float, re.findall(r"^(?:Setup|Run).*real: (\S+)s", report, re.MULTILINE)))
    (value,) = re.findall(r"(?:Min flow cost|Max flow value): (\S+)", report)
    return {"status": "optimal", "objective": float(value), "seconds": seconds}


def main() -> None:
    peers = {peer.__name__: peer for peer in (highs, scip, clarabel, clp, lemon)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", choices=peers)
    parser.add_argument("file", type=Path)
    parser.add_argument("--time-limit", type=float, default=60.0)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--method", default="auto")
    options = parser.parse_args()
    print(json.dumps(peers[options.peer](options)))


if __name__ == "__main__":
    main()
