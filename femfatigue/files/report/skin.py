"""The mesh's surface as triangles with shades at their corners, packed small enough for a page."""

import base64
import zlib
from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.mesh.pieces import Pieces
from femfatigue.mesh.shapes import tensor_grid
from femfatigue.mesh.solid import Mesh, row_labels

MOST_BYTES = 8_000_000
"""Before Base64, which adds a third."""
STEPS = 2**16 - 1
_COARSER = 1, 16, 32, 64, 128, 256, 512
_FEW_FACES, _AT_ONCE = 8000, 20_000
_CREASE = np.cos(np.radians(35))


@dataclass(frozen=True, eq=False)
class Skin:
    low: Floats
    size: Floats
    """Of the bounds, in m."""
    corners: Indices
    """(vertices, 3): from 0 to STEPS across the bounds."""
    shades: Indices
    """(vertices, fields): from 0 to 255."""
    triangles: Indices
    creases: Indices
    """(edges, 2)."""

    @property
    def points(self) -> Floats:
        return self.low + self.size * self.corners / STEPS

    def packed(self) -> bytes:
        """Differences between neighbours, with like bytes together, compress best. `surface.js` undoes this."""
        rows = [*self.corners.T, *self.shades.T, self.triangles.ravel(), self.creases.ravel()]
        steps = np.concatenate([np.diff(row, prepend=0) for row in rows]).astype(np.int32)
        folded = ((steps << 1) ^ (steps >> 31)).astype("<u4")
        return zlib.compress(folded.view(np.uint8).reshape(-1, 4).T.tobytes(), 4)


def skin_of(mesh: Mesh, shades: Floats) -> tuple[Skin, str]:
    """`shades` is (cells, nodes, fields), from 0 to 1. Also gives the skin in Base64.

    Every node on the surface is a vertex. If that is too much, near vertices merge and keep their largest shades.
    """
    samples, triangles = _sampled(mesh, shades)
    low, size = samples[:, :3].min(axis=0), np.ptp(samples[:, :3], axis=0)
    corners = np.rint((samples[:, :3] - low) / size * STEPS).astype(np.intp)
    levels = np.rint(samples[:, 3:].clip(0, 1) * 255).astype(np.intp)
    for cell in 0, *_COARSER:
        places = (corners // max(cell, 1)) @ (STEPS + 1) ** np.arange(3, dtype=np.int64)
        labels, first = _by_first_use(places if cell else row_labels(np.column_stack([places, levels])))
        merged = np.zeros((len(first), levels.shape[1]), np.intp)
        np.maximum.at(merged, labels, levels)
        kept = triangles[(places[triangles] != places[triangles[:, [1, 2, 0]]]).all(axis=1)]
        creases = _creases(samples[:, :3], _by_first_use(places)[0], kept)
        skin = Skin(low, size, corners[first], merged, labels[kept], labels[creases])
        if len(packed := skin.packed()) <= MOST_BYTES:
            break
    return skin, base64.b64encode(packed).decode()


def _sampled(mesh: Mesh, shades: Floats) -> tuple[Floats, Indices]:
    """A grid on each face: (points, 3 + fields), and its triangles."""
    faces, pieces = np.arange(len(mesh.surface)), Pieces.of(mesh, mesh.surface)
    ticks = 5 if len(faces) < _FEW_FACES else 2 if mesh.is_linear else 3
    square, parts = np.pad(tensor_grid(np.linspace(0, 1, ticks), 2), [(0, 0), (0, 1)])[None], []
    for some in np.split(faces, range(_AT_ONCE, len(faces), _AT_ONCE)):
        cells, local = pieces.in_cells(some, square)
        known = np.concatenate([mesh.points[mesh.cells[cells]], shades[cells]], axis=2)
        parts.append((mesh.values(cells, local) @ known).reshape(-1, known.shape[2]))
    first = np.arange(ticks**2).reshape(ticks, ticks)[:-1, :-1].reshape(-1, 1)
    halves = (first + np.array([0, ticks, ticks + 1, 0, ticks + 1, 1])).ravel()
    return np.concatenate(parts), np.add.outer(faces * ticks**2, halves).reshape(-1, 3)


def _by_first_use(keys: Indices) -> tuple[Indices, Indices]:
    """Labels that equal keys share, in the order in which they first come, and where that is."""
    _, first, labels = np.unique(keys, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return np.argsort(order)[labels], first[order]


def _creases(points: Floats, places: Indices, triangles: Indices) -> Indices:
    """The edges at which the surface bends sharply."""
    normals = np.cross(
        points[triangles[:, 1]] - points[triangles[:, 0]], points[triangles[:, 2]] - points[triangles[:, 0]]
    )
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
    edges = triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    starts, ends = places[edges].T
    keys = np.minimum(starts, ends) * len(places) + np.maximum(starts, ends)
    order = np.argsort(keys)
    shared = np.flatnonzero(np.diff(keys[order]) == 0)
    one, other = order[shared], order[shared + 1]
    sharp = np.abs(np.einsum("ij,ij->i", normals[one // 3], normals[other // 3])) < _CREASE
    return np.asarray(edges[np.sort(one[sharp])])
