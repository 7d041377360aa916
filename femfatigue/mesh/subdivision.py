"""Split every cell in eight, or a pyramid in ten, on the same curved geometry and with the same regions."""

from dataclasses import replace
from functools import cache

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.mesh.element import ELEMENTS, Element, kind_of
from femfatigue.mesh.shapes import HEXAHEDRON, PYRAMID, TETRAHEDRON, WEDGE, Shape, to_local
from femfatigue.mesh.solid import Faces, Mesh, row_labels

# What is left between the half-size copies at the corners. Each child's corner is half way between two of the parent's.
_INNER: dict[Shape, list[tuple[Shape, str]]] = {
    TETRAHEDRON: [(TETRAHEDRON, f"02 13 {ends}") for ends in ("01 12", "12 23", "23 03", "03 01")],
    PYRAMID: [
        (PYRAMID, "04 14 24 34 02"),
        *((TETRAHEDRON, f"{a}{b} 02 {a}4 {b}4") for a, b in ((0, 1), (1, 2), (2, 3), (3, 0))),
    ],
    WEDGE: [(WEDGE, "01 12 20 04 15 23"), (WEDGE, "04 15 23 34 45 53")],
    HEXAHEDRON: [],
}


def subdivide(mesh: Mesh) -> Mesh:
    width = mesh.cells.shape[1]
    parents, kinds, weights, keys, on_faces = [], [], [], [], []
    # A node is known by its linear weights on the old corners, which all cells that share it agree on.
    tags = np.random.default_rng(0).integers(0, 2**36, (mesh.size, 2))
    for kind, element in mesh.elements.items():
        cells = np.flatnonzero(mesh.kinds == kind)
        linear = ELEMENTS[kind_of(element.shape, linear=True)]
        for child, natural in _children(element):
            local = to_local(element.shape.shrinks, natural[[*range(len(natural)), *[0] * (width - len(natural))]])
            parents.append(cells)
            kinds.append(np.full(len(cells), child))
            weights.append(np.pad(element.functions.values(local), [(0, 0), (0, width - element.count)]))
            keys.append(
                np.rint(linear.functions.values(local) * 2**20).astype(int) @ tags[mesh.cells[cells, : linear.count]]
            )
            on_faces.append(np.tile(_parent_faces(element, ELEMENTS[child], natural), (len(cells), 1)))
    new_cells = row_labels(np.concatenate(keys).reshape(-1, 2)).reshape(-1, width)
    parent, old_faces = np.concatenate(parents), np.concatenate(on_faces)
    old_faces = np.where(old_faces < 0, -1, 6 * parent[:, None] + old_faces).ravel()

    def inherited(values: Floats) -> Floats:
        """From (cells, nodes, components) to the same for the children."""
        return np.concatenate([part @ values[cells] for cells, part in zip(parents, weights, strict=True)])

    def nodes_within(nodes: Indices) -> Indices:
        outside = ~np.isin(mesh.cells, nodes)
        touched = [outside[cells] @ (np.abs(part.T) > 1e-9) for cells, part in zip(parents, weights, strict=True)]
        return np.unique(new_cells[~np.concatenate(touched)])

    points = np.empty((new_cells.max() + 1, 3))
    points[new_cells] = inherited(mesh.points[mesh.cells])
    return replace(
        mesh,
        points=points,
        cells=new_cells,
        kinds=np.concatenate(kinds),
        volume_regions={name: np.flatnonzero(np.isin(parent, part)) for name, part in mesh.volume_regions.items()},
        face_regions={
            name: Faces(np.flatnonzero(np.isin(old_faces, part.numbers))) for name, part in mesh.face_regions.items()
        },
        node_regions={name: nodes_within(part) for name, part in mesh.node_regions.items()},
        scalars={name: inherited(values[..., None])[..., 0] for name, values in mesh.scalars.items()},
    )


@cache
def _children(element: Element) -> list[tuple[int, Floats]]:
    """Each one's kind, and its nodes in the parent's natural coordinates."""
    corners = element.shape.corners
    children = [(ELEMENTS.index(element), (element.natural_nodes + corner) / 2) for corner in corners]
    for shape, pairs in _INNER[element.shape]:
        kind, linear = kind_of(shape, element.is_linear), ELEMENTS[kind_of(shape, linear=True)].functions
        own = corners[np.array([list(map(int, pair)) for pair in pairs.split()])].mean(axis=1)
        nodes = linear.values(ELEMENTS[kind].nodes) @ own
        right_handed = np.linalg.det(linear.derivatives(np.full(3, 0.5)) @ own) > 0
        children.append((kind, nodes if right_handed else nodes[ELEMENTS[kind].mirror]))
    return children


def _parent_faces(parent: Element, child: Element, natural: Floats) -> Indices:
    """(6,): which face of the parent each of the child's lies on, or −1."""
    on_parent = np.isclose(natural @ parent.shape.normals.T, np.tile([0, 1], 3))
    within = (on_parent[None] | ~child.on_faces[..., None]).all(axis=1) & (child.shape.faces[:, :1] >= 0)
    return np.where(within.any(axis=1), within.argmax(axis=1), -1)
