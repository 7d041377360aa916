"""Tell mid-side nodes apart by where they lie, for the formats whose writers do not agree on their order."""

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.formats.contents import NODE_COUNTS

_HEX_EDGES = "01 12 23 30 45 56 67 74 04 15 26 37"
_WEDGE_EDGES = "01 12 20 34 45 53 03 14 25"
_BETWEEN = {
    "tet10": "01 12 20 03 13 23",
    "pyramid13": "01 12 23 30 04 14 24 34",
    "wedge15": _WEDGE_EDGES,
    "wedge18": f"{_WEDGE_EDGES} 0143 1254 2035",
    "hex20": _HEX_EDGES,
    "hex27": f"{_HEX_EDGES} 0374 1265 0154 3267 0123 4567 01234567",
}
"""The corners that each further node lies between, in VTK's order."""
_SAMPLE = 1000


def order_by_position(points: Floats, kind: str, nodes: Indices) -> Indices:
    """The columns of `nodes` in VTK's order. They stay as they are unless the positions show another clearly."""
    stored = np.arange(nodes.shape[1])
    if kind not in _BETWEEN or not len(nodes):
        return stored
    between = [list(map(int, corners)) for corners in _BETWEEN[kind].split()]
    first = NODE_COUNTS[kind] - len(between)
    places = points[nodes[:: 1 + len(nodes) // _SAMPLE]]
    expected = np.stack([places[:, corners].mean(axis=1) for corners in between], axis=1)
    nearest = np.linalg.norm(expected[:, :, None] - places[:, None, first:], axis=3).sum(axis=0).argmin(axis=1)
    return np.concatenate([stored[:first], first + nearest]) if len(set(nearest)) == len(between) else stored
