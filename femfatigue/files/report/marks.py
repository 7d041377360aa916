"""Where the 3-D view marks the hot spots, the supports and the loads."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.case.loads import Load
from femfatigue.case.schema import Case
from femfatigue.mesh.selection import Selection, Selector
from femfatigue.mesh.solid import Mesh
from femfatigue.mesh.surface import unit_normals
from femfatigue.stresses.forces import unit_forces
from femfatigue.stresses.problem import path_of

_EACH = 5
_NOWHERE = np.zeros(3)


@dataclass(frozen=True, eq=False)
class Mark:
    kind: str
    """spot, support, push, pull or path."""
    at: Floats
    along: Floats
    """A force's direction, a support's outward normal, or the way to the end of a path's leg."""
    label: str = ""


def marks_of(case: Case, mesh: Mesh, spots: list[dict[str, Any]]) -> tuple[list[Mark], list[tuple[str, str, str]]]:
    """The marks, the last on top, and their key: a kind, a label and words."""
    selector, marks, key = Selector(mesh), [], []
    supports = [([own.on], f"held in {', '.join(own.fix)}") for own in case.supports]
    if case.structure.shape and not supports:
        supports = [(["left_end", "right_end"], "both end sections held in y and z, and one point in x")]
    for number, (places, words) in enumerate(supports, 1):
        for place in places:
            marks += _support(mesh, selector.select(place, "supports"), f"S{number}")
        key.append(("support", f"S{number}", words))
    for number, (name, load) in enumerate(case.loads.items(), 1):
        if load.path or load.on is not None:
            marks += _moving(case, f"L{number}") if load.path else _fixed(selector, load, f"L{number}")
            how = ", moving along the dashed line" if load.path else ", steady" if load.steady else ""
            key.append(("push", f"L{number}", f"{name}{how}"))
    ranked = [Mark("spot", np.array(spot["position"]), _NOWHERE, str(rank)) for rank, spot in enumerate(spots, 1)]
    return sorted(marks, key=lambda mark: bool(mark.label)) + ranked[::-1], key


def _support(mesh: Mesh, where: Selection, label: str) -> list[Mark]:
    normals, faces = np.zeros((mesh.size, 3)), where.faces
    if len(faces):
        rows, columns = np.nonzero(mesh.on_faces(faces))
        outwards = unit_normals(mesh, faces, faces.flatten(np.full(3, 0.5)))[:, 0]
        np.add.at(normals, mesh.cells[faces.cells[rows], columns], outwards[rows])
    nodes = where.nodes[_spread(mesh.points[where.nodes], mesh.extent)]
    return [Mark("support", mesh.points[node], normals[node], label * (not i)) for i, node in enumerate(nodes)]


def _fixed(selector: Selector, load: Load, label: str) -> list[Mark]:
    assert load.on is not None
    mesh = selector.mesh
    forces = unit_forces(mesh, load, selector.select(load.on, "loads"), "loads")
    points = mesh.positions(forces.cells, forces.local)
    outwards = points - mesh.positions(forces.cells, np.full((1, 1, 3), 0.4))
    vectors = np.broadcast_to(forces.vectors, points.shape) * np.copysign(1, load.value)
    sizes = np.linalg.norm(vectors, axis=2)
    points, outwards, vectors = (own[sizes > 1e-6 * sizes.max()] for own in (points, outwards, vectors))
    chosen = _spread(points, mesh.extent)
    kind = "pull" if np.sum(np.sign((vectors * outwards).sum(axis=1))) >= 0 else "push"
    return [Mark(kind, points[at], vectors[at], label * (not i)) for i, at in enumerate(chosen)]


def _moving(case: Case, label: str) -> list[Mark]:
    path, direction = path_of(case), np.copysign(1, case.vehicle.value) * np.array(case.vehicle.direction)
    distances = np.cumsum([0, *np.linalg.norm(np.diff(path, axis=0), axis=1)])
    at = np.array([np.interp(0.35 * distances[-1], distances, axis) for axis in path.T])
    return [*(Mark("path", start, end - start) for start, end in pairwise(path)), Mark("push", at, direction, label)]


def _spread(points: Floats, extent: float) -> Indices:
    """The one nearest the middle, and a few more that are far from each other."""
    if not len(points):
        return np.empty(0, np.intp)
    chosen = [int(np.linalg.norm(points - points.mean(axis=0), axis=1).argmin())]
    apart = np.linalg.norm(points - points[chosen[0]], axis=1)
    while len(chosen) < _EACH and apart.max() > extent / 50:
        chosen.append(int(apart.argmax()))
        apart = np.minimum(apart, np.linalg.norm(points - points[chosen[-1]], axis=1))
    return np.array(chosen)
