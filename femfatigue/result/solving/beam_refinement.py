"""Solve the I-beam as a solid, measure the error of its hazard, and refine what the case leaves free until it is small.

The step's error shows in the change when every other position is left out. The mesh's shows in the change on a mesh
with cells twice as long, at the same positions, and in the change with a finer section, which is tried on the first and
coarsest mesh. They are added without their signs, so that they cannot hide each other.
"""

import math
from dataclasses import dataclass, replace

from femfatigue.arrays import Floats, Indices
from femfatigue.case.schema import Case
from femfatigue.kept import NOTHING, Kept
from femfatigue.mesh.ibeam import IBeam
from femfatigue.mesh.selection import Selector
from femfatigue.mesh.sizing import GradedGrid, Grid
from femfatigue.progress import Progress
from femfatigue.result.gauge import Gauge
from femfatigue.result.integral import Integral, integrate, quadrature_error
from femfatigue.result.populations import Population, populations_of
from femfatigue.result.solving.plan import beam_plan, require_room, within_reach
from femfatigue.stresses.factorisation import choose_solver
from femfatigue.stresses.finite_element import FiniteElementStresses
from femfatigue.stresses.in_service import InService
from femfatigue.stresses.material import Elastic
from femfatigue.stresses.passage import Passage
from femfatigue.stresses.solid_beam import SolidBeam

QUADRATURE_TOLERANCE = 0.002
TOLERANCE = 0.007
"""On the errors along the span and of the step together, up to k = 20. Beyond, it grows in proportion to k."""
CORNER_SCALE = 1 / 4
_FINEST_SECTION = 4


@dataclass(frozen=True, eq=False)
class SolvedBeam:
    grid: Grid
    passage: Passage
    elastic: FiniteElementStresses
    source: InService
    integrals: list[Integral]
    exponent: float
    """k: the power to which stress enters the hazard, at the life at 5%."""
    mesh_error: float
    step_error: float
    stopped_short: bool
    """Whether the limit on work or memory ended the refinement."""
    corner_change: float | None
    """The hazard's relative change when the cells at the web-to-flange corner shrink by CORNER_SCALE."""

    @property
    def error(self) -> float:
        return self.mesh_error + self.step_error + self.quadrature_error

    @property
    def quadrature_error(self) -> float:
        return quadrature_error(self.integrals)


def solid_beam_of(case: Case) -> SolidBeam:
    material, load = case.material[0], case.vehicle
    x, y, z = (case.share(load) * part for part in load.direction)
    return SolidBeam(
        Elastic(material.youngs_modulus, material.poisson_ratio), load.footprint, (x, y, z), choose_solver()
    )


def refine_beam(case: Case, progress: Progress, kept: Kept = NOTHING) -> SolvedBeam:
    beam, (grid, passage) = solid_beam_of(case), beam_plan(case)
    require_room(case, grid, passage, beam.solver)
    trials = _Trials(beam, populations_of(case), progress, kept)
    mesh_is_free = not (case.structure.divisions or case.structure.element_size)

    alternate = passage.positions()[passage.alternate()]
    coarse = trials.log_hazard(grid.neighbour(), alternate)
    tolerance = TOLERANCE * max(1, trials.exponent / 20)
    section_error, corner_change = 0.0, None
    if isinstance(grid, GradedGrid):
        allowed = tolerance / 2 if mesh_is_free else math.inf
        pilot, coarse, section_error = trials.section(grid.neighbour(), alternate, coarse, allowed)
        corner_change = _expm1(trials.log_hazard(replace(pilot, corner_scale=CORNER_SCALE), alternate) - coarse)
        grid = pilot.finer()
        require_room(case, grid, passage, beam.solver)

    mesh_changed = step_changed = True
    while True:
        elastic, source, integrals = trials.solve(grid, passage.positions(), passage.alternate())
        with_all = trials.gauge(integrals)
        with_alternate = trials.gauge([part.resampled(source, alternate=True) for part in integrals])
        step_error = _remaining(with_all - with_alternate, passage.length / passage.steps, grid.beam)
        if mesh_changed:
            change = (with_alternate if step_changed else with_all) - coarse
            mesh_error = _remaining(change, grid.longest_cell, grid.beam)

        free_errors = mesh_error * mesh_is_free, step_error * (case.vehicle.step is None)
        mesh_changed, step_changed = (sum(free_errors) > tolerance < 2 * error for error in free_errors)
        next_grid = grid.finer() if mesh_changed and isinstance(grid, GradedGrid) else grid
        next_passage = passage.finer() if step_changed else passage
        unfinished = mesh_changed or step_changed
        if not (unfinished and within_reach(next_grid, next_passage, beam.solver, elastic)):
            errors = mesh_error + section_error, step_error, unfinished, corner_change
            return SolvedBeam(grid, passage, elastic, source, integrals, trials.exponent, *errors)
        grid, passage, coarse = next_grid, next_passage, with_all
        del elastic, source


class _Trials:
    """Solves on any grid, and tells solutions apart by their hazard at the life at 5% under a constant load."""

    def __init__(self, beam: SolidBeam, populations: list[Population], progress: Progress, kept: Kept) -> None:
        self._beam, self._populations, self._progress, self._kept = beam, populations, progress, kept
        self._modulus = self.exponent = 0.0

    def solve(
        self, grid: Grid, positions: Floats, alternate: Indices | None = None
    ) -> tuple[FiniteElementStresses, InService, list[Integral]]:
        def progress(activity: str, fraction: float | None) -> None:
            self._progress(f"{grid.cell_count:,} elements, {len(positions):,} positions: {activity.lower()}", fraction)

        def solved() -> tuple[FiniteElementStresses, InService, Selector]:
            elastic = self._beam.solve(grid.mesh(), positions, progress)
            return elastic, InService(elastic, positions, alternate=alternate), Selector(elastic.mesh)

        elastic, source, selector = self._kept.get((grid, positions.tobytes(), alternate is None), solved)
        return elastic, source, integrate(source, selector, self._populations, QUADRATURE_TOLERANCE, progress)

    def gauge(self, integrals: list[Integral]) -> float:
        """ln H, less a constant. It is taken from the life, with the first solution's slope of ln H against ln n."""
        gauge = Gauge(integrals)
        if not self._modulus:
            self._modulus = gauge.modulus
            self.exponent = sum(gauge.at_points(part).sum() * gauge.exponent(part) for part in integrals)
        return -self._modulus * gauge.log_life(integrals)

    def log_hazard(self, grid: Grid, positions: Floats) -> float:
        return self.gauge(self.solve(grid, positions)[2])

    def section(
        self, grid: GradedGrid, positions: Floats, current: float, tolerance: float
    ) -> tuple[GradedGrid, float, float]:
        """The grid with its section refined to the tolerance, its `log_hazard`, and the error that is left."""
        while True:
            finer = replace(grid, fineness=2 * grid.fineness)
            following = self.log_hazard(finer, positions)
            error = 1.5 * _expm1(abs(following - current))
            if error <= tolerance or grid.fineness == _FINEST_SECTION:
                return grid, current, error
            grid, current = finer, following


def _remaining(log_change: float, spacing: float, beam: IBeam) -> float:
    """The error that is left after a halving to this spacing changed ln H by so much.

    Once the spacing resolves the stresses at the load's edges, each halving cuts the error at least threefold. Before
    that it can take as little as a third off.
    """
    return _expm1(abs(log_change)) * min(max(spacing / (3 * beam.spreading_length), 0.5), 2)


def _expm1(logarithm: float) -> float:
    return math.expm1(min(logarithm, 600))
