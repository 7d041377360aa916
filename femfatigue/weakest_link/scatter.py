"""The scatter of specimens' lives: the paper's shape u, scaled so that u(1) = 1 − p.

A specimen with Miner's damage D has the hazard −ln u(D). Both go by their logarithms, since a large structure lives
far out in the tail.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from scipy.special import log_ndtr, ndtri, ndtri_exp

from femfatigue.arrays import Floats


class Scatter(Protocol):
    def log_hazard(self, log_damage: Floats) -> Floats: ...

    def log_damage(self, log_hazard: Floats) -> Floats:
        """The inverse."""


def log_hazard_at(probability: Any) -> Floats:
    """ln(−ln(1 − p)): the hazard at which the probability of failure is p."""
    return np.asarray(np.log(-np.log1p(-np.asarray(probability, float))))


@dataclass(frozen=True)
class Weibull:
    """−ln u(D) = −ln(1 − p) D^m."""

    modulus: Any
    """A number, or one for each item of the damage's last axis."""
    probability: float

    def log_hazard(self, log_damage: Floats) -> Floats:
        return np.asarray(log_hazard_at(self.probability) + self.modulus * log_damage)

    def log_damage(self, log_hazard: Floats) -> Floats:
        return np.asarray((log_hazard - log_hazard_at(self.probability)) / self.modulus)


@dataclass(frozen=True)
class Lognormal:
    """u(D) = 1 − Φ(log10(D) / σ + Φ⁻¹(p))."""

    log10_std: Any
    probability: float

    def log_hazard(self, log_damage: Floats) -> Floats:
        score = log_damage / (self.log10_std * math.log(10)) + ndtri(self.probability)
        with np.errstate(divide="ignore"):
            return np.asarray(np.where(score < -8, log_ndtr(score), np.log(-log_ndtr(-score))))

    def log_damage(self, log_hazard: Floats) -> Floats:
        score = np.where(log_hazard < -35, ndtri_exp(np.minimum(log_hazard, 0)), -ndtri_exp(-np.exp(log_hazard)))
        return np.asarray((score - ndtri(self.probability)) * self.log10_std * math.log(10))


@dataclass(frozen=True)
class Distribution:
    """Any SciPy distribution of a positive life, of the older or the newer kind. Its own scale does not matter."""

    distribution: Any
    probability: float

    @cached_property
    def log_reference(self) -> float:
        """ln of the distribution's quantile at `probability`."""
        return math.log(self._method("ppf", "icdf")(self.probability))

    def log_hazard(self, log_damage: Floats) -> Floats:
        with np.errstate(all="ignore"):
            life = np.exp(np.atleast_1d(log_damage) + self.log_reference)
            failed = np.asarray(self.distribution.cdf(life), float)
            # Each tail comes from the function that is accurate in it.
            hazard, late = -np.log1p(-failed), failed > 0.5
            hazard[late] = -self._method("logsf", "logccdf")(life[late])
            # Some distributions give NaN where they are really 0 or 1.
            hazard = np.where(np.isnan(hazard), np.where(log_damage < 0, 0, np.inf), hazard)
            return np.log(hazard).reshape(np.shape(log_damage))

    def log_damage(self, log_hazard: Floats) -> Floats:
        with np.errstate(all="ignore"):
            hazard = np.exp(np.atleast_1d(log_hazard))
            life, late = np.empty_like(hazard), hazard > math.log(2)
            life[late] = self._method("isf", "iccdf")(np.exp(-hazard[late]))
            life[~late] = self._method("ppf", "icdf")(-np.expm1(-hazard[~late]))
            return np.log(life).reshape(np.shape(log_hazard)) - self.log_reference

    def _method(self, older: str, newer: str) -> Any:
        return getattr(self.distribution, older, None) or getattr(self.distribution, newer)


def choose_scatter(probability: float, weibull_modulus: float | None, log10_std: float | None, other: Any) -> Scatter:
    """From whichever of the three is given."""
    if weibull_modulus is not None:
        return Weibull(weibull_modulus, probability)
    return Distribution(other, probability) if log10_std is None else Lognormal(log10_std, probability)
