"""Fields for ParaView, on the mesh's own cells and in its own unit of length."""

import base64
import zlib
from collections.abc import Iterable, Mapping
from itertools import starmap
from pathlib import Path
from typing import Any

import numpy as np

from femfatigue.cycles.severity import DEVIATOR
from femfatigue.mesh.export import vtk_cells
from femfatigue.mesh.solid import Mesh
from femfatigue.result.legends import LENGTH_UNIT, legends
from femfatigue.result.result import Result
from femfatigue.result.wording import exact_unit
from femfatigue.stresses.source import Frame

_COMPONENTS = {"stress": ("XX", "YY", "ZZ", "XY", "YZ", "XZ"), "displacement": ("X", "Y", "Z")}
_ROLES = {"failure_density": "Scalars", "von_mises": "Scalars", "displacement": "Vectors", "stress": "Tensors"}
"""ParaView colours by the Scalars when it opens a file, and warps by the Vectors."""


def write_fields(path: Path, mesh: Mesh, result: Result, ranges: Mapping[str, Any]) -> None:
    in_cells = {
        "failure_probability": result.failure_probability,
        "failure_density": result.failure_density * mesh.unit**3,
    }
    units = {name: legend.unit for name, legend in legends(mesh.unit, result.summary.get("unit_load")).items()}
    write_mesh(path, mesh, {"severity": result.severity, **ranges}, in_cells, units, result._constants)


def write_series(folder: Path, mesh: Mesh, frames: Iterable[Frame], force: float) -> None:
    """`positions.pvd`, whose time is the load's position, and a file for each frame of `force` unit loads."""
    (folder / "positions").mkdir()
    entries, units = [], {"stress": "MPa", "von_mises": "MPa", "displacement": exact_unit(mesh.unit)}
    for number, frame in enumerate(frames):
        stress = force * frame.stress
        at_points = {"stress": stress, "von_mises": np.linalg.norm(stress @ DEVIATOR.T, axis=1)}
        if frame.displacement is not None:
            at_points["displacement"] = force * frame.displacement / mesh.unit
        name = f"positions/position-{number:04}.vtu"
        single = {key: values.astype(np.float32) for key, values in at_points.items()}
        write_mesh(folder / name, mesh, single, {}, units, {LENGTH_UNIT: mesh.unit})
        entries.append(f'    <DataSet timestep="{frame.position:.12g}" part="0" file="{name}"/>')
    head = '<?xml version="1.0"?>', '<VTKFile type="Collection" version="0.1">', "  <Collection>"
    (folder / "positions.pvd").write_text("\n".join([*head, *entries, "  </Collection>", "</VTKFile>", ""]))


def write_mesh(
    path: Path,
    mesh: Mesh,
    at_points: Mapping[str, Any],
    in_cells: Mapping[str, Any],
    units: Mapping[str, str] = {},
    constants: Mapping[str, float] = {},
) -> None:
    """meshio cannot write quadratic wedges or pyramids, and VTK takes longer to import than this takes to run.

    The field data are numbers only: meshio cannot read a file that has text there.
    """
    nodes, counts, types = vtk_cells(mesh)
    groups: dict[str, Mapping[str, Any]] = {
        "Points": {"Points": mesh.points / mesh.unit},
        "Cells": {"connectivity": nodes, "offsets": np.cumsum(counts), "types": types},
        "PointData": at_points,
        "CellData": in_cells,
    }
    with path.open("w", encoding="ascii") as file:
        file.write(
            '<?xml version="1.0"?>\n<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" '
            'header_type="UInt64" compressor="vtkZLibDataCompressor">\n<UnstructuredGrid>\n'
        )
        if constants:
            file.write(f"<FieldData>\n{''.join(starmap(_constant, constants.items()))}</FieldData>\n")
        file.write(f'<Piece NumberOfPoints="{mesh.size}" NumberOfCells="{len(counts)}">\n')
        for group, arrays in groups.items():
            roles = "".join(f' {_ROLES[name]}="{name}"' for name in arrays if name in _ROLES and name in units)
            file.write(f"<{group}{roles}>\n")
            file.writelines(_array(name, values, units.get(name)) for name, values in arrays.items())
            file.write(f"</{group}>\n")
        file.write("</Piece>\n</UnstructuredGrid>\n</VTKFile>\n")


def _constant(name: str, value: float) -> str:
    return f'<DataArray type="Float64" Name="{name}" NumberOfTuples="1" format="ascii">{value:.17g}</DataArray>\n'


def _array(name: str, values: Any, unit: str | None) -> str:
    raw = values.astype(values.dtype.newbyteorder("<")).tobytes()
    packed = zlib.compress(raw, 1)
    header = np.array([1, len(raw), len(raw), len(packed)], "<u8").tobytes()
    kind = values.dtype.name.capitalize().replace("Uint", "UInt")
    components = f' NumberOfComponents="{values.shape[1]}"' if values.ndim > 1 else ""
    data = (base64.b64encode(header) + base64.b64encode(packed)).decode()
    if unit:
        components += "".join(f' ComponentName{at}="{own}"' for at, own in enumerate(_COMPONENTS.get(name, ())))
        data += f'\n<InformationKey name="UNITS_LABEL" location="vtkDataArray">{unit}</InformationKey>'
    return f'<DataArray type="{kind}" Name="{name}"{components} format="binary">\n{data}\n</DataArray>\n'
