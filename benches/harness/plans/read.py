"""Turns the published files into JSON. `src/bin/planning` documents each kind's keys."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import shortest_path

from ..score import Json
from ..sets import Instance, UsageError

Table = NDArray[np.float64]


def jobshop(text: str, _: int | None) -> Json:
    numbers = map(int, text.split())
    jobs, machines = next(numbers), next(numbers)
    steps = [[{"machine": next(numbers), "duration": next(numbers)} for _ in range(machines)] for _ in range(jobs)]
    return {"machines": machines, "jobs": steps}


def flexible(text: str, _: int | None) -> Json:
    header, body = text.split("\n", 1)
    jobs, machines = map(int, header.split()[:2])
    numbers = map(int, body.split())

    def options() -> list[Json]:
        return [{"machine": next(numbers) - 1, "duration": next(numbers)} for _ in range(next(numbers))]

    return {"machines": machines, "jobs": [[options() for _ in range(next(numbers))] for _ in range(jobs)]}


def project(text: str, _: int | None) -> Json:
    """Patterson's format."""
    numbers = map(int, text.split())
    tasks, resources = next(numbers), next(numbers)

    def take(count: int) -> list[int]:
        return [next(numbers) for _ in range(count)]

    def task() -> Json:
        return {"duration": next(numbers), "need": take(resources), "successors": [j - 1 for j in take(next(numbers))]}

    return {"capacity": take(resources), "tasks": [task() for _ in range(tasks)]}


def _euclidean(places: Table) -> Table:
    lengths: Table = np.sqrt(((places[:, None] - places[None]) ** 2).sum(axis=2))
    return lengths


def _geographic(places: Table) -> Table:
    """TSPLIB's rule, with its own values for pi and the earth's radius. Coordinates are degrees and minutes."""
    degrees = np.trunc(places)
    latitude, longitude = (3.141592 * (degrees + 5 * (places - degrees) / 3) / 180).T
    q1, q2 = (np.cos(angle[:, None] - angle[None]) for angle in (longitude, latitude))
    q3 = np.cos(latitude[:, None] + latitude[None])
    lengths: Table = 6378.388 * np.arccos(np.clip(((1 + q1) * q2 - (1 - q1) * q3) / 2, -1, 1)) + 1
    return lengths


def _rounded_down(lengths: Table) -> list[list[int]]:
    whole = np.floor(lengths).astype(int)
    np.fill_diagonal(whole, 0)
    return list(whole.tolist())


def _tsplib(text: str) -> tuple[dict[str, str], dict[str, Table], list[list[int]]]:
    """The header, the sections as a row for each place, and the distances."""
    head, *rest = re.split(r"(\w+)_SECTION", text.replace("EOF", ""))
    header = dict(re.findall(r"^(\w+)\s*:\s*(\S+)", head, re.MULTILINE))
    sections = {
        name: np.array(body.split(), dtype=float).reshape(int(header["DIMENSION"]), -1)
        for name, body in zip(rest[::2], rest[1::2], strict=True)
        if name != "DEPOT"
    }
    rule = header.get("EDGE_WEIGHT_FORMAT", header["EDGE_WEIGHT_TYPE"])
    if rule == "FULL_MATRIX":
        lengths = sections["EDGE_WEIGHT"]
    elif rule == "EUC_2D":
        lengths = _euclidean(sections["NODE_COORD"][:, 1:]) + 0.5
    elif rule == "GEO":
        lengths = _geographic(sections["NODE_COORD"][:, 1:])
    else:
        raise UsageError(f"the checker does not take distances of the type {rule}")
    return header, sections, _rounded_down(lengths)


def tsp(text: str, _: int | None) -> Json:
    return {"distance": _tsplib(text)[2]}


def cvrp(text: str, vehicles: int | None) -> Json:
    """The depot is the first place. Without `vehicles` the fleet is free."""
    header, sections, distance = _tsplib(text)
    demand = sections["DEMAND"][:, 1].astype(int).tolist()
    fleet = vehicles or len(demand) - 1
    return {"vehicles": fleet, "capacity": int(header["CAPACITY"]), "demand": demand, "distance": distance}


