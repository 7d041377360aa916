"""Solve any solid on one mesh, and measure the error of its hazard.

The mesh's error shows in the change when the displacements gain one polynomial degree. Under a moving load that is
tried for a few of the positions that matter most. The step's error shows when every other position is left out.
"""

import math
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.case.schema import Case
from femfatigue.cycles.severity import von_mises
from femfatigue.kept import NOTHING, Kept
from femfatigue.machine import available_memory
from femfatigue.progress import Progress
from femfatigue.result.gauge import Gauge
from femfatigue.result.integral import Integral, integrate, quadrature_error
from femfatigue.result.populations import populations_of
from femfatigue.result.solving import blind_spots
from femfatigue.result.solving.channels import Tie, tie_channels
from femfatigue.result.solving.plan import MOST_AUTOMATIC_WORK
from femfatigue.result.solving.probes import locate_probes
from femfatigue.result.solving.solutions import Solutions
from femfatigue.stresses.finite_element import FiniteElementStresses
from femfatigue.stresses.in_service import InService
from femfatigue.stresses.passage import Passage
from femfatigue.stresses.problem import Problem

QUADRATURE_TOLERANCE, SMALL_MESH_TOLERANCE = 0.002, 2e-5
STEP_TOLERANCE = 0.005
_SMALL_MESH = 10_000
_TRIED_POSITIONS, _FINEST_STEP = 12, 1 / 20
_AS_GOOD = 0.8
"""Positions serve if they cause this part of the hazard that the best ones cause."""
_SAFETY, _UNSIGNED = 1.5, 0.25


@dataclass(frozen=True, eq=False)
class UnitSolution:
    elastic: FiniteElementStresses
    steady: FiniteElementStresses
    source: InService
    """Those two, or their averages over the material length."""
    integrals: list[Integral]
    tie: Tie


@dataclass(frozen=True, eq=False)
class Solved(UnitSolution):
    problem: Problem
    passage: Passage | None
    step_error: float
    reactions: Floats
    """(nodes, 3): the largest of each, over the sum of the loads' sizes."""
    before: Floats
    """(cells,): shares of the hazard, at the tried positions."""
    after: Floats
    """The same with one more degree, over the same total."""
    unseen: Floats
    """(cells,): errors that one more degree does not show."""
    under_small_loads: float
    """The part of their sum that lies under loads that are much smaller than their elements."""
    settled: bool
    probe_changes: dict[str, float]
    """By what part of itself each probe's stress changes with one more degree."""

    @property
    def mesh_error(self) -> float:
        return error_from(self.before, self.after) + float(self.unseen.sum())

    @property
    def quadrature_error(self) -> float:
        return quadrature_error(self.integrals)

    @property
    def error(self) -> float:
        return self.mesh_error + self.step_error + self.quadrature_error


def error_from(before: Floats, after: Floats) -> float:
    """The whole change, with a margin for what yet higher degrees would add, and a part of the cells' own changes.

    Those are added without their signs, because the whole change may pass through zero by chance.
    """
    totals = max(before.sum(), 1e-300), max(after.sum(), 1e-300)
    whole = math.expm1(min(abs(math.log(totals[1]) - math.log(totals[0])), 600))
    return float(_SAFETY * whole + _UNSIGNED * np.abs(after - before).sum() / max(totals))


def solve_solid(
    problem: Problem, passage: Passage | None, solver: str, progress: Progress, kept: Kept = NOTHING
) -> Solved:
    case, mesh = problem.case, problem.mesh
    with closing(Solutions(problem, solver, progress, kept)) as solutions:
        while True:
            unit = unit_solution(solutions, passage)
            elastic, source, integrals = unit.elastic, unit.source, unit.integrals
            gauge = Gauge(integrals)
            step_error = _step_error(case, passage, source, integrals, gauge)
            if passage is None or case.vehicle.step or step_error <= max(STEP_TOLERANCE, quadrature_error(integrals)):
                break
            # Just above a cut-off, the error may not fall at any step that is worth solving.
            if passage.length / passage.steps < _FINEST_STEP * case.vehicle.footprint[0]:
                break
            if (
                2 * len(mesh.cells) * passage.count > MOST_AUTOMATIC_WORK
                or 3 * elastic.displacements.nbytes > available_memory()
            ):
                break
            passage = passage.finer()

        progress("Estimating the error", None)
        tried = _tried_states(source, gauge, kept) if passage else np.arange(source.state_count)
        enriched, improved, reactions, settled = solutions.enriched(elastic, source, tried)

    tie = tie_channels(case, mesh, enriched)
    pairs = [_before_and_after(part, source, tried, improved, tie) for part in integrals]
    shares = [gauge.in_cells(parts) for parts in zip(*pairs, strict=True)]
    first, second = (own / (shares[0].sum() or 1) for own in shares)
    small_loads = blind_spots.of_small_loads(problem, gauge, integrals)
    unseen = blind_spots.of_curved_surfaces(problem, gauge, integrals) + small_loads
    unseen += blind_spots.of_averaging(problem, np.abs(second - first) / max(second.sum(), 1))
    probes = _probe_changes(case, elastic.only(tried), enriched)
    estimate = reactions, first, second, unseen, float(small_loads.sum()), settled, probes
    return Solved(elastic, unit.steady, source, integrals, unit.tie, problem, passage, step_error, *estimate)


