"""Estimate a job's memory from its counts alone, so that one that cannot fit is refused before it starts."""

import math

from femfatigue.mesh.sizing import Grid

MOST_UNKNOWNS = 20_000_000
"""Beyond this, the stiffness matrix outgrows the solvers' 32-bit indices."""

_PROGRAM = 0.4e9
_FOR_EACH_CELL = 8e3
_FOR_EACH_POSITION = 20e3
# Bytes for each unknown, as a + b log2(cells across the mesh's narrower way). About 1.4 times the measured peak.
_FACTORS = {"pardiso": (3500, 800), "superlu": (2000, 2500)}


def theory_bytes(grid: Grid) -> float:
    return _PROGRAM + _FOR_EACH_CELL * grid.cell_count


def solid_bytes(grid: Grid, positions: int, solver: str) -> float:
    """The factors of the stiffness matrix, and the displacements for all positions."""
    along = grid.divisions[0]
    fixed, growing = _FACTORS[solver]
    for_each_unknown = fixed + growing * math.log2(min(along, grid.cell_count // along)) + 8 * positions
    return _PROGRAM + 3 * grid.node_count * for_each_unknown + _FOR_EACH_POSITION * positions
