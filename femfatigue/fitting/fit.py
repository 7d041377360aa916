"""Basquin's curve and its scatter by censored maximum likelihood, with their uncertainty."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.fitting.likelihood import straight_line
from femfatigue.fitting.misfit import likelier_shape, misfit
from femfatigue.fitting.posterior import draw
from femfatigue.fitting.sample import Sample, require_a_curve
from femfatigue.fitting.shapes import SHAPES, Shape

CYCLES, PROBABILITY = 2e6, 0.05
"""Where the strength is stated."""
LIMITS = 0.025, 0.975
_LEAST_SLOPE = 0.1
_WIDE = 10.0
_FEW_FAILURES = 10


@dataclass(frozen=True, eq=False)
class Curves:
    """Fields, one for each item. `scatter` is the Weibull modulus, or the standard deviation of log10 N."""

    slope: Floats
    log_strength: Floats
    scatter: Floats

    def log_life(self, shape: Shape, stress: Any, probability: float) -> Floats:
        """ln N of a specimen, with the fields along the last axis."""
        shift = shape.scale(self.scatter) * (shape.quantile(probability) - shape.quantile(PROBABILITY))
        return np.asarray(math.log(CYCLES) + self.slope * (self.log_strength - np.log(stress)[..., None]) + shift)


@dataclass(frozen=True, eq=False)
class Fit:
    sample: Sample
    shape: Shape
    best: Curves
    draws: Curves
    """Equally weighted. The quantiles of a function of them are its confidence limits. A slope may be negative."""
    log_likelihood: float
    """Of the lives in cycles."""
    misfit: str | None
    likelier_shape: str | None

    @property
    def slope(self) -> float:
        return float(self.best.slope[0])

    @property
    def strength(self) -> float:
        """The range in MPa at which 5% of specimens fail within 2e6 cycles."""
        return math.exp(self.best.log_strength[0])

    @property
    def scatter(self) -> float:
        return float(self.best.scatter[0])

    @property
    def weibull_modulus(self) -> float | None:
        return self.scatter if self.shape.key == "weibull_modulus" else None

    @property
    def log10_std(self) -> float | None:
        return self.scatter if self.shape.key == "log10_std" else None

    @property
    def tested(self) -> tuple[float, float]:
        return float(self.sample.ranges.min()), float(self.sample.ranges.max())

    @cached_property
    def intervals(self) -> dict[str, tuple[float, float]]:
        """At 95%. Where the tests allow a level line, the strength's may reach 0 or infinity."""
        draws, middle = self.draws, math.exp(self.sample.centre[0])
        outlasts = draws.log_life(self.shape, middle, PROBABILITY) > math.log(CYCLES)
        log_strength = np.where(draws.slope > 0, draws.log_strength, np.where(outlasts, 1e9, -1e9))
        with np.errstate(over="ignore"):
            strength = np.exp(np.quantile(log_strength, LIMITS))
        limits = np.quantile(draws.slope, LIMITS), np.quantile(draws.scatter, LIMITS), strength
        keys = "slope", self.shape.key, "strength"
        return {key: (float(low), float(high)) for key, (low, high) in zip(keys, limits, strict=True)}

    def band(self, stress: Any) -> Floats:
        """The two confidence limits of ln N on the 5% curve."""
        return np.asarray(np.quantile(self.draws.log_life(self.shape, stress, PROBABILITY), LIMITS, axis=-1))

    @cached_property
    def warnings(self) -> list[tuple[str, str]]:
        found = {"wide": self._width(), "misfit": self.misfit, "scatter": self.likelier_shape}
        return [(code, message) for code, message in found.items() if message]

    def _width(self) -> str | None:
        failures, remedy = self.sample.failures, "Test more specimens to failure, at levels far apart."
        if self.intervals["slope"][0] <= 0:
            return f"These {failures} failures do not even show that life falls as the stress rises. {remedy}"
        factor = math.exp(min(np.ptp(self.band(math.exp(self.sample.centre[0]))), 100))
        if factor < _WIDE and failures >= _FEW_FAILURES:
            return None
        return (
            f"With {failures} failures the intervals are wide: even amid the tested stresses, that of a specimen's 5% "
            f"life spans a factor of {float(f'{factor:.2g}'):,.9g}, and a larger part's spans more. {remedy}"
        )


def fit_curve(sample: Sample, scatter: str = "weibull") -> Fit:
    """Raises ValueError with the cause, for tests that cannot identify a curve."""
    require_a_curve(sample)
    shape = SHAPES[scatter]
    line, start = straight_line(sample, shape)
    best, height = line.maximum(start)
    if (slope := best[2] / best[0]) < _LEAST_SLOPE:
        raise ValueError(
            f"life {'rises' if slope < -_LEAST_SLOPE else 'does not fall'} with the stress in these tests: the slope "
            f"would be {slope:.3g}. Check which columns hold the stress and the life, and what marks a run-out."
        )
    log_likelihood = height - (sample.counts * sample.failed) @ np.log(sample.cycles)
    estimate, draws = _curves(sample, shape, best[None]), _curves(sample, shape, draw(line, best))
    doubts = misfit(line, best, height), likelier_shape(line, height)
    return Fit(sample, shape, estimate, draws, float(log_likelihood), *doubts)


def _curves(sample: Sample, shape: Shape, parameters: Floats) -> Curves:
    (stress, life), (precision, offset, steepness) = sample.centre, parameters.T
    log_strength = stress + (shape.quantile(PROBABILITY) - offset - precision * (math.log(CYCLES) - life)) / steepness
    return Curves(steepness / precision, log_strength, shape.scatter(1 / precision))
