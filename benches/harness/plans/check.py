"""Checks a plan against its problem's rules. Each function gives the plan's cost, or raises `Wrong`."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from itertools import groupby, pairwise

from ..score import Json, require

SHARE_TOLERANCE = 1e-5
"""The relative error allowed in sums of shares of demand, which alone are not whole numbers."""


def _require_whole(values: Iterable[object], what: str, count: float = float("inf")) -> None:
    require(all(type(value) is int and 0 <= value < count for value in values), f"{what} is no whole number in range")


def flexible(case: Json, point: Json) -> float:
    booked = defaultdict(list)
    for j, (job, starts, machines) in enumerate(zip(case["jobs"], point["start"], point["machine"], strict=True)):
        _require_whole(starts, "a start")
        end = 0
        for options, start, machine in zip(job, starts, machines, strict=True):
            durations = {option["machine"]: option["duration"] for option in options}
            require(machine in durations, f"machine {machine} cannot do a step of job {j}")
            require(start >= end, f"job {j} is out of order")
            end = start + durations[machine]
            booked[machine].append((start, end))
    for machine, spans in booked.items():
        require(all(a[1] <= b[0] for a, b in pairwise(sorted(spans))), f"steps overlap on machine {machine}")
    return float(max(end for spans in booked.values() for _, end in spans))


def jobshop(case: Json, point: Json) -> float:
    machines = [[step["machine"] for step in job] for job in case["jobs"]]
    return flexible({"jobs": [[[step] for step in job] for job in case["jobs"]]}, point | {"machine": machines})


def project(case: Json, point: Json) -> float:
    starts = point["start"]
    _require_whole(starts, "a start")
    spans = [(start, start + task["duration"], task) for task, start in zip(case["tasks"], starts, strict=True)]
    for i, (time, end, task) in enumerate(spans):
        require(all(end <= starts[j] for j in task["successors"]), f"a successor of task {i} starts too early")
        # Use rises only when a task starts.
        needs = [other["need"] for first, last, other in spans if first <= time < last]
        for r, capacity in enumerate(case["capacity"]):
            require(sum(need[r] for need in needs) <= capacity, f"resource {r} is overloaded at {time}")
    return float(max(end for _, end, _ in spans))


def _length(case: Json, cycle: list[int]) -> float:
    return float(sum(case["distance"][i][j] for i, j in pairwise([*cycle, cycle[0]])))


def tsp(case: Json, point: Json) -> float:
    require(sorted(point["tour"]) == list(range(len(case["distance"]))), "a city is not visited exactly once")
    return _length(case, point["tour"])


def cvrp(case: Json, point: Json) -> float:
    routes = [route for route in point["routes"] if route]
    visits = sorted(place for route in routes for place in route)
    require(visits == list(range(1, len(case["distance"]))), "a customer is not visited exactly once")
    require(len(routes) <= case["vehicles"], "too many routes")
    for route in routes:
        require(sum(case["demand"][place] for place in route) <= case["capacity"], f"route {route} is overloaded")
    return sum(_length(case, [0, *route]) for route in routes)


def vrptw(case: Json, point: Json) -> float:
    cost = cvrp(case, point)
    for route in point["routes"]:
        time = case["earliest"][0]
        for i, j in pairwise([0, *route, 0]):
            time = max(case["earliest"][j], time + case["service"][i] + case["distance"][i][j])
            require(time <= case["latest"][j], f"place {j} is reached too late")
    return cost


def _contract(case: Json, person: Json, line: list[int | None], who: str) -> None:
    shifts, days = case["shifts"], case["days"]
    worked = [shift for shift in line if shift is not None]
    require(len(line) == days, f"{who} has the wrong number of days")
    _require_whole(worked, "a shift", len(shifts))
    require(all(line[day] is None for day in person["days_off"]), f"{who} works on a day off")
    require(all(a is None or b not in shifts[a]["not_followed_by"] for a, b in pairwise(line)), f"{who} lacks rest")
    require(all(n <= person["max_shifts"][s] for s, n in Counter(worked).items()), f"{who} has a shift too often")
    minutes = sum(shifts[shift]["minutes"] for shift in worked)
    require(person["min_minutes"] <= minutes <= person["max_minutes"], f"{who} works {minutes} minutes")
    runs = [(on, len(list(run))) for on, run in groupby(shift is not None for shift in line)]
    require(all(length <= person["max_days_on"] for on, length in runs if on), f"{who} works too long a run")
    # A run at either end may go on outside the horizon.
    least = {True: person["min_days_on"], False: person["min_days_off"]}
    require(all(length >= least[on] for on, length in runs[1:-1]), f"{who} has too short a run")
    weekends = sum(line[saturday : saturday + 2] != [None, None] for saturday in range(5, days, 7))
    require(weekends <= person["max_weekends"], f"{who} works too many weekends")


def roster(case: Json, point: Json) -> float:
    lines = point["shift"]
    for e, (person, line) in enumerate(zip(case["staff"], lines, strict=True)):
        _contract(case, person, line, f"person {e}")
    cost = sum(it["weight"] for it in case["on_requests"] if lines[it["person"]][it["day"]] != it["shift"])
    cost += sum(it["weight"] for it in case["off_requests"] if lines[it["person"]][it["day"]] == it["shift"])
    for cover in case["cover"]:
        surplus = sum(line[cover["day"]] == cover["shift"] for line in lines) - cover["wanted"]
        cost += cover["over"] * max(0, surplus) + cover["under"] * max(0, -surplus)
    return float(cost)


def pmedian(case: Json, point: Json) -> float:
    _require_whole(point["open"], "a site", len(case["distance"]))
    require(len(set(point["open"])) == len(point["open"]) == case["p"], "the wrong number of sites is open")
    return float(sum(min(row[site] for site in point["open"]) for row in case["distance"]))


def warehouse(case: Json, point: Json) -> float:
    _require_whole(point["open"], "a site", len(case["fixed"]))
    _require_whole((entry[0] for entry in point["serve"]), "a customer", len(case["demand"]))
    load, served = dict.fromkeys(point["open"], 0.0), [0.0] * len(case["demand"])
    for town, site, share in point["serve"]:
        require(site in load and share >= 0, f"customer {town} has a negative share, or one of a closed site")
        load[site] += share * case["demand"][town]
        served[town] += share
    require(all(abs(total - 1) <= SHARE_TOLERANCE for total in served), "a customer's shares do not add up to 1")
    for site, amount in load.items():
        require(amount <= case["capacity"][site] * (1 + SHARE_TOLERANCE), f"site {site} is overloaded")
    serving = sum(share * case["cost"][town][site] for town, site, share in point["serve"])
    return float(serving + sum(case["fixed"][site] for site in load))


CHECKS: dict[str, Callable[[Json, Json], float]] = {
    check.__name__: check for check in (jobshop, flexible, project, tsp, cvrp, vrptw, roster, pmedian, warehouse)
}


def cost(case: Json, point: Json) -> float:
    return CHECKS[case["kind"]](case, point)
