"""Loads that are fixed in place, as forces at integration points."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from femfatigue.arrays import Floats, Indices
from femfatigue.case.loads import Load
from femfatigue.errors import InputError
from femfatigue.mesh.pieces import Pieces
from femfatigue.mesh.selection import Selection
from femfatigue.mesh.solid import Basis, Faces, Mesh

_AT_ONCE = 2048


@dataclass(frozen=True)
class Patch:
    """The part of the surface that a load is on."""

    area: float
    width: float
    """Across its narrower way."""
    covered: float
    """Its area over that of the whole faces that it lies in."""


def patch_of(mesh: Mesh, faces: Indices, area: float, width: float) -> Patch:
    whole = Pieces.of(mesh, Faces(np.unique(faces)))
    sizes = np.linalg.norm(whole.weights(np.arange(len(whole)), np.full((1, 1, 3), 0.5)), axis=2)
    return Patch(area, width, area / float(sizes.sum()))


@dataclass(frozen=True, eq=False)
class Forces:
    cells: Indices
    local: Floats
    """(cells, points, 3), as is the next."""
    vectors: Floats
    patch: Patch | None = None
    nodes: Indices | None = None
    """Those which are loaded, if it is on lines or points."""

    def times(self, factor: float) -> "Forces":
        return replace(self, vectors=factor * self.vectors)

    def column(self, basis: Basis) -> sparse.csc_array:
        """(unknowns, 1): the work that they do on each function."""
        work = np.empty((len(self.cells), basis.cells.shape[1], 3))
        for part in (slice(at, at + _AT_ONCE) for at in range(0, len(self.cells), _AT_ONCE)):
            work[part] = basis.values(self.cells[part], self.local[part]).swapaxes(1, 2) @ self.vectors[part]
        rows = (3 * basis.cells[self.cells, :, None] + np.arange(3)).ravel()
        return sparse.csc_array((work.ravel(), (rows, np.zeros_like(rows))), (3 * basis.size, 1))


def unit_forces(mesh: Mesh, load: Load, where: Selection, key: str) -> Forces:
    """For a force of 1 MN, a pressure of 1 MPa or a moment of 1 MN·m."""
    direction = np.array(load.direction)
    if where.is_volume and load.quantity == "force":
        rule = Pieces.of(mesh, where.cells).within(where.box).rule()
        return Forces(rule.cells, rule.local, direction * rule.weights / rule.weights.sum())
    if not len(where.faces) or where.is_volume:
        if load.quantity != "force":
            raise InputError(
                f"{key}: a {load.quantity} needs faces, and this is a volume, a line or points. Select a face."
            )
        return _at_nodes(mesh, where.nodes, direction)

    surface = Pieces.of(mesh, where.faces).within(where.box).rule()
    areas = np.linalg.norm(surface.weights, axis=2, keepdims=True)
    arms = surface.points - (areas * surface.points).sum(axis=(0, 1)) / areas.sum()
    second = np.einsum("tpi,tpj", areas * arms, arms)
    if load.quantity == "pressure":
        if not np.isin(where.faces.numbers, mesh.surface.numbers).all():
            raise InputError(
                f"{key}: some of these faces are inside the solid, where a pressure has no side. Use a force."
            )
        vectors = -surface.weights
    elif load.quantity == "force":
        vectors = direction * areas / areas.sum()
    else:
        # The traction is that of a small rigid rotation about the centre, which has no resultant force.
        vectors = areas * np.cross(np.linalg.solve(np.trace(second) * np.eye(3) - second, direction), arms)
    width = float(np.sqrt(12 * abs(np.linalg.eigvalsh(second)[1]) / areas.sum()))
    return Forces(surface.cells, surface.local, vectors, patch_of(mesh, where.faces.numbers, float(areas.sum()), width))


def _at_nodes(mesh: Mesh, nodes: Indices, direction: Floats) -> Forces:
    cells, columns = np.divmod(np.unique(mesh.cells, return_index=True)[1][nodes], mesh.cells.shape[1])
    local = np.broadcast_to(mesh.local_nodes(cells), (*mesh.cells[cells].shape, 3))[np.arange(len(cells)), columns]
    return Forces(cells, local[:, None], np.tile(direction / len(nodes), (len(nodes), 1, 1)), nodes=nodes)
