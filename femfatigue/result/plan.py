"""The mesh and the positions that a case starts from, and the limits on them."""

import math

from femfatigue.case.schema import Case
from femfatigue.errors import InputError
from femfatigue.machine import available_memory
from femfatigue.mesh.ibeam import IBeam
from femfatigue.mesh.sizing import EvenGrid, GradedGrid, Grid
from femfatigue.stresses.finite_element import FiniteElementStresses
from femfatigue.stresses.memory import MOST_UNKNOWNS, solid_bytes, theory_bytes
from femfatigue.stresses.passage import Passage

MOST_AUTOMATIC_WORK = 25_000_000
"""Elements times positions. Unasked refinement stops here, which is a few minutes' work."""


def beam_of(case: Case) -> IBeam:
    size = case.structure
    return IBeam(size.length, size.height, size.flange_width, size.flange_thickness, size.web_thickness)


def first_plan(case: Case) -> tuple[Grid, Passage]:
    """What the case asks for. Where it is silent, the coarsest that sees the load and the section's depth."""
    beam, structure, load = beam_of(case), case.structure, case.load
    if structure.model == "finite-element":
        size = min(load.footprint[0] / 2, beam.height / 2, beam.length / 16)
    else:
        size = beam.length / 80

    grid: Grid = GradedGrid(beam, size)
    if structure.divisions:
        grid = EvenGrid(beam, structure.divisions)
    elif structure.element_size:
        grid = GradedGrid(beam, min(structure.element_size, beam.length / 2), structure.element_size)
    if load.step:
        return grid, Passage(beam.length, _steps(beam.length, load.step))
    return grid, Passage(beam.length, 2 * _steps(beam.length, size), load.footprint[0] / 2)


def require_room(case: Case, grid: Grid, passage: Passage, solver: str | None) -> None:
    """Refuse a job that would not fit in memory. Beam theory has no `solver`."""
    unknowns, available = 3 * grid.node_count, available_memory()
    needed = solid_bytes(grid, passage.count, solver) if solver else theory_bytes(grid)
    if needed <= available and unknowns <= MOST_UNKNOWNS:
        return

    structure = case.structure
    if solver and case.load.step and solid_bytes(grid, 1, solver) < needed / 2:
        key, remedy = f"{case.load_key}.step", "Take a longer step, or leave it out"
    elif structure.divisions:
        key, remedy = "structure.divisions", "Take fewer divisions, or leave them out"
    elif structure.element_size:
        key, remedy = "structure.element_size", "Take a larger size, or leave it out"
    else:
        key = f"{case.load_key}.footprint" if case.load.footprint[0] < structure.height else "structure.length"
        remedy = (
            "The mesh follows the span, the height and the footprint: check their units, or set element_size and step"
        )
    job = f"{_count(grid.cell_count)} elements" + (f" and {_count(passage.count)} positions" if solver else "")
    limit = f"{available / 1e9:.3g} GB is free" if needed > available else f"the limit is {MOST_UNKNOWNS:,} unknowns"
    raise InputError(f"{key}: {job} would need about {needed / 1e9:.3g} GB of memory, and {limit}. {remedy}.")


def within_reach(grid: Grid, passage: Passage, solver: str, replacing: FiniteElementStresses) -> bool:
    """Whether a finer solution is worth starting unasked."""
    room = available_memory() + replacing.displacements.nbytes
    return grid.cell_count * passage.count <= MOST_AUTOMATIC_WORK and solid_bytes(grid, passage.count, solver) <= room


def _steps(length: float, step: float) -> int:
    return max(1, math.ceil(length / step * (1 - 1e-9)))


def _count(number: int) -> str:
    return f"{number:,}" if number < 1e12 else f"{number:.2g}"