def unit_solution(solutions: Solutions, passage: Passage | None) -> UnitSolution:
    problem = solutions.problem
    elastic, steady, source = solutions.plain(passage)
    tie = tie_channels(problem.case, problem.mesh, elastic)
    populations, tolerance = (
        populations_of(problem.case, tie.mix),
        quadrature_tolerance(len(problem.mesh.cells) * source.state_count),
    )
    integrals = integrate(source, problem.selector, populations, tolerance, solutions.progress)
    return UnitSolution(elastic, steady, source, integrals, tie)


def quadrature_tolerance(work: int) -> float:
    """Tighter where that costs little. `work` is cells times states."""
    return float(np.clip(QUADRATURE_TOLERANCE * work / _SMALL_MESH, SMALL_MESH_TOLERANCE, QUADRATURE_TOLERANCE))


def _before_and_after(
    part: Integral, source: InService, tried: Indices, improved: InService, tie: Tie
) -> tuple[Integral, Integral]:
    """At the tried states, on the mesh itself and with one more degree. A gauge's reading changes too."""
    flaws = part.population
    if len(tried) == source.state_count:
        return part, part.with_severity(part.sampled(improved, replace(flaws, mix=tie.mix).counter))
    if not flaws.case.counts_passages:
        return part.resampled(source.only(tried)), part.resampled(improved)
    # A few positions make no passage to count, so the counted ranges are taken to change as the peaks do.
    whole, before, after = (
        np.maximum(part.sampled(own, None), 1e-100) for own in (source, source.only(tried), improved)
    )
    counted, steeper = part.cubature.severity * before / whole, (flaws.table.knee_slope or 0) / flaws.table.slope
    return part.with_severity(counted), part.with_severity(counted * (after / before) ** max(steeper, 1))


def _step_error(
    case: Case, passage: Passage | None, source: InService, integrals: list[Integral], gauge: Gauge
) -> float:
    if passage is None:
        return 0
    fewer = gauge.in_cells([part.resampled(source, alternate=True) for part in integrals]).sum()
    change = abs(max(gauge.in_cells(integrals).sum(), 1e-300) / max(fewer, 1e-300) - 1)
    return float(change * (1 if passage.length / passage.steps <= case.vehicle.footprint[0] / 4 else 2))


def _probe_changes(case: Case, plain: FiniteElementStresses, enriched: FiniteElementStresses) -> dict[str, float]:
    changes = {}
    for name, at in locate_probes(case, plain.mesh).items():
        before, after = (one.chunk(at.which, at.local).stress.mean(axis=0) for one in (plain, enriched))
        changes[name] = float(np.linalg.norm(after - before) / (np.linalg.norm(after) or 1))
    return changes


def _tried_states(source: InService, gauge: Gauge, kept: Kept) -> Indices:
    """A few, spread over the passage as the hazard that each state causes is; or an earlier case's, if they do."""
    if source.state_count <= _TRIED_POSITIONS:
        return np.arange(source.state_count)
    stresses = [von_mises(source.chunk(*points).stress)[:, 0] for points in gauge.sample(300)]
    levels = (np.arange(_TRIED_POSITIONS) + 0.5) / _TRIED_POSITIONS
    own = np.unique(np.quantile(_first_highest(np.concatenate(stresses)), levels, method="nearest"))
    earlier = kept.get(("tried", source.positions.tobytes()), lambda: own)
    return (
        earlier if earlier is own or gauge.caught(stresses, earlier) >= _AS_GOOD * gauge.caught(stresses, own) else own
    )


def _first_highest(stresses: Floats) -> Indices:
    """For each row. Mirror images tie, and round-off must not choose between them."""
    return np.asarray((stresses >= (1 - 1e-6) * stresses.max(axis=1, keepdims=True)).argmax(axis=1))
