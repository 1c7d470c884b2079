"""Checks a point, and the duals that prove it optimal, against the model. Every solver is held to the same numbers."""

import math

import numpy as np

from ..score import Wrong, require
from .model import Matrix, Model, Vector

TOLERANCE = 1e-5
"""For a row, bound, cone, dual or duality gap, relative to its largest term or to 1. For integrality it is absolute."""


def by_name(values: dict[str, float], names: list[str]) -> Vector:
    # Readers of the fixed format differ on whether a name keeps its spaces.
    plain = {name.replace(" ", "_"): value for name, value in values.items()}
    try:
        vector = np.array([plain[name.replace(" ", "_")] for name in names], dtype=float)
    except KeyError as name:
        raise Wrong(f"no value for {name}") from None
    require(np.isfinite(vector).all(), "a value is not finite")
    return vector


def _require_small(errors: Vector, names: list[str], what: str) -> None:
    if len(errors) and not errors.max() <= TOLERANCE:
        raise Wrong(f"{what} {names[int(errors.argmax())]} is off by {errors.max():.2g}")


def _largest_terms(matrix: Matrix, values: Vector) -> Vector:
    """By row, the largest size of an entry times its column's value, or 1."""
    terms = matrix.tocoo()
    largest = np.ones(terms.shape[0])
    np.maximum.at(largest, terms.row, np.abs(terms.data * values[terms.col]))
    return largest


def point(model: Model, x: Vector) -> float:
    """The objective at `x`, which must be feasible."""
    _require_small(np.maximum(model.lower - x, x - model.upper) / np.maximum(1, abs(x)), model.columns, "the bound of")
    _require_small(abs(x - np.round(x)) * model.integer, model.columns, "the integrality of")
    activity, size = model.matrix @ x + model.constant, _largest_terms(model.matrix, x)
    _require_small(np.maximum(model.row_lower - activity, activity - model.row_upper) / size, model.rows, "the row")
    values, sizes, errors = activity.tolist(), size.tolist(), []
    for cone in model.cones:
        head, *tail = values[cone.rows.start : cone.rows.stop]
        if cone.rotated:
            head, tail[0] = (head + tail[0]) / math.sqrt(2), (head - tail[0]) / math.sqrt(2)
        errors.append((math.hypot(*tail) - head) / max(abs(head), *sizes[cone.rows.start : cone.rows.stop]))
    _require_small(np.array(errors), [model.rows[cone.rows.start] for cone in model.cones], "the cone at")
    return model.objective(x)


def duals(model: Model, x: Vector, y: Vector) -> None:
    """`y`, the objective's slopes in the rows' limits, must prove `x` optimal. The model must have no cones."""
    y, gradient = model.sign * y, model.sign * (model.cost + model.hessian @ x)
    reduced = gradient - model.matrix.T @ y
    size = np.maximum.reduce([_largest_terms(model.matrix.T, y), _largest_terms(model.hessian, x), abs(model.cost)])
    gap = 0.0
    for price, scale, value, lower, upper, names in (
        (y, max(1.0, abs(y).max(initial=0)), model.matrix @ x, model.row_lower, model.row_upper, model.rows),
        (reduced, size, x, model.lower, model.upper, model.columns),
    ):
        limit = np.where(price > 0, lower, upper)
        exists = np.isfinite(limit)
        _require_small(abs(price) / scale * ~exists, names, "the sign of the dual of")
        gap += float(price[exists] @ (value - limit)[exists])
    require(gap <= TOLERANCE * max(1.0, abs(model.objective(x))), f"the duals leave a gap of {gap:.2g}")
