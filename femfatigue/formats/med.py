"""The MED files of Salome and Code_Aster. Arrays hold all first components, then all second ones, and so on."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from femfatigue.arrays import Indices
from femfatigue.errors import InputError
from femfatigue.formats.collector import Batch, Collector, unusable
from femfatigue.formats.contents import Contents
from femfatigue.formats.hdf import array_of, open_hdf, text_of, texts_of
from femfatigue.formats.med_fields import SORT, read_fields, vtk_order
from femfatigue.formats.worker import read_in_worker

_SOLIDS = {
    "TE4": ("tet4", 4),
    "T10": ("tet10", 10),
    "PY5": ("pyramid5", 5),
    "P13": ("pyramid13", 13),
    "PE6": ("wedge6", 6),
    "P15": ("wedge15", 15),
    "P18": ("wedge18", 18),
    "HE8": ("hex8", 8),
    "H20": ("hex20", 20),
    "H27": ("hex27", 27),
}
_KINDS = {
    **_SOLIDS,
    "PO1": ("point", 1),
    **{f"SE{width}": ("line", width) for width in (2, 3, 4)},
    **{f"TR{width}": ("triangle", width) for width in (3, 6, 7)},
    **{f"QU{width}": ("quadrilateral", width) for width in (4, 8, 9)},
}
_UNUSABLE = {"POE": "polyhedral", "O12": "hexagonal prism"}
_UNITS = "m", "cm", "mm", "in", "ft"


def read(path: Path) -> Contents:
    return read_in_worker(_read, path, SORT)


def _read(path: Path) -> Contents:
    with open_hdf(path, SORT) as file:
        if not len(file.get("ENS_MAA", ())):
            raise InputError("holds no MED mesh, or is damaged. Export it again as MED, with the mesh included.")
        name = _chosen_mesh(file)
        header = file["ENS_MAA"][name]
        mesh, families = _first_state(header), header.get("FAS") or file.get("FAS", {}).get(name, {})
        if "COO" not in mesh.get("NOE", ()):
            raise InputError(
                "holds a structured grid, or no nodes that can be read. Export it as an unstructured mesh."
            )
        axes = int(header.attrs.get("ESP", header.attrs["DIM"]))
        collector = Collector(array_of(mesh["NOE/COO"]).reshape(axes, -1).T)
        for group, nodes in _members(mesh["NOE"], _groups(families.get("NOEUD", {})), len(collector.points)):
            collector.mark_nodes(group, nodes)
        batches = _add_cells(collector, mesh, _groups(families.get("ELEME", {})))
        version = file["INFOS_GENERALES"].attrs
        fields = read_fields(path, file, name, collector, batches)
        return collector.contents(f"MED {version['MAJ']}.{version['MIN']}", fields, _unit(header))


def _first_state(header: Any) -> Any:
    """MED 2 has no states."""
    return header if "NOE" in header or not len(header) else header[min(header)]


def _chosen_mesh(file: Any) -> str:
    names: list[str] = list(file["ENS_MAA"])
    solid = [name for name in names if {*_SOLIDS, *_UNUSABLE} & {*_first_state(file["ENS_MAA"][name]).get("MAI", ())}]
    with_fields = {text_of(field.attrs.get("MAI", "")) for field in file.get("CHA", {}).values()}
    candidates = [name for name in solid if name in with_fields] or solid or names[:1]
    if len(candidates) > 1:
        raise InputError(f"holds several meshes ({', '.join(candidates):.200}). Export one mesh to a file of its own.")
    return candidates[0]


def _add_cells(collector: Collector, mesh: Any, groups: dict[str, list[int]]) -> dict[str, Batch]:
    batches = {}
    for entity in "MAI", "FAC", "ARE":
        for code, cells in mesh.get(entity, {}).items():
            if code in _UNUSABLE:
                raise unusable(_UNUSABLE[code])
            if code not in _KINDS:
                if code not in ("POG", "PO2") and not code.startswith("MED_"):
                    raise unusable(f"unknown ({code:.20})")
                continue
            kind, width = _KINDS[code]
            nodes = array_of(cells["NOD"]).reshape(width, -1).T
            batches[code] = collector.add(kind, nodes[:, vtk_order(width)].astype(np.intp) - 1)
            for group, rows in _members(cells, groups, len(nodes)):
                collector.mark(group, batches[code], rows)
    return batches


def _groups(families: Any) -> dict[str, list[int]]:
    """The numbers of the families that make up each group."""
    groups = defaultdict(list)
    for family in families.values():
        if "GRO" in family:
            for name in filter(None, texts_of(array_of(family["GRO/NOM"]), 80)):
                groups[name].append(int(family.attrs["NUM"]))
    return groups


def _members(entities: Any, groups: dict[str, list[int]], count: int) -> Iterator[tuple[str, Indices]]:
    if "FAM" in entities:
        families = array_of(entities["FAM"]).reshape(count)
        for name, numbers in groups.items():
            yield name, np.flatnonzero(np.isin(families, numbers))


def _unit(header: Any) -> str | None:
    stated = {unit.lower() for unit in texts_of(header.attrs.get("UNI", ""), 16) if unit}
    return next((unit for unit in _UNITS if stated == {unit}), None)
