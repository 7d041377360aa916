"""Draws whose quantiles are confidence limits.

With the prior 1/σ, flat in the intercept and the slope, a posterior interval for any quantile of life is an exact
confidence interval where no test is censored. Where some are, Jeffreys's prior for the line keeps it nearly so. The
posterior is near to log-concave, so a Student law fitted to it has the heavier tails that importance sampling needs.
"""

from functools import cache

import numpy as np
from scipy.special import gammaincinv, ndtri

from femfatigue.arrays import Floats
from femfatigue.fitting.likelihood import Likelihood

DRAWS = 4000
_PILOT, _PROPOSALS = 1500, 12_000
_FREEDOM = 8
_STRIP = 200
_MOST_LEVELS = 16
_STRIDES = 1.1673039782614187 ** -np.arange(1.0, 5)
"""Powers of the root of x⁵ = x + 1, whose multiples fill the unit cube of four dimensions evenly."""


def draw(likelihood: Likelihood, best: Floats) -> Floats:
    """Equally weighted rows of parameters. They depend on the tests alone: nothing here is random."""
    centre, covariance = best, np.linalg.inv(likelihood.derivatives(best)[1]).astype(float)
    for _ in range(8):
        points, weights = _weighted(likelihood, centre, covariance, _PILOT)
        effective = 1 / (weights @ weights)
        centre = weights @ points
        covariance = np.cov(points.T, aweights=weights, ddof=0) + covariance / effective
        if effective > _PILOT / 2:
            break
    points, weights = _weighted(likelihood, centre, covariance, _PROPOSALS)
    # Resampling along strips of like scatter, each in order of slope, keeps the draws nearly as even as the proposals.
    strips = np.argsort(np.argsort(points[:, 0])) // _STRIP
    order = np.lexsort((points[:, 2] / points[:, 0], strips))
    chosen = np.searchsorted(np.cumsum(weights[order]), (np.arange(DRAWS) + 0.5) / DRAWS)
    return np.asarray(points[np.sort(order[chosen])])


def _weighted(likelihood: Likelihood, centre: Floats, covariance: Floats, count: int) -> tuple[Floats, Floats]:
    standard, log_density = (values[:count] for values in _student())
    points = centre + standard @ np.linalg.cholesky(covariance).T
    possible = points[:, 0] > 0
    points = points[possible]
    log_weights = likelihood(points) + _log_prior(likelihood, points) - log_density[possible]
    weights = np.exp(log_weights - log_weights.max())
    return points, weights / weights.sum()


def _log_prior(likelihood: Likelihood, points: Floats) -> Floats:
    """1/σ is θ₀⁻³ in these parameters. A flat prior would favour steep lines, which run-outs never contradict."""
    sample, flat = likelihood.sample, -3 * np.log(points[:, 0])
    if sample.failed.all():
        return flat
    stress, life = sample.centred
    groups = np.unique(np.round(stress / np.ptp(stress) * _MOST_LEVELS), return_inverse=True)[1]
    counts = np.bincount(groups, sample.counts)
    levels = np.bincount(groups, sample.counts * stress) / counts
    # As if every test would have been stopped at the longest life.
    limits = np.column_stack([np.full_like(levels, life.max()), np.ones_like(levels), levels]) @ points.T
    weights = counts[:, None] * (likelihood.shape.information(limits) + 1e-12)
    spread = (weights * (levels[:, None] - levels @ weights / weights.sum(axis=0)) ** 2).sum(axis=0)
    return np.asarray(flat + 0.5 * np.log(weights.sum(axis=0) * spread))


@cache
def _student() -> tuple[Floats, Floats]:
    """Evenly spread points of Student's law in three dimensions, and their log density but for a constant."""
    uniform = (0.5 + np.outer(np.arange(1, _PROPOSALS + 1), _STRIDES)) % 1
    points = ndtri(uniform[:, :3]) / np.sqrt(gammaincinv(_FREEDOM / 2, uniform[:, 3:]) / (_FREEDOM / 2))
    return points, -(_FREEDOM + 3) / 2 * np.log1p((points**2).sum(axis=1) / _FREEDOM)
