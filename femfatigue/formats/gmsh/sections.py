"""The sections of nodes, elements and entities, in each version of Gmsh's format."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.errors import InputError
from femfatigue.formats.batches import Shape, face, line, solid
from femfatigue.formats.gmsh.stream import Stream
from femfatigue.formats.gmsh.values import Numbers, numbers_of

_HEX_EDGES = 8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15
_WEDGE_EDGES = 6, 9, 7, 12, 14, 13, 8, 10, 11
_PYRAMID_EDGES = 5, 8, 10, 6, 7, 9, 11, 12
_POINT = line("point", 1)
_SHAPES = {
    1: line("line", 2),
    2: face("triangle", 3),
    3: face("quadrilateral", 4),
    4: solid("tet4"),
    5: solid("hex8"),
    6: solid("wedge6"),
    7: solid("pyramid5"),
    8: line("line", 3),
    9: face("triangle", 6),
    10: face("quadrilateral", 9),
    11: solid("tet10", (9, 8)),
    12: solid("hex27", (*_HEX_EDGES, 22, 23, 21, 24, 20, 25, 26)),
    13: solid("wedge18", (*_WEDGE_EDGES, 15, 17, 16)),
    14: solid("pyramid14", (*_PYRAMID_EDGES, 13)),
    15: _POINT,
    16: face("quadrilateral", 8),
    17: solid("hex20", _HEX_EDGES),
    18: solid("wedge15", _WEDGE_EDGES),
    19: solid("pyramid13", _PYRAMID_EDGES),
}
_LAST_TYPE = 140

Tag = tuple[int, int]
"""The dimension and number of an entity or of a physical group."""


@dataclass(frozen=True, eq=False)
class Run:
    """Elements of one shape that are in the same physical groups."""

    shape: Shape
    groups: list[Tag]
    labels: Indices
    nodes: Indices
    entity: Tag | None = None


def read_nodes(stream: Stream) -> Iterator[tuple[Indices, Floats]]:
    count = stream.text_count() if stream.version < 4 else 0
    numbers = numbers_of(stream)
    if stream.section == "ParametricNodes":
        for _ in range(count):
            yield numbers.records(1, 3)
            dimension = int(numbers.ints(2)[0])
            numbers.reals(dimension if dimension < 3 else 0)
    elif stream.version < 4:
        yield numbers.records(count, 3)
    else:
        for _ in range(_block_count(numbers, stream.version)):
            yield _node_block(numbers, stream.version)
    numbers.finish()


def _block_count(numbers: Numbers, version: float) -> int:
    return int(numbers.sizes(2 if version == 4 else 4)[0])


def _block_header(numbers: Numbers, version: float) -> tuple[Tag, int, int]:
    first, second, kind = numbers.ints(3).tolist()
    entity = (second, first) if version == 4 else (first, second)
    if not 0 <= entity[0] <= 3:
        raise numbers.damaged(f"a block has {entity[0]} dimensions")
    return entity, kind, numbers.size()


def _node_block(numbers: Numbers, version: float) -> tuple[Indices, Floats]:
    (dimension, _), parametric, count = _block_header(numbers, version)
    width = 3 + (dimension if parametric and dimension < 3 else 0)
    if version == 4:
        labels, values = numbers.records(count, width)
    else:
        labels, values = numbers.sizes(count), numbers.reals(count * width).reshape(count, width)
    return labels, values[:, :3]


def read_entities(stream: Stream) -> dict[Tag, list[Tag]]:
    """The physical groups of each entity."""
    numbers = numbers_of(stream)
    groups = {}
    if partitioned := stream.section == "PartitionedEntities":
        numbers.size()
        numbers.ints(2 * numbers.size())
    for dimension, count in enumerate(numbers.sizes(4).tolist()):
        for _ in range(count):
            entity, parent_dimension = int(numbers.ints(1)[0]), dimension
            if partitioned:
                parent_dimension = int(numbers.ints(2)[0])
                numbers.ints(numbers.size())
            tags = _physical_tags(numbers, dimension, stream.version)
            # A cut between partitions repeats the groups of the body that it cuts.
            groups[dimension, entity] = [(dimension, tag) for tag in tags if parent_dimension == dimension]
    numbers.finish()
    return groups


def _physical_tags(numbers: Numbers, dimension: int, version: float) -> list[int]:
    """They stand between an entity's bounds and its boundary. A sign only gives the orientation."""
    numbers.reals(6 if dimension or version == 4 else 3)
    tags = numbers.ints(numbers.size()).tolist()
    if dimension:
        numbers.ints(numbers.size())
    return [abs(tag) for tag in tags]


def read_element_blocks(stream: Stream, groups: dict[Tag, list[Tag]]) -> Iterator[Run]:
    numbers = numbers_of(stream)
    take = numbers.ints if stream.version == 4 else numbers.sizes
    for _ in range(_block_count(numbers, stream.version)):
        entity, kind, count = _block_header(numbers, stream.version)
        shape = _shape(kind, numbers)
        rows = take(count * (1 + shape.node_count)).reshape(count, 1 + shape.node_count)
        if count:
            yield Run(shape, groups.get(entity, []), rows[:, 0], rows[:, 1:], entity)
    numbers.finish()


def read_element_list(stream: Stream) -> Iterator[Run]:
    """Version 2, in which each element names its own group."""
    count = stream.text_count()
    numbers = numbers_of(stream)
    values = numbers.remaining_ints()
    numbers.finish()
    places: dict[tuple[int, int], list[tuple[int, int]]] = {}
    for kind, group, label_place, nodes_place in _walk(values, count, stream.binary, numbers):
        places.setdefault((kind, group), []).append((label_place, nodes_place))
    for (kind, group), pairs in places.items():
        shape, (labels, starts) = _SHAPES[kind], np.array(pairs).T
        groups = [(0 if shape is _POINT else shape.dimension, abs(group))] if group else []
        yield Run(shape, groups, values[labels], values[starts[:, None] + np.arange(shape.node_count)])


def _walk(values: Indices, count: int, binary: bool, numbers: Numbers) -> Iterator[tuple[int, int, int, int]]:
    """Each element's type and group, and the places of its label and of its first node."""
    place = 0
    while count > 0 and place + 3 < len(values):
        first, second, tag_count = values[place : place + 3].tolist()
        # Text has "label type tags" before each element; binary has "type elements tags" before several.
        kind, repeats, start, lead = (first, second, place + 3, 1) if binary else (second, 1, place, 3)
        width = lead + tag_count + _shape(kind, numbers, place).node_count
        if tag_count < 0 or repeats < 0 or start + repeats * width > len(values):
            break
        place, count = start + repeats * width, count - repeats
        for label in range(start, place, width):
            yield kind, int(values[label + lead]) if tag_count else 0, label, label + lead + tag_count
    if count or place != len(values):
        raise numbers.damaged("its elements do not match their count", place)


def _shape(kind: int, numbers: Numbers, index: int | None = None) -> Shape:
    if not 0 < kind <= _LAST_TYPE:
        raise numbers.damaged(f"{kind} is not a type of element", index)
    if kind not in _SHAPES:
        raise InputError(
            f"holds elements of Gmsh's type {kind}, which cannot be integrated: only the usual shapes of first and "
            "second order can. Mesh it again with Mesh.ElementOrder = 2."
        )
    return _SHAPES[kind]
