"""Solve the I-beam as a solid, measure the error of ∫ s^k, and refine what the case leaves free until it is small.

The step's error shows in the change when every other position is left out. The mesh's shows in the change on a mesh
with cells twice as long, at the same positions, and in the change with a finer section, which is tried on the first and
coarsest mesh. They are added without their signs, so that they cannot hide each other.
"""

import math
from dataclasses import dataclass, replace

from femfatigue.arrays import Floats
from femfatigue.case.schema import Case
from femfatigue.cycles.severity import sample_severity
from femfatigue.mesh.ibeam import IBeam
from femfatigue.mesh.sizing import GradedGrid, Grid
from femfatigue.progress import Progress
from femfatigue.result.integral import integrate
from femfatigue.result.plan import first_plan, require_room, within_reach
from femfatigue.stresses.assembly import Elastic
from femfatigue.stresses.factorisation import choose_solver
from femfatigue.stresses.finite_element import FiniteElementStresses
from femfatigue.stresses.passage import Passage
from femfatigue.stresses.solid_beam import SolidBeam
from femfatigue.weakest_link.cubature import Cubature

QUADRATURE_TOLERANCE = 0.002
TOLERANCE = 0.007
"""On the errors along the span and of the step together, up to k = 20. Beyond, it grows in proportion to k."""
CORNER_SCALE = 1 / 4
_FINEST_SECTION = 4


@dataclass(frozen=True, eq=False)
class SolidSolution:
    grid: Grid
    positions: Floats
    source: FiniteElementStresses
    cubature: Cubature
    mesh_error: float
    step_error: float
    stopped_short: bool
    """Whether the limit on work or memory ended the refinement."""
    corner_change: float | None
    """The integral's relative change when the cells at the web-to-flange corner shrink by CORNER_SCALE."""

    @property
    def error(self) -> float:
        return self.mesh_error + self.step_error + self.cubature.error


def converge(case: Case, exponent: float, progress: Progress) -> SolidSolution:
    assert case.material is not None
    material = Elastic(case.material.youngs_modulus, case.material.poisson_ratio)
    study = _Study(SolidBeam(material, case.load.footprint, case.load.direction, choose_solver()), exponent, progress)
    grid, passage = first_plan(case)
    require_room(case, grid, passage, study.beam.solver)
    mesh_is_free = not (case.structure.divisions or case.structure.element_size)
    tolerance = TOLERANCE * max(1, exponent / 20)

    alternate = passage.positions()[passage.alternate()]
    section_error, corner_change = 0.0, None
    if isinstance(grid, GradedGrid):
        pilot, coarse, section_error = study.section(
            grid.neighbour(), alternate, tolerance / 2 if mesh_is_free else math.inf
        )
        corner_change = _expm1(study.log_integral(replace(pilot, corner_scale=CORNER_SCALE), alternate) - coarse)
        grid = pilot.finer()
        require_room(case, grid, passage, study.beam.solver)
    else:
        coarse = study.log_integral(grid.neighbour(), alternate)

    mesh_changed = step_changed = True
    while True:
        source, cubature, with_alternate = study.solve(grid, passage)
        with_all = cubature.log_integral(exponent)
        step_error = _remaining(with_all - with_alternate, passage.length / passage.steps, grid.beam)
        if mesh_changed:
            change = (with_alternate if step_changed else with_all) - coarse
            mesh_error = _remaining(change, grid.longest_cell, grid.beam)

        free_errors = mesh_error * mesh_is_free, step_error * (case.load.step is None)
        mesh_changed, step_changed = (sum(free_errors) > tolerance < 2 * error for error in free_errors)
        next_grid = grid.finer() if mesh_changed and isinstance(grid, GradedGrid) else grid
        next_passage = passage.finer() if step_changed else passage
        unfinished = mesh_changed or step_changed
        if not (unfinished and within_reach(next_grid, next_passage, study.beam.solver, source)):
            positions = passage.positions()
            mesh_error += section_error
            return SolidSolution(grid, positions, source, cubature, mesh_error, step_error, unfinished, corner_change)
        grid, passage, coarse = next_grid, next_passage, with_all
        del source


@dataclass(frozen=True)
class _Study:
    beam: SolidBeam
    exponent: float
    progress: Progress

    def log_integral(self, grid: Grid, positions: Floats) -> float:
        return self._integrate(grid, positions)[1].log_integral(self.exponent)

    def section(self, grid: GradedGrid, positions: Floats, tolerance: float) -> tuple[GradedGrid, float, float]:
        """The grid with its section refined to the tolerance, the logarithm of its integral, and the error left."""
        current = self.log_integral(grid, positions)
        while True:
            finer = replace(grid, fineness=2 * grid.fineness)
            following = self.log_integral(finer, positions)
            error = 1.5 * _expm1(abs(following - current))
            if error <= tolerance or grid.fineness == _FINEST_SECTION:
                return grid, current, error
            grid, current = finer, following

    def solve(self, grid: Grid, passage: Passage) -> tuple[FiniteElementStresses, Cubature, float]:
        """The stresses, their integral, and the logarithm of the integral with every other position left out."""
        source, cubature = self._integrate(grid, passage.positions())
        _, severity = sample_severity(replace(source, states=passage.alternate()), cubature.cells, cubature.local)
        return source, cubature, replace(cubature, severity=severity).log_integral(self.exponent)

    def _integrate(self, grid: Grid, positions: Floats) -> tuple[FiniteElementStresses, Cubature]:
        def progress(activity: str, fraction: float | None) -> None:
            self.progress(f"{grid.cell_count:,} elements, {len(positions):,} positions: {activity.lower()}", fraction)

        source = self.beam.solve(grid.mesh(), positions, progress)
        return source, integrate(source, self.exponent, QUADRATURE_TOLERANCE, progress)


def _remaining(log_change: float, spacing: float, beam: IBeam) -> float:
    """The error that is left after a halving to this spacing changed the integral's logarithm by so much.

    Once the spacing resolves the stresses at the load's edges, each halving cuts the error at least threefold. Before
    that it can take as little as a third off.
    """
    return _expm1(abs(log_change)) * min(max(spacing / (3 * beam.spreading_length), 0.5), 2)


def _expm1(logarithm: float) -> float:
    return math.expm1(min(logarithm, 600))
