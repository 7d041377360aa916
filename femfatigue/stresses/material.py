"""Hooke's law."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from skfem.models.elasticity import lame_parameters

from femfatigue.arrays import Floats, Indices

_ROWS, _COLUMNS = [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]


@dataclass(frozen=True, eq=False)
class Elastic:
    """Isotropic materials, with moduli in MPa."""

    youngs_modulus: float | Floats
    poisson_ratio: float | Floats
    of_cells: Indices | None = None
    """Which one each cell is of, if there are several."""

    def tensors(self, cells: Indices) -> Floats:
        """(cells or 1, 3, 3, 3, 3): C in σ_ij = C_ijkl ∂u_k/∂x_l."""
        return self._tensors if self.of_cells is None else self._tensors[self.of_cells[cells]]

    def stress_matrices(self, cells: Indices) -> Floats:
        """(cells or 1, 6, 9): the stress components from the flattened displacement gradient."""
        return self.tensors(cells)[:, _ROWS, _COLUMNS].reshape(-1, 6, 9)

    @cached_property
    def _tensors(self) -> Floats:
        lame, shear = lame_parameters(np.atleast_1d(self.youngs_modulus), np.atleast_1d(self.poisson_ratio))
        pairs = np.multiply.outer(np.eye(3), np.eye(3))
        twins = pairs.transpose(0, 2, 1, 3) + pairs.transpose(0, 2, 3, 1)
        return np.asarray(np.multiply.outer(lame, pairs) + np.multiply.outer(shear, twins))
