"""VMAP, the HDF5 exchange format. Nodes and elements have identifiers of their own in each part."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from femfatigue.arrays import Indices
from femfatigue.errors import InputError
from femfatigue.formats.collector import Batch, Collector, unusable
from femfatigue.formats.contents import NODE_COUNTS, Contents, Field
from femfatigue.formats.hdf import array_of, open_hdf, text_of
from femfatigue.formats.node_order import order_by_position
from femfatigue.formats.pieces import Location, Piece, pieced_field
from femfatigue.formats.tensors import gather_fields
from femfatigue.formats.worker import read_in_worker

_SORT = "a VMAP file"
_SOLIDS = {count: kind for kind, count in NODE_COUNTS.items()}
_AT_POINTS = 4
_LOCATIONS: dict[int, Location] = {2: "nodes", 3: "elements", _AT_POINTS: "element nodes", 6: "element nodes"}


@dataclass(frozen=True, eq=False)
class _Part:
    first_node: int
    node_ids: Indices
    element_ids: Indices
    widths: Indices
    batches: list[tuple[Batch, Indices, Indices]]
    """Each with its elements' places in the part, and the columns that put their nodes in VTK's order."""


def read(path: Path) -> Contents:
    return read_in_worker(_read, path, _SORT)


def _read(path: Path) -> Contents:
    with open_hdf(path, _SORT) as file:
        if not len(file.get("VMAP/GEOMETRY", ())):
            raise InputError("holds no VMAP geometry, or is damaged. Export it again.")
        geometries = dict(file["VMAP/GEOMETRY"].items())
        points = [array_of(geometry["POINTS/MYCOORDINATES"]) for geometry in geometries.values()]
        collector = Collector(np.concatenate(points))
        types = array_of(file["VMAP/SYSTEM/ELEMENTTYPES"]).ravel()
        dimensions = dict(zip(types["myIdentifier"].tolist(), map(_dimension, types), strict=True))
        parts = {}
        for (name, geometry), first in zip(geometries.items(), np.cumsum([0, *map(len, points)]), strict=False):
            parts[name] = _add_part(collector, geometry, int(first), dimensions)
            prefix = f"{text_of(geometry.attrs.get('MYNAME', name))}." if len(geometries) > 1 else ""
            _mark_sets(collector, geometry, parts[name], prefix)
        return collector.contents("VMAP", gather_fields(list(_fields(path, file, collector, parts))))


def _dimension(element_type: Any) -> int:
    """A shell has three dimensions by its number, so its name decides."""
    name = text_of(element_type["myTypeName"]).upper()
    flat = any(shape in name for shape in ("TRIANGLE", "QUAD_"))
    return 2 if flat else 1 if "LINE_" in name or "POINT" in name else int(element_type["myDimension"])


def _places(known: Indices, wanted: Any) -> Indices:
    order = np.argsort(known)
    places: Indices = order[np.searchsorted(known[order], wanted).clip(max=len(known) - 1)]
    if (known[places] != wanted).any():
        raise InputError("refers to a node or an element that it lacks. Export it again.")
    return places


def _add_part(collector: Collector, geometry: Any, first: int, dimensions: dict[int, int]) -> _Part:
    node_ids = array_of(geometry["POINTS/MYIDENTIFIERS"]).reshape(len(geometry["POINTS/MYCOORDINATES"]))
    elements = array_of(geometry["ELEMENTS/MYELEMENTS"]).ravel()
    widths = np.array([len(nodes) for nodes in elements["myConnectivity"]], np.intp)
    batches = []
    for element_type, width in np.unique(np.column_stack([elements["myElementType"], widths]), axis=0).tolist():
        cells = np.flatnonzero((elements["myElementType"] == element_type) & (widths == width))
        nodes = first + _places(node_ids, np.stack(elements["myConnectivity"][cells]))
        kind = _kind(dimensions[element_type], width)
        order = order_by_position(collector.points, kind, nodes)
        batches.append((collector.add(kind, nodes[:, order]), cells, order))
    return _Part(first, node_ids, elements["myIdentifier"].copy(), widths, batches)


def _kind(dimension: int, width: int) -> str:
    if dimension < 2 or width < 3:
        return "line" if width > 1 else "point"
    if dimension == 2:
        return "triangle" if width in (3, 6) else "quadrilateral"
    if width not in _SOLIDS:
        raise unusable(f"{width}-node")
    return _SOLIDS[width]


def _mark_sets(collector: Collector, geometry: Any, part: _Part, prefix: str) -> None:
    for group in geometry.get("GEOMETRYSETS", {}).values():
        if group.attrs.get("MYSETINDEXTYPE", 1) != 1 or "MYGEOMETRYSETDATA" not in group:
            continue
        name, members = prefix + text_of(group.attrs["MYSETNAME"]), array_of(group["MYGEOMETRYSETDATA"]).ravel()
        if group.attrs["MYSETTYPE"] == 0:
            collector.mark_nodes(name, part.first_node + _places(part.node_ids, members))
        else:
            places = _places(part.element_ids, members)
            for batch, cells, _ in part.batches:
                collector.mark(name, batch, np.isin(cells, places))


def _fields(path: Path, file: Any, collector: Collector, parts: dict[str, _Part]) -> Iterator[tuple[str, Field]]:
    found: dict[tuple[str, Location, int], dict[int, list[Piece]]] = defaultdict(lambda: defaultdict(list))
    named = sorted(file.get("VMAP/VARIABLES", {}).items(), key=lambda state: (len(state[0]), state[0]))
    states = [state for _, state in named]
    for number, state in enumerate(states):
        for key in sorted(parts.keys() & set(state)):
            for name, variable in state[key].items():
                if location := _LOCATIONS.get(int(variable.attrs["MYLOCATION"])):
                    pieces = _pieces(path, variable.name, location, parts[key])
                    found[name, location, int(variable.attrs["MYDIMENSION"])][number] += pieces
    times = [float(state.attrs.get("MYTOTALTIME", number + 1)) for number, state in enumerate(states)]
    for (name, location, components), steps in found.items():
        yield name, pieced_field(collector, location, components, [(times[number], steps[number]) for number in steps])


def _pieces(path: Path, name: str, location: Location, part: _Part) -> list[Piece]:
    if location == "nodes":
        rows = slice(part.first_node, part.first_node + len(part.node_ids))
        return [Piece(rows, partial(_values, path, name, part.node_ids, None, slice(None), None))]
    widths = part.widths if location == "element nodes" else None
    return [
        Piece(batch.rows, partial(_values, path, name, part.element_ids, widths, cells, order))
        for batch, cells, order in part.batches
        if batch.solid
    ]


def _values(path: Path, name: str, known: Indices, widths: Any, wanted: Indices | slice, order: Any) -> Any:
    """For the `wanted` of the `known` nodes or elements. With `widths`, each has that many rows."""
    with open_hdf(path, _SORT) as file:
        variable = file[name]
        if variable.attrs["MYLOCATION"] == _AT_POINTS:
            raise InputError("has that field at integration points. Export it at the nodes or the element nodes.")
        _require_global_axes(file, int(variable.attrs.get("MYCOORDINATESYSTEM", -1)))
        values = array_of(variable["MYVALUES"])
        listed = array_of(variable["MYGEOMETRYIDS"]).ravel() if "MYGEOMETRYIDS" in variable else known
    places = _places(known, listed)
    counts = np.ones(len(places), np.intp) if widths is None else widths[places]
    starts = np.full(len(known), -1)
    starts[places] = np.cumsum(counts) - counts
    values = values.reshape(counts.sum(), -1).astype(float)
    picked = values[starts[wanted]] if widths is None else values[(starts[wanted, None] + order) % len(values)]
    picked[starts[wanted] < 0] = np.nan
    return picked


def _require_global_axes(file: Any, identifier: int) -> None:
    for system in array_of(file["VMAP/SYSTEM/COORDINATESYSTEM"]).ravel() if identifier >= 0 else ():
        if system["myIdentifier"] == identifier and not np.allclose(system["myAxisVectors"], np.eye(3).ravel()):
            raise InputError("has that field in local axes. Export it in the global ones.")
