"""Fields for ParaView, on the mesh's own quadratic cells."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import meshio
import numpy as np

from femfatigue.cycles.severity import DEVIATOR
from femfatigue.mesh.solid import Mesh
from femfatigue.result.result import Result
from femfatigue.stresses.source import Frame


def write_fields(path: Path, mesh: Mesh, result: Result) -> None:
    in_cells = {"failure_probability": result.failure_probability, "failure_density": result.failure_density}
    _write(path, mesh, {"severity": result.severity}, in_cells)


def write_series(folder: Path, mesh: Mesh, frames: Iterable[Frame], force: float) -> None:
    """`positions.pvd`, whose time is the load's position, and a file for each frame under a load of `force`."""
    (folder / "positions").mkdir()
    entries = []
    for number, frame in enumerate(frames):
        stress = force * frame.stress
        at_points = {"stress": stress, "von_mises": np.linalg.norm(stress @ DEVIATOR.T, axis=1)}
        if frame.displacement is not None:
            at_points["displacement"] = force * frame.displacement
        name = f"positions/position-{number:04}.vtu"
        _write(folder / name, mesh, {key: values.astype(np.float32) for key, values in at_points.items()}, {})
        entries.append(f'    <DataSet timestep="{frame.position:.12g}" part="0" file="{name}"/>')
    head = '<?xml version="1.0"?>', '<VTKFile type="Collection" version="0.1">', "  <Collection>"
    (folder / "positions.pvd").write_text("\n".join([*head, *entries, "  </Collection>", "</VTKFile>", ""]))


def _write(path: Path, mesh: Mesh, at_points: Mapping[str, Any], in_cells: Mapping[str, Any]) -> None:
    cells = [(mesh.element.name, mesh.cells.astype(np.int32))]
    cell_data = {name: [values] for name, values in in_cells.items()}
    meshio.vtu.write(path, meshio.Mesh(mesh.points, cells, dict(at_points), cell_data))
