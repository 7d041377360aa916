"""The paper's I-beam in plain scikit-fem: its own forms on 20-node cells, and SciPy's solver as it comes."""

import numpy as np
import skfem
from scipy.sparse.linalg import splu
from skfem.helpers import ddot, eye, sym_grad, trace
from skfem.models.elasticity import linear_elasticity

from beam_cells import EXPONENT, HEIGHT, LAME, LENGTH, SHEAR, WEB, answer, boxes, joined


def integral(divisions: list[int], footprint: float, centres: np.ndarray) -> float:
    nodes, cells = joined(*boxes(*divisions), skfem.ElementHex1.doflocs)
    mesh = skfem.MeshHex(np.ascontiguousarray(nodes.T), np.ascontiguousarray(cells.T))
    basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementHexS2()), intorder=4)
    at_ends = basis.get_dofs(lambda x: np.isclose(x[0], 0) | np.isclose(x[0], LENGTH)).all(["u^2", "u^3"])
    # One vertex is held along the span. No force acts that way, so any will do.
    free = basis.complement_dofs(np.append(at_ends, basis.nodal_dofs[0, 0]))
    factors = splu(linear_elasticity(LAME, SHEAR).assemble(basis)[free][:, free].tocsc())
    road = basis.boundary(mesh.facets_satisfying(lambda x: np.isclose(x[1], HEIGHT / 2) & np.isclose(x[2], 0)), 4)

    @skfem.LinearForm
    def wheel(test, given):
        return np.where(np.abs(given.x[0] - given.centre) < footprint / 2, -test[1] / (footprint * WEB), 0)

    displacement, squared = basis.zeros(), np.zeros_like(basis.dx)
    for centre in centres:
        displacement[free] = factors.solve(wheel.assemble(road, centre=float(centre))[free])
        strain = sym_grad(basis.interpolate(displacement))
        deviator = 2 * SHEAR * (strain - eye(trace(strain) / 3, 3))
        squared = np.maximum(squared, 1.5 * ddot(deviator, deviator))
    return np.sum(squared ** (EXPONENT / 2) * basis.dx)


if __name__ == "__main__":
    answer(integral)
