"""Part of a mesh's volume or of its surface, which planes may cut anywhere.

A piece is a whole cell or face, or a tetrahedron or triangle within one. Each is an image of the unit cube, so the same
rules integrate them all. A piece of surface does not depend on the cube's last coordinate.
"""

from dataclasses import dataclass, replace

import numpy as np

from femfatigue.arrays import Flags, Floats, Indices
from femfatigue.mesh.element import FACES, NATURAL_NODES, NORMALS, gauss_rule
from femfatigue.mesh.shapes import HEXAHEDRON, PYRAMID, TETRAHEDRON, WEDGE, widths
from femfatigue.mesh.solid import Faces, Mesh

_TETRAHEDRA = {
    TETRAHEDRON: [(0, 1, 2, 3)],
    PYRAMID: [(0, 1, 2, 4), (0, 2, 3, 4)],
    WEDGE: [(0, 1, 2, 3), (1, 2, 3, 4), (2, 3, 4, 5)],
    HEXAHEDRON: [(0, 6, a, b) for a, b in ((1, 2), (2, 3), (3, 7), (7, 4), (4, 5), (5, 1))],
}
_QUARTERS = np.array(
    [[(0, 0), (0, 1), (0, 2)], [(1, 1), (1, 2), (1, 0)], [(2, 2), (2, 0), (2, 1)], [(0, 1), (1, 2), (2, 0)]]
)
# By the count of vertices and of those below a plane, which come first: a strip of what is left below it. A pair of
# digits is the point where that edge meets the plane.
_STRIPS = {
    (3, 1): "00 01 02",
    (3, 2): "00 11 02 12",
    (4, 1): "00 01 02 03",
    (4, 2): "00 02 03 11 12 13",
    (4, 3): "00 11 22 03 13 23",
}
_AT_ONCE = 1024


@dataclass(frozen=True, eq=False)
class Box:
    low: Floats
    high: Floats

    def holds(self, points: Floats, tolerance: float) -> Flags:
        return np.asarray(((points >= self.low - tolerance) & (points <= self.high + tolerance)).all(axis=-1))


@dataclass(frozen=True, eq=False)
class Rule:
    """Integration points. Arrays begin with (pieces, points)."""

    cells: Indices
    local: Floats
    points: Floats
    weights: Floats
    """(…, 1): volumes; or (…, 3): outward normals times areas."""


