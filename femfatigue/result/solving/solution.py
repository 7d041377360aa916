"""A case's stresses under a unit load, by whichever model it names, with the points that integrate them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.case.schema import Case
from femfatigue.cycles.severity import DEVIATOR
from femfatigue.errors import InputError
from femfatigue.kept import NOTHING, Kept
from femfatigue.mesh.selection import Selector
from femfatigue.mesh.solid import Mesh
from femfatigue.progress import Progress
from femfatigue.result.caution import Caution
from femfatigue.result.counting import require_countable
from femfatigue.result.integral import Integral, integrate, integrate_theory, quadrature_error, theory_tolerance
from femfatigue.result.populations import populations_of
from femfatigue.result.solving import beam_trust, solid_trust
from femfatigue.result.solving.beam_refinement import SolvedBeam, refine_beam
from femfatigue.result.solving.channels import tie_channels
from femfatigue.result.solving.convergence import Convergence, converge_on
from femfatigue.result.solving.mesh_file import open_mesh
from femfatigue.result.solving.plan import beam_plan, require_room
from femfatigue.result.solving.probes import Reading, read_probes
from femfatigue.result.solving.refinement import refine
from femfatigue.result.solving.singular import singular_in_import
from femfatigue.result.solving.solid import Solved, quadrature_tolerance
from femfatigue.stresses.averaging import averaged
from femfatigue.stresses.factorisation import choose_solver
from femfatigue.stresses.frames import solid_frames
from femfatigue.stresses.in_service import InService
from femfatigue.stresses.interpolated import InterpolatedStresses
from femfatigue.stresses.source import Frame, StressSource
from femfatigue.stresses.supports import held_nodes

_FRAMES = 101
_FRAMES_WITH_A_STEP = 1001


@dataclass(frozen=True, eq=False)
class Findings:
    """What is kept of a solution once its stresses are let go."""

    integrals: list[Integral]
    error: float
    """Estimated relative error of the hazard."""
    warnings: list[Caution]
    probes: dict[str, Reading]
    counts: dict[str, int] = field(default_factory=dict)
    """What the summary's `size` holds beyond the mesh's own figures."""
    loads: dict[str, dict[str, Any]] = field(default_factory=dict)
    study: Convergence | None = None

    @property
    def mesh(self) -> Mesh:
        return self.integrals[0].mesh


@dataclass(frozen=True, eq=False)
class Solution:
    source: StressSource
    frames: Callable[[], Iterator[Frame]]
    """The unit load at each position, for looking at."""
    findings: Findings


def solve(case: Case, progress: Progress, converge: bool = False, kept: Kept = NOTHING) -> Solution:
    """`kept` holds what was solved for other cases, which must all have this one's `structure_key`."""
    if case.is_imported or case.structure.model != "finite-element":
        if converge:
            raise InputError("converge: only a finite-element solution of our own can be refined. Leave it out.")
        return _imported(case, progress, kept) if case.is_imported else _theory(case, progress)
    solution, solved = _beam(case, progress, kept) if case.is_plain_beam else _solid(case, progress, kept)
    if not converge:
        return solution
    found = solution.findings
    study = converge_on(case, solved, found.counts, progress)
    # With no limit there is no distance from it, and the run's own estimate stands.
    error = found.error if study.singular else max(found.error, study.error)
    warnings = solid_trust.with_convergence(found.warnings, study, error > found.error)
    return replace(solution, findings=replace(found, study=study, error=error, warnings=warnings))


def _beam(case: Case, progress: Progress, kept: Kept) -> tuple[Solution, Solved | SolvedBeam]:
    solved = refine_beam(case, progress, kept)
    source, positions = solved.elastic, solved.passage.positions()
    shown, counts = _shown(case, positions), {"unknowns": source.mesh.points.size, "positions": len(positions)}
    probes = read_probes(case, source.mesh, source)
    findings = Findings(solved.integrals, solved.error, beam_trust.of_solid(case, solved), probes, counts)
    return Solution(solved.source, partial(solid_frames, source, shown, positions[shown]), findings), solved


