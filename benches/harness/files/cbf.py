"""Reads the Conic Benchmark Format, with linear and second-order cones."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ..sets import UsageError
from .model import Cone, Model, Vector

LIMITS = {"F": (-np.inf, np.inf), "L+": (0.0, np.inf), "L-": (-np.inf, 0.0), "L=": (0.0, 0.0)}
Blocks = list[tuple[str, int]]


def read(text: str) -> Model:
    words = iter(" ".join(line for line in text.splitlines() if not line.startswith("#")).split())
    sign, offset = 1.0, 0.0
    blocks: dict[str, Blocks] = {"VAR": [], "CON": []}
    widths = {"INT": 1, "OBJACOORD": 2, "ACOORD": 3, "BCOORD": 2}
    tables = {section: np.zeros((width, 0)) for section, width in widths.items()}
    for section in words:
        if section == "VER":
            next(words)
        elif section == "OBJSENSE":
            sign = -1.0 if next(words) == "MAX" else 1.0
        elif section == "OBJBCOORD":
            offset = float(next(words))
        elif section in blocks:
            next(words)
            blocks[section] = [(next(words), int(next(words))) for _ in range(int(next(words)))]
        elif section in widths:
            count = int(next(words)) * widths[section]
            tables[section] = np.array([float(next(words)) for _ in range(count)]).reshape(-1, widths[section]).T
        else:
            raise UsageError(f"the checker does not take the section {section}")

    (lower, upper), (row_lower, row_upper) = _limits(blocks["VAR"]), _limits(blocks["CON"])
    rows, columns = len(row_lower), len(lower)
    i, j, values = tables["ACOORD"]
    parts = [sparse.csr_array((values, (i.astype(int), j.astype(int))), (rows, columns))]
    cones, constant = list(_cones(blocks["CON"])), _dense(tables["BCOORD"], rows)
    row_lower, row_upper = row_lower - constant, row_upper - constant
    constant[np.isfinite(row_lower) | np.isfinite(row_upper)] = 0.0
    # A cone of variables gets a row for each.
    members: list[int] = []
    for cone in _cones(blocks["VAR"]):
        cones.append(Cone(range(rows + len(members), rows + len(members) + len(cone.rows)), cone.rotated))
        members.extend(cone.rows)
    parts.append(sparse.eye_array(columns, format="csr")[members])
    free = np.full(len(members), np.inf)
    return Model(
        sign=sign,
        offset=offset,
        cost=_dense(tables["OBJACOORD"], columns),
        hessian=sparse.csr_array((columns, columns)),
        lower=lower,
        upper=upper,
        integer=np.isin(np.arange(columns), tables["INT"][0]),
        matrix=sparse.vstack(parts, format="csr"),
        constant=np.append(constant, np.zeros(len(members))),
        row_lower=np.append(row_lower, -free),
        row_upper=np.append(row_upper, free),
        columns=[f"x{k}" for k in range(columns)],
        rows=[f"r{k}" for k in range(rows + len(members))],
        cones=cones,
    )


def _dense(table: Vector, size: int) -> Vector:
    return np.bincount(table[0].astype(int), table[1], size).astype(float)


def _limits(blocks: Blocks) -> tuple[Vector, Vector]:
    pairs = np.array([LIMITS.get(kind, LIMITS["F"]) for kind, size in blocks for _ in range(size)]).reshape(-1, 2)
    return pairs[:, 0], pairs[:, 1]


def _cones(blocks: Blocks) -> Iterator[Cone]:
    start = 0
    for kind, size in blocks:
        if kind in ("Q", "QR"):
            yield Cone(range(start, start + size), kind == "QR")
        elif kind not in LIMITS:
            raise UsageError(f"the checker does not take the cone {kind}")
        start += size
