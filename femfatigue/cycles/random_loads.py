"""Sequences of independent random loads, and the exposure Σ P^α along them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.cycles.load_laws import LoadLaw

# A sum bends where one load gives way to the next, and a large load does its harm early in its cycle.
_BENDS = np.union1d(np.arange(1.0, 25), np.add.outer(np.arange(1, 12), [0.08, 0.35]))
_WHOLE_ABOVE = 50
_CROSSING_STEP = 0.02


@dataclass(frozen=True, eq=False)
class RandomLoading:
    """Exposures have a row for each of `slopes`."""

    law: LoadLaw
    mean: float
    slopes: Floats
    seed: int

    def mean_log_exposures(self, cycles: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.add.outer(self._log_scales + self.law.log_means(self.slopes), np.log(cycles))

    def reaching_on_average(self, log_exposures: Floats) -> Floats:
        """The counts of cycles at which each row's mean comes to these values."""
        with np.errstate(over="ignore"):
            return np.exp(log_exposures - self.mean_log_exposures(np.ones(1)))

    def checkpoints(self, cycles: Floats) -> Floats:
        """These counts in rising order. Large ones are made whole, where that is cheaper to follow and no coarser."""
        cycles = np.union1d(cycles, [] if self.law.divisible else _BENDS.clip(cycles.min(), cycles.max()))
        room = np.minimum(np.diff(cycles, prepend=0), np.diff(cycles, append=np.inf))
        return np.unique(np.where((cycles > _WHOLE_ABOVE) & (room > 2), np.round(cycles), cycles))

    def work(self, cycles: Floats) -> float:
        """For one sequence to be followed through these counts."""
        return float(self.law.work(np.diff(cycles, prepend=0)).sum())

    def walk(self, cycles: Floats, count: int, rng: np.random.Generator) -> Iterator[Floats]:
        """For each of these rising counts, (slopes, count): the logarithms of the exposures of `count` sequences."""
        done, before = 0.0, np.full((len(self.slopes), count), -np.inf)
        current = None  # The load that is under way, if a count falls within a cycle.
        for target in cycles:
            whole = float(target if self.law.divisible else math.floor(target))
            if current is not None and whole > done:
                done, before, current = done + 1, np.logaddexp(before, current), None
            if whole > done:
                done, before = whole, np.logaddexp(before, self.law.log_sums(whole - done, self.slopes, count, rng))
            if target > whole and current is None:
                current = self.law.log_sums(1, self.slopes, count, rng)
            partial = (
                before
                if current is None or target == whole
                else np.logaddexp(before, current + math.log(target - whole))
            )
            yield partial + self._log_scales[:, None]

    def reaching(self, log_exposures: Floats, rng: np.random.Generator) -> Floats:
        """(slopes, count): the cycles at which each column's own sequence comes to these values.

        Sequences are followed in steps of 2% of their age, and taken as straight between. The walk ends when each
        has reached one of its values; the others are then infinite.
        """
        expected = log_exposures - self.mean_log_exposures(np.ones(1))
        start = np.clip(expected.min() - 15, -690, 680)
        cycles = self.checkpoints(np.exp(np.arange(start, 690, _CROSSING_STEP)))
        reached, last, before = np.full(log_exposures.shape, np.inf), 0.0, np.zeros(log_exposures.shape)
        for age, now in zip(cycles, self.walk(cycles, log_exposures.shape[1], rng), strict=True):
            part = np.exp(np.minimum(now - log_exposures, 690))
            new = (part >= 1) & (before < 1)
            reached[new] = last + (age - last) * (1 - before[new]) / (part[new] - before[new])
            last, before = age, part
            if np.isfinite(reached).any(axis=0).all():
                break
        return reached

    @property
    def _log_scales(self) -> Floats:
        return self.slopes * math.log(self.mean)