def _solid(case: Case, progress: Progress, kept: Kept) -> tuple[Solution, Solved | SolvedBeam]:
    refined = refine(case, progress, kept)
    solved, mesh, positions = refined.solved, refined.solved.problem.mesh, refined.solved.source.positions
    counts = {"unknowns": mesh.points.size} | ({"positions": len(positions)} if solved.passage else {})
    loads = {
        name: ({"area": forces.patch.area} if forces.patch else {})
        | {"force": (forces.vectors.sum(axis=(0, 1)) * (1 if case.loads[name].steady else case.magnitude)).tolist()}
        for name, forces in solved.problem.fixed_loads.items()
    }
    as_written, shown = solved.elastic, _shown(case, positions)
    if case.cycles.history:
        as_written = replace(as_written, displacements=as_written.displacements.sum(axis=1, keepdims=True))
    probes = read_probes(case, mesh, as_written, solved.steady)
    findings = Findings(solved.integrals, solved.error, solid_trust.of_solid(refined), probes, counts, loads)
    return Solution(solved.source, partial(solid_frames, solved.elastic, shown, positions[shown]), findings), solved


def _imported(case: Case, progress: Progress, kept: Kept) -> Solution:
    progress("Reading the stresses", None)
    file = kept.get("file", partial(open_mesh, case))
    mesh, selector = file.mesh, kept.get("selector", partial(Selector, file.mesh))
    parts = np.zeros((2, *mesh.cells.shape, 6))
    for name, values in file.stresses.items():
        parts[int(case.loads[name].steady)] += values
    varying, steady = (InterpolatedStresses.at_cell_nodes(mesh, values) for values in parts)
    length, held = case.averaging_length, held_nodes(case, selector)
    require_countable(case, len(mesh.cells))
    states = varying
    if case.cycles.history:
        states = InterpolatedStresses.at_cell_nodes(mesh, np.stack([file.stresses[name] for name in case.varying], -1))

    def seen(own: InterpolatedStresses) -> InterpolatedStresses:
        return averaged(own, mesh, length, held, choose_solver()) if length else own

    def in_service() -> InService:
        positions = np.arange(float(states.state_count))
        return InService(seen(states), positions, seen(steady) if case.needs_steady_stress else None)

    source = kept.get(("source", case.needs_steady_stress), in_service)
    tie = tie_channels(case, mesh, states)
    populations, tolerance = populations_of(case, tie.mix), quadrature_tolerance(len(mesh.cells))
    integrals = integrate(source, selector, populations, tolerance, progress)
    severity = mesh.nodal_mean(np.linalg.norm(parts[0] @ DEVIATOR.T, axis=2))
    singular = [] if length else singular_in_import(selector, held | file.still, integrals, severity)
    error = quadrature_error(integrals)
    warnings = [
        *file.warnings,
        *singular,
        *solid_trust.of_import(case, integrals, error),
        *tie.warnings,
    ]
    findings = Findings(integrals, error, warnings, read_probes(case, mesh, varying, steady), loads=file.steps)

    def frames() -> Iterator[Frame]:
        yield Frame(0, np.column_stack([mesh.nodal_mean(parts[0, ..., component]) for component in range(6)]), None)

    return Solution(source, frames, findings)


def _theory(case: Case, progress: Progress) -> Solution:
    assert case.structure.model != "finite-element"
    (grid, passage), load = beam_plan(case), case.vehicle
    require_room(case, grid, passage, None)
    theory, integrals = integrate_theory(grid, case.structure.model, load.footprint[0], populations_of(case), progress)
    positions = np.linspace(0, grid.beam.length, min(passage.steps + 1, _FRAMES_WITH_A_STEP if load.step else _FRAMES))
    error = quadrature_error(integrals) + theory_tolerance(case)
    findings = Findings(
        integrals, error, beam_trust.of_theory(grid.beam, error), read_probes(case, theory.mesh, theory)
    )
    return Solution(theory, partial(theory.frames, positions), findings)


def _shown(case: Case, positions: Floats) -> Indices:
    """All the positions, or as many as a series holds, from end to end."""
    most = _FRAMES_WITH_A_STEP if case.moving_name and case.vehicle.step else _FRAMES
    return np.linspace(0, len(positions) - 1, min(most, len(positions))).round().astype(np.intp)
