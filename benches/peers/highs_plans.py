"""HiGHS on the models of rosters and sites that `src/bin/planning` gives to orthant."""

from collections.abc import Callable, Iterable

import highspy
import numpy as np
from numpy.typing import NDArray

from harness.score import GAP, Json

from .budget import Budget, answer

Columns = NDArray[np.int64]
Reader = Callable[[NDArray[np.float64]], Json]
INF = highspy.kHighsInf


class Program:
    """An integer program whose columns are not negative, gathered in lists and then passed in bulk."""

    def __init__(self) -> None:
        self.offset = 0.0
        self.cost: list[float] = []
        self.binary: list[bool] = []
        self.starts, self.indices, self.values = [0], list[int](), list[float]()
        self.limits: list[tuple[float, float]] = []

    def columns(self, cost: Iterable[object], binary: bool) -> Columns:
        """A column for each entry of the array `cost`, in its shape."""
        costs, first = np.array(cost, dtype=float), len(self.cost)
        self.cost += costs.ravel().tolist()
        self.binary += [binary] * costs.size
        return np.arange(first, len(self.cost)).reshape(costs.shape)

    def row(self, lower: float, upper: float, *terms: tuple[Columns, object]) -> None:
        """Each term is columns with their coefficients, or with one for all."""
        for columns, coefficients in terms:
            self.indices += columns.ravel().tolist()
            self.values += np.full(columns.shape, coefficients, dtype=float).ravel().tolist()
        self.starts.append(len(self.indices))
        self.limits.append((lower, upper))

    def links(self, serve: Columns, sites: Columns) -> None:
        """Each customer is served in full, and only by open sites."""
        for shares in serve:
            self.row(1, 1, (shares, 1))
        self.indices += np.stack(np.broadcast_arrays(serve, sites), axis=-1).ravel().tolist()
        self.values += [1.0, -1.0] * serve.size
        self.starts += range(self.starts[-1] + 2, len(self.indices) + 1, 2)
        self.limits += [(-INF, 0.0)] * serve.size

    def lp(self) -> highspy.HighsLp:
        lp, kind = highspy.HighsLp(), highspy.HighsVarType
        lp.num_col_, lp.num_row_, lp.offset_, lp.col_cost_ = len(self.cost), len(self.limits), self.offset, self.cost
        lp.col_lower_, lp.col_upper_ = np.zeros(len(self.cost)), np.where(self.binary, 1, INF)
        lp.integrality_ = [kind.kInteger if binary else kind.kContinuous for binary in self.binary]
        lp.row_lower_, lp.row_upper_ = np.array(self.limits).T.tolist()
        lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = self.starts, self.indices, self.values
        return lp


def _contract(program: Program, case: Json, person: Json, works: Columns) -> None:
    days, shifts = case["days"], case["shifts"]
    for day in range(days):
        program.row(0, day not in person["days_off"], (works[day], 1))
    for s, shift in enumerate(shifts):
        program.row(0, person["max_shifts"][s], (works[:, s], 1))
        for day in range(1, days) if shift["not_followed_by"] else ():
            program.row(0, 1, (works[day - 1, s], 1), (works[day, shift["not_followed_by"]], 1))
    program.row(person["min_minutes"], person["max_minutes"], (works, [shift["minutes"] for shift in shifts]))
    longest = person["max_days_on"]
    for day in range(longest, days):
        program.row(0, longest, (works[day - longest : day + 1], 1))
    for key, sign in (("min_days_on", -1), ("min_days_off", 1)):
        for run in range(1, person[key]):
            for day in range(1, days - run):
                ends, inside = works[[day - 1, day + run]], works[day : day + run]
                program.row(-INF, 1 if sign > 0 else run - 1, (ends, sign), (inside, -sign))
    weekends = program.columns([0] * (days // 7), binary=True)
    for day in (day for day in range(days) if day % 7 >= 5):
        program.row(-INF, 0, (works[day], 1), (weekends[day // 7], -1))
    program.row(0, person["max_weekends"], (weekends, 1))


def roster(program: Program, case: Json) -> Reader:
    cost = np.zeros((len(case["staff"]), case["days"], len(case["shifts"])))
    for key, sign in (("on_requests", -1), ("off_requests", 1)):
        for it in case[key]:
            cost[it["person"], it["day"], it["shift"]] += sign * it["weight"]
    program.offset = sum(it["weight"] for it in case["on_requests"])
    works = program.columns(cost, binary=True)
    for person, line in zip(case["staff"], works, strict=True):
        _contract(program, case, person, line)
    for it in case["cover"]:
        slack = program.columns([it["under"], it["over"]], binary=False)
        program.row(it["wanted"], it["wanted"], (works[:, it["day"], it["shift"]], 1), (slack, [1, -1]))
    return lambda x: {"shift": [[int(day.argmax()) if day.max() > 0.5 else None for day in line] for line in x[works]]}


def pmedian(program: Program, case: Json) -> Reader:
    sites = program.columns([0] * len(case["distance"]), binary=True)
    program.row(case["p"], case["p"], (sites, 1))
    program.links(program.columns(case["distance"], binary=False), sites)
    return lambda x: {"open": np.flatnonzero(x[sites] > 0.5).tolist()}


def warehouse(program: Program, case: Json) -> Reader:
    sites, serve = program.columns(case["fixed"], binary=True), program.columns(case["cost"], binary=False)
    program.links(serve, sites)
    for s, capacity in enumerate(case["capacity"]):
        program.row(-INF, 0, (serve[:, s], case["demand"]), (sites[s], -capacity))

    def read(x: NDArray[np.float64]) -> Json:
        is_open, shares = x[sites] > 0.5, x[serve]
        used = np.argwhere((shares > 0) & is_open).tolist()
        return {"open": np.flatnonzero(is_open).tolist(), "serve": [[c, s, shares[c, s]] for c, s in used]}

    return read


def solve(case: Json, budget: Budget) -> Json:
    program, solver = Program(), highspy.Highs()
    read = {"roster": roster, "pmedian": pmedian, "warehouse": warehouse}[case["kind"]](program, case)
    solver.setOptionValue("output_flag", False)
    solver.passModel(program.lp())
    for option, value in (("threads", budget.threads), ("mip_rel_gap", GAP), ("time_limit", budget.left())):
        solver.setOptionValue(option, value)
    solver.cbMipImprovingSolution.subscribe(lambda event: budget.found(event.data_out.objective_function_value))
    solver.run()
    has_point = solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    point = read(np.array(solver.getSolution().col_value)) if has_point else None
    return answer(case, point, solver.getModelStatus() == highspy.HighsModelStatus.kOptimal)
