"""Exodus II, as Cubit, MOOSE and Sierra write it. The file counts its blocks, sets and variables from 1."""

from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from femfatigue.arrays import Indices
from femfatigue.errors import InputError
from femfatigue.formats.collector import Batch, Collector, unusable
from femfatigue.formats.contents import NODE_COUNTS, Contents, Field
from femfatigue.formats.exodus_netcdf import SORT, Variables, open_netcdf
from femfatigue.formats.hdf import text_of
from femfatigue.formats.node_order import order_by_position
from femfatigue.formats.pieces import Location, Piece, pieced_field
from femfatigue.formats.tensors import gather_fields
from femfatigue.formats.worker import read_in_worker

_SHAPES = {"TET": "tet", "PYR": "pyramid", "WED": "wedge", "HEX": "hex"}
_HEX20 = [*range(12), 16, 17, 18, 19, 12, 13, 14, 15]
_WEDGE15 = [*range(9), 12, 13, 14, 9, 10, 11]
_TO_VTK = {
    "hex20": _HEX20,
    "hex27": [*_HEX20, 23, 24, 25, 26, 21, 22, 20],
    "wedge15": _WEDGE15,
    "wedge18": [*_WEDGE15, 15, 16, 17],
}
_SIDES = {
    "tet": [[0, 1, 3], [1, 2, 3], [0, 3, 2], [0, 2, 1]],
    "pyramid": [[0, 1, 4], [1, 2, 4], [2, 3, 4], [0, 4, 3], [0, 3, 2, 1]],
    "wedge": [[0, 1, 4, 3], [1, 2, 5, 4], [0, 3, 5, 2], [0, 2, 1], [3, 4, 5]],
    "hex": [[0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [0, 4, 7, 3], [0, 3, 2, 1], [4, 5, 6, 7]],
}
_UNWRITTEN = 9.9e36
"""Just under what netCDF fills in for a value that was never written."""


def read(path: Path) -> Contents:
    return read_in_worker(_read, path, SORT)


def _read(path: Path) -> Contents:
    with open_netcdf(path) as variables:
        collector = Collector(_points(variables))
        blocks = _add_blocks(collector, variables)
        for number, name in _named(variables, "ss", "sideset"):
            if f"elem_ss{number}" in variables:
                elements, sides = (variables.read(f"{array}_ss{number}").astype(np.intp) for array in ("elem", "side"))
                _mark_sides(collector, name, elements - 1, sides - 1)
        for number, name in _named(variables, "ns", "nodeset"):
            if f"node_ns{number}" in variables:
                collector.mark_nodes(name, variables.read(f"node_ns{number}").astype(np.intp) - 1)
        return collector.contents("Exodus II", gather_fields(list(_fields(path, variables, collector, blocks))))


def _points(variables: Variables) -> Any:
    axes = [variables.read(name) for name in ("coordx", "coordy", "coordz") if name in variables]
    if not axes and "coord" not in variables:
        raise InputError("is not an Exodus file, or has no nodes. Export it again.")
    points = np.transpose(axes or variables.read("coord"))
    return np.where(np.abs(points) < _UNWRITTEN, points, np.nan)


def _named(variables: Variables, prefix: str, sort: str) -> Iterator[tuple[int, str]]:
    """Each block's or set's number in the file, with its name or else one from its id."""
    names = _names(variables, f"{prefix}_names")
    for index, identifier in enumerate(variables.read(f"{prefix}_prop1") if f"{prefix}_prop1" in variables else ()):
        yield index + 1, names[index] if index < len(names) and names[index] else f"{sort}_{identifier}"


def _names(variables: Variables, name: str) -> list[str]:
    return [text_of(row) for row in variables.read(name)] if name in variables else []


def _add_blocks(collector: Collector, variables: Variables) -> dict[int, Batch]:
    if "facconn1" in variables:
        raise unusable("polyhedral")
    names = dict(_named(variables, "eb", "block"))
    numbers = sorted(int(name[7:]) for name in variables.names if name[:7] == "connect" and name[7:].isdigit())
    # meshio leaves the ids out or repeats them.
    distinct = len(set(names.values())) == len(names) or "eb_names" in variables
    blocks = {}
    for number in numbers:
        nodes = variables.read(f"connect{number}").astype(np.intp) - 1
        if nodes.ndim != 2:
            raise unusable("polygonal or polyhedral")
        kind = _kind(variables.element_type(f"connect{number}").upper(), nodes.shape[1])
        nodes = collector.checked(nodes[:, _TO_VTK.get(kind, slice(None))], "an element")
        # VTK and meshio write their own order of mid-side nodes instead of the format's.
        blocks[number] = collector.add(kind, nodes[:, order_by_position(collector.points, kind, nodes)])
        collector.mark(names[number] if distinct and number in names else f"block_{number}", blocks[number])
    return blocks


def _kind(stated: str, width: int) -> str:
    if stated[:3] in _SHAPES and "SHELL" not in stated:
        if (kind := f"{_SHAPES[stated[:3]]}{width}") not in NODE_COUNTS:
            raise unusable(f"{width}-node {stated:.20}")
        return kind
    if stated[:3] in ("TRI", "QUA", "SHE") and width > 2:
        return "triangle" if stated[:3] == "TRI" or width in (3, 6, 7) else "quadrilateral"
    if width > 4:
        raise unusable(f"unknown ({stated:.20})")
    return "point" if width == 1 else "line"


def _mark_sides(collector: Collector, name: str, elements: Indices, sides: Indices) -> None:
    """Elements are counted through all blocks here, solid or not."""
    starts = np.cumsum([0, *(len(batch.nodes) for batch in collector.batches)])
    if ((elements < 0) | (elements >= starts[-1])).any():
        raise InputError(f"has a side set, {name!r}, with an element that it lacks. Export it again.")
    for batch, start in zip(collector.batches, starts, strict=False):
        inside = (elements >= start) & (elements < start + len(batch.nodes))
        rows, faces = elements[inside] - start, sides[inside]
        if not batch.solid:
            # A shell's first two sides are its faces, and the rest are edges.
            collector.mark(name, batch, np.unique(rows[faces < 2]))
            continue
        table = _SIDES[batch.kind.rstrip("0123456789")]
        if ((faces < 0) | (faces >= len(table))).any():
            raise InputError(f"has a side set, {name!r}, with a side that a {batch.kind} lacks. Export it again.")
        for side, corners in enumerate(table):
            collector.mark_faces(name, batch.nodes[rows[faces == side]][:, corners])


def _fields(
    path: Path, variables: Variables, collector: Collector, blocks: Mapping[int, Batch]
) -> Iterator[tuple[str, Field]]:
    times = variables.read("time_whole").tolist() if "time_whole" in variables else []

    def field(location: Location, arrays: list[tuple[slice, str, tuple[int, ...]]]) -> Field:
        steps = [
            (time, [Piece(rows, partial(_values, path, array, (step, *index))) for rows, array, index in arrays])
            for step, time in enumerate(times)
        ]
        return pieced_field(collector, location, 1, steps)

    for index, name in enumerate(_names(variables, "name_nod_var") if times else ()):
        if f"vals_nod_var{index + 1}" in variables:
            yield name, field("nodes", [(slice(None), f"vals_nod_var{index + 1}", ())])
        elif "vals_nod_var" in variables:
            yield name, field("nodes", [(slice(None), "vals_nod_var", (index,))])
    for index, name in enumerate(_names(variables, "name_elem_var") if times else ()):
        stored = {f"vals_elem_var{index + 1}eb{number}": batch for number, batch in blocks.items() if batch.solid}
        if held := [array for array in stored if array in variables]:
            yield name, field("elements", [(stored[array].rows, array, ()) for array in held])


def _values(path: Path, name: str, index: tuple[int, ...]) -> Any:
    with open_netcdf(path) as variables:
        values = variables.read(name, index).astype(float).reshape(-1, 1)
    return np.where(np.abs(values) < _UNWRITTEN, values, np.nan)
