"""Estimate a job's memory from its counts alone, so that one that cannot fit is refused before it starts."""

import math

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from femfatigue.mesh.sizing import Grid
from femfatigue.mesh.solid import Mesh

MOST_UNKNOWNS = 20_000_000
"""Beyond this, the stiffness matrix outgrows the solvers' 32-bit indices."""

_PROGRAM = 0.4e9
_FOR_EACH_CELL = 8e3
_FOR_EACH_POSITION = 20e3
_ENRICHED = 9e3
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


def factor_cost(mesh: Mesh, unknowns: int, solver: str) -> tuple[float, float]:
    """Bytes and operations to assemble and factorise so many unknowns on any mesh.

    They follow the width of a front that sweeps the mesh from end to end, which is small in a slender one.
    """
    rows = np.repeat(np.arange(len(mesh.cells)), mesh.cells.shape[1]) + mesh.size
    links = sparse.csr_array((np.ones(len(rows), bool), (rows, mesh.cells.ravel())), (rows[-1] + 1,) * 2)
    levels = dijkstra(links, directed=False, indices=0, unweighted=True)[: mesh.size]
    farthest = np.argmax(np.where(np.isfinite(levels), levels, 0))
    levels = dijkstra(links, directed=False, indices=farthest, unweighted=True)[: mesh.size]
    counts = np.bincount(levels[np.isfinite(levels)].astype(int))
    # A front is a layer of cells, and about half of its nodes would do to cut the mesh there.
    front = unknowns / mesh.size * float(counts @ counts / counts.sum()) / 2
    fill = min(4 * front**0.65, unknowns / 2) * (1 if solver == "pardiso" else 4)
    return unknowns * (3000 + 9 * fill), unknowns * fill**2 * (2 if solver == "pardiso" else 4)


def mesh_bytes(mesh: Mesh, splits: int, positions: int, solver: str) -> float:
    """For a solution and its error estimate, once each cell has been split in eight so many times."""
    unknowns = 3 * mesh.size * 8**splits
    own = factor_cost(mesh, 3 * mesh.size, solver)[0] * (8 * 2.2) ** splits
    return float(_PROGRAM + own + unknowns * (_ENRICHED + 8 * positions) + _FOR_EACH_POSITION * positions)
