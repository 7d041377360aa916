"""`--converge`: solve again on finer meshes, and extrapolate."""

import math
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from femfatigue.case.schema import Case
from femfatigue.machine import available_memory
from femfatigue.mesh.selection import Selector
from femfatigue.mesh.sizing import EvenGrid, GradedGrid
from femfatigue.mesh.subdivision import subdivide
from femfatigue.progress import Progress
from femfatigue.result.figures import q_entries
from femfatigue.result.gauge import Gauge
from femfatigue.result.integral import Integral, integrate, log_q
from femfatigue.result.populations import populations_of
from femfatigue.result.solving.beam_refinement import QUADRATURE_TOLERANCE, SolvedBeam, solid_beam_of
from femfatigue.result.solving.singular import singular_in_solution
from femfatigue.result.solving.solid import Solved, unit_solution
from femfatigue.result.solving.solutions import Solutions
from femfatigue.stresses.factorisation import choose_solver
from femfatigue.stresses.in_service import InService
from femfatigue.stresses.memory import factor_cost, solid_bytes
from femfatigue.stresses.problem import Problem

REFINEMENTS = 2
MOST_OPERATIONS, MOST_WORK = 3e13, 2e8
"""For a factorisation, and elements times positions: each is some minutes' work."""
_SLOWEST, _FASTEST, _ASSUMED = 1.3, 16, 4
_NOISE = 1e-3


@dataclass(frozen=True, eq=False)
class Level:
    counts: dict[str, int]
    log_life: float
    log_q: float | None


@dataclass(frozen=True, eq=False)
class Convergence:
    levels: list[Level]
    """The run's own first."""
    modulus: float
    """The slope of ln H against ln n."""
    singular: bool
    """Whether the hazard is known to have no limit, however slowly it grows."""

    @property
    def rate(self) -> float | None:
        """By what factor each refinement cuts the change; None if it does not. Two levels cannot show it."""
        changes = np.diff([level.log_life for level in self.levels])
        if self.singular or not len(changes):
            return None
        if len(changes) == 1:
            return _ASSUMED
        if self.modulus * abs(changes[-1]) < _NOISE or changes[0] * changes[1] <= 0:
            return math.inf
        return float(min(changes[0] / changes[1], _FASTEST)) if changes[0] / changes[1] > _SLOWEST else None

    @property
    def error(self) -> float:
        """Of the run's hazard, against the limit or else the finest level."""
        best = self._limit("log_life") if self.rate else self.levels[-1].log_life
        return math.expm1(min(self.modulus * abs(best - self.levels[0].log_life), 600))

    def entries(self, short_life: float | None) -> dict[str, Any]:
        def figures(log_life: float, own_q: float | None) -> dict[str, Any]:
            ratio = math.exp(np.clip(log_life - self.levels[0].log_life, -300, 300))
            return q_entries(own_q) | {"life_ratio": ratio, "p05": short_life and short_life * ratio}

        entries: dict[str, Any] = {
            "levels": [level.counts | figures(level.log_life, level.log_q) for level in self.levels]
        }
        if self.rate:
            entries["extrapolated"] = figures(self._limit("log_life"), self.levels[0].log_q and self._limit("log_q"))
        if self.rate and math.isfinite(self.rate) and len(self.levels) > 2:
            entries["order"] = math.log2(self.rate)
        return entries

    def _limit(self, figure: str) -> float:
        before, last = (float(getattr(level, figure)) for level in self.levels[-2:])
        return last + (last - before) / ((self.rate or math.inf) - 1)


def converge_on(case: Case, solved: Solved | SolvedBeam, counts: dict[str, int], progress: Progress) -> Convergence:
    gauge = Gauge(solved.integrals)

    def level(sizes: dict[str, int], integrals: Sequence[Integral]) -> Level:
        mesh = integrals[0].mesh
        return Level(
            {"elements": len(mesh.cells), "unknowns": mesh.points.size} | sizes,
            gauge.log_life(integrals),
            log_q(integrals),
        )

    def report(activity: str, fraction: float | None) -> None:
        progress(f"Refining for the study: {activity.lower()}", fraction)

    finer = _finer_solids(solved, report) if isinstance(solved, Solved) else _finer_beams(case, solved, report)
    return Convergence(
        [level(counts, solved.integrals), *(level(*found) for found in finer)],
        gauge.modulus,
        isinstance(solved, Solved) and bool(singular_in_solution(solved)),
    )


def _finer_solids(solved: Solved, progress: Progress) -> Iterator[tuple[dict[str, int], list[Integral]]]:
    case, mesh, passage, solver = solved.problem.case, solved.problem.mesh, solved.passage, choose_solver()
    for _ in range(REFINEMENTS):
        passage = passage and passage.finer()
        size, operations = factor_cost(mesh, mesh.points.size, solver)
        positions = passage.count if passage else 1
        room = 20 * size + 64 * mesh.points.size * positions < available_memory()
        if not room or 50 * operations > MOST_OPERATIONS or 8 * len(mesh.cells) * positions > MOST_WORK:
            return
        problem = Problem(case, Selector(mesh := subdivide(mesh)))
        with closing(Solutions(problem, solver, progress, enriches=False)) as solutions:
            integrals = unit_solution(solutions, passage).integrals
        yield {"positions": len(passage.positions())} if passage else {}, integrals


def _finer_beams(case: Case, solved: SolvedBeam, progress: Progress) -> Iterator[tuple[dict[str, int], list[Integral]]]:
    """The corner between web and flange stays unresolved."""
    beam, grid, passage = solid_beam_of(case), solved.grid, solved.passage
    for _ in range(REFINEMENTS):
        if isinstance(grid, GradedGrid):
            grid = replace(grid.finer(), fineness=grid.fineness + 1)
        else:
            grid = EvenGrid(grid.beam, tuple(2 * count for count in grid.divisions))
        passage = passage.finer()
        if (
            solid_bytes(grid, passage.count, beam.solver) > available_memory()
            or grid.cell_count * passage.count > MOST_WORK
        ):
            return
        source = InService(beam.solve(mesh := grid.mesh(), passage.positions(), progress), passage.positions())
        integrals = integrate(source, Selector(mesh), populations_of(case), QUADRATURE_TOLERANCE, progress)
        del source
        yield {"positions": len(passage.positions())}, integrals
