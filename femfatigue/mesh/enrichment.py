"""A mesh's basis with one more degree, to measure its error by.

A linear mesh gains its edges' quadratic functions. A quadratic one gains those times a linear function that is odd
along the edge, and for each triangular face times the third corner's. Products of conforming functions conform.
A small mesh of linear hexahedra or wedges gains both: by symmetry, the first alone can miss a coarse section's warping.
"""

from dataclasses import replace
from functools import cache

import numpy as np

from femfatigue.arrays import Flags, Floats, Indices
from femfatigue.mesh.element import ELEMENTS, Element, kind_of
from femfatigue.mesh.polynomials import Polynomials
from femfatigue.mesh.shapes import TETRAHEDRON, Shape
from femfatigue.mesh.solid import Geometry, Mesh, row_labels

_MOST_FOR_BOTH = 20_000
_EVEN, _ODD = -1, -2
"""In place of the third corner, for the two functions of an edge."""


class EnrichedBasis:
    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        has_tetrahedra = any(element.shape is TETRAHEDRON for element in mesh.elements.values())
        self._cubic = not mesh.is_linear or (len(mesh.cells) <= _MOST_FOR_BOTH and not has_tetrahedra)
        self._width = max(len(_added(element, self._cubic)[1]) for element in mesh.elements.values())
        # Each added function belongs to an edge or a face, and is known by its corners.
        owners = np.full((len(mesh.cells), self._width, 3), -1)
        for kind, element in mesh.elements.items():
            corners = _added(element, self._cubic)[1]
            owners[mesh.kinds == kind, : len(corners)] = np.where(
                corners < 0, corners, mesh.cells[mesh.kinds == kind][:, corners]
            )
        self._real = owners[..., 0] >= 0
        odd = owners[..., 2] == _ODD
        self._signs = np.where(odd & (owners[..., 0] > owners[..., 1]), -1.0, 1.0)
        added = np.repeat(mesh.cells[:, :1], self._width, axis=1)
        added[self._real] = mesh.size + row_labels(np.sort(owners[self._real]))
        self.cells, self.size = np.hstack([mesh.cells, added]), int(added.max()) + 1

    def values(self, cells: Indices, local: Floats) -> Floats:
        added = self.mesh.by_kind(cells, local, self._width, lambda kind, at: _added(kind, self._cubic)[0].values(at))
        return _joined(self.mesh.values(cells, local), added * self._signs[cells, None])

    def geometry(self, cells: Indices, local: Floats) -> Geometry:
        plain = self.mesh.geometry(cells, local)
        added = self.mesh.by_kind(
            cells, local, self._width, lambda kind, at: _added(kind, self._cubic)[0].derivatives(at)
        )
        return replace(plain, derivatives=_joined(plain.derivatives, added * self._signs[cells, None, None]))

    def held(self, nodes: Flags) -> Flags:
        """From (nodes, components) to (functions, components): an edge or a face is held if all its nodes are."""
        held = np.concatenate([nodes, np.zeros((self.size - len(nodes), nodes.shape[1]), bool)])
        for kind, element in self.mesh.elements.items():
            rows, needed = self.cells[self.mesh.kinds == kind], _added(element, self._cubic)[2]
            loose = needed @ ~nodes[rows[:, : element.count]]
            held[rows[:, self.mesh.cells.shape[1] :][:, : len(needed)]] = ~loose
        return held


def _joined(plain: Floats, added: Floats) -> Floats:
    return np.concatenate([np.broadcast_to(plain, (*added.shape[:-1], plain.shape[-1])), added], axis=-1)


@cache
def _added(element: Element, cubic: bool) -> tuple[Polynomials, Indices, Flags]:
    """The functions; the corners of each one's edge or face, (functions, 3); and its nodes, (functions, nodes)."""
    shape = element.shape
    linear, quadratic = (ELEMENTS[kind_of(shape, order)] for order in (True, False))
    owners: list[list[int]] = []
    edges: list[int] = []
    factors: list[Floats] = []
    for parity in [_EVEN] * element.is_linear + [_ODD] * cubic:
        owners += [[*edge, parity] for edge in shape.edges]
        edges += range(len(shape.edges))
        factors += [_across(shape, *edge) if parity == _ODD else np.ones(linear.count) for edge in shape.edges]
    for a, b, c, _ in shape.faces[(shape.faces >= 0).sum(axis=1) == 3] if cubic else []:
        owners.append([a, b, c])
        edges.append(next(index for index, edge in enumerate(shape.edges) if set(edge) == {a, b}))
        # In a wedge, the corner and the one across from it together give the triangle's own coordinate.
        factors.append(
            1.0 * (shape.corners[:, :2] == shape.corners[c, :2]).all(axis=1)
            if linear.count == 6
            else np.eye(linear.count)[c]
        )
    mids, weights = linear.count + np.array(edges), np.transpose(factors)

    def sample(local: Floats) -> tuple[Floats, Floats]:
        first, second = quadratic.functions.values(local)[:, mids], linear.functions.values(local) @ weights
        slopes = quadratic.functions.derivatives(local)[..., mids], linear.functions.derivatives(local) @ weights
        return first * second, slopes[0] * second[:, None] + first[:, None] * slopes[1]

    ends = [*([corner] for corner in range(linear.count)), *shape.edges.tolist(), *[[27]] * 7][: element.count]
    nodes = np.array([[set(own) <= set(owner) for own in ends] for owner in owners])
    return Polynomials.fit(3, sample), np.array(owners), nodes


def _across(shape: Shape, start: int, end: int) -> Floats:
    """Corner values of 1 at the edge's start and −1 at its end, and alike on the edges that run beside it."""
    values = np.zeros(len(shape.corners))
    values[[start, end]] = 1, -1
    for ring in np.tile(shape.faces[shape.faces[:, 3] >= 0], (2, 1)):
        for a, b, c, d in (np.roll(ring, turn) for turn in range(4)):
            if values[a] * values[b] < 0:
                values[[c, d]] = values[[b, a]]
    return values
