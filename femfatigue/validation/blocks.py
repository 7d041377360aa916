"""Meshes for problems with known answers: a cube of any kind of element, bent into shape."""

from collections.abc import Callable

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.formats.contents import Block, Contents
from femfatigue.mesh.build import build_mesh
from femfatigue.mesh.element import ELEMENTS, KINDS, kind_of
from femfatigue.mesh.shapes import HEXAHEDRON, PYRAMID, TETRAHEDRON, WEDGE, Shape
from femfatigue.mesh.solid import Mesh, row_labels

Mapping = Callable[[Floats, Floats, Floats], tuple[Floats, Floats, Floats]]

_PLACES = np.vstack([HEXAHEDRON.corners, [0.5, 0.5, 0.5]])
_SIDES = [(PYRAMID, corners) for corners in ("01548", "12658", "23768", "30478")]
_FILLINGS: dict[Shape | None, list[tuple[Shape, str]]] = {
    HEXAHEDRON: [(HEXAHEDRON, "01234567")],
    WEDGE: [(WEDGE, "012456"), (WEDGE, "023467")],
    PYRAMID: [*_SIDES, (PYRAMID, "01238"), (PYRAMID, "45678")],
    TETRAHEDRON: [(TETRAHEDRON, f"06{pair}") for pair in ("12", "23", "37", "74", "45", "51")],
    None: [*_SIDES, *((TETRAHEDRON, corners) for corners in ("0128", "0238", "4568", "4678"))],
}


def block_contents(kind: str, counts: tuple[int, int, int], mapping: Mapping) -> Contents:
    """`kind` names an element, or is "mixed" for all four shapes, quadratic. `mapping` takes the unit cube to space."""
    origins, found = np.argwhere(np.ones(counts)), []
    fillings = [HEXAHEDRON, WEDGE, None] if kind == "mixed" else [ELEMENTS[KINDS[kind]].shape]
    for turn, filling in enumerate(fillings):
        for shape, corners in _FILLINGS[filling]:
            element = ELEMENTS[kind_of(shape, linear=False) if kind == "mixed" else KINDS[kind]]
            nodes = (
                ELEMENTS[kind_of(shape, linear=True)].functions.values(element.nodes) @ _PLACES[list(map(int, corners))]
            )
            own = origins[origins[:, :2].sum(axis=1) % len(fillings) == turn]
            found.append((element, np.rint(4 * (own[:, None] + nodes)).astype(int).reshape(-1, 3)))
    sites = np.concatenate([own for _, own in found])
    labels = row_labels(sites)
    points = np.column_stack(mapping(*(sites[np.unique(labels, return_index=True)[1]] / counts / 4).T))
    rows = np.split(labels, np.cumsum([len(own) for _, own in found])[:-1])
    return Contents(
        "block",
        points,
        [Block(element.name, own.reshape(-1, element.count)) for (element, _), own in zip(found, rows, strict=True)],
    )


def block_mesh(kind: str, counts: tuple[int, int, int], mapping: Mapping) -> Mesh:
    return build_mesh(block_contents(kind, counts, mapping), 1).mesh
