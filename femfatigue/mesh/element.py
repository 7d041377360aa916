"""The kinds of element, in VTK's node order. Their bases are scikit-fem's, where it has them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Any

import numpy as np
import skfem

from femfatigue.arrays import Flags, Floats, Indices
from femfatigue.mesh.polynomials import Polynomials
from femfatigue.mesh.shapes import HEXAHEDRON, PYRAMID, TETRAHEDRON, WEDGE, Shape, tensor_grid, to_local

Space = Callable[[Floats], tuple[Floats, Floats]]
"""From natural points to the values, (points, n), and derivatives, (points, 3, n), of any basis of a space."""

_HEX27_CENTRES = np.array([(0, 1, 1), (2, 1, 1), (1, 0, 1), (1, 2, 1), (1, 1, 0), (1, 1, 2), (1, 1, 1)]) / 2


@dataclass(frozen=True, eq=False)
class Element:
    name: str
    vtk_type: int
    shape: Shape
    count: int
    """Of nodes."""
    space: Space

    @property
    def is_linear(self) -> bool:
        return self.count == len(self.shape.corners)

    @cached_property
    def natural_nodes(self) -> Floats:
        corners = self.shape.corners
        return np.vstack([corners, corners[self.shape.edges].mean(axis=1), _HEX27_CENTRES])[: self.count]

    @cached_property
    def nodes(self) -> Floats:
        """(nodes, 3): local coordinates."""
        return to_local(self.shape.shrinks, self.natural_nodes)

    @cached_property
    def functions(self) -> Polynomials:
        def sample(local: Floats) -> tuple[Floats, Floats]:
            return self.space(self.shape.natural(local))

        to_nodal = np.linalg.inv(Polynomials.fit(2, sample).values(self.nodes))
        return Polynomials.fit(2, lambda local: (sample(local)[0] @ to_nodal, sample(local)[1] @ to_nodal))

    @cached_property
    def on_faces(self) -> Flags:
        """(6, nodes)."""
        heights = self.shape.normals @ self.natural_nodes.T
        return np.asarray((heights == np.tile([0, 1], 3)[:, None]) & (self.shape.faces[:, :1] >= 0))

    @cached_property
    def mirror(self) -> Indices:
        """The order of nodes that gives the other handedness."""
        swapped = self.natural_nodes[:, [1, 0, 2]]
        return np.asarray(np.abs(swapped[:, None] - self.natural_nodes).sum(axis=2).argmin(axis=1))


@cache
def gauss_rule(order: int, dimension: int = 3) -> tuple[Floats, Floats]:
    """Points and weights on the unit square or cube, with `order` points along each axis."""
    ticks, weights = skfem.quadrature.get_quadrature_line(2 * order - 1)
    return tensor_grid(ticks[0], dimension), tensor_grid(weights, dimension).prod(axis=1)


def _skfem_space(basis: Any, natural: Floats) -> tuple[Floats, Floats]:
    values, derivatives = zip(*(basis.lbasis(natural.T, index) for index in range(len(basis.doflocs))), strict=True)
    return np.transpose(values), np.transpose(derivatives)


def _monomial_space(terms: str, natural: Floats) -> tuple[Floats, Floats]:
    """Each term is a product of x, y, z and r = 1 / (1 − z)."""
    powers = np.array([[term.count(letter) for letter in "xyzr"] for term in terms.split()])
    factors = np.column_stack([natural, 1 / (1 - natural[:, 2])])
    values = (factors[:, None] ** powers).prod(axis=2)
    rates = powers.T[:3] / natural[..., None]
    rates[:, 2] += powers[:, 3] * factors[:, 3:]
    return values, values[:, None] * rates


_QUADRATIC = "1 x y z xx yy zz xy yz xz"
ELEMENTS = (
    Element("tet4", 10, TETRAHEDRON, 4, partial(_skfem_space, skfem.ElementTetP1())),
    Element("tet10", 24, TETRAHEDRON, 10, partial(_skfem_space, skfem.ElementTetP2())),
    Element("pyramid5", 14, PYRAMID, 5, partial(_monomial_space, "1 x y z xyr")),
    Element("pyramid13", 27, PYRAMID, 13, partial(_monomial_space, f"{_QUADRATIC} xyr xxyr xyyr")),
    Element("wedge6", 13, WEDGE, 6, partial(_monomial_space, "1 x y z xz yz")),
    Element("wedge15", 26, WEDGE, 15, partial(_monomial_space, f"{_QUADRATIC} xxz xyz yyz xzz yzz")),
    Element("hex8", 12, HEXAHEDRON, 8, partial(_skfem_space, skfem.ElementHex1())),
    Element("hex20", 25, HEXAHEDRON, 20, partial(_skfem_space, skfem.ElementHexS2())),
    Element("hex27", 29, HEXAHEDRON, 27, partial(_skfem_space, skfem.ElementHex2())),
)
KINDS = {element.name: kind for kind, element in enumerate(ELEMENTS)}


def kind_of(shape: Shape, linear: bool) -> int:
    """The one with corner nodes only, or the one with mid-side nodes too."""
    return next(kind for kind, element in enumerate(ELEMENTS) if (element.shape, element.is_linear) == (shape, linear))


def _table(rows: Callable[[Element], Any], width: int, filler: float) -> Any:
    """An array with a row for each kind, to be indexed by the kinds of many cells."""
    arrays = [np.asarray(rows(element)) for element in ELEMENTS]
    return np.array([np.concatenate([a, np.full((width - len(a), *a.shape[1:]), filler, a.dtype)]) for a in arrays])


COUNTS: Indices = np.array([element.count for element in ELEMENTS])
CORNER_COUNTS: Indices = np.array([len(element.shape.corners) for element in ELEMENTS])
SHRINKS: Flags = np.array([element.shape.shrinks for element in ELEMENTS])
FACES: Indices = np.array([element.shape.faces for element in ELEMENTS])
NORMALS: Floats = np.array([element.shape.normals for element in ELEMENTS])
EDGES: Indices = _table(lambda element: element.shape.edges, 12, -1)
NATURAL_NODES: Floats = _table(lambda element: element.natural_nodes, 27, 0)
LOCAL_NODES: Floats = _table(lambda element: element.nodes, 27, 0)
ON_FACES: Flags = _table(lambda element: element.on_faces.T, 27, False).swapaxes(1, 2)
RULE_POINTS, RULE_WEIGHTS = (np.array([element.shape.rule[part] for element in ELEMENTS]) for part in (0, 1))
