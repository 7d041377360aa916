"""What the supports hold, and whether that leaves anything free to move."""

import numpy as np

from femfatigue.arrays import Flags, Floats, Indices
from femfatigue.case.schema import Case
from femfatigue.errors import InputError
from femfatigue.mesh.selection import Selector
from femfatigue.mesh.solid import Faces, Mesh
from femfatigue.mesh.soundness import place
from femfatigue.mesh.surface import linked
from femfatigue.stresses.solid_beam import simple_supports
from femfatigue.stresses.statics import rigid_motions

_MOST_HINGED = 200


def held_nodes(case: Case, selector: Selector) -> Flags:
    """(nodes, 3)."""
    held = np.zeros((selector.mesh.size, 3), bool)
    if case.structure.shape and not case.supports:
        held.flat[simple_supports(selector.mesh)] = True
    for index, support in enumerate(case.supports):
        nodes = selector.select(support.on, key := case.key("supports", index, "on")).nodes
        if not len(nodes):
            raise InputError(f"{key}: this box holds no node. Make it larger, or the mesh finer.")
        held[nodes] |= np.isin(["x", "y", "z"], support.fix)
    return held


def held_faces(mesh: Mesh, held: Flags, faces: Faces) -> Flags:
    """(faces, 3): the directions in which all of a face's nodes are held."""
    return np.asarray((held[mesh.cells[faces.cells]] | ~mesh.on_faces(faces)[..., None]).all(axis=1))


def rigid_parts(mesh: Mesh) -> Indices:
    """For each cell, a number that it shares with those that it is joined to through faces."""
    faces, labels = mesh.faces
    return linked(np.column_stack([faces.cells, len(mesh.cells) + labels]), len(mesh.cells) + labels.max() + 1)[
        : len(mesh.cells)
    ]


def require_held(mesh: Mesh, held: Flags) -> None:
    """Parts that share only nodes or edges are hinged there, so each has rigid motions of its own."""
    parts = rigid_parts(mesh)
    nodes, owners = np.divmod(np.unique(mesh.cells * (parts.max() + 1) + parts[:, None]), parts.max() + 1)
    shared = np.flatnonzero(np.diff(nodes) == 0)
    groups = linked(np.column_stack([owners[shared], owners[shared + 1]]), parts.max() + 1)
    for group in range(groups.max() + 1):
        own = groups[owners] == group
        members, local_owners = np.unique(owners[own], return_inverse=True)
        if len(members) > _MOST_HINGED:
            raise InputError(
                f"structure: {len(members):,} parts meet only at nodes or edges. Mesh them so that faces match."
            )
        if (free := _free_motions(mesh.points[nodes[own]], held[nodes[own]], nodes[own], local_owners)).size:
            loosest = np.argmax(np.linalg.norm(free.reshape(len(free), -1, 6), axis=(0, 2)))
            what = "the body"
            if parts.max():
                cells = mesh.cells[parts == members[loosest]]
                centre = place(mesh, mesh.points[np.unique(cells)].mean(axis=0))
                what = f"a loose part of {len(cells):,} elements around {centre}, one of {parts.max() + 1},"
            joining = ", or merge its nodes with its neighbours': contacts and ties are not used" * bool(parts.max())
            motions = _named(free[:, 6 * loosest : 6 * loosest + 6])
            raise InputError(f"supports: they leave {what} free to {motions}. Add supports that hold it{joining}.")


def _free_motions(points: Floats, held: Flags, nodes: Indices, owners: Indices) -> Floats:
    """(motions, 6 parts). The arguments have a row for each node of each part, with a node's rows together."""
    motions, count = rigid_motions(points).reshape(-1, 3, 6), owners.max() + 1
    conditions = np.zeros((count, 6, count, 6))
    for part in range(count):
        fixed = motions[held & (owners == part)[:, None]]
        conditions[part, :, part] = fixed.T @ fixed
    shared = np.flatnonzero(np.diff(nodes) == 0)
    squares, ends = motions[shared].swapaxes(1, 2) @ motions[shared], (owners[shared], owners[shared + 1])
    for first, second, sign in (0, 0, 1), (1, 1, 1), (0, 1, -1), (1, 0, -1):
        np.add.at(conditions.swapaxes(1, 2), (ends[first], ends[second]), sign * squares)
    stiffness, modes = np.linalg.eigh(conditions.reshape(6 * count, -1))
    return modes.T[stiffness < max(1e-10, 1e-13 * stiffness[-1])]


def _named(motions: Floats) -> str:
    """From rows of three translations and three rotations."""
    _, sizes, span = np.linalg.svd(motions, full_matrices=False)
    span = span[sizes > 1e-6]
    mixes, turns, axes = np.linalg.svd(span[:, 3:])
    turning = int(np.sum(turns > 1e-6))
    found = ("slide along", (mixes.T @ span)[turning:, :3]), ("turn about", axes[:turning])
    return " and to ".join(f"{verb} {_directions(vectors)}" for verb, vectors in found if len(vectors))


def _directions(vectors: Floats) -> str:
    """Of the space that these orthonormal vectors span."""
    names = [axis for axis, within in zip("xyz", (vectors**2).sum(axis=0), strict=True) if within > 0.999]
    if len(names) < len(vectors):
        names = ["(" + ", ".join(f"{part + 0.0:.2g}" for part in vector.round(2)) + ")" for vector in vectors]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
