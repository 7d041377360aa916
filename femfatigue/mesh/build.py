"""From a file's contents to a sound mesh."""

from dataclasses import dataclass, replace
from itertools import permutations

import numpy as np

from femfatigue.arrays import Flags, Floats, Indices
from femfatigue.errors import InputError
from femfatigue.formats.contents import Contents, Field
from femfatigue.mesh.element import CORNER_COUNTS, COUNTS, EDGES, ELEMENTS, KINDS, kind_of
from femfatigue.mesh.solid import Faces, Mesh, row_labels
from femfatigue.mesh.soundness import folded_cells, require_sound

# Nodes in the middle of faces are kept only in a mesh of hex27 alone, since other neighbours have none to share.
_WITHOUT_CENTRES = {"pyramid14": "pyramid13", "wedge18": "wedge15"}
_MOST_FOLDED, _DEEPEST_ARC = 0.01, 0.3


@dataclass(frozen=True, eq=False)
class Built:
    """A mesh whose cells are the file's solid elements, in their order."""

    mesh: Mesh
    file_nodes: Indices
    """Like `mesh.cells`: the file's number for each node, or −1 for one that was added."""
    columns: Indices
    """Like `mesh.cells`: each node's place in the file's element."""
    straightened: Indices
    """Cells that their curved edges folded over."""
    loose_shells: int
    """2-D elements that do not just mark a face of a solid."""

    def at_cell_nodes(self, field: Field, step: int) -> Floats:
        """(cells, nodes, components). Where the file has no mid-side value, that between the corners is taken."""
        mesh, stored = self.mesh, np.asarray(field.read(step), float)
        if field.location == "elements":
            return np.repeat(stored[:, None], mesh.cells.shape[1], axis=1)
        rows = np.arange(len(mesh.cells))
        values = stored[self.file_nodes] if field.location == "nodes" else stored[rows[:, None], self.columns]
        values[self.file_nodes < 0] = np.nan
        for kind, element in mesh.elements.items():
            corners, own = ELEMENTS[kind_of(element.shape, linear=True)], values[mesh.kinds == kind, : element.count]
            between = corners.functions.values(element.nodes) @ own[:, : corners.count]
            values[mesh.kinds == kind, : element.count] = np.where(np.isnan(own), between, own)
        return np.where(mesh.is_node[..., None], values, 0)


def build_mesh(contents: Contents, unit: float, quadratic: bool = False) -> Built:
    """`unit` is the file's length unit, in m. A mesh that is partly quadratic is made wholly so."""
    kinds, written = _padded(contents)
    columns = np.where(np.arange(27) < COUNTS[kinds, None], np.arange(27), -1)
    _uncollapse(kinds, columns, written, contents.points)
    if quadratic or np.any(COUNTS[kinds] > CORNER_COUNTS[kinds]):
        raised = np.array([kind_of(e.shape, linear=False) if e.is_linear else k for k, e in enumerate(ELEMENTS)])
        kinds = raised[kinds]
    if np.any(kinds != KINDS["hex27"]) or np.any(written[:, 20:] < 0):
        kinds[kinds == KINDS["hex27"]] = KINDS["hex20"]
    width = COUNTS[kinds].max()
    columns = np.where(np.arange(width) < COUNTS[kinds, None], columns[:, :width], columns[:, :1])
    file_nodes = np.where(columns < 0, -1, np.take_along_axis(written, columns, axis=1))

    points, cells = _with_mid_nodes(unit * contents.points, file_nodes, kinds)
    used, cells = np.unique(cells, return_inverse=True)
    mesh = Mesh(points[used], cells.reshape(len(kinds), -1), kinds, unit=unit)
    cells = mesh.cells.copy()
    for kind, element in mesh.elements.items():
        mirrored = (kinds == kind) & (mesh.cell_volumes < 0)
        for table in cells, file_nodes, columns:
            table[mirrored, : element.count] = table[mirrored][:, element.mirror]
    mesh = replace(mesh, cells=cells, faceted=_is_faceted(replace(mesh, cells=cells)))

    renumbered = np.full(len(points) + 1, -2)  # A node that no solid uses is −2, and the filler −1 stays.
    renumbered[used], renumbered[-1] = np.arange(len(used)), -1
    faces = {name: _matching(mesh, renumbered[corners])[0] for name, corners in contents.face_sets.items()}
    nodes = {name: _completed(mesh, renumbered[given]) for name, given in contents.node_sets.items()}
    mesh = replace(
        mesh,
        volume_regions={name: np.unique(given) for name, given in contents.element_sets.items() if len(given)},
        face_regions={name: found for name, found in faces.items() if len(found)},
        node_regions={name: found for name, found in nodes.items() if len(found)},
    )
    mesh, straightened = _unfolded(mesh)
    require_sound(mesh)
    return Built(mesh, file_nodes, columns, straightened, _matching(mesh, renumbered[contents.shells])[1])


