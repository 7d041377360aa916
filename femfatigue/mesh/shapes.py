"""The four shapes of a cell, each as a unit cube that may be collapsed.

Local coordinates u fill the cube, so one kind of rule and one numbering of faces serve all shapes. Natural coordinates
ξ fill the usual tetrahedron, pyramid or wedge: ξ_i = u_i Π (1 − u_j), over the axes j with which axis i shrinks.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import roots_sh_jacobi

from femfatigue.arrays import Flags, Floats, Indices


def tensor_grid(ticks: Floats, dimension: int = 3) -> Floats:
    """(len(ticks) ** dimension, dimension): every combination of the ticks, the last axis varying fastest."""
    return np.stack(np.meshgrid(*[ticks] * dimension, indexing="ij"), axis=-1).reshape(-1, dimension)


def widths(shrinks: Flags, local: Floats) -> Floats:
    """(…, 3): how wide the shape is along each axis, at these points. `shrinks` is (…, 3, 3)."""
    return np.asarray(np.where(shrinks, 1 - local[..., None, :], 1).prod(axis=-1))


def to_local(shrinks: Flags, natural: Floats) -> Floats:
    """Where a width vanishes, any coordinate gives the same point, and the middle is taken."""
    width = 1 - (shrinks * natural[..., None, :]).sum(axis=-1)
    return np.asarray(np.where(width > 1e-12, natural / np.maximum(width, 1e-12), 0.5).clip(0, 1))


@dataclass(frozen=True, eq=False)
class Shape:
    corners: Floats
    """(corners, 3): natural coordinates, in VTK's order."""
    edges: Indices
    """(edges, 2), in the order of VTK's mid-side nodes."""
    shrinks: Flags
    """(3, 3)."""

    def natural(self, local: Floats) -> Floats:
        return local * widths(self.shrinks, local)

    @cached_property
    def faces(self) -> Indices:
        """(6, 4): corners, anticlockwise from outside, with −1 last for a triangle. A collapsed face is all −1."""
        table = np.full((6, 4), -1)
        for face in range(6):
            axis, side = divmod(face, 2)
            square = np.array([(side, 0, 0), (side, 1, 0), (side, 1, 1), (side, 0, 1)], float)[:: 1 if side else -1]
            places = self.natural(np.roll(square, axis, axis=1))
            ring = list(dict.fromkeys(np.abs(places[:, None] - self.corners).sum(axis=2).argmin(axis=1)))
            if len(ring) > 2:
                table[face, : len(ring)] = ring
        return table

    @cached_property
    def normals(self) -> Floats:
        """(6, 3): outwards in natural coordinates, each with ±1 along its face's axis."""
        return np.stack([-np.eye(3), np.eye(3) + self.shrinks], axis=1).reshape(6, 3)

    @cached_property
    def rule(self) -> tuple[Floats, Floats]:
        """27 local points and their weights in local volume. It is of degree 5 in the natural coordinates."""
        powers = self.shrinks.sum(axis=0)
        ticks, weights = zip(*(roots_sh_jacobi(3, power + 1, 1) for power in powers), strict=True)
        local = np.stack(np.meshgrid(*ticks, indexing="ij"), axis=-1).reshape(-1, 3)
        return local, np.einsum("i,j,k", *weights).ravel() / widths(self.shrinks, local).prod(axis=1)


def _shape(corners: str, edges: str, *shrinks: tuple[int, int]) -> Shape:
    flags = np.array([[(axis, other) in shrinks for other in range(3)] for axis in range(3)])
    places, ends = (np.array([list(map(int, word)) for word in text.split()]) for text in (corners, edges))
    return Shape(places.astype(float), ends, flags)


TETRAHEDRON = _shape("000 100 010 001", "01 12 20 03 13 23", (0, 1), (0, 2), (1, 2))
PYRAMID = _shape("000 100 110 010 001", "01 12 23 30 04 14 24 34", (0, 2), (1, 2))
WEDGE = _shape("000 100 010 001 101 011", "01 12 20 34 45 53 03 14 25", (0, 1))
HEXAHEDRON = _shape("000 100 110 010 001 101 111 011", "01 12 23 30 45 56 67 74 04 15 26 37")
