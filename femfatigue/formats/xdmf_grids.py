"""XDMF's grids: their nodes and cells, and which of them are one grid at several times."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.errors import InputError
from femfatigue.formats.collector import unusable
from femfatigue.formats.xdmf_items import Document, require_shallow, stated

_TOPOLOGIES = [
    (1, "polyvertex", "point", 0),
    (2, "polyline", "line", 0),
    (3, "polygon", "polygon", 0),
    (4, "triangle", "triangle", 3),
    (5, "quadrilateral", "quadrilateral", 4),
    (6, "tetrahedron", "tet4", 4),
    (7, "pyramid", "pyramid5", 5),
    (8, "wedge", "wedge6", 6),
    (9, "hexahedron", "hex8", 8),
    (34, "edge_3", "line", 3),
    (35, "quadrilateral_9 quad_9", "quadrilateral", 9),
    (36, "triangle_6 tri_6", "triangle", 6),
    (37, "quadrilateral_8 quad_8", "quadrilateral", 8),
    (38, "tetrahedron_10 tet_10", "tet10", 10),
    (39, "pyramid_13", "pyramid13", 13),
    (40, "wedge_15", "wedge15", 15),
    (41, "wedge_18", "wedge18", 18),
    (48, "hexahedron_20 hex_20", "hex20", 20),
    (50, "hexahedron_27 hex_27", "hex27", 27),
]
"""The code in a mixed topology, the names, our kind, and the number of nodes or 0 if the file gives it."""
_BY_CODE = {code: (kind, width) for code, _, kind, width in _TOPOLOGIES}
_BY_NAME = {name: (kind, width) for _, names, kind, width in _TOPOLOGIES for name in names.split()}
_POLYHEDRON = 16


@dataclass(frozen=True, eq=False)
class Cells:
    kind: str
    nodes: Indices
    places: Indices
    """Among the grid's cells."""


Series = list[tuple[float | None, Element]]
"""One grid at each of its times."""


def series_in(document: Document, parent: Element, depth: int = 0) -> list[Series]:
    require_shallow(depth)
    grids = document.children(parent, "Grid")
    if not grids:
        return [[(_time(document, parent), parent)]] if document.children(parent, "Topology") else []
    inner = [series_in(document, grid, depth + 1) for grid in grids]
    if stated(parent, "CollectionType") != "temporal":
        time = _time(document, parent)
        return [[(time if own is None else own, grid) for own, grid in series] for each in inner for series in each]
    listed = _listed_times(document, parent) or range(1, len(grids) + 1)
    joined: dict[int, Series] = defaultdict(list)
    for time, step in zip(listed, inner, strict=False):
        for place, series in enumerate(step):
            joined[place] += [(time if own is None else own, grid) for own, grid in series]
    return list(joined.values())


def _time(document: Document, grid: Element) -> float | None:
    return next((float(time.attrib["Value"]) for time in document.children(grid, "Time") if time.get("Value")), None)


def _listed_times(document: Document, collection: Element) -> list[float]:
    for time in document.children(collection, "Time"):
        for item in document.items(time):
            values = item.load()
            if stated(time, "TimeType", "Type") == "hyperslab":
                values = values[0] + values[1] * np.arange(len(collection))
            return list(map(float, values)) if len(values) >= len(document.children(collection, "Grid")) else []
    return []


def part_of(document: Document, grid: Element, tag: str) -> Element:
    found = document.children(grid, tag)
    if not found:
        raise InputError(f"has a grid without a {tag}. Export it again.")
    return found[0]


def points_of(document: Document, grid: Element) -> Floats:
    geometry = part_of(document, grid, "Geometry")
    layout = stated(geometry, "GeometryType", "Type") or "xyz"
    if layout not in ("xyz", "xy", "x_y_z", "x_y"):
        raise InputError("holds a structured grid. Export it as an unstructured mesh.")
    arrays = [item.load() for item in document.items(geometry)]
    points = np.column_stack(arrays) if "_" in layout else arrays[0].reshape(-1, len(layout))
    return np.pad(points.astype(float), ((0, 0), (0, 3 - points.shape[1])))


def cells_of(document: Document, grid: Element) -> list[Cells]:
    topology = part_of(document, grid, "Topology")
    name = stated(topology, "TopologyType", "Type")
    if name.endswith("mesh"):
        raise InputError("holds a structured grid. Export it as an unstructured mesh.")
    if name != "mixed" and name not in _BY_NAME:
        raise unusable(f"{name or 'unnamed':.30}")
    items, base = document.items(topology), int(topology.get("BaseOffset", 0))
    if not items and name == "polyvertex":
        return []
    values = items[0].load()
    if name == "mixed":
        return list(_mixed(values, base))
    kind, width = _BY_NAME[name]
    nodes = values.reshape(-1, width or int(topology.get("NodesPerElement", 1 + (kind == "line")))) - base
    if order := topology.get("Order"):
        nodes = nodes[:, list(map(int, order.split()))]
    return [Cells(kind, nodes, np.arange(len(nodes)))]


def _mixed(values: Any, base: int) -> Iterator[Cells]:
    found: dict[tuple[str, int], list[tuple[int, int]]] = defaultdict(list)
    start = place = 0
    while start < len(values):
        code = int(values[start])
        if code not in _BY_CODE:
            raise unusable("polyhedral" if code == _POLYHEDRON else f"cubic or unknown (XDMF type {code})")
        kind, width = _BY_CODE[code]
        start += 1
        if not width and start < len(values):
            width, start = int(values[start]), start + 1
        if not 0 < width <= len(values) - start:
            raise InputError("is cut short in its mixed topology. Export it again.")
        found[kind, width].append((start, place))
        start, place = start + width, place + 1
    for (kind, width), rows in found.items():
        starts, places = np.array(rows).T
        yield Cells(kind, values[starts[:, None] + np.arange(width)] - base, places)
