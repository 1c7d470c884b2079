"""A problem as the checker sees it."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Matrix = Any
"""A `scipy.sparse.csr_array`."""


@dataclass(frozen=True)
class Cone:
    """The values `matrix @ x + constant` lie in a second-order cone: the first is at least the norm of the others.

    Where it is `rotated`, the first two are not negative, and twice their product is at least that norm's square.
    """

    rows: range
    rotated: bool


@dataclass(frozen=True)
class Model:
    """Minimise `sign` times `offset + cost @ x + x @ hessian @ x / 2`, within the limits and the cones.

    The rows of a cone have no limits, and only they have a constant.
    """

    sign: float
    offset: float
    cost: Vector
    hessian: Matrix
    lower: Vector
    upper: Vector
    integer: NDArray[np.bool_]
    matrix: Matrix
    constant: Vector
    row_lower: Vector
    row_upper: Vector
    columns: list[str]
    rows: list[str]
    cones: list[Cone] = field(default_factory=list)

    def objective(self, x: Vector) -> float:
        return float(self.offset + self.cost @ x + x @ (self.hessian @ x) / 2)

    def relaxed(self) -> "Model":
        return replace(self, integer=np.zeros_like(self.integer))

    def shuffled(self, seed: int) -> "Model":
        """The same problem, which has no cones, with its rows and columns in another order and under other names."""
        random = np.random.default_rng(seed)
        i, j = random.permutation(len(self.rows)), random.permutation(len(self.columns))
        return replace(
            self,
            cost=self.cost[j],
            hessian=self.hessian[j][:, j],
            lower=self.lower[j],
            upper=self.upper[j],
            integer=self.integer[j],
            matrix=self.matrix[i][:, j],
            row_lower=self.row_lower[i],
            row_upper=self.row_upper[i],
            columns=[f"x{k}" for k in range(len(j))],
            rows=[f"r{k}" for k in range(len(i))],
        )
