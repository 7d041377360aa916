"""Choose the mesh for any solid: the user's own, a CAD part's refined where the hazard is, or the I-beam's."""

import math
from dataclasses import dataclass
from functools import partial, reduce
from pathlib import Path

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.case.schema import Case
from femfatigue.errors import InputError
from femfatigue.kept import NOTHING, Kept
from femfatigue.machine import available_memory
from femfatigue.mesh.selection import Selector
from femfatigue.mesh.sizing import GradedGrid
from femfatigue.mesh.solid import Mesh
from femfatigue.mesh.subdivision import subdivide
from femfatigue.progress import Progress
from femfatigue.result.caution import Caution
from femfatigue.result.counting import require_countable
from femfatigue.result.populations import populations_of
from femfatigue.result.solving.mesh_file import mesh_cad, open_mesh
from femfatigue.result.solving.plan import first_grid, first_passage, gigabytes, require_room
from femfatigue.result.solving.probes import locate_probes
from femfatigue.result.solving.singular import singular_in_solution
from femfatigue.result.solving.solid import Solved, error_from, solve_solid
from femfatigue.stresses.factorisation import choose_solver
from femfatigue.stresses.memory import MOST_UNKNOWNS, mesh_bytes
from femfatigue.stresses.problem import Problem

TOLERANCE, MOST_ELEMENTS = 0.01, 50_000
_MOST_ROUNDS, _PROBE_ROUNDS, _BLIND_ROUNDS = 15, 4, 2
_MARKED, _SHRINK = 0.8, 0.55


@dataclass(frozen=True, eq=False)
class Refined:
    solved: Solved
    warnings: list[Caution]
    stopped_short: bool = False


def refine(case: Case, progress: Progress, kept: Kept = NOTHING) -> Refined:
    if case.structure.cad:
        return _cad(case, progress, kept)
    if case.structure.shape:
        return _beam(case, progress, kept)
    progress("Reading the mesh", None)
    file = kept.get("file", partial(open_mesh, case))
    mesh, size = file.mesh, case.structure.element_size
    splits = max(0, math.ceil(math.log2(mesh.cell_sizes.max() / size) - 1e-6)) if size else 0
    if splits and "split" not in kept:
        _require_room(case, mesh, splits)
    mesh = kept.get("split", lambda: reduce(lambda coarser, _: subdivide(coarser), range(splits), file.mesh))
    return Refined(_solve(case, mesh, progress, kept), file.warnings)


def _beam(case: Case, progress: Progress, kept: Kept) -> Refined:
    grid = first_grid(case)
    require_room(case, grid, first_passage(case), choose_solver())
    solved = _solve(case, kept.get(grid, grid.mesh), progress, kept)
    while (
        isinstance(grid, GradedGrid)
        and not case.structure.element_size
        and _error_in(solved, _regular(solved)) > TOLERANCE
    ):
        grid, before = grid.finer(), solved.mesh_error
        if grid.cell_count > MOST_ELEMENTS / 4:
            return Refined(solved, [], stopped_short=True)
        # Only the span is refined, so once that stops paying, what is left lies in the section.
        if (solved := _solve(case, kept.get(grid, grid.mesh), progress, kept)).mesh_error > 0.8 * before:
            break
    return Refined(solved, [])


def _cad(case: Case, progress: Progress, kept: Kept) -> Refined:
    """The first case's last mesh is kept. The next cases start from it, and refine it only if they must."""
    structure, follows = case.structure, "refined" in kept
    assert structure.cad is not None
    most, tolerance = structure.max_elements or MOST_ELEMENTS, structure.tolerance or TOLERANCE
    progress("Meshing the part", None)
    mesh, sizes, first_turn = (kept if follows else NOTHING).get(
        "refined", partial(_first_cad_mesh, structure.cad, structure.element_size)
    )
    if structure.max_elements and len(mesh.cells) > most:
        raise InputError(f"structure.max_elements: the first mesh already has {len(mesh.cells):,}. Allow more.")
    for turn in range(first_turn, _MOST_ROUNDS):
        own = kept if follows and turn == first_turn else kept.another()
        solved, last = _solve(case, mesh, progress, own), (mesh, sizes, turn)
        # On a coarse mesh, the cells at a singularity may be all that matter, so at first they are refined too.
        counted = _regular(solved) if turn >= _BLIND_ROUNDS else np.ones(len(mesh.cells))
        # The quadrature's error may be large at a cut-off, and no finer mesh would mend that.
        unfinished = _error_in(solved, counted) + min(solved.quadrature_error, tolerance / 2) > tolerance
        # A probe may lie at a singularity or where there is no stress, and then would never settle.
        unsettled = [
            name for name, change in solved.probe_changes.items() if change > tolerance and turn < _PROBE_ROUNDS
        ]
        if not (unfinished or unsettled):
            break
        progress("Refining where the hazard is", None)
        for marked in _MARKED, _MARKED / 2:
            finer = np.concatenate([sizes, _smaller_sizes(solved, counted, marked * unfinished, unsettled)])
            if len((mesh := mesh_cad(structure.cad, structure.element_size, finer)).cells) <= most:
                break
        if len(mesh.cells) > most or _bytes(case, mesh, 0) > available_memory():
            break
        sizes = finer
    if not follows:
        kept.get("refined", lambda: last)
        kept.take_over(own)
    return Refined(solved, [], stopped_short=unfinished)


