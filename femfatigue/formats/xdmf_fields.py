"""XDMF's attributes as fields, across its grids and times."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from femfatigue.arrays import Indices
from femfatigue.errors import InputError
from femfatigue.formats.collector import Collector
from femfatigue.formats.contents import Field
from femfatigue.formats.labels import Placed
from femfatigue.formats.pieces import Location, Piece, pieced_field
from femfatigue.formats.tensors import gather_fields, in_our_order, with_columns
from femfatigue.formats.xdmf_grids import Series, part_of
from femfatigue.formats.xdmf_items import Document, Item, stated

_FROM_TENSOR6 = [0, 3, 5, 1, 4, 2]
"""A Tensor6 is the upper triangle, row by row."""


@dataclass(frozen=True, eq=False)
class Grid:
    series: Series
    nodes: slice
    cells: list[Placed]

    @property
    def node_count(self) -> int:
        return int(self.nodes.stop - self.nodes.start)

    @property
    def cell_count(self) -> int:
        return sum(len(placed.places) for placed in self.cells)


@dataclass(frozen=True)
class _Key:
    name: str
    location: Location
    components: int
    tensor6: bool


def fields_of(collector: Collector, document: Document, grids: list[Grid]) -> Mapping[str, Field]:
    found: dict[_Key, dict[tuple[float, int], list[Piece]]] = defaultdict(lambda: defaultdict(list))
    for grid in grids:
        topologies = [document.items(part_of(document, element, "Topology")) for _, element in grid.series]
        times = [1.0 if time is None else time for time, _ in grid.series]
        for step, (_, element) in enumerate(grid.series):
            check = partial(_require_same, topologies[0], topologies[step])
            for attribute in document.children(element, "Attribute"):
                for key, rows, load in _stored(attribute, document.items(attribute), grid):
                    repeat = times[:step].count(times[step])
                    found[key][times[step], repeat].append(Piece(rows, partial(_checked_load, check, load)))
    named = []
    for key, steps in found.items():
        field = pieced_field(collector, key.location, key.components, [(when[0], steps[when]) for when in steps])
        named.append((key.name, with_columns(field, _FROM_TENSOR6) if key.tensor6 else in_our_order(field)))
    return gather_fields(named)


def _stored(attribute: Element, items: list[Item], grid: Grid) -> list[tuple[_Key, Indices | slice, Callable[[], Any]]]:
    name, center = attribute.get("Name", "field"), stated(attribute, "Center") or "node"
    solids = [placed for placed in grid.cells if placed.batch.solid]
    if not items or not solids:
        return []
    if stated(attribute, "ItemType") == "finiteelementfunction":
        return _checkpoint(attribute, items, solids[0])
    if center not in ("node", "cell"):
        return []
    count = grid.node_count if center == "node" else grid.cell_count
    components = max(items[0].size // max(count, 1), 1)
    tensor6 = components == 6 and stated(attribute, "AttributeType", "Type") == "tensor6"
    load = partial(_rows, items[0], name, (count, components))
    if center == "node":
        return [(_Key(name, "nodes", components, tensor6), grid.nodes, partial(load, slice(None)))]
    key = _Key(name, "elements", components, tensor6)
    return [(key, placed.batch.first + placed.rows, partial(load, placed.places)) for placed in solids]


def _checkpoint(attribute: Element, items: list[Item], cells: Placed) -> list[tuple[_Key, Any, Callable[[], Any]]]:
    """FEniCS's `write_checkpoint`: each cell's degrees of freedom, a component at a time, and then their values."""
    degree = stated(attribute, "ElementDegree")
    components = {"vector": 3, "tensor": 9}.get(stated(attribute, "AttributeType"), 1)
    readable = stated(attribute, "ElementFamily") in ("cg", "dg") and (degree, cells.batch.kind) == ("1", "tet4")
    width = 1 if degree == "0" else 4 if readable else 0
    key = _Key(attribute.get("Name", "field"), "elements" if width == 1 else "element nodes", components, False)
    load = partial(_degrees_of_freedom, items[0], items[1], (len(cells.rows), components, width))
    return [(key, cells.batch.first + cells.rows, load)]


def _rows(item: Item, name: str, shape: tuple[int, int], wanted: Indices | slice) -> Any:
    values = item.load()
    if values.size != shape[0] * shape[1]:
        raise InputError(f"has {values.size:,} values of {name!r} for {shape[0]:,} nodes or cells. Export it again.")
    return values.reshape(shape)[wanted]


def _degrees_of_freedom(indices: Item, values: Item, shape: tuple[int, int, int]) -> Any:
    if indices.size != np.prod(shape):
        raise InputError("has that field in a function space that cannot be read. Export it as DG 0, DG 1 or CG 1.")
    picked = values.load()[indices.load()].reshape(shape)
    return picked[..., 0] if shape[2] == 1 else picked.transpose(0, 2, 1)


def _checked_load(check: Callable[[], None], load: Callable[[], Any]) -> Any:
    check()
    return load()


def _require_same(first: list[Item], other: list[Item]) -> None:
    if first != other and not np.array_equal(first[0].load(), other[0].load()):
        raise InputError("has another mesh at that step than at its first. Export that step to a file of its own.")
