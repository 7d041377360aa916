"""Reference elements: scikit-fem's bases on the unit cube, in VTK's node order."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import skfem

from femfatigue.arrays import Floats


@dataclass(frozen=True, eq=False)
class Element:
    """Shape functions of at most second degree along each axis of the unit cube.

    They are kept as coefficients of the 27 monomials, so that evaluating them anywhere is one matrix product.
    """

    name: str
    """meshio's name for the cell type."""
    vtk_type: int
    nodes: Floats
    """(nodes, 3): local coordinates."""
    coefficients: Floats
    """(27, nodes)."""
    gradient_coefficients: Floats
    """(27, 3 * nodes)."""

    def values(self, local: Floats) -> Floats:
        """(..., nodes) at `local`, of shape (..., 3)."""
        return _monomials(local) @ self.coefficients

    def gradients(self, local: Floats) -> Floats:
        """(..., 3, nodes): derivatives by the local coordinates."""
        return (_monomials(local) @ self.gradient_coefficients).reshape(*local.shape, -1)


def tensor_grid(ticks: Floats, dimension: int = 3) -> Floats:
    """(len(ticks) ** dimension, dimension): every combination of the ticks, the last axis varying fastest."""
    return np.stack(np.meshgrid(*[ticks] * dimension, indexing="ij"), axis=-1).reshape(-1, dimension)


def gauss_rule(order: int, dimension: int = 3) -> tuple[Floats, Floats]:
    """Points and weights on the unit square or cube, with `order` points along each axis."""
    ticks, weights = skfem.quadrature.get_quadrature_line(2 * order - 1)
    return tensor_grid(ticks[0], dimension), tensor_grid(weights, dimension).prod(axis=1)


def _monomials(local: Floats) -> Floats:
    flat = local.reshape(-1, 3).T
    x, y, z = np.stack([np.ones_like(flat), flat, flat**2], axis=1)
    products: Floats = (x[:, None, None] * y[:, None] * z).reshape(27, -1).T
    return products.reshape(*local.shape[:-1], 27)


def _from_skfem(name: str, vtk_type: int, basis: Any, nodes: Floats) -> Element:
    order = np.abs(nodes[:, None] - basis.doflocs).sum(axis=2).argmin(axis=1)
    grid = tensor_grid(np.array([0.0, 0.5, 1.0]))
    values, gradients = zip(*(basis.lbasis(grid.T, function) for function in order), strict=True)
    # This inverse has whole entries. Rounding restores them, so that a rigid motion gives no strain.
    fit = np.rint(np.linalg.inv(_monomials(grid)))
    return Element(name, vtk_type, nodes, fit @ np.transpose(values), fit @ np.transpose(gradients).reshape(27, -1))


_CORNERS = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)], float)
_EDGES = [(0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (5, 6), (6, 7), (7, 4), (0, 4), (1, 5), (2, 6), (3, 7)]

HEX20 = _from_skfem("hexahedron20", 25, skfem.ElementHexS2(), np.vstack([_CORNERS, _CORNERS[_EDGES].mean(axis=1)]))