def unused_in(contents: Contents, built: Built) -> list[str]:
    """Phrases for what the file holds that would change the stresses, but is not used."""
    unnamed_shells = built.loose_shells and not any("shell" in phrase for phrase in contents.unused)
    return [*contents.unused, *([f"{built.loose_shells:,} shell elements"] if unnamed_shells else [])]


def _padded(contents: Contents) -> tuple[Indices, Indices]:
    kinds, rows = [], []
    for block in contents.blocks:
        kind = KINDS[block.kind] if block.kind in KINDS else KINDS[_WITHOUT_CENTRES[block.kind]]
        if np.any(block.nodes[:, : CORNER_COUNTS[kind]] < 0):
            raise InputError(f"a {block.kind} element lacks a corner node. Export the mesh again.")
        kinds.append(np.full(len(block.nodes), kind))
        rows.append(np.pad(block.nodes, [(0, 0), (0, 27 - block.nodes.shape[1])], constant_values=-1))
    return np.concatenate(kinds), np.concatenate(rows)


def _uncollapse(kinds: Indices, columns: Indices, written: Indices, points: Floats) -> None:
    """Turn each element that repeats corners into the shape that it has become, in place."""
    corners = np.where(np.arange(8) < CORNER_COUNTS[kinds, None], written[:, :8], -1 - np.arange(8))
    firsts = (corners[:, :, None] == corners[:, None]).argmax(axis=2)
    collapsed = np.flatnonzero((firsts != np.arange(8)).any(axis=1))
    patterns = row_labels(np.column_stack([kinds, firsts])[collapsed])
    for pattern in np.unique(patterns):
        cells = collapsed[patterns == pattern]
        element, first = ELEMENTS[kinds[cells[0]]], firsts[cells[0]]
        count = len(element.shape.corners)
        mids = {frozenset(first[e]): count + i for i, e in enumerate(element.shape.edges) if first[e[0]] != first[e[1]]}
        left = np.unique(first[:count])
        matches = (
            (shape, order)
            for shape in {other.shape for other in ELEMENTS if len(other.shape.corners) == len(left)}
            for order in map(np.array, permutations(left))
            if set(map(frozenset, order[shape.edges])) == set(mids)
        )
        if (match := next(matches, None)) is None:
            place = ", ".join(f"{value:.6g}" for value in points[written[cells[0], 0]])
            raise InputError(
                f"the {element.name} element at ({place}) repeats nodes in a way that leaves no tetrahedron, pyramid "
                "or wedge. Mesh that place again."
            )
        shape, order = match
        kept = [*order, *([] if element.is_linear else [mids[frozenset(edge)] for edge in order[shape.edges]])]
        kinds[cells], columns[cells] = kind_of(shape, element.is_linear), kept + [-1] * (27 - len(kept))


def _edges(cells: Indices, kinds: Indices) -> tuple[Indices, Indices, Indices]:
    """For each edge of each quadratic cell: the cell, the column of its mid-side node, and its two ends."""
    rows, edges = np.nonzero((EDGES[kinds, :, 0] >= 0) & (COUNTS[kinds] > CORNER_COUNTS[kinds])[:, None])
    return rows, CORNER_COUNTS[kinds[rows]] + edges, cells[rows[:, None], EDGES[kinds[rows], edges]]


