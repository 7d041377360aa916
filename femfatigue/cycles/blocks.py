"""Loads that are known in advance: blocks, repeated in order. A constant load is one block."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from femfatigue.arrays import Floats


@dataclass(frozen=True, eq=False)
class Repeated:
    """A total that grows at `rates` for so many `cycles` each, over and over."""

    cycles: Floats
    rates: Floats

    def total(self, cycles: Floats) -> Floats:
        ends, totals = self._ends
        with np.errstate(over="ignore"):
            within = np.fmod(cycles, ends[-1])
            return np.asarray((cycles - within) * (totals[-1] / ends[-1]) + np.interp(within, ends, totals))

    def reaching(self, total: Floats) -> Floats:
        """The first count of cycles at which the total is this."""
        ends, totals = self._ends
        if totals[-1] == 0:
            return np.full(np.shape(total), np.inf)
        with np.errstate(over="ignore", invalid="ignore"):
            passes = np.maximum(np.ceil(total / totals[-1]) - 1, 0)
            rest = np.clip(np.nan_to_num(total - passes * totals[-1]), np.finfo(float).tiny, totals[-1])
            block = np.searchsorted(totals, rest) - 1
            return np.asarray(passes * ends[-1] + ends[block] + (rest - totals[block]) / self.rates[block])

    @cached_property
    def _ends(self) -> tuple[Floats, Floats]:
        return np.cumsum(np.r_[0, self.cycles]), np.cumsum(np.r_[0, self.cycles * self.rates])


class Blocks:
    """Exposures: a row for each of `sums`, which is multiplied by e to its `log_scales`."""

    def __init__(self, sums: list[Repeated], log_scales: Floats | None = None) -> None:
        self._sums, self._log_scales = sums, np.zeros(len(sums)) if log_scales is None else log_scales

    @classmethod
    def of_loads(cls, loads: Floats, cycles: Floats, slopes: Floats) -> Self:
        """Σ P^α, with a row for each of `slopes`."""
        scale = loads.max() or 1
        return cls([Repeated(cycles, (loads / scale) ** slope) for slope in slopes], slopes * np.log(scale))

    @classmethod
    def steady(cls, log_rates: Floats) -> Self:
        """Each row grows by e to its rate in every cycle."""
        return cls([Repeated(np.ones(1), np.ones(1))] * len(log_rates), log_rates)

    def log_exposures(self, cycles: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            rows = zip(self._sums, self._log_scales, strict=True)
            return np.array([np.log(sums.total(cycles)) + log_scale for sums, log_scale in rows])

    def reaching(self, log_exposures: Floats, rng: np.random.Generator) -> Floats:
        return self.reaching_on_average(log_exposures)

    def reaching_on_average(self, log_exposures: Floats) -> Floats:
        """The counts of cycles at which each row comes to these values."""
        with np.errstate(over="ignore"):
            totals = np.exp(log_exposures - self._log_scales[:, None])
        return np.array([sums.reaching(row) for sums, row in zip(self._sums, totals, strict=True)])
