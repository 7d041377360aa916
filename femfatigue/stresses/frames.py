"""A solid under its load at each position, for looking at."""

from collections.abc import Iterator

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.stresses.finite_element import FiniteElementStresses
from femfatigue.stresses.source import Frame

_AT_ONCE = 8


def solid_frames(source: FiniteElementStresses, states: Indices, positions: Floats) -> Iterator[Frame]:
    """These states in turn, with the stresses averaged at the nodes. `positions` are where the load is in each."""
    mesh = source.mesh
    for start in range(0, len(states), _AT_ONCE):
        some = source.only(states[start : start + _AT_ONCE])
        stress = np.concatenate([some.chunk(cells, mesh.local_nodes(cells)).stress for cells in mesh.batches()])
        for index, moved in enumerate(some.nodal(slice(None)).T):
            nodal = np.column_stack([mesh.nodal_mean(stress[:, component, :, index]) for component in range(6)])
            yield Frame(float(positions[start + index]), nodal, moved.reshape(-1, 3))
