"""Reads MPS and QPS with HiGHS's reader, and writes them with every digit."""

from collections.abc import Iterator
from pathlib import Path

import highspy
import numpy as np
from scipy import sparse

from ..sets import UsageError
from .model import Model

SMALLEST_ENTRY = 1e-12
"""The reader drops smaller coefficients, and allows no lower setting."""


def read(path: Path) -> Model:
    """The file's name must end in `.mps`."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("small_matrix_value", SMALLEST_ENTRY)
    if highs.readModel(str(path)) == highspy.HighsStatus.kError:
        raise UsageError(f"HiGHS cannot read {path.name}")
    whole = highs.getModel()
    lp, q = whole.lp_, whole.hessian_
    rows, columns, a = lp.num_row_, lp.num_col_, lp.a_matrix_
    kinds = np.array([int(kind) for kind in lp.integrality_] or [0] * columns)
    if (kinds > int(highspy.HighsVarType.kInteger)).any():
        raise UsageError(f"{path.name} has semicontinuous columns, which the checker does not take")
    triangle = sparse.csc_array((q.value_, q.index_, q.start_) if q.dim_ else (columns, columns), (columns, columns))
    return Model(
        sign=-1.0 if lp.sense_ == highspy.ObjSense.kMaximize else 1.0,
        offset=lp.offset_,
        cost=np.array(lp.col_cost_),
        hessian=(triangle + sparse.tril(triangle, -1).T).tocsr(),
        lower=np.array(lp.col_lower_),
        upper=np.array(lp.col_upper_),
        integer=kinds != 0,
        matrix=sparse.csc_array((a.value_, a.index_, a.start_), (rows, columns)).tocsr(),
        constant=np.zeros(rows),
        row_lower=np.array(lp.row_lower_),
        row_upper=np.array(lp.row_upper_),
        columns=list(lp.col_names_),
        rows=list(lp.row_names_),
    )


def write(model: Model, path: Path) -> None:
    """In free format. The model must have no cones, and no names with spaces."""
    path.write_text("\n".join(_lines(model)) + "\n", encoding="utf-8")


def _lines(model: Model) -> Iterator[str]:
    limits = list(zip(model.rows, model.row_lower.tolist(), model.row_upper.tolist(), strict=True))
    yield "NAME copy FREE"
    if model.sign < 0:
        yield from ("OBJSENSE", "    MAX")
    yield from ("ROWS", " N objective")
    for row, lower, upper in limits:
        yield f" {'E' if lower == upper else 'G' if lower > -np.inf else 'L' if upper < np.inf else 'N'} {row}"
    yield "COLUMNS"
    a = model.matrix.tocsc()
    starts, indices, values = a.indptr.tolist(), a.indices.tolist(), a.data.tolist()
    for j, column in enumerate(model.columns):
        if model.integer[j]:
            yield " marker 'MARKER' 'INTORG'"
        yield f" {column} objective {model.cost[j]}"
        yield from (f" {column} {model.rows[indices[k]]} {values[k]}" for k in range(starts[j], starts[j + 1]))
        if model.integer[j]:
            yield " marker 'MARKER' 'INTEND'"
    yield from ("RHS", f" rhs objective {0.0 - model.offset}")
    for row, lower, upper in limits:
        if lower > -np.inf or upper < np.inf:
            yield f" rhs {row} {lower if lower > -np.inf else upper}"
    yield "RANGES"
    yield from (f" range {row} {upper - lower}" for row, lower, upper in limits if 0 < upper - lower < np.inf)
    yield "BOUNDS"
    for column, lower, upper in zip(model.columns, model.lower.tolist(), model.upper.tolist(), strict=True):
        yield f" LO bound {column} {lower}" if lower > -np.inf else f" MI bound {column}"
        yield f" UP bound {column} {upper}" if upper < np.inf else f" PL bound {column}"
    q = sparse.triu(model.hessian, format="csr").tocoo()
    if q.nnz:
        yield "QUADOBJ"
        yield from (f" {model.columns[i]} {model.columns[j]} {v}" for i, j, v in zip(q.row, q.col, q.data, strict=True))
    yield "ENDATA"
