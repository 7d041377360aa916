"""A mesh in the forms that viewers take."""

import numpy as np
from numpy.typing import NDArray

from femfatigue.arrays import Floats, Indices
from femfatigue.mesh.element import COUNTS, ELEMENTS
from femfatigue.mesh.pieces import Pieces
from femfatigue.mesh.shapes import tensor_grid
from femfatigue.mesh.solid import Mesh

_TICKS = 4


def vtk_cells(mesh: Mesh) -> tuple[Indices, Indices, NDArray[np.uint8]]:
    """All the cells' nodes in a row, how many each has, and VTK's types."""
    types = np.array([element.vtk_type for element in ELEMENTS], np.uint8)
    return mesh.cells[mesh.is_node], COUNTS[mesh.kinds], types[mesh.kinds]


def surface_facets(mesh: Mesh, values: Floats) -> tuple[Floats, Floats]:
    """The surface as small quadrilaterals, (facets, 4, 3), and at their corners a field of the cells' nodes."""
    ticks = _TICKS if len(mesh.surface) < 30_000 else 2
    cube = np.pad(tensor_grid(np.linspace(0, 1, ticks), 2), [(0, 0), (0, 1)])[None]
    cells, local = Pieces.of(mesh, mesh.surface).in_cells(np.arange(len(mesh.surface)), cube)
    known = np.concatenate([mesh.points[mesh.cells[cells]], values[cells, :, None]], axis=2)
    first = np.arange(ticks**2).reshape(ticks, ticks)[:-1, :-1].reshape(-1, 1)
    facets = (mesh.values(cells, local) @ known)[:, first + np.array([0, ticks, ticks + 1, 1])].reshape(-1, 4, 4)
    return facets[..., :3], facets[..., 3]
