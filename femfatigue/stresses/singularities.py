"""Where linear elasticity has an unbounded stress, and how fast it grows there.

Near an edge the stress goes as r^(λ − 1), with λ from Williams's wedge equations, so ∫ s^k has a limit only for
k (1 − λ) < 2. Under a line load it goes as 1 / r, and under a point load as 1 / r².
"""

from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Flags, Floats, Indices
from femfatigue.mesh.surface import SurfaceEdges
from femfatigue.stresses.material import Elastic
from femfatigue.stresses.supports import held_faces

INNER_CORNER = "a sharp inner corner"
_ORDERS = np.linspace(0.2, 0.999, 400)


@dataclass(frozen=True, eq=False)
class Singularity:
    what: str
    nodes: Indices


def singular_edges(kinds: list[tuple[str, Indices, Floats]], exponent: float) -> list[Singularity]:
    """`exponent` is k, doubled for flaws on the surface, whose integral has one dimension less to converge in."""
    found = ((what, ends[exponent * (1 - orders) >= 2]) for what, ends, orders in kinds)
    return [Singularity(what, np.unique(ends)) for what, ends in found if len(ends)]


def edge_orders(edges: SurfaceEdges, held: Flags, poisson_ratio: float) -> list[tuple[str, Indices, Floats]]:
    """For each kind of edge: its name, the edges' ends, and their λ."""
    mesh = edges.mesh
    angles = np.where(np.abs(edges.angles - np.pi) < edges.crease, np.pi, edges.angles)
    sides = held_faces(mesh, held, mesh.surface)[edges.faces]
    along = np.diff(mesh.points[edges.ends], axis=1)[:, 0]
    # How many of the held directions lie along the edge, and how many across it.
    lengthwise = np.einsum("esi,ei->e", sides, along**2) / (along**2).sum(axis=1)
    crosswise = sides.sum(axis=(1, 2)) - lengthwise
    supported = sides.any(axis=2).sum(axis=1)

    orders = np.ones(len(angles))
    corner, border = (supported == 0) & (angles > np.pi), supported == 1
    orders[corner] = _free_wedge(angles[corner])
    # A face held one way across the edge is a mirror, which doubles the wedge.
    mirror = border & (np.abs(crosswise - 1) <= 0.5) & (2 * angles > np.pi + edges.crease)
    orders[mirror] = _free_wedge(2 * angles[mirror])
    clamp = border & (crosswise > 1.5)
    orders[clamp] = _clamped_wedge(angles[clamp], poisson_ratio)
    orders = np.where(border & (lengthwise > 0.5), np.minimum(orders, np.pi / (2 * angles)), orders)

    found = (INNER_CORNER, corner), ("the edge of a clamped or supported face", border)
    return [(what, edges.ends[own], orders[own]) for what, own in found]


def material_borders(edges: SurfaceEdges, material: Elastic, exponent: float) -> list[Singularity]:
    """Where two materials meet on the surface, 1 − λ grows about as the square of their contrast, to 0.29."""
    if material.of_cells is None:
        return []
    moduli = np.asarray(material.youngs_modulus)[material.of_cells[edges.mesh.surface.cells[edges.faces]]]
    unbounded = exponent * 0.29 * (np.diff(moduli)[:, 0] / moduli.sum(axis=1)) ** 2 >= 2
    return [Singularity("the border between two materials", np.unique(edges.ends[unbounded]))]


def _free_wedge(angles: Floats) -> Floats:
    return _first_root(np.sin(np.outer(angles, _ORDERS)) + np.outer(np.sin(angles), _ORDERS))


def _clamped_wedge(angles: Floats, poisson_ratio: float) -> Floats:
    ratio = 3 - 4 * poisson_ratio
    roots = _first_root(
        (ratio + 1) ** 2 / 4 - ratio * np.sin(np.outer(angles, _ORDERS)) ** 2 - np.outer(np.sin(angles), _ORDERS) ** 2
    )
    # Towards a flat border the roots are complex, with a real part near that of lengthwise shear.
    return np.where((roots == 1) & (angles > 2), np.pi / (2 * angles), roots)


def _first_root(values: Floats) -> Floats:
    crossing = np.diff(np.sign(values), axis=1) != 0
    return np.where(crossing.any(axis=1), _ORDERS[crossing.argmax(axis=1)], 1)
