"""CP-SAT's side of the `side_rules` benchmark. Needs `pip install ortools`.

    cpsat_side_rules.py CASE.json SECONDS    prints the status and the objective

It runs the default portfolio of eight workers, pinned to one core. The time includes building.
"""

import itertools
import json
import os
import sys
import time
from typing import Any

from ortools.sat.python.cp_model import CpModel, CpSolver, IntervalVar

Case = dict[str, Any]


def shop(model: CpModel, case: Case, horizon: int) -> tuple[list[IntervalVar], list[list[tuple[int, IntervalVar]]]]:
    """The last operation of each job, and each machine's operations with their jobs."""
    lasts: list[IntervalVar] = []
    queues: list[list[tuple[int, IntervalVar]]] = [[] for _ in range(case["machines"])]
    for j, job in enumerate(case["jobs"]):
        steps = [model.new_fixed_size_interval_var(model.new_int_var(0, horizon, ""), s["duration"], "") for s in job]
        for before, after in itertools.pairwise(steps):
            model.add(before.end_expr() <= after.start_expr())
        for step, interval in zip(job, steps, strict=True):
            queues[step["machine"]].append((j, interval))
        lasts.append(steps[-1])
    for queue in queues:
        model.add_no_overlap(interval for _, interval in queue)
    return lasts, queues


def tardiness(model: CpModel, case: Case) -> None:
    horizon = sum(step["duration"] for job in case["jobs"] for step in job)
    lasts, _ = shop(model, case, horizon)
    late = [model.new_int_var(0, horizon, "") for _ in lasts]
    for amount, last, due in zip(late, lasts, case["due"], strict=True):
        model.add(amount >= last.end_expr() - due)
    model.minimize(sum(weight * amount for weight, amount in zip(case["weight"], late, strict=True)))


def setups(model: CpModel, case: Case) -> None:
    family, setup = case["family"], case["setup"]
    horizon = sum(step["duration"] + max(map(max, setup)) for job in case["jobs"] for step in job)
    lasts, queues = shop(model, case, horizon)
    for queue in queues:
        for (i, a), (j, b) in itertools.combinations(queue, 2):
            first = model.new_bool_var("")
            model.add(a.end_expr() + setup[family[i]][family[j]] <= b.start_expr()).only_enforce_if(first)
            model.add(b.end_expr() + setup[family[j]][family[i]] <= a.start_expr()).only_enforce_if(~first)
    makespan = model.new_int_var(0, horizon, "")
    model.add_max_equality(makespan, [last.end_expr() for last in lasts])
    model.minimize(makespan)


def tolls(model: CpModel, case: Case) -> None:
    demand = case["demand"]
    arcs = [(i, j, model.new_bool_var("")) for i, j in itertools.permutations(range(len(demand)), 2)]
    load = [model.new_int_var(amount, case["capacity"], "") for amount in demand]
    model.add_multiple_circuit(arcs)
    model.add(sum(go for i, _, go in arcs if i == 0) <= case["vehicles"])
    for i, j, go in arcs:
        if i and j:
            model.add(load[j] >= load[i] + demand[j]).only_enforce_if(go)
    model.add(sum(case["toll"][i][j] * go for i, j, go in arcs) <= case["budget"])
    model.minimize(sum(case["distance"][i][j] * go for i, j, go in arcs))


def main(path: str, seconds: float) -> None:
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    with open(path, encoding="utf-8") as file:
        case: Case = json.load(file)
    deadline, model, solver = time.monotonic() + seconds, CpModel(), CpSolver()
    {"tardiness": tardiness, "setups": setups, "tolls": tolls}[case["kind"]](model, case)
    solver.parameters.num_workers = 8
    solver.parameters.max_time_in_seconds = max(0.0, deadline - time.monotonic())
    print(solver.status_name(solver.solve(model)), solver.objective_value)


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]))
