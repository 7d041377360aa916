"""A stress source seen through a flaw measure: part of its volume or of its surface, with any density."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.mesh.solid import Faces, Mesh
from femfatigue.stresses.source import Chunk, StressSource


@dataclass(frozen=True, eq=False)
class FlawMeasure:
    """Its pieces are cells or faces. A face is given as a cube that is flat, so the same rules integrate both."""

    mesh: Mesh
    part: Indices | Faces
    density: Callable[[Floats], Floats]
    """From points, (…, 3)."""

    @property
    def cells(self) -> Indices:
        """The cell that each piece is, or lies on."""
        return self.part.cells if isinstance(self.part, Faces) else self.part

    def in_cells(self, pieces: Indices, local: Floats) -> tuple[Indices, Floats]:
        """The same points as the mesh knows them."""
        if not isinstance(self.part, Faces):
            return self.part[pieces], local
        faces = Faces(self.part.numbers[pieces])
        return faces.cells, np.where(np.eye(3, dtype=bool)[faces.axes, None], faces.sides[:, None, None], local)

    def weigh(self, pieces: Indices, local: Floats, points: Floats, jacobian: Floats) -> Floats:
        """The measure for each unit of local volume, from the cells' own."""
        if isinstance(self.part, Faces):
            # A face's area element is the volume element times the gradient of the coordinate that is fixed on it.
            gradients = self.mesh.geometry(*self.in_cells(pieces, local)).gradients
            fixed = self.mesh.element.nodes.T[Faces(self.part.numbers[pieces]).axes]
            jacobian = jacobian * np.linalg.norm(np.einsum("cpin,cn->cpi", gradients, fixed), axis=-1)
        return jacobian * self.density(points)

    def at(self, pieces: Indices, local: Floats) -> tuple[Floats, Floats]:
        """The points in space, and the measure there."""
        geometry = self.mesh.geometry(*self.in_cells(pieces, local))
        return geometry.points, self.weigh(pieces, local, geometry.points, geometry.jacobian)


@dataclass(frozen=True, eq=False)
class MeasuredStresses:
    source: StressSource
    measure: FlawMeasure

    @property
    def cell_count(self) -> int:
        return len(self.measure.cells)

    @property
    def state_count(self) -> int:
        return self.source.state_count

    def chunk(self, cells: Indices, local: Floats) -> Chunk:
        chunk = self.source.chunk(*self.measure.in_cells(cells, local))
        return Chunk(chunk.points, self.measure.weigh(cells, local, chunk.points, chunk.measure), chunk.stress)
