"""What a case's `on` selects: nodes to hold, faces to load, cells that hold flaws."""

import difflib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TypeVar

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.case.places import Place, Where
from femfatigue.errors import InputError
from femfatigue.kept import Kept
from femfatigue.mesh.locate import Locator
from femfatigue.mesh.pieces import Box, Pieces
from femfatigue.mesh.solid import Faces, Mesh
from femfatigue.mesh.soundness import place
from femfatigue.mesh.surface import SurfaceEdges, surface_edges

_MOST_LISTED = 40
_NONE = np.empty(0, np.intp)
Found = TypeVar("Found")


@dataclass(frozen=True, eq=False)
class Selection:
    """Each way of taking it may be empty, but not all. A box may cut its cells and faces."""

    nodes: Indices
    faces: Faces
    cells: Indices
    is_volume: bool
    """Whether a force on it is meant for the cells, not the faces."""
    box: Box | None = None


class Selector:
    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        self.kept = Kept()
        """Selections, and what later stages make of them."""

    @cached_property
    def edges(self) -> SurfaceEdges:
        return surface_edges(self.mesh)

    @cached_property
    def smooth_labels(self) -> Indices:
        return self.edges.smooth_labels()

    @cached_property
    def on_surface(self) -> Locator:
        return Locator(self.mesh, self.mesh.surface)

    def select(self, on: Place, key: str) -> Selection:
        return self.kept.get(on, partial(self._select, on, key))

    def _select(self, on: Place, key: str) -> Selection:
        try:
            if isinstance(on, str):
                return self._named(on)
            return self._boxed(on) if on.face_at is None else self._smooth_face(np.array(on.face_at))
        except InputError as error:
            raise InputError(f"{key}: {error}") from None

    def faces_within(self, nodes: Indices, faces: Faces) -> Faces:
        return faces[(np.isin(self.mesh.cells[faces.cells], nodes) | ~self.mesh.on_faces(faces)).all(axis=1)]

    def _named(self, wanted: str) -> Selection:
        mesh = self.mesh
        cells, nodes = (_look_up(wanted, named, _NONE) for named in (mesh.volume_regions, mesh.node_regions))
        faces = _look_up(wanted, mesh.face_regions, Faces(_NONE))
        if not (len(cells) or len(nodes) or len(faces)):
            guess = difflib.get_close_matches(wanted, region_names(mesh), n=1)
            raise InputError(
                f"there is no region {wanted!r:.60}. {f'Did you mean {guess[0]}? ' if guess else ''}{self._known()}"
            )
        # Abaqus gives a face's nodes, and the elements behind it, one name.
        is_volume = not len(faces) and len(cells) > 0 and (not len(nodes) or np.isin(mesh.cells[cells], nodes).all())
        if is_volume:
            return Selection(
                np.unique(mesh.cells[cells]), mesh.surface[np.isin(mesh.surface.cells, cells)], cells, True
            )
        nodes = nodes if len(nodes) else mesh.face_nodes(faces)
        cells = cells if len(cells) else np.flatnonzero(np.isin(mesh.cells, nodes).all(axis=1))
        if not len(faces) and not len(faces := self.faces_within(nodes, mesh.surface)):
            faces = self.faces_within(nodes, self._inner_faces())
        return Selection(nodes, faces, cells, False)

    def _boxed(self, where: Where) -> Selection:
        mesh = self.mesh
        low, high = np.array([limits or (-np.inf, np.inf) for limits in (where.x, where.y, where.z)]).T
        box = Box(low, high)
        cells, faces = (
            np.unique(Pieces.of(mesh, np.arange(len(mesh.cells))).within(box).owners),
            self._faces_in(box, mesh.surface),
        )
        if not (len(faces) or len(cells)):
            faces = self._faces_in(box, self._inner_faces())
        nodes = np.flatnonzero(box.holds(mesh.points, mesh.tolerance))
        if not (len(nodes) or len(faces) or len(cells)):
            nearest = mesh.points[np.linalg.norm(mesh.points - mesh.points.clip(low, high), axis=1).argmin()]
            raise InputError(f"this selects nothing. The nearest node is at {place(mesh, nearest)}. {self._known()}")
        return Selection(nodes, faces, cells, not len(faces) and len(cells) > 0, box)

    def _smooth_face(self, point: Floats) -> Selection:
        mesh, nearest = self.mesh, self.on_surface.nearest(point)
        faces = mesh.surface[nearest.which]
        if nearest.distance > min(0.1 * nearest.size, 0.01 * mesh.extent):
            closest = place(mesh, mesh.positions(faces.cells, nearest.local)[0, 0])
            raise InputError(f"this point is not on the surface, which is nearest at {closest}. {self._known()}")
        if len(labels := np.unique(self.smooth_labels[nearest.which])) > 1:
            raise InputError(f"this point is on an edge between {len(labels)} faces. Give one inside the face.")
        faces = mesh.surface[self.smooth_labels == labels[0]]
        return Selection(mesh.face_nodes(faces), faces, _NONE, False)

    def _faces_in(self, box: Box, faces: Faces) -> Faces:
        return Faces(np.unique(Pieces.of(self.mesh, faces).within(box).owners))

    def _inner_faces(self) -> Faces:
        faces, labels = self.mesh.faces
        _, first, counts = np.unique(labels, return_index=True, return_counts=True)
        return faces[first[counts > 1]]

    def _known(self) -> str:
        mesh, names = self.mesh, region_names(self.mesh)
        listed = ", ".join(names[:_MOST_LISTED]) + (", …" if len(names) > _MOST_LISTED else "")
        bounds = f"from {place(mesh, mesh.points.min(axis=0))} to {place(mesh, mesh.points.max(axis=0))}"
        regions = f"Use one of {listed}; or a box or face_at" if names else "It has no regions: use a box or face_at"
        return f"In its own unit the mesh reaches {bounds}. {regions}."


def region_names(mesh: Mesh) -> list[str]:
    return list(dict.fromkeys([*mesh.volume_regions, *mesh.face_regions, *mesh.node_regions]))


def _look_up(wanted: str, named: Mapping[str, Found], nothing: Found) -> Found:
    """Capitals do not matter, unless they tell two names apart."""
    alike = [found for name, found in named.items() if name.casefold() == wanted.casefold()]
    return named.get(wanted, alike[0] if len(alike) == 1 else nothing)
