"""What a file of a mesh or of results holds, in the file's own units. Every reader gives this."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from femfatigue.arrays import Floats, Indices

NODE_COUNTS = {
    "tet4": 4,
    "tet10": 10,
    "pyramid5": 5,
    "pyramid13": 13,
    "pyramid14": 14,
    "wedge6": 6,
    "wedge15": 15,
    "wedge18": 18,
    "hex8": 8,
    "hex20": 20,
    "hex27": 27,
}


@dataclass(frozen=True, eq=False)
class Block:
    """Solid elements of one kind."""

    kind: str
    """A key of NODE_COUNTS."""
    nodes: Indices
    """(elements, nodes): rows of `points`, in VTK's order and of either handedness.

    A mid-side node that the file leaves out is −1. A hexahedron or wedge may be collapsed by repeating nodes.
    """


@dataclass(frozen=True, eq=False)
class Field:
    """Values that are read only when asked for. A stress has 6 components: xx, yy, zz, xy, yz, xz."""

    location: Literal["nodes", "elements", "element nodes"]
    components: int
    steps: Sequence[float]
    """The time or the number of each stored step."""
    read: Callable[[int], Floats]
    """From an index into `steps` to an array with NaN where the file has no value.

    By location it is (points, components), (elements, components) or (elements, nodes, components). The last is as
    wide as the widest block, and in the order of each block's `nodes`.
    """


@dataclass(frozen=True, eq=False)
class Contents:
    """Elements are counted from 0 through the blocks. A name may stand for sets of several sorts."""

    format: str
    """Such as "Gmsh 4.1"."""
    points: Floats
    """(nodes, 3): all of the file's, used or not, with instances in their places."""
    blocks: Sequence[Block]
    element_sets: Mapping[str, Indices] = field(default_factory=dict)
    face_sets: Mapping[str, Indices] = field(default_factory=dict)
    """(faces, 4): each face's corner nodes in any order, with −1 last for a triangle."""
    node_sets: Mapping[str, Indices] = field(default_factory=dict)
    """Also what sets of lines and of points mark."""
    fields: Mapping[str, Field] = field(default_factory=dict)
    shells: Indices = field(default_factory=lambda: np.empty((0, 4), np.intp))
    """(elements, 4): the corners of all 2-D elements, as in `face_sets`. Those on a solid's face only mark it."""
    others: Mapping[str, int] = field(default_factory=dict)
    """Counts of all elements that are not solids, by a phrase such as "S4 shell"."""
    unused: Sequence[str] = ()
    """What would change the stresses but is not used, each as a phrase: "*BOUNDARY", "20 B31 beam elements"."""
    unit: str | None = None
    """The unit of length, if the file states it."""
