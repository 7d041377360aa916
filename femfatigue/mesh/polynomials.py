"""Functions on a cell, kept as polynomials of its local coordinates, so that evaluating them is one matrix product.

In those coordinates even a pyramid's rational shape functions are polynomials, and so are their natural derivatives.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.mesh.shapes import tensor_grid


@dataclass(frozen=True, eq=False)
class Polynomials:
    degree: int
    """Along each axis."""
    coefficients: Floats
    """(monomials, functions)."""
    derivative_coefficients: Floats
    """(monomials, 3 * functions)."""

    @classmethod
    def fit(cls, degree: int, sample: Callable[[Floats], tuple[Floats, Floats]]) -> Self:
        """`sample` gives what `values` and `derivatives` should, at local points inside the cell."""
        grid = tensor_grid(np.linspace(0.1, 0.9, degree + 1))
        fitted = (np.linalg.solve(_monomials(grid, degree), known.reshape(len(grid), -1)) for known in sample(grid))
        # The true coefficients are whole. Rounding restores them, so that a rigid motion gives no strain.
        return cls(degree, *(np.rint(coefficients) for coefficients in fitted))

    def values(self, local: Floats) -> Floats:
        """(…, functions) at `local`, of shape (…, 3)."""
        return _monomials(local, self.degree) @ self.coefficients

    def derivatives(self, local: Floats) -> Floats:
        """(…, 3, functions): by the natural coordinates."""
        return (_monomials(local, self.degree) @ self.derivative_coefficients).reshape(*local.shape, -1)


def _monomials(local: Floats, degree: int) -> Floats:
    flat = local.reshape(-1, 3).T
    x, y, z = np.stack([np.ones_like(flat), flat, *(flat**power for power in range(2, degree + 1))], axis=1)
    products: Floats = (x[:, None, None] * y[:, None] * z).reshape((degree + 1) ** 3, -1).T
    return products.reshape(*local.shape[:-1], (degree + 1) ** 3)
