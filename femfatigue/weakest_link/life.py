"""The law of a structure's life: P(survival) = exp(−H(n))."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.weakest_link.hazard import Hazard
from femfatigue.weakest_link.roots import first_reaching
from femfatigue.weakest_link.scatter import log_hazard_at

LOG_LONGEST = 690.0
"""A life above e^690, about 1e300, counts as unbounded, and one below its inverse as 0."""


def total_log_hazard(hazards: Sequence[Hazard], log_exposures: Floats) -> Floats:
    """Independent populations add. `log_exposures` has a row for each."""
    parts = [hazard.log_hazard(row) for hazard, row in zip(hazards, log_exposures, strict=True)]
    total: Floats = np.logaddexp.reduce(parts, axis=0)
    return total


class Life(ABC):
    @abstractmethod
    def log_hazard(self, cycles: Floats) -> Floats: ...

    def hazard(self, cycles: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.exp(self.log_hazard(cycles))

    def quantile(self, probability: Floats) -> Floats:
        log_cycles = self.log_cycles(log_hazard_at(probability))
        return np.where(log_cycles < LOG_LONGEST, np.exp(log_cycles) * (log_cycles > 1 - LOG_LONGEST), np.inf)

    def log_cycles(self, log_hazard: Floats) -> Floats:
        """ln n at which the hazard reaches these levels."""
        return first_reaching(lambda log_n: self.log_hazard(np.exp(log_n)), log_hazard, -LOG_LONGEST, LOG_LONGEST)

    def mean(self) -> float:
        """∫ P(survival) dn, on nodes that follow both the hazard and the cycles."""
        levels = self.log_cycles(np.linspace(-25, 6.5, 64))
        if levels[-1] == LOG_LONGEST and self.hazard(np.exp(levels[-1:]))[0] < LOG_LONGEST:
            return np.inf
        cycles = np.exp(np.interp(np.linspace(0, 63, 63 * 500 + 1), np.arange(64), levels))
        return float(cycles[0] + np.trapezoid(np.exp(-self.hazard(cycles)), cycles))


@dataclass(frozen=True, eq=False)
class KnownLoadLife(Life):
    """Under loads that are known in advance."""

    hazards: Sequence[Hazard]
    log_exposures: Callable[[Floats], Floats]
    """From counts of cycles to a row for each population."""

    def log_hazard(self, cycles: Floats) -> Floats:
        return total_log_hazard(self.hazards, self.log_exposures(cycles))


@dataclass(frozen=True, eq=False)
class SteadyLife(Life):
    """One population under a load that is the same in every cycle, where the hazard's inverse gives the life."""

    flaws: Hazard
    log_rate: float
    """ln of one cycle's exposure."""

    def log_hazard(self, cycles: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return self.flaws.log_hazard(np.log(cycles) + self.log_rate)

    def log_cycles(self, log_hazard: Floats) -> Floats:
        return np.asarray(np.clip(self.flaws.log_exposure(log_hazard) - self.log_rate, -LOG_LONGEST, LOG_LONGEST))
