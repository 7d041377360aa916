"""Solve K u = f for many loads with one factorisation, and check every solution."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from femfatigue.arrays import Floats, Indices
from femfatigue.errors import SolveError
from femfatigue.mesh.solid import Basis
from femfatigue.progress import Progress, silent
from femfatigue.stresses.assembly import symmetric_product, upper_stiffness
from femfatigue.stresses.factorisation import Solve, factorise
from femfatigue.stresses.material import Elastic

LOADS_PER_BLOCK = 64
TOLERANCE = 1e-5
"""On the residual and on equilibrium, relative to the load."""
_PROJECTIONS = 12


def solve_displacements(
    basis: Basis, material: Elastic, fixed: Indices, loads: sparse.csc_array, solver: str, progress: Progress = silent
) -> Floats:
    """(unknowns, loads): the displacements under each column of `loads`, with the unknowns `fixed` held at zero."""
    with factorised(basis, material, fixed, solver, progress) as stiffness:
        return stiffness.displacements(loads, progress)


@dataclass(frozen=True, eq=False)
class Stiffness:
    free: Indices
    solve: Solve
    """On the free unknowns, and unchecked."""
    check: "SolutionCheck"
    fixed: Indices
    at_supports: sparse.csr_array
    """The matrix's rows for the fixed unknowns."""

    def reactions(self, displacements: Floats, loads: sparse.csc_array) -> Floats:
        """(nodes, 3): the largest over the loads, each against the sum of its forces' sizes."""
        forces = np.abs(self.at_supports @ displacements - loads[self.fixed].toarray())
        largest = np.zeros(len(displacements))
        largest[self.fixed] = forces.max(axis=1) / max(abs(loads).sum(axis=0).max(), 1e-300)
        return largest.reshape(-1, 3)

    def displacements(self, loads: sparse.csc_array, progress: Progress = silent) -> Floats:
        displacements = np.zeros(loads.shape)
        for start in range(0, loads.shape[1], LOADS_PER_BLOCK):
            progress("Solving", start / loads.shape[1])
            block = slice(start, start + LOADS_PER_BLOCK)
            displacements[self.free, block] = self.solve(loads[:, block][self.free].toarray(order="F"))
            self.check.require(displacements[:, block], loads[:, block])
        return displacements


@contextmanager
def factorised(
    basis: Basis, material: Elastic, fixed: Indices, solver: str, progress: Progress = silent
) -> Iterator[Stiffness]:
    progress("Assembling the stiffness", None)
    upper = upper_stiffness(basis, material)
    free = np.setdiff1d(np.arange(upper.shape[0]), fixed)
    check = SolutionCheck(basis.mesh.points, upper, fixed)
    own = sparse.csr_array((upper.diagonal()[fixed], (np.arange(len(fixed)), fixed)), (len(fixed), upper.shape[0]))
    at_supports = upper[fixed] + upper[:, fixed].T - own
    upper = upper[free][:, free]
    progress("Factorising", None)
    with factorise(upper, solver) as solve:
        yield Stiffness(free, solve, check, fixed, at_supports)


class SolutionCheck:
    """Holds solutions to their equations, and loads to their reactions.

    The residual's norm is estimated from its products with a few fixed random vectors w. Since
    w · (K u − f) = (K w) · u − w · f, that spares a product with K for each load. The chance that twelve vectors
    underestimate the norm tenfold is 6e-11.
    """

    def __init__(self, points: Floats, upper: sparse.csr_array, fixed: Indices) -> None:
        self._projections = np.random.default_rng(0).standard_normal((upper.shape[0], _PROJECTIONS))
        self._projections[fixed] = 0
        motions = np.pad(rigid_motions(points), [(0, upper.shape[0] - points.size), (0, 0)])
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


def rigid_motions(points: Floats) -> Floats:
    """(unknowns, 6): three translations and three rotations, none moving a node by much more than 1."""
    arms = (points - points.mean(axis=0)) / np.ptp(points, axis=0).max()
    motions = [np.broadcast_to(axis, points.shape) for axis in np.eye(3)] + [np.cross(axis, arms) for axis in np.eye(3)]
    return np.column_stack([motion.ravel() for motion in motions])
