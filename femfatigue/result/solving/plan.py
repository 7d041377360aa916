"""The mesh and the positions that a case starts from, and the limits on them."""

import math

import numpy as np

from femfatigue.case.schema import Case
from femfatigue.errors import InputError
from femfatigue.machine import available_memory
from femfatigue.mesh.ibeam import IBeam
from femfatigue.mesh.sizing import EvenGrid, GradedGrid, Grid
from femfatigue.result.counting import require_countable
from femfatigue.stresses.finite_element import FiniteElementStresses
from femfatigue.stresses.memory import MOST_UNKNOWNS, solid_bytes, theory_bytes
from femfatigue.stresses.passage import Passage
from femfatigue.stresses.problem import path_of

MOST_AUTOMATIC_WORK = 25_000_000
"""Elements times positions. Unasked refinement stops here, which is a few minutes' work."""


def beam_of(case: Case) -> IBeam:
    return IBeam(*case.structure.dimensions)


def beam_plan(case: Case) -> tuple[Grid, Passage]:
    length, load = beam_of(case).length, case.vehicle
    if load.step:
        return first_grid(case), Passage(length, _steps(length, load.step))
    return first_grid(case), Passage(length, 2 * _steps(length, _first_size(case)), load.footprint[0] / 2)


def first_grid(case: Case) -> Grid:
    beam, structure = beam_of(case), case.structure
    if structure.divisions:
        return EvenGrid(beam, structure.divisions)
    if structure.element_size:
        return GradedGrid(beam, min(structure.element_size, beam.length / 2), structure.element_size)
    return GradedGrid(beam, _first_size(case))


def first_passage(case: Case) -> Passage | None:
    """Along any path."""
    if not case.moving_name:
        return None
    length, load = float(np.linalg.norm(np.diff(path_of(case), axis=0), axis=1).sum()), case.vehicle
    if load.step:
        return Passage(length, _steps(length, load.step))
    return Passage(length, 2 * _steps(length, min(load.footprint[0] / 2, length / 8)), load.footprint[0] / 2)


def _first_size(case: Case) -> float:
    """The coarsest that sees the load and the section's depth."""
    beam = beam_of(case)
    if case.structure.model != "finite-element":
        return beam.length / 80
    return min(case.vehicle.footprint[0] / 2 if case.moving_name else math.inf, beam.height / 2, beam.length / 16)


def gigabytes(size: float) -> str:
    return f"{float(f'{size / 1e9:.3g}'):,.12g} GB"


def require_room(case: Case, grid: Grid, passage: Passage | None, solver: str | None) -> None:
    """Refuse a job that would not fit in memory, or take hours to count. Beam theory has no `solver`."""
    require_countable(case, grid.cell_count)
    unknowns, available = 3 * grid.node_count, available_memory()
    positions = passage.count if passage else 1
    needed = solid_bytes(grid, positions, solver) if solver else theory_bytes(grid)
    if needed <= available and unknowns <= MOST_UNKNOWNS:
        return

    structure = case.structure
    if solver and passage and case.vehicle.step and solid_bytes(grid, 1, solver) < needed / 2:
        key, remedy = f"{case.vehicle_key}.step", "Take a longer step, or leave it out"
    elif structure.divisions:
        key, remedy = "structure.divisions", "Take fewer divisions, or leave them out"
    elif structure.element_size:
        key, remedy = "structure.element_size", "Take a larger size, or leave it out"
    else:
        key = (
            f"{case.vehicle_key}.footprint"
            if passage and case.vehicle.footprint[0] < grid.beam.height
            else "structure.length"
        )
        remedy = (
            "The mesh follows the span, the height and the footprint: check their units, or set element_size and step"
        )
    job = f"{_count(grid.cell_count)} elements" + (f" and {_count(positions)} positions" if solver else "")
    limit = f"{gigabytes(available)} is free" if needed > available else f"the limit is {MOST_UNKNOWNS:,} unknowns"
    raise InputError(f"{key}: {job} would need about {gigabytes(needed)} of memory, and {limit}. {remedy}.")


def within_reach(grid: Grid, passage: Passage, solver: str, replacing: FiniteElementStresses) -> bool:
    """Whether a finer solution is worth starting unasked."""
    room = available_memory() + replacing.displacements.nbytes
    return grid.cell_count * passage.count <= MOST_AUTOMATIC_WORK and solid_bytes(grid, passage.count, solver) <= room


def _steps(length: float, step: float) -> int:
    return max(1, math.ceil(length / step * (1 - 1e-9)))


def _count(number: int) -> str:
    return f"{number:,}" if number < 1e12 else f"{number:.2g}"
