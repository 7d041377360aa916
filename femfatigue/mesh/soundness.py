"""Refuse a mesh whose elements are tangled."""

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.errors import InputError
from femfatigue.mesh.solid import Mesh


def place(mesh: Mesh, point: Floats) -> str:
    """A point as the user's own mesh has it."""
    rounded = np.where(np.abs(point) < 1e-9 * mesh.extent, 0, point / mesh.unit)
    return "(" + ", ".join(f"{value:.6g}" for value in rounded) + ")"


def folded_cells(mesh: Mesh) -> Indices:
    """Those whose volume is not positive at every integration point."""
    volumes = np.concatenate([mesh.geometry(cells, mesh.rule(cells)[0]).determinant for cells in mesh.batches()])
    return np.flatnonzero(~(volumes.min(axis=1) > 1e-10 * mesh.cell_sizes**3))


def require_sound(mesh: Mesh) -> None:
    """The cells must all be right-handed already."""
    _refuse(mesh, folded_cells(mesh), "flat or folded over")

    # Seen from its two sides, a face's corners must run opposite ways round.
    faces, labels = mesh.faces
    corners = mesh.face_corners(faces)
    highest, count = corners.argmax(axis=1), (corners >= 0).sum(axis=1)
    after, before = (corners[np.arange(len(faces)), (highest + way) % count] for way in (1, -1))
    sides = 2 * labels + (after > before)
    _refuse(mesh, np.unique(faces.cells[np.bincount(sides)[sides] > 1]), "inside out, doubled or overlapping")


def _refuse(mesh: Mesh, cells: Indices, fault: str) -> None:
    if len(cells):
        first = place(mesh, mesh.points[np.unique(mesh.cells[cells[0]])].mean(axis=0))
        raise InputError(
            f"the mesh is tangled: {len(cells):,} of its elements are {fault}, the first near {first}. "
            "Mesh that place again, with smaller elements where it is curved."
        )
