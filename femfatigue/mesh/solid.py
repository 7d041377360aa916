"""A solid mesh, and the map from its cells' local coordinates to space."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol

import numpy as np

from femfatigue.arrays import Flags, Floats, Indices
from femfatigue.mesh import element as tables
from femfatigue.mesh.element import ELEMENTS, Element
from femfatigue.mesh.shapes import to_local, widths


@dataclass(frozen=True, eq=False)
class Faces:
    """Faces of cells. Face 6 c + 2 a + s is that of cell c on which the local coordinate a equals s, 0 or 1."""

    numbers: Indices

    @classmethod
    def of(cls, cells: Indices, axis: int, side: int) -> "Faces":
        return cls(6 * cells + 2 * axis + side)

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, which: Indices | Flags | np.bool_ | slice) -> "Faces":
        return Faces(self.numbers[which])

    @property
    def cells(self) -> Indices:
        return self.numbers // 6

    @property
    def places(self) -> Indices:
        """Which of its cell's six each is."""
        return self.numbers % 6

    def flatten(self, local: Floats) -> Floats:
        """(faces, points, 3): local points of the cells, pressed onto the faces."""
        axes, sides = np.divmod(self.places, 2)
        return np.where(np.eye(3, dtype=bool)[axes, None], sides[:, None, None], local)


@dataclass(frozen=True, eq=False)
class Geometry:
    """A mesh at some points of some cells. Arrays begin with (cells, points), or with (1, points) if cells agree."""

    points: Floats
    determinant: Floats
    """Volume for each unit of natural volume."""
    jacobian: Floats
    """Volume for each unit of local volume."""
    cofactors: Floats
    """(…, 3, 3): row i is the determinant times the gradient of natural coordinate i."""
    derivatives: Floats
    """(…, 3, functions): of the basis, by the natural coordinates."""

    @property
    def gradients(self) -> Floats:
        """(…, 3, functions): of the basis, in space."""
        return (self.cofactors.swapaxes(-1, -2) / self.determinant[..., None, None]) @ self.derivatives


class Basis(Protocol):
    """Functions on a mesh. The first are those of its nodes. `local` is (cells, points, 3), or (1, points, 3)."""

    @property
    def mesh(self) -> "Mesh": ...

    @property
    def size(self) -> int: ...

    @property
    def cells(self) -> Indices:
        """(cells, functions of a cell). A shorter row is filled up with some index, whose function is zero there."""

    def values(self, cells: Indices, local: Floats) -> Floats: ...

    def geometry(self, cells: Indices, local: Floats) -> Geometry: ...


