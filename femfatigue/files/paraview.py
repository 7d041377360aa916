"""Fields for ParaView, on the mesh's own cells and in its own unit of length."""

import base64
import zlib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from femfatigue.cycles.severity import DEVIATOR
from femfatigue.mesh.export import vtk_cells
from femfatigue.mesh.solid import Mesh
from femfatigue.result.result import Result
from femfatigue.stresses.source import Frame


def write_fields(path: Path, mesh: Mesh, result: Result, ranges: Mapping[str, Any]) -> None:
    in_cells = {
        "failure_probability": result.failure_probability,
        "failure_density": result.failure_density * mesh.unit**3,
    }
    write_mesh(path, mesh, {"severity": result.severity, **ranges}, in_cells)


def write_series(folder: Path, mesh: Mesh, frames: Iterable[Frame], force: float) -> None:
    """`positions.pvd`, whose time is the load's position, and a file for each frame of `force` unit loads."""
    (folder / "positions").mkdir()
    entries = []
    for number, frame in enumerate(frames):
        stress = force * frame.stress
        at_points = {"stress": stress, "von_mises": np.linalg.norm(stress @ DEVIATOR.T, axis=1)}
        if frame.displacement is not None:
            at_points["displacement"] = force * frame.displacement / mesh.unit
        name = f"positions/position-{number:04}.vtu"
        write_mesh(folder / name, mesh, {key: values.astype(np.float32) for key, values in at_points.items()}, {})
        entries.append(f'    <DataSet timestep="{frame.position:.12g}" part="0" file="{name}"/>')
    head = '<?xml version="1.0"?>', '<VTKFile type="Collection" version="0.1">', "  <Collection>"
    (folder / "positions.pvd").write_text("\n".join([*head, *entries, "  </Collection>", "</VTKFile>", ""]))


def write_mesh(path: Path, mesh: Mesh, at_points: Mapping[str, Any], in_cells: Mapping[str, Any]) -> None:
    """meshio cannot write quadratic wedges or pyramids, and VTK takes longer to import than this takes to run."""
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
            f'<Piece NumberOfPoints="{mesh.size}" NumberOfCells="{len(counts)}">\n'
        )
        for group, arrays in groups.items():
            file.write(f"<{group}>\n{''.join(_array(name, values) for name, values in arrays.items())}</{group}>\n")
        file.write("</Piece>\n</UnstructuredGrid>\n</VTKFile>\n")


def _array(name: str, values: Any) -> str:
    raw = values.astype(values.dtype.newbyteorder("<")).tobytes()
    packed = zlib.compress(raw, 1)
    header = np.array([1, len(raw), len(raw), len(packed)], "<u8").tobytes()
    kind = values.dtype.name.capitalize().replace("Uint", "UInt")
    components = f' NumberOfComponents="{values.shape[1]}"' if values.ndim > 1 else ""
    data = (base64.b64encode(header) + base64.b64encode(packed)).decode()
    return f'<DataArray type="{kind}" Name="{name}"{components} format="binary">\n{data}\n</DataArray>\n'
