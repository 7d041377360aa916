"""Stresses that are known at nodes as a stress source: another solver's, or averaged ones."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.mesh.solid import Basis
from femfatigue.stresses.source import Chunk


@dataclass(frozen=True, eq=False)
class InterpolatedStresses:
    basis: Basis
    rows: Indices
    """Like `basis.cells`: which row of `values` each function of each cell takes."""
    values: Floats
    """(rows, 6, states)."""

    @classmethod
    def at_cell_nodes(cls, basis: Basis, values: Floats) -> Self:
        """From (cells, nodes, 6) for one state, or (cells, nodes, 6, states)."""
        return cls(
            basis, np.arange(basis.cells.size).reshape(basis.cells.shape), values.reshape(basis.cells.size, 6, -1)
        )

    @property
    def cell_count(self) -> int:
        return len(self.rows)

    @property
    def state_count(self) -> int:
        return int(self.values.shape[2])

    def only(self, states: Indices) -> Self:
        return replace(self, values=self.values[..., states])

    def chunk(self, cells: Indices, local: Floats) -> Chunk:
        geometry = self.basis.mesh.geometry(cells, local)
        stress = self.basis.values(cells, local)[:, None] @ self.values[self.rows[cells]].swapaxes(1, 2)
        return Chunk(geometry.points, np.maximum(geometry.jacobian, 0), stress)
