"""The fields of a MED file: at nodes (NOEU), element nodes (ELNO), Gauss points (ELGA) or by element (ELEM)."""

from collections.abc import Iterator, Mapping
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.errors import InputError
from femfatigue.formats.collector import Batch, Collector
from femfatigue.formats.contents import NODE_COUNTS, Field
from femfatigue.formats.gauss_points import extrapolation
from femfatigue.formats.hdf import array_of, open_hdf, text_of, texts_of
from femfatigue.formats.pieces import Location, Piece, pieced_field
from femfatigue.formats.tensors import gather_fields, in_our_order

SORT = "a MED file"


def vtk_order(width: int) -> list[int]:
    """MED's elements are VTK's mirrored, except for the face nodes of the hexahedron."""
    return [*range(20), 24, 22, 21, 23, 20, 25, 26] if width == 27 else list(range(width))


def read_fields(
    path: Path, file: Any, mesh: str, collector: Collector, batches: Mapping[str, Batch]
) -> Mapping[str, Field]:
    solids = {code: batch for code, batch in batches.items() if batch.solid}
    finder = _Finder(path, file, collector, solids)
    stored = [
        (name, field) for name, field in file.get("CHA", {}).items() if text_of(field.attrs.get("MAI", "")) == mesh
    ]
    return gather_fields([(text_of(name), found) for name, field in stored for found in finder.fields(field)])


class _Finder:
    def __init__(self, path: Path, file: Any, collector: Collector, solids: Mapping[str, Batch]) -> None:
        self._path, self._file, self._collector, self._solids = path, file, collector, solids
        self._rows = cache(self._profile_rows)

    def fields(self, field: Any) -> Iterator[Field]:
        """One for the values at nodes and one for those in elements, where it has such."""
        components = int(field.attrs["NCO"])
        steps = sorted(field.values(), key=lambda step: (step.attrs["NDT"], step.attrs["NOR"]))
        for nodal in True, False:
            held = [(step, parts) for step in steps if (parts := self._parts(step, nodal))]
            if not held:
                continue
            several = any(values.attrs.get("NGA", 1) > 1 for _, parts in held for _, values in parts)
            location: Location = "nodes" if nodal else "element nodes" if several else "elements"
            pieces = [[self._piece(*part, components, location) for part in parts] for _, parts in held]
            timed = list(zip(_times([step for step, _ in held]), pieces, strict=True))
            names = texts_of(field.attrs.get("NOM", ""), 16)[:components]
            yield in_our_order(pieced_field(self._collector, location, components, timed), names)

    def _parts(self, step: Any, nodal: bool) -> list[tuple[str, Any]]:
        """Each support, such as "MAI.HE8", with its values under one profile."""
        supports = [name for name in step if (name == "NOE" if nodal else name[4:] in self._solids)]
        return [(support, values) for support in supports for values in step[support].values()]

    def _piece(self, support: str, values: Any, components: int, location: Location) -> Piece:
        rows = self._rows(support[4:], values.name.rpartition("/")[2])
        if location != "element nodes":
            return Piece(rows, partial(_one_value_each, self._path, values.name, components))
        kind = self._solids[support[4:]].kind
        return Piece(rows, partial(_at_element_nodes, self._path, values.name, components, kind, support[:3] == "NOE"))

    def _profile_rows(self, code: str, profile: str) -> Indices | slice:
        whole = self._solids[code].rows if code else slice(0, len(self._collector.points))
        if profile == "MED_NO_PROFILE_INTERNAL":
            return whole
        rows: Indices = whole.start + array_of(self._file["PROFILS"][profile]["PFL"]).astype(np.intp) - 1
        if ((rows < whole.start) | (rows >= whole.stop)).any():
            raise InputError(f"has a profile, {profile!r}, with nodes or elements that it lacks. Export it again.")
        return rows


def _times(steps: list[Any]) -> list[float]:
    """Load cases and modes may all have the same time, and then go by their numbers."""
    times = [float(step.attrs["PDT"]) for step in steps]
    return times if len(set(times)) == len(times) else [float(step.attrs["NDT"]) for step in steps]


def _one_value_each(path: Path, name: str, components: int) -> Any:
    with open_hdf(path, SORT) as file:
        return array_of(file[name]["CO"]).reshape(components, -1).T


def _at_element_nodes(path: Path, name: str, components: int, kind: str, nodal: bool) -> Floats:
    width = NODE_COUNTS[kind]
    with open_hdf(path, SORT) as file:
        count = width if nodal else int(file[name].attrs.get("NGA", 1))
        values: Floats = array_of(file[name]["CO"]).reshape(components, -1, count).transpose(1, 2, 0)
        if nodal:
            return values[:, vtk_order(width)]
        if count == 1:
            return np.repeat(values, width, axis=1)
        rule = file.get("GAUSS", {}).get(text_of(file[name].attrs.get("GAU", "")) or "?")
        if rule is None:
            raise InputError("does not say where that field's Gauss points are. Export the field at nodes (ELNO).")
        nodes, points = (array_of(rule[array]).reshape(3, -1).T for array in ("COO", "GAU"))
        return extrapolation(kind, nodes[vtk_order(width)], points) @ values
