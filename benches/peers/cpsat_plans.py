"""CP-SAT's natural models of schedules and routes."""

from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise, permutations

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import CpModel, CpSolver

from harness.score import GAP, Json

from .budget import Budget, answer

Reader = Callable[[CpSolver], Json]


def shop(model: CpModel, case: Json) -> Reader:
    jobs = [[step if isinstance(step, list) else [step] for step in job] for job in case["jobs"]]
    horizon = sum(max(option["duration"] for option in step) for job in jobs for step in job)
    queues, plan = defaultdict(list), []
    for job in jobs:
        steps = []
        for options in job:
            start, end = model.new_int_var(0, horizon, ""), model.new_int_var(0, horizon, "")
            length = model.new_int_var_from_domain(cp_model.Domain.from_values([it["duration"] for it in options]), "")
            whole = model.new_interval_var(start, length, end, "")
            chosen = {it["machine"]: model.new_bool_var("") for it in options}
            model.add_exactly_one(chosen.values())
            for option in options:
                machine, duration = option["machine"], option["duration"]
                model.add(length == duration).only_enforce_if(chosen[machine])
                queues[machine].append(
                    model.new_optional_fixed_size_interval_var(start, duration, chosen[machine], "")
                    if len(options) > 1
                    else whole
                )
            steps.append((start, end, chosen))
        for before, after in pairwise(steps):
            model.add(before[1] <= after[0])
        plan.append(steps)
    for queue in queues.values():
        model.add_no_overlap(queue)
    makespan = model.new_int_var(0, horizon, "")
    model.add_max_equality(makespan, [steps[-1][1] for steps in plan])
    model.minimize(makespan)
    return lambda solver: {
        "start": [[solver.value(step[0]) for step in steps] for steps in plan],
        "machine": [[next(k for k, on in step[2].items() if solver.value(on)) for step in steps] for steps in plan],
    }


def project(model: CpModel, case: Json) -> Reader:
    tasks = case["tasks"]
    horizon = sum(task["duration"] for task in tasks)
    spans = [model.new_fixed_size_interval_var(model.new_int_var(0, horizon, ""), it["duration"], "") for it in tasks]
    for span, task in zip(spans, tasks, strict=True):
        for j in task["successors"]:
            model.add(span.end_expr() <= spans[j].start_expr())
    for r, capacity in enumerate(case["capacity"]):
        model.add_cumulative(spans, [task["need"][r] for task in tasks], capacity)
    makespan = model.new_int_var(0, horizon, "")
    model.add_max_equality(makespan, [span.end_expr() for span in spans])
    model.minimize(makespan)
    return lambda solver: {"start": [solver.value(span.start_expr()) for span in spans]}


def routes(model: CpModel, case: Json) -> Reader:
    distance = case["distance"]
    arcs = [(i, j, model.new_bool_var("")) for i, j in permutations(range(len(distance)), 2)]
    model.minimize(cp_model.LinearExpr.weighted_sum([arc[2] for arc in arcs], [distance[i][j] for i, j, _ in arcs]))
    if case["kind"] == "tsp":
        model.add_circuit(arcs)
    else:
        model.add_multiple_circuit(arcs)
        model.add(sum(go for i, _, go in arcs if i == 0) <= case["vehicles"])
        load = [model.new_int_var(amount, case["capacity"], "") for amount in case["demand"]]
        for i, j, go in arcs:
            if i and j:
                model.add(load[j] >= load[i] + case["demand"][j]).only_enforce_if(go)
    if case["kind"] == "vrptw":
        time = [model.new_int_var(*window, "") for window in zip(case["earliest"], case["latest"], strict=True)]
        for i, j, go in arcs:
            leaves = time[i] + case["service"][i] if i else case["earliest"][0]
            model.add(time[j] >= leaves + distance[i][j]).only_enforce_if(go)

    def read(solver: CpSolver) -> Json:
        chosen = [(i, j) for i, j, go in arcs if solver.value(go)]
        after, trips = dict(chosen), [[j] for i, j in chosen if i == 0]
        for trip in trips:
            while after[trip[-1]]:
                trip.append(after[trip[-1]])
        return {"routes": trips, "tour": [0, *trips[0]]}

    return read


class Recorder(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
    def __init__(self, budget: Budget) -> None:
        super().__init__()
        self.budget = budget

    def on_solution_callback(self) -> None:
        self.budget.found(self.objective_value)


def solve(case: Json, budget: Budget) -> Json:
    model, solver = CpModel(), CpSolver()
    read = {"jobshop": shop, "flexible": shop, "project": project}.get(case["kind"], routes)(model, case)
    solver.parameters.num_workers = budget.threads
    solver.parameters.relative_gap_limit = GAP
    solver.parameters.max_time_in_seconds = budget.left()
    status = solver.solve(model, Recorder(budget))
    has_point = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return answer(case, read(solver) if has_point else None, status == cp_model.OPTIMAL)
