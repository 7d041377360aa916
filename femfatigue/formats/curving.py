"""Find and mend quadratic tetrahedra that were tangled by moving their mid-side nodes onto a curved face."""

from itertools import product

import numpy as np

from femfatigue.arrays import Floats, Indices

_EDGES = np.array([[0, 1], [1, 2], [0, 2], [0, 3], [1, 3], [2, 3]])
_LEAST_JACOBIAN = 0.1
"""As a share of the straight element's."""
_DIVISIONS = 6
_CHUNK = 5000


def tangled(points: Floats, tetrahedra: Indices) -> Indices:
    """The elements whose Jacobian comes near zero anywhere on a lattice that includes their nodes."""
    bulge = np.linalg.norm(points[tetrahedra[:, 4:]] - _middles(points, tetrahedra), axis=2).max(axis=1)
    curved = np.flatnonzero(bulge > 1e-9 * np.linalg.norm(np.diff(points[tetrahedra[:, :2]], axis=1)[:, 0], axis=1))
    gradients, found = _shape_gradients(), []
    for chunk in np.array_split(curved, 1 + len(curved) // _CHUNK):
        nodes = points[tetrahedra[chunk]] - points[tetrahedra[chunk, :1]]
        shares = np.linalg.det(gradients @ nodes[:, None]) / np.linalg.det(nodes[:, 1:4])[:, None]
        found.append(chunk[~(shares.min(axis=1) > _LEAST_JACOBIAN)])
    return np.concatenate(found)


def shrunken_sizes(points: Floats, tetrahedra: Indices) -> Floats:
    """Rows of x, y, z and size that ask for elements of half the size in place of these."""
    ends = points[tetrahedra[:, _EDGES]]
    sizes = np.linalg.norm(ends[:, :, 0] - ends[:, :, 1], axis=2).mean(axis=1) / 2
    return np.column_stack([points[tetrahedra].mean(axis=1), sizes])


def straightened(points: Floats, tetrahedra: Indices) -> Floats:
    """The points, with the edges of tangled elements less curved, and in the end straight."""
    points = points.copy()
    for kept in [0.7] * 6 + [0.0] * 100:
        faulty = tetrahedra[tangled(points, tetrahedra)]
        if not len(faulty):
            break
        points[faulty[:, 4:]] = kept * points[faulty[:, 4:]] + (1 - kept) * _middles(points, faulty)
    return points


def _middles(points: Floats, tetrahedra: Indices) -> Floats:
    return (points[tetrahedra[:, _EDGES[:, 0]]] + points[tetrahedra[:, _EDGES[:, 1]]]) / 2


def _shape_gradients() -> Floats:
    """(lattice points, 3, 10)."""
    lattice = np.array([steps for steps in product(range(_DIVISIONS + 1), repeat=4) if sum(steps) == _DIVISIONS])
    weights = lattice[:, None, :] / _DIVISIONS
    slopes = np.hstack([-np.ones((3, 1)), np.eye(3)])
    first, second = _EDGES.T
    at_edges = 4 * (weights[..., first] * slopes[:, second] + weights[..., second] * slopes[:, first])
    return np.concatenate([(4 * weights - 1) * slopes, at_edges], axis=2)