def _with_mid_nodes(points: Floats, cells: Indices, kinds: Indices) -> tuple[Floats, Indices]:
    """A missing mid-side node is a neighbour's, or else a new one half way."""
    if cells.min() >= 0:
        return points, cells
    rows, columns, ends = _edges(cells, kinds)
    labels = row_labels(np.sort(ends))
    mids, middles = np.full(labels.max() + 1, -1), np.empty((labels.max() + 1, 3))
    np.maximum.at(mids, labels, cells[rows, columns])
    middles[labels], new = points[ends].mean(axis=1), mids < 0
    mids[new] = len(points) + np.arange(new.sum())
    cells = cells.copy()
    cells[rows, columns] = mids[labels]
    return np.concatenate([points, middles[new]]), cells


def _unfolded(mesh: Mesh) -> tuple[Mesh, Indices]:
    """A mesher that moves mid-side nodes onto a curved face can fold a few thin cells. Move them part way back."""
    first = folded = folded_cells(mesh)
    if mesh.is_linear or not 0 < len(first) <= _MOST_FOLDED * len(mesh.cells):
        return mesh, first[:0]
    rows, columns, ends = _edges(mesh.cells, mesh.kinds)
    mids, middles = mesh.cells[rows, columns], mesh.points[ends].mean(axis=1)
    chords = np.linalg.norm(mesh.points[ends[:, 0]] - mesh.points[ends[:, 1]], axis=1)
    on_arcs = np.linalg.norm(mesh.points[mids] - middles, axis=1) < _DEEPEST_ARC * chords
    for _ in range(8):
        own, points = np.isin(rows, folded) & on_arcs, mesh.points.copy()
        points[mids[own]] = (points[mids[own]] + middles[own]) / 2
        if not len(folded := folded_cells(mesh := replace(mesh, points=points))):
            break
    return mesh, first


def _is_faceted(mesh: Mesh) -> bool:
    rows, columns, ends = _edges(mesh.cells, mesh.kinds)
    start, chord = mesh.points[ends[:, 0]], mesh.points[ends[:, 1]] - mesh.points[ends[:, 0]]
    sag = np.linalg.norm(np.cross(mesh.points[mesh.cells[rows, columns]] - start, chord), axis=1)
    return not np.any(sag > 2e-3 * (chord**2).sum(axis=1))


def _matching(mesh: Mesh, corners: Indices) -> tuple[Faces, int]:
    """The faces with these corners, one side of each, and how many rows match none."""
    if not len(corners):
        return Faces(np.empty(0, np.intp)), 0
    corners = np.sort(corners)
    corners[:, 1:][np.diff(corners) == 0] = -1  # A triangle may be written as a collapsed quadrilateral.
    faces = mesh.faces[0]
    own = np.sort(mesh.face_corners(faces))
    near = np.isin(own[:, 3], corners)
    labels, wanted = np.split(row_labels(np.concatenate([own[near], np.sort(corners)])), [near.sum()])
    first = np.unique(labels, return_index=True)[1]
    return faces[near][first[np.isin(labels[first], wanted)]], int(np.sum(~np.isin(wanted, labels)))


def _completed(mesh: Mesh, nodes: Indices) -> Indices:
    """A set of corner nodes only, with the mid-side nodes of the cells, faces or else edges that it covers."""
    nodes = np.unique(nodes[nodes >= 0])
    inside: Flags = np.isin(mesh.cells, nodes)
    is_corner = np.arange(mesh.cells.shape[1]) < CORNER_COUNTS[mesh.kinds, None]
    if mesh.is_linear or np.any(inside & mesh.is_node & ~is_corner):
        return nodes
    faces = mesh.surface[np.isin(mesh.face_corners(mesh.surface), [-1, *nodes]).all(axis=1)]
    covered = np.union1d(mesh.face_nodes(faces), mesh.cells[(inside | ~is_corner).all(axis=1)])
    rows, columns, ends = _edges(mesh.cells, mesh.kinds)
    along_lines = np.isin(ends, nodes).all(axis=1) & ~np.isin(ends, covered).all(axis=1)
    return np.unique(np.concatenate([nodes, covered, mesh.cells[rows, columns][along_lines]]))