def vrptw(text: str, _: int | None) -> Json:
    """Solomon's format. Distances are rounded down to a tenth, and they and the times are counted in tenths."""
    vehicles, capacity, *numbers = map(int, re.findall(r"\d+", text.split("VEHICLE")[1]))
    table = np.array(numbers).reshape(-1, 7)
    times = dict(zip(("earliest", "latest", "service"), (10 * table[:, 4:]).T.tolist(), strict=True))
    distance = _rounded_down(_euclidean(10.0 * table[:, 1:3]))
    return {"vehicles": vehicles, "capacity": capacity, "demand": table[:, 3].tolist(), "distance": distance, **times}


def roster(text: str, _: int | None) -> Json:
    """The format of Curtois and Qu."""
    rest = re.split(r"SECTION_(\w+)", re.sub(r"(?m)^#.*", "", text))[1:]
    part = {name: [line.split(",") for line in body.split()] for name, body in zip(rest[::2], rest[1::2], strict=True)}
    shift, person = ({row[0]: k for k, row in enumerate(part[name])} for name in ("SHIFTS", "STAFF"))
    days_off = {name: [int(day) for day in days] for name, *days in part["DAYS_OFF"]}
    limits = ("max_minutes", "min_minutes", "max_days_on", "min_days_on", "min_days_off", "max_weekends")

    def contract(name: str, counts: str, *numbers: str) -> Json:
        most = dict(count.split("=") for count in counts.split("|"))
        rules = {"max_shifts": [int(most[kind]) for kind in shift], "days_off": days_off.get(name, [])}
        return rules | dict(zip(limits, map(int, numbers), strict=True))

    def requests(name: str) -> list[Json]:
        return [{"person": person[e], "day": int(d), "shift": shift[s], "weight": int(w)} for e, d, s, w in part[name]]

    return {
        "days": int(part["HORIZON"][0][0]),
        "shifts": [
            {"minutes": int(minutes), "not_followed_by": [shift[kind] for kind in barred.split("|") if kind]}
            for _, minutes, barred in part["SHIFTS"]
        ],
        "staff": [contract(*row) for row in part["STAFF"]],
        "on_requests": requests("SHIFT_ON_REQUESTS"),
        "off_requests": requests("SHIFT_OFF_REQUESTS"),
        "cover": [
            {"day": int(day), "shift": shift[kind], "wanted": int(wanted), "under": int(under), "over": int(over)}
            for day, kind, wanted, under, over in part["COVER"]
        ],
    }


def pmedian(text: str, _: int | None) -> Json:
    """Distances are shortest paths. Of an edge that is listed twice, the last length counts."""
    places, _, p, *numbers = map(int, text.split())
    graph = np.zeros((places, places))
    for i, j, length in np.array(numbers).reshape(-1, 3):
        graph[i - 1, j - 1] = graph[j - 1, i - 1] = length
    return {"p": p, "distance": _rounded_down(shortest_path(graph))}


def warehouse(text: str, capacity: int | None) -> Json:
    """The large files have the word `capacity` in place of each site's."""
    numbers = np.array(text.replace("capacity", str(capacity)).split(), dtype=float)
    count = int(numbers[0])
    sites, towns = numbers[2 : 2 + 2 * count].reshape(-1, 2), numbers[2 + 2 * count :].reshape(-1, count + 1)
    return {
        "capacity": sites[:, 0].astype(int).tolist(),
        "fixed": sites[:, 1].tolist(),
        "demand": towns[:, 0].astype(int).tolist(),
        "cost": towns[:, 1:].tolist(),
    }


READERS: dict[str, Callable[[str, int | None], Json]] = {
    reader.__name__: reader for reader in (jobshop, flexible, project, tsp, cvrp, vrptw, roster, pmedian, warehouse)
}


def read(instance: Instance, data: Path) -> Json:
    kind = instance.file.parent.name
    return {"kind": kind, **READERS[kind](instance.read(data).decode(), instance.parameter)}
