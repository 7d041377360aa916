"""Divide an interval into cells. The count is known before any array is made, so a huge one can be refused."""

import math
from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats


@dataclass(frozen=True)
class Even:
    count: int

    def planes(self) -> Floats:
        """The cells' bounds, as fractions from 0 to 1."""
        return np.linspace(0, 1, self.count + 1)


@dataclass(frozen=True)
class Graded:
    """A cell of size `first`, then cells that grow to at most `largest`."""

    length: float
    first: float
    largest: float
    growth: float = 2.2
    """The largest ratio of neighbouring cells."""

    @property
    def count(self) -> int:
        return 1 if self.length < 1.8 * self.first else 1 + math.ceil(self._cells_after_first - 1e-9)

    def planes(self) -> Floats:
        if self.count == 1:
            return Even(1).planes()
        ticks = self._cells_after_first * Even(self.count - 1).planes()
        ramp = self._start * np.expm1(self._rate * np.minimum(ticks, self._cells_in_ramp)) / self._rate
        planes: Floats = np.concatenate(
            [[0], self.first + ramp + self._cap * np.maximum(ticks - self._cells_in_ramp, 0)]
        )
        return planes / float(planes[-1])

    # The wanted size rises linearly with distance, from _start to _cap. Cells are equal steps of ∫ dx / size.

    @property
    def _rate(self) -> float:
        return math.log(self.growth)

    @property
    def _cap(self) -> float:
        return max(self.largest, self.first)

    @property
    def _start(self) -> float:
        return min(self.first * self._rate / -math.expm1(-self._rate), self._cap)

    @property
    def _ramp(self) -> float:
        return min((self._cap - self._start) / self._rate, self.length - self.first)

    @property
    def _cells_in_ramp(self) -> float:
        return math.log1p(self._rate * self._ramp / self._start) / self._rate

    @property
    def _cells_after_first(self) -> float:
        return self._cells_in_ramp + (self.length - self.first - self._ramp) / self._cap


@dataclass(frozen=True)
class Mirrored:
    """One half, and its mirror image."""

    half: Graded

    @property
    def count(self) -> int:
        return 2 * self.half.count

    def planes(self) -> Floats:
        half = self.half.planes() / 2
        return np.concatenate([half, 1 - half[-2::-1]])


Spacing = Even | Graded | Mirrored
