"""Finite elements as a stress source."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.mesh.solid import Basis, Mesh
from femfatigue.stresses.material import Elastic
from femfatigue.stresses.source import Chunk

_INSIDE = 0.12


@dataclass(frozen=True, eq=False)
class FiniteElementStresses:
    """Stresses from solved displacements, each cell's own, with no smoothing."""

    basis: Basis
    material: Elastic
    displacements: Floats
    """(unknowns, solved positions)."""
    states: Indices | None = None
    """Which of them to give; all by default."""

    @property
    def mesh(self) -> Mesh:
        return self.basis.mesh

    @property
    def cell_count(self) -> int:
        return len(self.mesh.cells)

    @property
    def state_count(self) -> int:
        return int(self.displacements.shape[1]) if self.states is None else len(self.states)

    def only(self, states: Indices) -> Self:
        return replace(self, states=states)

    def chunk(self, cells: Indices, local: Floats) -> Chunk:
        geometry = inner = self.basis.geometry(cells, local)
        if (distorted := self.mesh.distorted[cells, None, None]).any():
            # Such a cell's stresses mean something only well inside it.
            inner = self.basis.geometry(cells, np.where(distorted, local.clip(_INSIDE, 1 - _INSIDE), local))
        gradients = inner.gradients
        count, points, _, nodes = gradients.shape
        unknowns = 3 * self.basis.cells[cells, None] + np.arange(3)[:, None]
        nodal = (
            self.displacements[unknowns]
            if self.states is None
            else self.displacements[unknowns[..., None], self.states]
        )
        gradient = gradients.swapaxes(1, 2).reshape(count, 1, 3 * points, nodes) @ nodal
        stress = self.material.stress_matrices(cells) @ gradient.reshape(count, 9, -1)
        return Chunk(geometry.points, np.maximum(geometry.jacobian, 0), stress.reshape(count, 6, points, -1))

    def displacement(self, cells: Indices, local: Floats, state: int) -> Floats:
        """(cells, points, 3)."""
        return self.basis.values(cells, local) @ self.displacements[:, state].reshape(-1, 3)[self.basis.cells[cells]]
