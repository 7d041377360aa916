"""Find the cells or the faces that are nearest to a point."""

from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.mesh.solid import Faces, Mesh

_MOST_TRIED = 48


@dataclass(frozen=True, eq=False)
class Nearest:
    """All that are as near as the nearest."""

    which: Indices
    local: Floats
    """(found, 1, 3)."""
    distance: float
    size: float
    """Of the nearest cell."""


class Locator:
    """Among all cells, or among some faces."""

    def __init__(self, mesh: Mesh, faces: Faces | None = None) -> None:
        self._mesh, self._faces = mesh, faces
        self._cells = np.arange(len(mesh.cells)) if faces is None else faces.cells
        nodes = mesh.points[mesh.cells[self._cells]]
        if faces is not None:
            nodes = np.where(mesh.on_faces(faces)[..., None], nodes, np.nan)
        self._low, self._high = np.nanmin(nodes, axis=1), np.nanmax(nodes, axis=1)
        self._sizes = np.linalg.norm(self._high - self._low, axis=1)

    def nearest(self, point: Floats) -> Nearest:
        # A curved cell may bulge a little beyond its nodes.
        bounds = np.linalg.norm(point - point.clip(self._low, self._high), axis=1) - 0.03 * self._sizes
        centres = np.linalg.norm(point - (self._low + self._high) / 2, axis=1)
        found: list[tuple[float, int, Floats]] = []
        for index in np.lexsort([centres, np.maximum(bounds, 0)])[:_MOST_TRIED]:
            if found and bounds[index] > min(distance for distance, _, _ in found) + 1e-4 * self._sizes[index]:
                break
            found.append(self._within(index, point))
        least, closest, _ = min(found, key=lambda entry: entry[0])
        ties = [entry for entry in found if entry[0] <= least + 1e-5 * self._sizes[closest]]
        which, local = np.array([entry[1] for entry in ties]), np.array([entry[2][0] for entry in ties])
        return Nearest(which, local, least, float(self._sizes[closest]))

    def _within(self, index: int, point: Floats) -> tuple[float, int, Floats]:
        from scipy.optimize import least_squares

        cell, size = self._cells[index : index + 1], self._sizes[index]

        def local(free: Floats) -> Floats:
            return free[None, None] if self._faces is None else self._faces[index : index + 1].flatten(free)

        def miss(free: Floats) -> Floats:
            return np.asarray((self._mesh.positions(cell, local(free))[0, 0] - point) / size)

        best = least_squares(miss, np.full(3, 0.4), bounds=(0, 1), method="dogbox", gtol=1e-14, max_nfev=30)
        return float(np.linalg.norm(best.fun) * size), int(index), local(best.x)
