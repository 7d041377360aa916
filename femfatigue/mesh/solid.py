"""A solid mesh, and the map from its cells' local coordinates to space."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.mesh.element import Element, gauss_rule


@dataclass(frozen=True, eq=False)
class Faces:
    """Faces of cells. Face 6 c + 2 a + s is that of cell c on which the local coordinate a equals s, 0 or 1."""

    numbers: Indices

    @classmethod
    def of(cls, cells: Indices, axis: int, side: int) -> "Faces":
        return cls(6 * cells + 2 * axis + side)

    @property
    def cells(self) -> Indices:
        return self.numbers // 6

    @property
    def axes(self) -> Indices:
        return self.numbers % 6 // 2

    @property
    def sides(self) -> Indices:
        return self.numbers % 2


@dataclass(frozen=True, eq=False)
class Geometry:
    """A mesh at some points of some cells."""

    points: Floats
    """(cells, points, 3)."""
    jacobian: Floats
    """(cells, points): volume for each unit of local volume."""
    gradients: Floats
    """(cells, points, 3, nodes): of the shape functions, in space."""


@dataclass(frozen=True, eq=False)
class Mesh:
    """Cells of one kind, in metres, with named parts of the volume and of the surface."""

    points: Floats
    """(nodes, 3)."""
    cells: Indices
    """(cells, nodes of a cell), in VTK's order."""
    element: Element
    volume_regions: Mapping[str, Indices]
    face_regions: Mapping[str, Faces]

    def geometry(self, cells: Indices, local: Floats) -> Geometry:
        """`local` is (cells, points, 3), or (1, points, 3) for the same points in each cell."""
        nodes = self.points[self.cells[cells]]
        local_gradients = self.element.gradients(local)
        # Coordinates are taken from the cell's first node, so that a mesh far from the origin loses no digits.
        tangents = local_gradients.reshape(len(local), -1, nodes.shape[1]) @ (nodes - nodes[:, :1])
        tangents = tangents.reshape(len(cells), -1, 3, 3)
        cofactors = np.cross(tangents[..., [1, 2, 0], :], tangents[..., [2, 0, 1], :])
        jacobian = (tangents[..., 0, :] * cofactors[..., 0, :]).sum(axis=-1)
        inverse = cofactors.swapaxes(-1, -2) / jacobian[..., None, None]
        return Geometry(self.element.values(local) @ nodes, jacobian, inverse @ local_gradients)

    @cached_property
    def cell_volumes(self) -> Floats:
        local, weights = gauss_rule(3)
        return np.concatenate([self.geometry(cells, local[None]).jacobian @ weights for cells in self.batches()])

    def batches(self, size: int = 256) -> list[Indices]:
        """All the cells, a few at a time."""
        return np.split(np.arange(len(self.cells)), range(size, len(self.cells), size))

    def face_nodes(self, region: str) -> Indices:
        faces = self.face_regions[region]
        return np.unique(self.cells[faces.cells][self.element.nodes.T[faces.axes] == faces.sides[:, None]])

    @cached_property
    def surface(self) -> Faces:
        """The faces that belong to one cell only."""
        corners = [np.flatnonzero(self.element.nodes[:8, axis] == side) for axis in range(3) for side in (0, 1)]
        keys = np.sort(self.cells[:, corners].reshape(-1, 4))
        _, first, counts = np.unique(keys, axis=0, return_index=True, return_counts=True)
        return Faces(np.sort(first[counts == 1]))

    def nodal_mean(self, values: Floats) -> Floats:
        """Average `values`, given for each node of each cell, over the cells that share a node."""
        nodes = self.cells.ravel()
        return np.bincount(nodes, values.ravel()) / np.bincount(nodes)
