"""Carry values from an element's integration points to its nodes."""

from itertools import product

import numpy as np

from femfatigue.arrays import Floats

_Powers = list[tuple[int, ...]]

_SQUARE = [[-1, -1], [1, -1], [1, 1], [-1, 1]]
_TRIANGLE = [[0, 0], [1, 0], [0, 1]]
_CORNERS = {
    "tet": [*([x, y, 0] for x, y in _TRIANGLE), [0, 0, 1]],
    "pyramid": [*([x, y, 0] for x, y in _SQUARE), [0, 0, 1]],
    "wedge": [[x, y, z] for z in (-1, 1) for x, y in _TRIANGLE],
    "hex": [[x, y, z] for z in (-1, 1) for x, y in _SQUARE],
}
_ALL: _Powers = list(product(range(3), repeat=3))
_LINEAR = [powers for powers in _ALL if sum(powers) <= 1]
_QUADRATIC = [powers for powers in _ALL if sum(powers) <= 2]
_SPACES: dict[str, list[_Powers]] = {
    "tet": [_QUADRATIC],
    "pyramid": [_QUADRATIC, [*_LINEAR, (1, 1, 0)]],
    "wedge": [
        [(x, y, z) for x, y, z in _ALL if x + y <= 2],
        [(x, y, z) for x, y, z in _ALL if x + y <= 2 and x + y + z <= 3],
        [(x, y, z) for x, y, z in _ALL if x + y <= 1 and z <= 1],
    ],
    "hex": [_ALL, [powers for powers in _ALL if powers.count(2) <= 1], [powers for powers in _ALL if 2 not in powers]],
}
"""The powers of x, y and z in the polynomials of each shape, from the richest down."""


def extrapolation(kind: str, nodes: Floats, points: Floats) -> Floats:
    """(nodes, points): a least-squares fit of the element's richest polynomial that the points determine.

    Both are coordinates in the same reference element, whichever that is, with the nodes in VTK's order.
    """
    shape = kind.rstrip("0123456789")
    corners = np.array(_CORNERS[shape], float)
    nodes, points = (np.column_stack([places, np.ones(len(places))]) for places in (nodes, points))
    to_ours = np.linalg.lstsq(nodes[: len(corners)], corners)[0]
    if not np.allclose(nodes[: len(corners)] @ to_ours, corners, atol=1e-4):
        raise ValueError(f"the reference element of its Gauss points is not a {kind}")
    for space in *_SPACES[shape], _LINEAR:
        at_points = _monomials(points @ to_ours, space)
        if len(space) <= len(nodes) and np.linalg.matrix_rank(at_points, rtol=1e-5) == len(space):
            return np.asarray(_monomials(nodes @ to_ours, space) @ np.linalg.pinv(at_points), float)
    return np.full((len(nodes), len(points)), 1 / len(points))


def _monomials(places: Floats, space: _Powers) -> Floats:
    return np.asarray((places[:, None] ** np.array(space)).prod(axis=2), float)
