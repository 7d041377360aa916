"""VTK's legacy (.vtk) and XML (.vtu) files, through VTK's own readers."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.errors import InputError
from femfatigue.formats.collector import Collector, unusable
from femfatigue.formats.contents import NODE_COUNTS, Contents, Field
from femfatigue.formats.labels import Placed, mark_cells, mark_points
from femfatigue.formats.node_order import order_by_position
from femfatigue.formats.pieces import Location
from femfatigue.formats.tensors import gather_fields, in_our_order, named_tensors, with_columns
from femfatigue.formats.worker import read_in_worker

_DUPLICATE = 1
"""The bit that marks a cell as a copy of one in another piece."""
_EMPTY, _PIXEL, _VOXEL, _LAGRANGE_HEXAHEDRON = 0, 8, 11, 72
_SOLIDS = {
    10: ["tet4"],
    11: ["hex8"],
    12: ["hex8"],
    13: ["wedge6"],
    14: ["pyramid5"],
    24: ["tet10"],
    25: ["hex20"],
    26: ["wedge15"],
    27: ["pyramid13"],
    29: ["hex27"],
    32: ["wedge18"],
    71: ["tet4", "tet10"],
    72: ["hex8", "hex27"],
    73: ["wedge6", "wedge18"],
}
_FIRST_OF_ANY_ORDER = 68
_OTHERS = {
    **dict.fromkeys([1, 2], "point"),
    **dict.fromkeys([3, 4, 21, 35, 68, 75], "line"),
    **dict.fromkeys([5, 22, 34, 69, 76], "triangle"),
    **dict.fromkeys([8, 9, 23, 28, 30, 70, 77], "quadrilateral"),
    **dict.fromkeys([6, 7, 36], "polygon"),
}
_UNUSABLE = {
    15: "pentagonal prism",
    16: "hexagonal prism",
    31: "12-node wedge",
    33: "24-node hexahedron",
    37: "19-node pyramid",
    **dict.fromkeys([41, 42], "polyhedral"),
    **dict.fromkeys([71, 72, 73, 74], "cubic or other Lagrange"),
    **dict.fromkeys([78, 79, 80, 81], "Bézier"),
}


def read(path: Path) -> Contents:
    return read_in_worker(_read, path, "a VTK file", lazy=False)


def _read(path: Path) -> Contents:
    from femfatigue.formats.vtk_grid import load_grid

    grid = load_grid(path)
    collector = Collector(grid.points)
    types = grid.types.copy()
    for array in grid.cell_arrays:
        if array.name == "vtkGhostType":
            types[(array.values[:, 0] & _DUPLICATE) != 0] = _EMPTY
    cells = list(_add_cells(collector, types, grid.offsets, grid.connectivity))
    solids = np.concatenate([np.empty(0, np.intp), *(placed.places for placed in cells if placed.batch.solid)])
    fields = []
    for array in grid.point_arrays:
        mark_points(collector, array.name, array.values)
        fields.append((array.name, _field("nodes", array.values, array.components, grid.time)))
    for array in grid.cell_arrays:
        mark_cells(collector, array.name, array.values, cells)
        fields.append((array.name, _field("elements", array.values[solids], array.components, grid.time)))
    return collector.contents(grid.format, gather_fields(fields))


def _add_cells(collector: Collector, types: Indices, offsets: Indices, connectivity: Indices) -> Iterator[Placed]:
    widths = np.diff(offsets)
    for cell_type in map(int, np.setdiff1d(types, [_EMPTY])):
        for width in map(int, np.unique(widths[types == cell_type])):
            kind = _kind(cell_type, width)
            cells = np.flatnonzero((types == cell_type) & (widths == width))
            nodes = connectivity[offsets[cells, None] + np.arange(width)]
            if cell_type in (_PIXEL, _VOXEL):
                nodes = nodes[:, [0, 1, 3, 2, 4, 5, 7, 6][:width]]
            if cell_type == _LAGRANGE_HEXAHEDRON and kind == "hex27":
                # VTK 9 swapped two of its edges, and writers do not all state the version that they follow.
                nodes = nodes[:, order_by_position(collector.points, kind, collector.checked(nodes, "an element"))]
            yield Placed(collector.add(kind, nodes), np.arange(len(cells)), cells)


def _kind(cell_type: int, width: int) -> str:
    if cell_type in _OTHERS:
        return _OTHERS[cell_type]
    kinds = _SOLIDS.get(cell_type, [])
    for kind in kinds:
        if NODE_COUNTS[kind] == width:
            return kind
    if kinds and cell_type < _FIRST_OF_ANY_ORDER:
        raise InputError(
            f"is malformed: cells typed as {kinds[0]} (VTK type {cell_type}) list {width} nodes, "
            f"not {NODE_COUNTS[kinds[0]]}. Export it again with the cell types that match its nodes."
        )
    raise unusable(_UNUSABLE.get(cell_type, f"unknown (VTK type {cell_type})"))


def _field(location: Location, values: Any, names: list[str], time: float) -> Field:
    field = Field(location, values.shape[1], [time], partial(_stored, values))
    if not named_tensors(names) and _has_mises_seventh(values):
        return with_columns(field, range(6))
    return in_our_order(field, names)


def _stored(values: Any, step: int) -> Floats:
    return np.array([values][step], float)


def _has_mises_seventh(values: Any) -> bool:
    """As ccx2paraview writes a stress. Its legacy files do not name the components."""
    if values.shape[1] < 7:
        return False
    rows = values[np.isfinite(values).all(axis=1)].astype(float)
    normal = ((rows[:, :3] - rows[:, [1, 2, 0]]) ** 2).sum(axis=1)
    mises = np.sqrt(normal / 2 + 3 * (rows[:, 3:6] ** 2).sum(axis=1))
    return bool(np.abs(mises - rows[:, 6]).max(initial=0) < 1e-3 * mises.max(initial=0))
