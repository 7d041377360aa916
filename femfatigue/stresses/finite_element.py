"""Finite elements as a stress source."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.mesh.solid import Mesh
from femfatigue.stresses.assembly import Elastic
from femfatigue.stresses.source import Chunk, Frame


@dataclass(frozen=True, eq=False)
class FiniteElementStresses:
    """Stresses from solved displacements, each cell's own, with no smoothing."""

    mesh: Mesh
    material: Elastic
    displacements: Floats
    """(unknowns, solved positions)."""
    states: Indices | None = None
    """Which of them to give; all by default."""

    @property
    def cell_count(self) -> int:
        return len(self.mesh.cells)

    @property
    def state_count(self) -> int:
        return int(self.displacements.shape[1]) if self.states is None else len(self.states)

    @cached_property
    def _stress_matrix(self) -> Floats:
        return self.material.stress_matrix

    def chunk(self, cells: Indices, local: Floats) -> Chunk:
        geometry = self.mesh.geometry(cells, local)
        count, points, _, nodes = geometry.gradients.shape
        nodal = self.displacements[3 * self.mesh.cells[cells, None] + np.arange(3)[:, None]]
        if self.states is not None:
            nodal = nodal.take(self.states, axis=-1)
        gradient = geometry.gradients.swapaxes(1, 2).reshape(count, 1, 3 * points, nodes) @ nodal
        stress = self._stress_matrix @ gradient.reshape(count, 9, -1)
        return Chunk(geometry.points, geometry.jacobian, stress.reshape(count, 6, points, -1))

    def frames(self, states: Indices, positions: Floats, at_once: int = 16) -> Iterator[Frame]:
        """These states in turn, with the stresses averaged at the nodes. `positions` are where the load is in each."""
        mesh = self.mesh
        for start in range(0, len(positions), at_once):
            some = FiniteElementStresses(
                mesh, self.material, self.displacements.take(states[start : start + at_once], 1)
            )
            stress = np.concatenate([some.chunk(cells, mesh.element.nodes[None]).stress for cells in mesh.batches()])
            for state, position in enumerate(positions[start : start + at_once]):
                nodal = np.column_stack([mesh.nodal_mean(stress[:, component, :, state]) for component in range(6)])
                yield Frame(float(position), nodal, some.displacements[:, state].reshape(-1, 3))