@dataclass(frozen=True, eq=False)
class Mesh:
    """Cells that are all linear or all quadratic, in metres, with named parts. It is its own `Basis`."""

    points: Floats
    """(nodes, 3)."""
    cells: Indices
    """(cells, nodes of the widest), in VTK's order. A shorter row is filled up with its first node."""
    kinds: Indices
    """(cells,): indices into ELEMENTS."""
    volume_regions: Mapping[str, Indices] = field(default_factory=dict)
    face_regions: Mapping[str, Faces] = field(default_factory=dict)
    node_regions: Mapping[str, Indices] = field(default_factory=dict)
    scalars: Mapping[str, Floats] = field(default_factory=dict)
    """Fields at each node of each cell."""
    unit: float = 1.0
    """The length unit of the user's own mesh, in m."""
    faceted: bool = False
    """Whether curved faces may have been meshed as flat facets."""

    @property
    def mesh(self) -> "Mesh":
        return self

    @property
    def size(self) -> int:
        return len(self.points)

    @cached_property
    def elements(self) -> dict[int, Element]:
        return {int(kind): ELEMENTS[kind] for kind in np.unique(self.kinds)}

    @property
    def is_linear(self) -> bool:
        return ELEMENTS[self.kinds[0]].is_linear

    @cached_property
    def extent(self) -> float:
        """The diagonal of its bounds."""
        return float(np.linalg.norm(np.ptp(self.points, axis=0)))

    @property
    def tolerance(self) -> float:
        """Within which two places are the same. Files often keep only six digits."""
        return 5e-6 * self.extent

    @cached_property
    def cell_sizes(self) -> Floats:
        """The longest edge of each."""
        ends = self.points[self.cells[np.arange(len(self.cells))[:, None, None], tables.EDGES[self.kinds]]]
        return np.asarray(np.linalg.norm(ends[:, :, 0] - ends[:, :, 1], axis=2).max(axis=1))

    @cached_property
    def is_node(self) -> Flags:
        """Which entries of `cells` are not filling."""
        return np.asarray(np.arange(self.cells.shape[1]) < tables.COUNTS[self.kinds, None])

    def kinds_of(self, cells: Indices) -> Indices:
        """One for each cell, or one for all."""
        return self.kinds[cells] if len(self.elements) > 1 else self.kinds[:1]

    def by_kind(self, cells: Indices, local: Floats, width: int, of: Callable[[Element, Floats], Floats]) -> Floats:
        """What each cell's element gives at its points, with zeros to fill the last axis up to `width`."""
        if len(self.elements) == 1:
            return of(ELEMENTS[self.kinds[0]], local)
        parts = [(element, self.kinds[cells] == kind) for kind, element in self.elements.items()]
        found = [(own, of(kind, local if len(local) == 1 else local[own])) for kind, own in parts if own.any()]
        whole = np.zeros((len(cells), *found[0][1].shape[1:-1], width))
        for own, values in found:
            whole[own, ..., : values.shape[-1]] = values
        return whole

    def values(self, cells: Indices, local: Floats) -> Floats:
        return self.by_kind(cells, local, self.cells.shape[1], lambda kind, at: kind.functions.values(at))

    def positions(self, cells: Indices, local: Floats) -> Floats:
        return self.values(cells, local) @ self.points[self.cells[cells]]

    def geometry(self, cells: Indices, local: Floats) -> Geometry:
        nodes = self.points[self.cells[cells]]
        derivatives = self.by_kind(cells, local, nodes.shape[1], lambda kind, at: kind.functions.derivatives(at))
        # Coordinates are taken from the cell's first node, so that a mesh far from the origin loses no digits.
        tangents = derivatives.reshape(len(derivatives), -1, nodes.shape[1]) @ (nodes - nodes[:, :1])
        tangents = tangents.reshape(len(cells), -1, 3, 3)
        cofactors = np.cross(tangents[..., [1, 2, 0], :], tangents[..., [2, 0, 1], :])
        determinant = (tangents[..., 0, :] * cofactors[..., 0, :]).sum(axis=-1)
        shrinks = tables.SHRINKS[self.kinds_of(cells), None]
        jacobian = determinant * widths(shrinks, local).prod(axis=-1) if shrinks.any() else determinant
        return Geometry(self.values(cells, local) @ nodes, determinant, jacobian, cofactors, derivatives)

    def areas(self, faces: Faces, local: Floats) -> tuple[Floats, Floats]:
        """At local points of faces: the outward area for each unit of natural area, and that of local area in it."""
        kinds = self.kinds[faces.cells]
        cofactors = self.geometry(faces.cells, local).cofactors
        along_face = np.arange(3) != (faces.places // 2)[:, None, None]
        density = np.where(along_face, widths(tables.SHRINKS[kinds, None], local), 1).prod(axis=-1)
        return np.einsum("fi,fpij->fpj", tables.NORMALS[kinds, faces.places], cofactors), density

    def local_of(self, cells: Indices, natural: Floats) -> Floats:
        return to_local(tables.SHRINKS[self.kinds_of(cells), None], natural)

    def local_nodes(self, cells: Indices) -> Floats:
        return tables.LOCAL_NODES[self.kinds_of(cells), : self.cells.shape[1]]

    def rule(self, cells: Indices) -> tuple[Floats, Floats]:
        """Local points and weights that integrate the stiffness."""
        return tables.RULE_POINTS[self.kinds_of(cells)], tables.RULE_WEIGHTS[self.kinds_of(cells)]

    @cached_property
    def cell_volumes(self) -> Floats:
        rules = ((cells, *self.rule(cells)) for cells in self.batches())
        return np.concatenate([(self.geometry(cells, at).jacobian * part).sum(axis=1) for cells, at, part in rules])

    @cached_property
    def distorted(self) -> Flags:
        """Cells that are flat or folded at a node, where their stresses would have no bound."""
        at_nodes = np.concatenate(
            [self.geometry(cells, self.local_nodes(cells)).determinant for cells in self.batches()]
        )
        return np.asarray(at_nodes.min(axis=1) < 0.02 * np.abs(at_nodes).max(axis=1))

    def batches(self, size: int = 256) -> list[Indices]:
        """All the cells, a few at a time."""
        return np.split(np.arange(len(self.cells)), range(size, len(self.cells), size))

    def touching(self, nodes: Indices) -> Flags:
        """Which cells have any of these nodes."""
        return np.asarray(np.isin(self.cells, nodes).any(axis=1))

    def on_faces(self, faces: Faces) -> Flags:
        """Which entries of each face's row of `cells` lie on it."""
        return tables.ON_FACES[self.kinds[faces.cells], faces.places, : self.cells.shape[1]]

    def face_nodes(self, faces: Faces) -> Indices:
        return np.unique(self.cells[faces.cells][self.on_faces(faces)])

    def face_corners(self, faces: Faces) -> Indices:
        """(faces, 4): anticlockwise from outside, with −1 last for a triangle."""
        ring = tables.FACES[self.kinds[faces.cells], faces.places]
        return np.where(ring < 0, -1, self.cells[faces.cells[:, None], ring])

    @cached_property
    def faces(self) -> tuple[Faces, Indices]:
        """Every face of every cell, and a label that the two sides of one face share."""
        faces = Faces(np.flatnonzero(tables.FACES[self.kinds, :, 0] >= 0))
        return faces, row_labels(np.sort(self.face_corners(faces)))

    @cached_property
    def surface(self) -> Faces:
        """The faces that belong to one cell only."""
        faces, labels = self.faces
        return faces[np.bincount(labels)[labels] == 1]

    def nodal_mean(self, values: Floats) -> Floats:
        """Average `values`, given for each node of each cell, over the cells that share a node."""
        nodes = self.cells[self.is_node]
        return np.bincount(nodes, values[self.is_node]) / np.bincount(nodes)


def row_labels(rows: Indices) -> Indices:
    """Numbers from 0 that equal rows share."""
    order = np.lexsort(rows.T)
    labels = np.empty(len(rows), np.intp)
    labels[order] = np.cumsum(np.diff(rows[order], axis=0, prepend=rows[order[:1]]).any(axis=1))
    return labels
