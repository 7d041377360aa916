"""Sort a file's elements of all dimensions into solids, faces and marked nodes."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.formats.contents import NODE_COUNTS, Block, Contents


@dataclass(frozen=True)
class Shape:
    """A type of element, as a format defines it."""

    name: str
    """A key of NODE_COUNTS for a solid, or else a phrase such as "S4 shell"."""
    dimension: int
    order: tuple[int, ...]
    """Where the file has the nodes that are kept: a solid's in VTK's order, a face's corners, or all of a line's."""
    node_count: int


def solid(kind: str, mid_nodes: Sequence[int] = ()) -> Shape:
    """`mid_nodes` gives the file's places of VTK's last nodes, where the two orders differ."""
    count = NODE_COUNTS[kind]
    return Shape(kind, 3, (*range(count - len(mid_nodes)), *mid_nodes), count)


def face(name: str, node_count: int) -> Shape:
    return Shape(name, 2, (0, 1, 2) if node_count in (3, 6, 7) else (0, 1, 2, 3), node_count)


def line(name: str, node_count: int) -> Shape:
    """Also a point, or anything else that has no area."""
    return Shape(name, 1, tuple(range(min(node_count, 4))), node_count)


# Nastran and CalculiX's results list the upright edges before those of the top.
UPRIGHTS_FIRST_HEX20 = solid("hex20", (16, 17, 18, 19, 12, 13, 14, 15))
UPRIGHTS_FIRST_WEDGE15 = solid("wedge15", (12, 13, 14, 9, 10, 11))


@dataclass(frozen=True, eq=False)
class Batch:
    shape: Shape
    members: Indices
    """Each element's place among all of the file's."""
    nodes: Indices
    """(elements, shape.node_count): rows of the points, in the file's order."""


def batches_of(elements: Sequence[tuple[Shape, Sequence[int]]]) -> list[Batch]:
    members: dict[Shape, list[int]] = {}
    for index, (shape, _) in enumerate(elements):
        members.setdefault(shape, []).append(index)
    return [
        Batch(shape, np.array(indices, np.intp), np.array([elements[i][1] for i in indices], np.intp))
        for shape, indices in members.items()
    ]


class SortedElements:
    def __init__(self, batches: Sequence[Batch]) -> None:
        count = sum(len(batch.members) for batch in batches)
        self.solid_rows = np.full(count, -1, np.intp)
        """Each element's row through the blocks, or −1."""
        self.solid_count = 0
        self._dimensions = np.zeros(count, np.int8)
        self._marks = np.full((count, 4), -1, np.intp)
        self._blocks: list[Block] = []
        self._others: Counter[str] = Counter()
        for batch in batches:
            self._add(batch)

    def _add(self, batch: Batch) -> None:
        nodes = np.ascontiguousarray(batch.nodes[:, list(batch.shape.order)])
        self._dimensions[batch.members] = batch.shape.dimension
        if batch.shape.dimension == 3:
            self.solid_rows[batch.members] = self.solid_count + np.arange(len(nodes))
            self.solid_count += len(nodes)
            self._blocks.append(Block(batch.shape.name, nodes))
        else:
            self._marks[batch.members, : nodes.shape[1]] = nodes
            self._others[batch.shape.name] += len(nodes)

    def contents(self, format_name: str, points: Floats, groups: Mapping[str, Indices]) -> Contents:
        """A group's solids become an element set, its 2-D elements a face set, and the rest a node set."""
        element_sets, face_sets, node_sets = {}, {}, {}
        for name, group in groups.items():
            members = np.unique(group)
            lines, faces, solids = (members[self._dimensions[members] == dimension] for dimension in (1, 2, 3))
            if len(solids):
                element_sets[name] = np.sort(self.solid_rows[solids])
            if len(faces):
                face_sets[name] = self._marks[faces]
            if len(lines) and len(nodes := np.setdiff1d(self._marks[lines], [-1])):
                node_sets[name] = nodes
        shells = self._marks[self._dimensions == 2]
        return Contents(
            format_name, points, self._blocks, element_sets, face_sets, node_sets, {}, shells, dict(self._others)
        )
