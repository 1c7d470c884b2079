"""Renumbers a problem's items, so that no solver gains from the order in which they were published."""

from copy import deepcopy
from random import Random
from typing import TypeVar

from ..score import Json

T = TypeVar("T")


class Order:
    """A random order of `count` items, of which the first `fixed` stay."""

    def __init__(self, count: int, random: Random, fixed: int = 0) -> None:
        self.old = [*range(fixed), *random.sample(range(fixed, count), count - fixed)]
        self.new = sorted(range(count), key=self.old.__getitem__)

    def of(self, items: list[T]) -> list[T]:
        return [items[k] for k in self.old]


def _shop(case: Json, random: Random) -> None:
    machines = Order(case["machines"], random)
    random.shuffle(case["jobs"])
    for step in (step for job in case["jobs"] for step in job):
        options = step if isinstance(step, list) else [step]
        random.shuffle(options)
        for option in options:
            option["machine"] = machines.new[option["machine"]]


def _project(case: Json, random: Random) -> None:
    tasks, resources = Order(len(case["tasks"]), random), Order(len(case["capacity"]), random)
    case.update(tasks=tasks.of(case["tasks"]), capacity=resources.of(case["capacity"]))
    for task in case["tasks"]:
        task.update(need=resources.of(task["need"]), successors=sorted(tasks.new[j] for j in task["successors"]))


def _places(case: Json, random: Random) -> None:
    places = Order(len(case["distance"]), random, fixed=int("vehicles" in case))
    case["distance"] = [places.of(row) for row in case["distance"]]
    for key in case.keys() & {"distance", "demand", "earliest", "latest", "service"}:
        case[key] = places.of(case[key])


def _roster(case: Json, random: Random) -> None:
    staff, shifts = Order(len(case["staff"]), random), Order(len(case["shifts"]), random)
    case.update(staff=staff.of(case["staff"]), shifts=shifts.of(case["shifts"]))
    for person in case["staff"]:
        person["max_shifts"] = shifts.of(person["max_shifts"])
    for shift in case["shifts"]:
        shift["not_followed_by"] = sorted(shifts.new[s] for s in shift["not_followed_by"])
    for entries in (case["on_requests"], case["off_requests"], case["cover"]):
        random.shuffle(entries)
        for entry in entries:
            entry["shift"] = shifts.new[entry["shift"]]
            if "person" in entry:
                entry["person"] = staff.new[entry["person"]]


def _warehouse(case: Json, random: Random) -> None:
    sites, towns = Order(len(case["fixed"]), random), Order(len(case["demand"]), random)
    case.update(capacity=sites.of(case["capacity"]), fixed=sites.of(case["fixed"]), demand=towns.of(case["demand"]))
    case["cost"] = [sites.of(row) for row in towns.of(case["cost"])]


def shuffled(case: Json, seed: int) -> Json:
    """A job's steps, the days and the depot keep their places."""
    special = {"jobshop": _shop, "flexible": _shop, "project": _project, "roster": _roster, "warehouse": _warehouse}
    case = deepcopy(case)
    special.get(case["kind"], _places)(case, Random(seed))
    return case
