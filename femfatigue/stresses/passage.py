"""The positions at which a load that crosses the span is solved."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from femfatigue.arrays import Floats, Indices


@dataclass(frozen=True)
class Passage:
    """Even steps of the footprint's centre from one end to the other."""

    length: float
    steps: int
    flush: float | None = None
    """Also solve with the centre this far from each end. A reaction peaks with the footprint flush with its end."""

    @property
    def count(self) -> int:
        """Of positions, at most."""
        return self.steps + (1 if self.flush is None else 3)

    def positions(self) -> Floats:
        return self.length * self._ticks() / self.steps

    def alternate(self) -> Indices:
        """Which of the positions a passage with steps twice as long would have."""
        ticks = self._ticks()
        return np.flatnonzero((ticks % 2 == 0) | np.isin(ticks, self._flush_ticks()))

    def finer(self) -> Self:
        return replace(self, steps=2 * self.steps)

    def _ticks(self) -> Floats:
        return np.union1d(np.arange(self.steps + 1.0), self._flush_ticks())

    def _flush_ticks(self) -> Floats:
        if self.flush is None:
            return np.empty(0)
        fraction = min(self.flush / self.length, 1)
        return np.array([round(self.steps * part, 9) for part in (fraction, 1 - fraction)], float)
