"""The scatter of ln N about the curve, as the law of a standard residual z."""

import math
from typing import Any, Protocol

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from femfatigue.arrays import Flags, Floats

_LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)
_LARGEST_RESIDUAL = 300.0


class Shape(Protocol):
    name: str
    key: str
    """The case's key for the size of this scatter."""

    def log_terms(self, residuals: Floats, failed: Flags) -> Floats:
        """The logarithm of a failure's density or a run-out's survival. The first axis is that of the tests."""

    def derivatives(self, residuals: Floats, failed: Flags) -> tuple[Floats, Floats]:
        """The first and second of `log_terms`."""

    def information(self, limits: Floats) -> Floats:
        """What a test that is stopped at this residual is expected to tell of the curve, over one run to failure."""

    def quantile(self, probability: Any) -> Floats: ...

    def scatter(self, scale: Any) -> Any:
        """The value of `key`, from the scale of ln N."""

    def scale(self, scatter: Any) -> Any:
        """The inverse."""


class Weibull:
    name, key = "weibull", "weibull_modulus"

    def log_terms(self, residuals: Floats, failed: Flags) -> Floats:
        terms = -np.exp(np.minimum(residuals, _LARGEST_RESIDUAL))
        terms[failed] += residuals[failed]
        return terms

    def derivatives(self, residuals: Floats, failed: Flags) -> tuple[Floats, Floats]:
        hazard = np.exp(np.minimum(residuals, _LARGEST_RESIDUAL))
        return failed - hazard, -hazard

    def information(self, limits: Floats) -> Floats:
        return -np.expm1(-np.exp(np.minimum(limits, _LARGEST_RESIDUAL)))

    def quantile(self, probability: Any) -> Floats:
        return np.asarray(np.log(-np.log1p(-np.asarray(probability))))

    def scatter(self, scale: Any) -> Any:
        return 1 / scale

    def scale(self, scatter: Any) -> Any:
        return 1 / scatter


class Lognormal:
    name, key = "lognormal", "log10_std"

    def log_terms(self, residuals: Floats, failed: Flags) -> Floats:
        terms = -0.5 * residuals**2 - _LOG_ROOT_TWO_PI
        terms[~failed] = log_ndtr(-residuals[~failed])
        return terms

    def derivatives(self, residuals: Floats, failed: Flags) -> tuple[Floats, Floats]:
        rate = np.exp(-0.5 * residuals**2 - _LOG_ROOT_TWO_PI - log_ndtr(-residuals))
        return np.where(failed, -residuals, -rate), np.where(failed, -1.0, rate * (residuals - rate))

    def information(self, limits: Floats) -> Floats:
        limits = np.clip(limits, -30, 8)
        density = np.exp(-0.5 * limits**2 - _LOG_ROOT_TWO_PI)
        return np.asarray(ndtr(limits) + density * (density / ndtr(-limits) - limits))

    def quantile(self, probability: Any) -> Floats:
        return np.asarray(ndtri(probability))

    def scatter(self, scale: Any) -> Any:
        return scale / math.log(10)

    def scale(self, scatter: Any) -> Any:
        return scatter * math.log(10)


SHAPES: dict[str, Shape] = {"weibull": Weibull(), "lognormal": Lognormal()}
