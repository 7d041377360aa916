"""Solve K u = f for many loads with one factorisation, and check every solution."""

import numpy as np
from scipy import sparse

from femfatigue.arrays import Floats, Indices
from femfatigue.errors import SolveError
from femfatigue.mesh.solid import Mesh
from femfatigue.progress import Progress, silent
from femfatigue.stresses.assembly import Elastic, symmetric_product, upper_stiffness
from femfatigue.stresses.factorisation import factorise

LOADS_PER_BLOCK = 64
TOLERANCE = 1e-5
"""On the residual and on equilibrium, relative to the load."""
_PROJECTIONS = 12


def solve_displacements(
    mesh: Mesh, material: Elastic, fixed: Indices, loads: sparse.csc_array, solver: str, progress: Progress = silent
) -> Floats:
    """(unknowns, loads): the displacements under each column of `loads`, with the unknowns `fixed` held at zero."""
    progress("Assembling the stiffness", None)
    upper = upper_stiffness(mesh, material)
    free = np.setdiff1d(np.arange(upper.shape[0]), fixed)
    check = SolutionCheck(mesh.points, upper, fixed)
    upper = upper[free][:, free]

    progress("Factorising", None)
    displacements = np.zeros(loads.shape)
    with factorise(upper, solver) as solve:
        for start in range(0, loads.shape[1], LOADS_PER_BLOCK):
            progress("Solving for each position", start / loads.shape[1])
            block = slice(start, start + LOADS_PER_BLOCK)
            displacements[free, block] = solve(loads[:, block][free].toarray(order="F"))
            check.require(displacements[:, block], loads[:, block])
    return displacements


class SolutionCheck:
    """Holds solutions to their equations, and loads to their reactions.

    The residual's norm is estimated from its products with a few fixed random vectors w. Since
    w · (K u − f) = (K w) · u − w · f, that spares a product with K for each load. The chance that twelve vectors
    underestimate the norm tenfold is 6e-11.
    """

    def __init__(self, points: Floats, upper: sparse.csr_array, fixed: Indices) -> None:
        self._projections = np.random.default_rng(0).standard_normal((upper.shape[0], _PROJECTIONS))
        self._projections[fixed] = 0
        motions = _rigid_motions(points)
        at_supports = np.zeros_like(motions)
        at_supports[fixed] = motions[fixed]
        # The reactions are K u − f at the supports, so loads plus reactions are K u there and f elsewhere.
        self._off_supports = motions - at_supports
        self._on_displacements = symmetric_product(upper, np.hstack([self._projections, at_supports]))

    def errors(self, displacements: Floats, loads: sparse.csc_array) -> tuple[Floats, Floats]:
        """For each load, the relative residual and the largest unbalanced force or moment."""
        internal, reactions = np.hsplit(displacements.T @ self._on_displacements, [_PROJECTIONS])
        residual = np.sqrt(np.mean((internal - loads.T @ self._projections) ** 2, axis=1))
        imbalance = np.abs(reactions + loads.T @ self._off_supports).max(axis=1)
        tiny = np.finfo(float).tiny
        return residual / (np.sqrt(loads.power(2).sum(axis=0)) + tiny), imbalance / (abs(loads).sum(axis=0) + tiny)

    def require(self, displacements: Floats, loads: sparse.csc_array) -> None:
        residual, imbalance = (error.max() for error in self.errors(displacements, loads))
        if not (residual <= TOLERANCE and imbalance <= TOLERANCE):
            raise SolveError(
                f"The finite-element solution cannot be trusted: its residual is {residual:.1e} of the load and it is "
                f"{imbalance:.1e} out of equilibrium, where {TOLERANCE:.0e} is allowed. The structure is too slender "
                "or too loosely held to be solved as a solid. Check the units of its dimensions."
            )


def _rigid_motions(points: Floats) -> Floats:
    """(unknowns, 6): three translations and three rotations, none moving a node by much more than 1."""
    arms = (points - points.mean(axis=0)) / np.ptp(points, axis=0).max()
    motions = [np.broadcast_to(axis, points.shape) for axis in np.eye(3)] + [np.cross(axis, arms) for axis in np.eye(3)]
    return np.column_stack([motion.ravel() for motion in motions])
