"""Netgen's mesh of a STEP file's solids. This runs in a worker."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.errors import InputError
from femfatigue.formats.collector import Collector
from femfatigue.formats.contents import Contents
from femfatigue.formats.curving import shrunken_sizes, straightened, tangled
from femfatigue.formats.step_shape import load_shape, loose_bounds, volume_of

MOST_ELEMENTS = 1_000_000

_ELEMENTS_PER_RADIUS = 2.0
_GRADING = 0.4
_ATTEMPTS = 3
_TO_VTK = [0, 2, 1, 3, 5, 7, 4, 6, 9, 8]
_NO_NAME = re.compile(
    r"|none|default|unnamed|unknown|solid|compound|face|open cascade .*|(face|solid)_\d+|[#\d\W]+", re.IGNORECASE
)


@dataclass(frozen=True, eq=False)
class _Mesh:
    points: Floats
    tetrahedra: Indices
    solids: Indices
    """Each tetrahedron's, from 1."""
    triangles: Indices
    faces: Indices
    """Each triangle's, from 1."""


def generate(path: Path, size: float | None, local_sizes: Floats) -> Contents:
    from netgen import occ

    shape = load_shape(path)
    volume, area = volume_of(shape), sum(face.mass for face in shape.faces)
    if size is None:
        size = _usual_size(volume, area, loose_bounds(shape))
    _require_modest(volume, area, size, local_sizes)
    geometry = occ.OCCGeometry(shape)
    mesh = _untangled_mesh(geometry, size, local_sizes)
    return _contents(mesh, geometry)


def _usual_size(volume: float, area: float, bounds: Floats) -> float:
    """A tenth of the diagonal, or a few wall thicknesses if that is less and leaves the mesh small."""
    thickness = 2 * volume / area
    return float(min(np.linalg.norm(bounds[1] - bounds[0]) / 10, max(3 * thickness, np.sqrt(area / 3000))))


def _require_modest(volume: float, area: float, size: float, local_sizes: Floats) -> None:
    levels = np.floor(np.log2(local_sizes[:, 3:]))
    boxes = np.unique(np.hstack([levels, np.floor(local_sizes[:, :3] / 2 ** (levels + 1))]), axis=0)
    estimate = max(2 * volume / max(size, 1e-30) ** 3 + 4 * area / max(size, 1e-30) ** 2, 5 * len(boxes))
    if estimate > MOST_ELEMENTS:
        raise InputError(
            f"would have some {estimate / 1e6:,.1f} million elements at a size of {size:g} mm, past the limit of {MOST_ELEMENTS:,}. "
            "Give a larger element size."
        )


def _untangled_mesh(geometry: Any, size: float, local_sizes: Floats) -> _Mesh:
    """Where curving tangles elements, or Netgen fails, smaller ones usually do."""
    best, fewest = None, np.inf
    for _ in range(_ATTEMPTS):
        mesh = _mesh(geometry, size, local_sizes)
        if mesh is None:
            size *= 0.7
            continue
        faulty = tangled(mesh.points, mesh.tetrahedra)
        if not len(faulty):
            return mesh
        if len(faulty) < fewest:
            best, fewest = mesh, len(faulty)
        local_sizes = np.vstack([local_sizes, shrunken_sizes(mesh.points, mesh.tetrahedra[faulty])])
    if best is None:
        raise InputError(
            "could not be filled with elements by Netgen. "
            "Give a smaller element size, or remove slivers and tiny faces and export it again."
        )
    best.points[:] = straightened(best.points, best.tetrahedra)
    return best


def _mesh(geometry: Any, size: float, local_sizes: Floats) -> _Mesh | None:
    """None if Netgen fails, which it may do by leaving out a face or a solid."""
    from netgen import meshing

    parameters = meshing.MeshingParameters(maxh=size, grading=_GRADING, curvaturesafety=_ELEMENTS_PER_RADIUS)
    for row in local_sizes[local_sizes[:, 3] < size].tolist():
        parameters.RestrictH(*row)
    try:
        made = geometry.GenerateMesh(parameters)
    except Exception:
        return None
    if not made.ne:
        return None
    made.SecondOrder()
    cells, skin = made.Elements3D().NumPy(), made.Elements2D().NumPy()
    mesh = _Mesh(
        np.array(made.Coordinates()),
        cells["nodes"][:, _TO_VTK].astype(np.intp) - 1,
        cells["index"].astype(np.intp),
        skin["nodes"][:, :3].astype(np.intp) - 1,
        skin["index"].astype(np.intp),
    )
    return mesh if len(np.unique(mesh.solids)) == len(geometry.solids) and _is_filled(mesh) else None


def _is_filled(mesh: _Mesh) -> bool:
    """Whether every side that only one element has lies on a face of the part."""
    sides = np.sort(mesh.tetrahedra[:, [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]]].reshape(-1, 3), axis=1)
    rows = np.vstack([sides, np.sort(mesh.triangles, axis=1)])
    rows = rows[np.lexsort(rows.T)]
    repeated = (rows[1:] == rows[:-1]).all(axis=1)
    return bool((np.append(repeated, False) | np.append(False, repeated)).all())


def _contents(mesh: _Mesh, geometry: Any) -> Contents:
    collector = Collector(mesh.points)
    batch = collector.add("tet10", mesh.tetrahedra)
    for number, solid in enumerate(geometry.solids, 1):
        for name in _names("solid", number, solid):
            collector.mark(name, batch, mesh.solids == number)
    for number, face in enumerate(geometry.faces, 1):
        for name in _names("face", number, face):
            collector.mark_faces(name, mesh.triangles[mesh.faces == number])
    return collector.contents("STEP", {}, unit="mm")


def _names(sort: str, number: int, shape: Any) -> list[str]:
    try:
        own = (shape.name or "").strip()
    except UnicodeDecodeError as error:
        own = error.object.decode("latin-1").strip()
    return [f"{sort}_{number}", *([] if _NO_NAME.fullmatch(own) else [own])]
