"""A force on a rectangular footprint that follows a path over any surface."""

from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.case.loads import Load
from femfatigue.errors import InputError
from femfatigue.kept import Kept
from femfatigue.mesh.pieces import Pieces
from femfatigue.mesh.selection import Selector
from femfatigue.mesh.soundness import place
from femfatigue.mesh.surface import unit_normals
from femfatigue.stresses.forces import Forces, patch_of

_SAMPLES = np.array([0.5, 0.2, 0.8, 0.001, 0.999])
_LEAST_COVERED = 0.45
"""Of the footprint. Half of it is off a model that is cut along the path."""


@dataclass(frozen=True, eq=False)
class _Leg:
    """One wheel's strip of the surface along one straight part of the path."""

    start: float
    end: float
    """Distances along the whole path."""
    ends: Floats
    """(2, 3): of the wheel's own line, which is longer on the outside of a bend."""
    along: Floats
    normal: Floats
    strip: Pieces


class Route:
    """At a bend the footprint bends too: two legs meet in the plane that halves their angle."""

    def __init__(self, selector: Selector, load: Load, points: Floats, key: str) -> None:
        self._selector, self._load, self._key = selector, load, key
        self._kept = Kept()
        self._offsets = [-load.track / 2, load.track / 2] if load.track else [0.0]
        self.least_covered = 1.0
        """The least part of the footprint that has been on the surface, at the positions asked for so far."""
        steps = np.diff(points, axis=0)
        distances = np.cumsum([0, *np.linalg.norm(steps, axis=1)])
        self.length, ways = float(distances[-1]), steps / np.diff(distances)[:, None]
        self._is_closed = np.linalg.norm(points[-1] - points[0]) < selector.mesh.tolerance
        padded = ways[[-1, *range(len(ways)), 0] if self._is_closed else [0, *range(len(ways)), -1]]
        joints = padded[:-1] + padded[1:]
        if (sharpness := np.linalg.norm(joints, axis=1)).min() < 0.75:
            turn = place(selector.mesh, points[sharpness.argmin()])
            raise InputError(f"{key}.path: it turns back at {turn}. Give one passage, with no bend above 135°.")
        self._legs = [
            self._leg(distances[i : i + 2], points[i : i + 2], joints[i : i + 2] / sharpness[i : i + 2, None], offset)
            for i in range(len(ways))
            for offset in self._offsets
        ]

    def unit_forces(self, centre: float) -> Forces:
        """What overhangs the ends of an open path is not on the structure."""
        return self._kept.get(float(centre), partial(self._unit_forces, centre))

    def _unit_forces(self, centre: float) -> Forces:
        length, width = self._load.footprint
        parts, area, nominal = [], 0.0, 0.0
        for leg, lap in product(self._legs, [-self.length, 0, self.length] if self._is_closed else [0]):
            start, end = max(centre + lap - length / 2, leg.start), min(centre + lap + length / 2, leg.end)
            if end - start < 1e-6 * min(length, self.length):
                continue
            low, high = np.interp([start, end], [leg.start, leg.end], leg.ends @ leg.along)
            strip = leg.strip.between(
                leg.along, low if start > leg.start else -np.inf, high if end < leg.end else np.inf
            )
            surface = strip.rule()
            areas = np.maximum(surface.weights @ leg.normal, 0)
            area, nominal = area + areas.sum(), nominal + (high - low) * width
            parts.append((strip.owners, surface.cells, surface.local, areas / (areas.sum() or 1) * (end - start)))
        faces, cells, local, shares = map(np.concatenate, zip(*parts, strict=True))
        self.least_covered = min(self.least_covered, area / nominal)
        if self.least_covered < _LEAST_COVERED:
            raise InputError(
                f"{self._key}.footprint: most of it is off the surface at {centre:.4g} m along the path. Check both."
            )
        # A sliver that found no surface leaves its load to the rest.
        on_path = min(centre + length / 2, self.length) - max(centre - length / 2, 0)
        shares *= (1 if self._is_closed else on_path / length) / shares.sum()
        patch = patch_of(self._selector.mesh, faces, area, min(length, width))
        return Forces(cells, local, np.multiply.outer(shares, self._load.direction), patch)

    def _leg(self, span: Floats, points: Floats, joints: Floats, offset: float) -> _Leg:
        mesh, (length, width), along = self._selector.mesh, self._load.footprint, _unit(points[1] - points[0])
        normal = -np.array(self._load.direction)
        if not offset or np.linalg.norm(np.cross(normal, along)) < 0.1:
            normal = self._landing(points.mean(axis=0), along, np.inf)[1]
        aside = offset * _unit(np.cross(normal, along))
        origin, last = ends = points + aside - np.outer(joints @ aside / (joints @ along), along)
        if (own_length := float((last - origin) @ along)) <= 0:
            raise InputError(
                f"{self._key}.track: the path bends too tightly for it at {place(mesh, points[0])}. Ease the bend."
            )
        landings = [self._landing(origin + part * (last - origin), along, min(length, width)) for part in _SAMPLES]
        normal = _unit(landings[0][1] - (landings[0][1] @ along) * along)
        across = np.cross(normal, along)

        faces = mesh.surface[np.isin(self._selector.smooth_labels, [label for label, _ in landings])]
        nodes = mesh.points[mesh.cells[faces.cells]] - origin
        reach = [
            (joints[0], 0, np.inf),
            (joints[1], -np.inf, own_length * float(joints[1] @ along)),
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
        return _Leg(span[0], span[1], ends, along, normal, strip)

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
