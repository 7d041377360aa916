"""A force on a rectangular footprint that follows a path over any surface."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.case.loads import Load
from femfatigue.errors import InputError
from femfatigue.mesh.pieces import Pieces
from femfatigue.mesh.selection import Selector
from femfatigue.mesh.soundness import place
from femfatigue.mesh.surface import unit_normals
from femfatigue.stresses.forces import Forces

_SAMPLES = np.array([0.5, 0.2, 0.8, 0.001, 0.999])
_LEAST_COVERED = 0.45
"""Of the footprint. Half of it is off a model that is cut along the path."""


@dataclass(frozen=True, eq=False)
class _Leg:
    """One wheel's strip of the surface along one straight part of the path."""

    start: float
    end: float
    """Distances along the whole path."""
    origin: Floats
    along: Floats
    normal: Floats
    strip: Pieces


class Route:
    def __init__(self, selector: Selector, load: Load, points: Floats, key: str) -> None:
        self._selector, self._load, self._key = selector, load, key
        self._offsets = [-load.track / 2, load.track / 2] if load.track else [0.0]
        distances = np.cumsum([0, *np.linalg.norm(np.diff(points, axis=0), axis=1)])
        self.length = float(distances[-1])
        self._legs = [
            self._leg(*span, *ends, offset)
            for span, ends in zip(pairwise(distances), pairwise(points), strict=True)
            for offset in self._offsets
        ]

    def unit_forces(self, centre: float) -> Forces:
        """What overhangs the path's ends is not on the structure."""
        length, width = self._load.footprint
        parts = []
        for leg in self._legs:
            start, end = max(centre - length / 2, leg.start), min(centre + length / 2, leg.end)
            if end - start < 1e-6 * min(length, self.length):
                continue
            shift = float(leg.origin @ leg.along) - leg.start
            surface = leg.strip.between(leg.along, start + shift, end + shift).rule()
            areas = np.maximum(surface.weights @ leg.normal, 0)
            if areas.sum() < _LEAST_COVERED * (end - start) * width and end - start > 0.1 * min(length, self.length):
                raise InputError(
                    f"{self._key}.footprint: most of it is off the surface near "
                    f"{place(self._selector.mesh, leg.origin + (start - leg.start) * leg.along)}. Check it and the "
                    "path."
                )
            share = (end - start) / length / len(self._offsets) / (areas.sum() or 1)
            parts.append((surface.cells, surface.local, np.multiply.outer(share * areas, self._load.direction)))
        cells, local, vectors = map(np.concatenate, zip(*parts, strict=True))
        return Forces(cells, local, vectors)

    def _leg(self, start: float, end: float, first: Floats, last: Floats, offset: float) -> _Leg:
        mesh, (length, width), along = self._selector.mesh, self._load.footprint, (last - first) / (end - start)
        normal = -np.array(self._load.direction)
        if not offset or np.linalg.norm(np.cross(normal, along)) < 0.1:
            normal = self._landing((first + last) / 2, along, np.inf)[1]
        aside = offset * _unit(np.cross(normal, along))
        landings = [
            self._landing(first + aside + part * (last - first), along, min(length, width)) for part in _SAMPLES
        ]
        normal = _unit(landings[0][1] - (landings[0][1] @ along) * along)
        across, origin = np.cross(normal, along), first + aside

        faces = mesh.surface[np.isin(self._selector.smooth_labels, [label for label, _ in landings])]
        nodes = mesh.points[mesh.cells[faces.cells]] - origin
        reach = [
            (along, 0, end - start),
            (across, -width / 2, width / 2),
            (normal, -max(length, width), max(length, width)),
        ]
        near = np.all(
            [((nodes @ axis).max(1) >= low) & ((nodes @ axis).min(1) <= high) for axis, low, high in reach], 0
        )
        faces = faces[near]
        facing = unit_normals(mesh, faces, faces.flatten(np.full(3, 0.5)))[:, 0] @ normal > 0.1
        strip = Pieces.of(mesh, faces[facing])
        for axis, low, high in reach:
            strip = strip.between(axis, float(origin @ axis) + low, float(origin @ axis) + high)
        return _Leg(start, end, origin, along, normal, strip)

    def _landing(self, point: Floats, along: Floats, scale: float) -> tuple[int, Floats]:
        """The smooth face under a point of a wheel's path, and its normal. On an edge, that which faces the load."""
        mesh, nearest = self._selector.mesh, self._selector.on_surface.nearest(point)
        normals = unit_normals(mesh, mesh.surface[nearest.which], nearest.local.clip(1e-9, 1 - 1e-9).round(8))[:, 0]
        best = np.argmin(normals @ self._load.direction + 3 * np.abs(normals @ along))
        if nearest.distance > max(0.25 * scale, 0.02 * nearest.size) or abs(normals[best] @ along) > 0.7:
            raise InputError(
                f"{self._key}.path: at {place(mesh, point)}, in the mesh's unit, the load does not run along the "
                "surface. Give points on the loaded face, and more of them where it is curved."
            )
        return int(self._selector.smooth_labels[nearest.which[best]]), normals[best]


def _unit(vector: Floats) -> Floats:
    return np.asarray(vector / np.linalg.norm(vector))
