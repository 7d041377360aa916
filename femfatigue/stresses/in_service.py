"""A stress source with what counting needs besides: where the load is in each state, and the steady stress."""

from dataclasses import dataclass, replace
from typing import Self

from femfatigue.arrays import Floats, Indices
from femfatigue.stresses.finite_element import FiniteElementStresses
from femfatigue.stresses.interpolated import InterpolatedStresses
from femfatigue.stresses.source import Chunk, StressSource


@dataclass(frozen=True, eq=False)
class InService:
    varying: FiniteElementStresses | InterpolatedStresses
    positions: Floats
    steady: StressSource | None = None

    @property
    def cell_count(self) -> int:
        return self.varying.cell_count

    @property
    def state_count(self) -> int:
        return self.varying.state_count

    def only(self, states: Indices) -> Self:
        return replace(self, varying=self.varying.only(states), positions=self.positions[states])

    def chunk(self, cells: Indices, local: Floats) -> Chunk:
        steady = self.steady.chunk(cells, local).stress if self.steady else None
        return replace(self.varying.chunk(cells, local), positions=self.positions, steady=steady)
