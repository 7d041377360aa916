"""Netgen's mesh of a STEP file's solids. This runs in a worker."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.errors import InputError
from femfatigue.formats.collector import Collector
from femfatigue.formats.contents import Contents
from femfatigue.formats.curving import shrunken_sizes, straightened, tangled
from femfatigue.formats.step_shape import load_shape, loose_bounds, volume_of
from femfatigue.formats.worker import WorkerError

MOST_ELEMENTS = 1_000_000

_ELEMENTS_PER_RADIUS = 2.0
_UNDERSIZE = 0.85
"""Netgen's edges come out somewhat longer than the local size that it is given."""
_MOST_PASSES = 3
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


def generate(
    path: Path, solids: int, size: float | None, local_sizes: Floats, shrink: float, grading: float
) -> Contents:
    from netgen import occ

    shape = load_shape(path, solids)
    volume, area = volume_of(shape), sum(face.mass for face in shape.faces)
    if size is None:
        size = _usual_size(volume, area, loose_bounds(shape))
    size *= shrink
    _require_modest(volume, area, size, local_sizes)
    geometry = occ.OCCGeometry(shape)
    mesh = _untangled_mesh(partial(_mesh, geometry, size, grading), local_sizes)
    return _contents(mesh, geometry)


def _usual_size(volume: float, area: float, bounds: Floats) -> float:
    """A tenth of the diagonal, or a few wall thicknesses if that is less and leaves the mesh small."""
    thickness = 2 * volume / area
    return float(min(np.linalg.norm(bounds[1] - bounds[0]) / 10, max(3 * thickness, np.sqrt(area / 3000))))


def _require_modest(volume: float, area: float, size: float, local_sizes: Floats) -> None:
    levels = np.floor(np.log2(local_sizes[:, 3:]))
    boxes = np.unique(np.hstack([levels, np.floor(local_sizes[:, :3] / 2 ** (levels + 1))]), axis=0)
    size = max(size, 1e-30)
    millions = max(3 * volume / size**3 + 4 * area / size**2, 5 * len(boxes)) / 1e6
    if millions > MOST_ELEMENTS / 1e6:
        raise InputError(
            f"would have some {millions:,.1f} million elements at a size of {size:g} mm, "
            f"past the limit of {MOST_ELEMENTS:,}. Give a larger element size."
        )


def _untangled_mesh(make: Callable[[Floats], _Mesh], local_sizes: Floats) -> _Mesh:
    """Mesh again with smaller elements where curving tangles them, and straighten those that are left."""
    best = mesh = make(local_sizes)
    fewest = faulty = tangled(mesh.points, mesh.tetrahedra)
    for _ in range(_MOST_PASSES - 1):
        if not len(faulty):
            return mesh
        local_sizes = np.vstack([local_sizes, shrunken_sizes(mesh.points, mesh.tetrahedra[faulty])])
        try:
            mesh = make(local_sizes)
        except WorkerError:
            break
        faulty = tangled(mesh.points, mesh.tetrahedra)
        if len(faulty) < len(fewest):
            best, fewest = mesh, faulty
    return replace(best, points=straightened(best.points, best.tetrahedra))


def _mesh(geometry: Any, size: float, grading: float, local_sizes: Floats) -> _Mesh:
    from netgen import meshing

    parameters = meshing.MeshingParameters(maxh=size, grading=grading, curvaturesafety=_ELEMENTS_PER_RADIUS)
    for row in _spread(local_sizes[local_sizes[:, 3] < size]):
        parameters.RestrictH(*row.tolist())
    try:
        made = geometry.GenerateMesh(parameters)
    except Exception as error:
        raise WorkerError(str(error).rstrip("!.")) from None
    if not made.ne:
        raise WorkerError("it made no elements")
    made.SecondOrder()
    cells, skin = made.Elements3D().NumPy(), made.Elements2D().NumPy()
    mesh = _Mesh(
        np.array(made.Coordinates()),
        cells["nodes"][:, _TO_VTK].astype(np.intp) - 1,
        cells["index"].astype(np.intp),
        skin["nodes"][:, :3].astype(np.intp) - 1,
        skin["index"].astype(np.intp),
    )
    if len(np.unique(mesh.solids)) != len(geometry.solids) or not _is_filled(mesh):
        raise WorkerError("it left part of a solid empty")
    return mesh


def _spread(local_sizes: Floats) -> Floats:
    """Netgen lets the size grow at once around a lone point, so ask for it over the width of an element."""
    offsets = np.array([(0, 0, 0), *product((-0.5, 0.5), repeat=3)])
    sizes = np.repeat(local_sizes[:, 3:], len(offsets), axis=0)
    places = np.repeat(local_sizes[:, :3], len(offsets), axis=0) + sizes * np.tile(offsets, (len(local_sizes), 1))
    return np.hstack([places, _UNDERSIZE * sizes])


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