@dataclass(frozen=True, eq=False)
class Pieces:
    mesh: Mesh
    on_surface: bool
    owners: Indices
    """The cell or the face of each piece. Whole ones come first."""
    vertices: Floats
    """(cut pieces, 3 or 4, 6): each vertex in space, then in its cell's natural coordinates."""

    @classmethod
    def of(cls, mesh: Mesh, part: Indices | Faces) -> "Pieces":
        if isinstance(part, Faces):
            return cls(mesh, True, part.numbers, np.empty((0, 3, 6)))
        return cls(mesh, False, part, np.empty((0, 4, 6)))

    def __len__(self) -> int:
        return len(self.owners)

    @property
    def whole(self) -> int:
        return len(self) - len(self.vertices)

    @property
    def cells(self) -> Indices:
        return self.owners // 6 if self.on_surface else self.owners

    @property
    def collapsed(self) -> bool:
        """Whether some may be other than hexahedra or quadrilaterals."""
        return self.whole < len(self) or any(kind.shape is not HEXAHEDRON for kind in self.mesh.elements.values())

    @property
    def nodes(self) -> Indices:
        """(whole pieces, width): each one's nodes, with repeats."""
        rows = self.mesh.cells[self.cells[: self.whole]]
        if not self.on_surface:
            return rows
        own = self.mesh.on_faces(Faces(self.owners[: self.whole]))
        return np.where(own, rows, np.where(own, rows, 0).max(axis=1, keepdims=True))

    def apart_from(self, owners: Indices) -> "Pieces":
        kept = ~np.isin(self.owners, owners)
        return replace(self, owners=self.owners[kept], vertices=self.vertices[kept[self.whole :]])

    def between(self, axis: Floats, low: float, high: float, tolerance: float = 0) -> "Pieces":
        """The part where low ≤ axis · x ≤ high."""
        return self._below(axis, high, tolerance)._below(-axis, -low, tolerance)

    def within(self, box: Box | None) -> "Pieces":
        pieces = self
        for axis, low, high in zip(np.eye(3), box.low, box.high, strict=True) if box else ():
            pieces = pieces.between(axis, low, high, self.mesh.tolerance)
        return pieces

    def without(self, box: Box) -> "Pieces":
        touched = self.within(box).owners
        rest, parts = self.apart_from(np.setdiff1d(self.owners, touched)), [self.apart_from(touched)]
        for axis, limit in zip([*np.eye(3), *-np.eye(3)], [*box.high, *-box.low], strict=True):
            parts.append(rest._below(-axis, -limit, self.mesh.tolerance, flush=False))
            rest = rest._below(axis, limit, self.mesh.tolerance)
        owners = [part.owners[: part.whole] for part in parts] + [part.owners[part.whole :] for part in parts]
        return replace(self, owners=np.concatenate(owners), vertices=np.concatenate([part.vertices for part in parts]))

    def in_cells(self, pieces: Indices, local: Floats) -> tuple[Indices, Floats]:
        """Points of the pieces' cubes, as the mesh knows them."""
        cells, cut = self.owners[pieces] // (6 if self.on_surface else 1), pieces >= self.whole
        if not (self.on_surface or cut.any()):
            return cells, local
        local = np.broadcast_to(local, (len(pieces), *local.shape[1:]))
        mapped = local.copy()
        if self.on_surface:
            faces = Faces(self.owners[pieces])
            mapped = faces.flatten(
                np.take_along_axis(local, (np.arange(3) - faces.places[:, None, None] // 2 - 1) % 3, 2)
            )
        if cut.any():
            origin, spans = self._spans(pieces[cut])
            steps = (WEDGE if self.on_surface else TETRAHEDRON).natural(local[cut])[..., : spans.shape[1]]
            mapped[cut] = self.mesh.local_of(cells[cut], origin + steps @ spans)
        return cells, mapped

    def weights(self, pieces: Indices, local: Floats) -> Floats:
        """For each unit of the cube: (pieces, points, 1) of volume, or (pieces, points, 3) of outward area."""
        (cells, mapped), cut = self.in_cells(pieces, local), pieces >= self.whole
        spans, own = self._spans(pieces[cut])[1], np.broadcast_to(local, (len(pieces), *local.shape[1:]))[cut]
        if self.on_surface:
            faces = Faces(self.owners[pieces])
            areas, density = self.mesh.areas(faces, mapped)
            normals = np.linalg.norm(NORMALS[self.mesh.kinds[cells[cut]], faces.places[cut]], axis=1)
            density[cut] = (np.linalg.norm(np.cross(spans[:, 0], spans[:, 1]), axis=1) / normals)[:, None] * (
                1 - own[..., 1]
            )
            return areas * density[..., None]
        geometry = self.mesh.geometry(cells, mapped)
        volumes, collapse = geometry.jacobian.copy(), widths(TETRAHEDRON.shrinks, own).prod(axis=-1)
        volumes[cut] = geometry.determinant[cut] * np.abs(np.linalg.det(spans))[:, None] * collapse
        return np.maximum(volumes, 0)[..., None]

    def rule(self) -> Rule:
        ticks, weights = gauss_rule(4, 2 if self.on_surface else 3)
        cube = np.pad(ticks, [(0, 0), (0, 3 - ticks.shape[1])])[None]
        local, points = np.empty((2, len(self), len(weights), 3))
        sizes = np.empty((len(self), len(weights), 3 if self.on_surface else 1))
        for some in (np.arange(at, min(at + _AT_ONCE, len(self))) for at in range(0, len(self), _AT_ONCE)):
            cells, local[some] = self.in_cells(some, cube)
            points[some], sizes[some] = self.mesh.positions(cells, local[some]), self.weights(some, cube)
        return Rule(self.cells, local, points, sizes * weights[:, None])

    def _spans(self, pieces: Indices) -> tuple[Floats, Floats]:
        natural = self.vertices[pieces - self.whole, :, 3:]
        return natural[:, :1], natural[:, 1:] - natural[:, :1]

    def _below(self, axis: Floats, limit: float, tolerance: float, flush: bool = True) -> "Pieces":
        """`flush` says whether to keep what lies in the plane itself."""

        def sides(points: Floats) -> tuple[Floats, Flags, Flags]:
            heights = points @ axis - limit
            heights[np.abs(heights) <= tolerance] = 0
            lowest, highest = heights.min(axis=1, initial=np.inf), heights.max(axis=1, initial=-np.inf)
            return heights, (highest <= 0) & (flush | (lowest < 0)), (lowest < 0) & (highest > 0)

        _, intact, crossed = sides(self.mesh.points[self.nodes])
        new_owners, new_vertices = self._simplices(self.owners[: self.whole][crossed])
        owners, vertices = np.r_[self.owners[self.whole :], new_owners], np.concatenate([self.vertices, new_vertices])
        heights, kept, crossed = sides(vertices[..., :3])
        found = [(owners[kept], vertices[kept])]
        count = vertices.shape[1]
        for below in range(1, count):
            own = np.flatnonzero(crossed & ((heights < 0).sum(axis=1) == below))
            order = own[:, None], np.argsort(heights[own], axis=1)
            a, b = np.array([list(map(int, pair)) for pair in _STRIPS[count, below].split()]).T
            ends, levels = vertices[order], heights[order][..., None]
            rise = np.where((a == b)[:, None], np.inf, levels[:, a] - levels[:, b])
            strip = ends[:, a] + (ends[:, b] - ends[:, a]) * levels[:, a] / rise
            found += [(owners[own], strip[:, start : start + count]) for start in range(len(a) - count + 1)]
        owners, vertices = map(np.concatenate, zip(*found, strict=True))
        return replace(self, owners=np.r_[self.owners[: self.whole][intact], owners], vertices=vertices)

    def _simplices(self, owners: Indices) -> tuple[Indices, Floats]:
        mesh = self.mesh
        if not len(owners):
            return owners, self.vertices[:0]
        if self.on_surface:
            # Four triangles for each, so that a cut follows a curved face closely.
            rings = FACES[mesh.kinds[owners // 6], owners % 6]
            halves = np.concatenate([rings[:, :3], rings[:, [0, 2, 3]]])
            owners, halves = np.tile(owners, 2)[halves[:, 2] >= 0], halves[halves[:, 2] >= 0]
            natural = NATURAL_NODES[mesh.kinds[owners // 6, None], halves][:, _QUARTERS].mean(axis=3).reshape(-1, 3, 3)
            owners = np.repeat(owners, 4)
        else:
            parts = [(owners[mesh.kinds[owners] == kind], element.shape) for kind, element in mesh.elements.items()]
            natural = np.concatenate(
                [np.tile(shape.corners[_TETRAHEDRA[shape]], (len(own), 1, 1)) for own, shape in parts]
            )
            owners = np.concatenate([np.repeat(own, len(_TETRAHEDRA[shape])) for own, shape in parts])
        cells = owners // (6 if self.on_surface else 1)
        return owners, np.concatenate([mesh.positions(cells, mesh.local_of(cells, natural)), natural], axis=2)
