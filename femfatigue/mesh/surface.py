"""The edges of a mesh's surface, and how sharply it bends at each."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from femfatigue.arrays import Floats, Indices
from femfatigue.mesh.element import FACES, NATURAL_NODES
from femfatigue.mesh.solid import Faces, Mesh, row_labels


@dataclass(frozen=True, eq=False)
class SurfaceEdges:
    mesh: Mesh
    faces: Indices
    """(edges, 2): indices into `mesh.surface`."""
    ends: Indices
    """(edges, 2): nodes."""
    normals: Floats
    """(edges, 2, 3): those of the two faces, at the edge's middle."""
    angles: Floats
    """(edges,): through the material. π is flat."""
    turns: Floats
    """(edges,): the angle through which each edge itself curves."""

    @property
    def crease(self) -> float:
        """The least bend that is taken for a real edge, and not for the mesh's way of following a curve."""
        return float(np.radians(32 if self.mesh.faceted else 15))

    def bends(self) -> Floats:
        """(cells,): the largest angle through which the surface turns along one edge, or between facets, at a node."""
        mesh, at_nodes = self.mesh, np.zeros(self.mesh.size)
        angles = (
            np.abs(self.angles - np.pi) * (np.abs(self.angles - np.pi) < self.crease) if mesh.faceted else self.turns
        )
        np.maximum.at(at_nodes, self.ends, angles[:, None])
        return np.asarray(at_nodes[mesh.cells].max(axis=1))

    def smooth_labels(self) -> Indices:
        """For each face of the surface, a number that it shares with those that it meets without a crease."""
        return linked(self.faces[np.abs(self.angles - np.pi) < self.crease], len(self.mesh.surface))


def linked(pairs: Indices, count: int) -> Indices:
    """Labels of the groups into which these pairs join so many items."""
    links = sparse.coo_array((np.ones(len(pairs), bool), tuple(pairs.T)), (count, count))
    return np.asarray(connected_components(links, directed=False)[1], np.intp)


def surface_edges(mesh: Mesh) -> SurfaceEdges:
    surface = mesh.surface
    kinds = mesh.kinds[surface.cells]
    rings = FACES[kinds, surface.places]
    owner, turn = np.nonzero(rings >= 0)
    corners = np.column_stack([rings[owner, turn], rings[owner, (turn + 1) % (rings >= 0).sum(axis=1)[owner]]])
    ends = mesh.cells[surface.cells[owner, None], corners]
    middles = NATURAL_NODES[kinds[owner, None], corners].mean(axis=1, keepdims=True)
    normals = unit_normals(mesh, surface[owner], mesh.local_of(surface.cells[owner], middles))[:, 0]

    labels = row_labels(np.sort(ends))
    order = np.argsort(labels, kind="stable")
    pairs = np.column_stack([order[:-1], order[1:]])[np.diff(labels[order]) == 0]
    along = np.diff(mesh.points[ends[pairs[:, 0]]], axis=1)[:, 0]
    first, second = normals[pairs].swapaxes(0, 1)
    sine = np.einsum("ei,ei->e", np.cross(first, second), along) / np.linalg.norm(along, axis=1)
    angles = np.pi - np.arctan2(sine, np.einsum("ei,ei->e", first, second))
    cells = surface.cells[owner[pairs[:, 0]]]
    halves = mesh.positions(cells, mesh.local_of(cells, middles[pairs[:, 0]]))[:, 0] - mesh.points[ends[pairs[:, 0], 0]]
    turns = 8 * np.linalg.norm(np.cross(halves, along), axis=1) / (along**2).sum(axis=1)
    # Faces that lie back to back are the flanks of a crack, not of a blade.
    return SurfaceEdges(
        mesh, owner[pairs], ends[pairs[:, 0]], normals[pairs], np.where(angles < 0.01, 2 * np.pi, angles), turns
    )


def unit_normals(mesh: Mesh, faces: Faces, local: Floats) -> Floats:
    """(faces, points, 3)."""
    parts = [mesh.areas(faces[at : at + 4096], local[at : at + 4096])[0] for at in range(0, len(faces), 4096)]
    areas = np.concatenate(parts)
    return np.asarray(areas / np.maximum(np.linalg.norm(areas, axis=-1, keepdims=True), np.finfo(float).tiny))
