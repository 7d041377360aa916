"""Solve K u = f for many loads with one factorisation, and check every solution."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from femfatigue.arrays import Floats, Indices
from femfatigue.errors import SolveError
from femfatigue.mesh.solid import Basis
from femfatigue.progress import Progress, silent
from femfatigue.stresses.assembly import hold, symmetric_product, upper_stiffness
from femfatigue.stresses.factorisation import Solve, factorise
from femfatigue.stresses.material import Elastic
from femfatigue.stresses.mixing import Mix, spanning
from femfatigue.threads import in_threads

LOADS_PER_BLOCK = 96
TOLERANCE = 1e-5
"""On the residual and on equilibrium, relative to the load."""
_PROJECTIONS, _BAND = 12, 2048


def solve_displacements(
    basis: Basis, material: Elastic, fixed: Indices, loads: sparse.csc_array, solver: str, progress: Progress = silent
) -> Floats:
    """(unknowns, loads): the displacements under each column of `loads`, with the unknowns `fixed` held at zero."""
    with factorised(basis, material, fixed, solver, progress) as stiffness:
        return stiffness.displacements(loads, progress)


@dataclass(frozen=True, eq=False)
class Stiffness:
    solve: Solve
    """Unchecked. The loads on the fixed unknowns must be zero."""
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
        displacements = self._unchecked(loads, progress)
        self.check.require(displacements, loads)
        return displacements

    def mixed_displacements(self, loads: sparse.csc_array, progress: Progress = silent) -> tuple[Floats, Mix | None]:
        """Of fewer loads if there are some that these are mixed from, with that mix."""
        fewer, mix = spanning(loads)
        displacements = self._unchecked(fewer, progress)
        self.check.require(displacements, loads, mix)
        return displacements, mix

    def _unchecked(self, loads: sparse.csc_array, progress: Progress) -> Floats:
        displacements, count = np.zeros(loads.shape), loads.shape[1]
        size = math.ceil(count / math.ceil(count / LOADS_PER_BLOCK))
        for start in range(0, count if loads.count_nonzero() else 0, size):
            progress("Solving", start / count)
            forces = loads[:, start : start + size].toarray(order="F")
            forces[self.fixed] = 0
            _copy_in_bands(displacements[:, start : start + size], self.solve(forces))
        displacements[self.fixed] = 0
        return displacements


def _copy_in_bands(target: Floats, source: Floats) -> None:
    """From one order in memory to the other, which is slow unless each band stays in the cache."""
    bands = (slice(start, start + _BAND) for start in range(0, len(target), _BAND))
    for _ in in_threads(lambda band: np.copyto(target[band], source[band]), bands):
        pass


@contextmanager
def factorised(
    basis: Basis, material: Elastic, fixed: Indices, solver: str, progress: Progress = silent
) -> Iterator[Stiffness]:
    progress("Assembling the stiffness", None)
    upper = upper_stiffness(basis, material)
    at_supports = hold(upper, fixed)
    check = SolutionCheck(basis.mesh.points, upper, fixed, at_supports)
    progress("Factorising", None)
    with factorise(upper, solver) as solve:
        yield Stiffness(solve, check, fixed, at_supports)


class SolutionCheck:
    """Holds solutions to their equations, and loads to their reactions.

    The residual's norm is estimated from its products with a few fixed random vectors w. Since
    w · (K u − f) = (K w) · u − w · f, that spares a product with K for each load. The chance that twelve vectors
    underestimate the norm tenfold is 6e-11.
    """

    def __init__(self, points: Floats, upper: sparse.bsr_array, fixed: Indices, at_supports: sparse.csr_array) -> None:
        """The unknowns `fixed` have been cut out of `upper`, and `at_supports` are the rows that they had."""
        self._projections = np.random.default_rng(0).standard_normal((upper.shape[0], _PROJECTIONS))
        self._projections[fixed] = 0
        motions = np.pad(rigid_motions(points), [(0, upper.shape[0] - points.size), (0, 0)])
        # The reactions are K u − f at the supports, so loads plus reactions are K u there and f elsewhere.
        self._on_displacements = np.hstack(
            [symmetric_product(upper, self._projections), at_supports.T @ motions[fixed]]
        )
        motions[fixed] = 0
        self._off_supports = motions

    def errors(self, displacements: Floats, loads: sparse.csc_array, mix: Mix | None = None) -> tuple[Floats, Floats]:
        """For each load, the relative residual and the largest unbalanced force or moment."""
        products = self._on_displacements.T @ displacements
        internal, reactions = np.hsplit((mix.of(products) if mix else products).T, [_PROJECTIONS])
        residual = np.sqrt(np.mean((internal - loads.T @ self._projections) ** 2, axis=1))
        imbalance = np.abs(reactions + loads.T @ self._off_supports).max(axis=1)
        tiny = np.finfo(float).tiny
        return residual / (np.sqrt(loads.power(2).sum(axis=0)) + tiny), imbalance / (abs(loads).sum(axis=0) + tiny)

    def require(self, displacements: Floats, loads: sparse.csc_array, mix: Mix | None = None) -> None:
        residual, imbalance = (error.max() for error in self.errors(displacements, loads, mix))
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