def _first_cad_mesh(path: Path, size: float | None) -> tuple[Mesh, Floats, int]:
    return mesh_cad(path, size, None), np.empty((0, 4)), 0


def _regular(solved: Solved) -> Floats:
    """1 for each cell, but 0 at a singularity and one cell beyond, where refining would never end."""
    mesh, cells = solved.problem.mesh, np.zeros(len(solved.before), bool)
    for finding in singular_in_solution(solved):
        cells |= mesh.touching(mesh.cells[finding.cells])
    return 1.0 * ~cells


def _error_in(solved: Solved, counted: Floats) -> float:
    return error_from(solved.before, solved.before + counted * (solved.after - solved.before)) + float(
        counted @ solved.unseen
    )


def _smaller_sizes(solved: Solved, counted: Floats, marked: float, probes: list[str]) -> Floats:
    """(points, 4): places and sizes, in the fewest cells that hold this part of the error, and at probes."""
    mesh, errors = solved.problem.mesh, counted * (np.abs(solved.after - solved.before) + solved.unseen)
    order = np.argsort(-errors)
    cells = order[: np.searchsorted(np.cumsum(errors[order]), marked * errors.sum()) + bool(marked)]
    for name, at in locate_probes(solved.problem.case, mesh).items():
        if name in probes:
            cells = np.union1d(cells, np.flatnonzero(mesh.touching(mesh.cells[at.which])))
    sizes = np.full(mesh.size, np.inf)
    np.minimum.at(sizes, mesh.cells[cells], _SHRINK * np.cbrt(6 * np.sqrt(2) * mesh.cell_volumes[cells, None]))
    return np.asarray(np.column_stack([mesh.points, sizes])[np.isfinite(sizes)])


def _solve(case: Case, mesh: Mesh, progress: Progress, kept: Kept) -> Solved:
    def posed() -> tuple[Problem, Kept]:
        _require_room(case, mesh, 0)
        return Problem(case, Selector(mesh)), kept.another()

    require_countable(case, len(mesh.cells))
    first, on_this_mesh = kept.get(mesh, posed)
    problem = first.for_case(case)
    # A slip in these should not wait for the solution.
    locate_probes(case, mesh)
    for flaws in populations_of(case):
        flaws.measure(problem.selector)

    def report(activity: str, fraction: float | None) -> None:
        progress(f"{len(mesh.cells):,} elements: {activity.lower()}", fraction)

    return solve_solid(problem, first_passage(case), choose_solver(), report, on_this_mesh)


def _bytes(case: Case, mesh: Mesh, splits: int) -> float:
    passage = first_passage(case)
    return mesh_bytes(mesh, splits, passage.count if passage else 1, choose_solver())


def _require_room(case: Case, mesh: Mesh, splits: int) -> None:
    require_countable(case, len(mesh.cells) * 8**splits)
    needed, available = _bytes(case, mesh, splits), available_memory()
    if needed <= available and mesh.points.size * 8**splits <= MOST_UNKNOWNS / 4:
        return
    if mesh_bytes(mesh, splits, 1, choose_solver()) < needed / 2:
        key, remedy = (
            f"{case.vehicle_key}.step",
            "Take a longer step, and check the units of the path and the footprint",
        )
    elif case.structure.element_size:
        key, remedy = "structure.element_size", "Take a larger size, or leave it out"
    else:
        key, remedy = "structure", "Take a coarser mesh, or use symmetry with copies"
    limit = f"{gigabytes(available)} is free" if needed > available else f"the limit is {MOST_UNKNOWNS // 4:,} unknowns"
    count = len(mesh.cells) * 8.0**splits
    raise InputError(
        f"{key}: {count:,.7g} elements would need about {gigabytes(needed)} of memory, and {limit}. {remedy}."
    )
