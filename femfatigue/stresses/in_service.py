"""A stress source with what counting needs besides: where the load is in each state, and the steady stress."""

from dataclasses import dataclass, field, replace
from functools import partial

from femfatigue.arrays import Floats, Indices
from femfatigue.kept import Kept
from femfatigue.stresses.finite_element import FiniteElementStresses
from femfatigue.stresses.interpolated import InterpolatedStresses
from femfatigue.stresses.source import Chunk, StressSource


@dataclass(frozen=True, eq=False)
class InService:
    varying: FiniteElementStresses | InterpolatedStresses
    positions: Floats
    steady: StressSource | None = None
    alternate: Indices | None = None
    """The states that a passage with steps twice as long would have."""
    kept: Kept = field(default_factory=Kept, init=False)
    """What later stages have found of these stresses."""

    @property
    def cell_count(self) -> int:
        return self.varying.cell_count

    @property
    def state_count(self) -> int:
        return self.varying.state_count

    def only(self, states: Indices) -> "InService":
        fewer = partial(InService, self.varying.only(states), self.positions[states], self.steady)
        return self.kept.get(("only", states.tobytes()), fewer)

    def chunk(self, cells: Indices, local: Floats) -> Chunk:
        steady = self.steady.chunk(cells, local).stress if self.steady else None
        return replace(self.varying.chunk(cells, local), positions=self.positions, steady=steady)
