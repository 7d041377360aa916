"""Laws of a random load P whose mean is 1, and draws of Σ P^α over any number of loads in bounded time."""

import math
from abc import ABC, abstractmethod
from typing import Protocol

import numpy as np
from scipy.special import gammainccinv, gammaincinv, log_ndtr, ndtr, ndtri, softmax

from femfatigue.arrays import Floats

_DRAWN_SINGLY = 8
_SCORES = np.arange(-8, 14, 0.002)
"""A continuous law is cut into levels at these normal scores. Under a steep slope, the rarest loads do the damage."""


class LoadLaw(Protocol):
    divisible: bool
    """Whether a sum over a fraction of a load has a law of its own."""

    def log_means(self, slopes: Floats) -> Floats:
        """ln E[P^α]."""

    def log_sums(self, loads: float, slopes: Floats, count: int, rng: np.random.Generator) -> Floats:
        """(slopes, count): independent draws of ln Σ P^α over so many loads. The rows share their loads."""

    def work(self, loads: Floats) -> Floats:
        """Roughly how many random numbers one such draw takes."""


class GammaLoads:
    """P^α is Gamma with shape a, so the sum of n is one draw with shape n a."""

    divisible = True

    def __init__(self, variation: float, slope: float) -> None:
        from scipy.optimize import brentq

        def log_moment(shape: float, order: int) -> float:
            power = order / slope
            if shape > 1e5 * max(1, power) ** 2:  # Here the two log-gammas would cancel.
                return power * math.log(shape) + power * (power - 1) / (2 * shape)
            return math.lgamma(shape + power) - math.lgamma(shape)

        def excess(log_shape: float) -> float:
            shape = math.exp(log_shape)
            return log_moment(shape, 2) - 2 * log_moment(shape, 1) - math.log1p(variation**2)

        limit = 1 / (slope * variation) ** 2
        self.shape = limit if variation < 1e-3 else math.exp(brentq(excess, -60, math.log(limit) + 20, xtol=1e-12))
        self.log_scale, self._slope = -slope * log_moment(self.shape, 1), slope

    def log_means(self, slopes: Floats) -> Floats:
        return np.full(len(slopes), math.log(self.shape) + self.log_scale)

    def log_sums(self, loads: float, slopes: Floats, count: int, rng: np.random.Generator) -> Floats:
        shape = min(float(loads) * self.shape, 1e30)  # Beyond that a draw equals its mean.
        with np.errstate(divide="ignore"):
            draws = np.log(rng.standard_gamma(shape, count) / shape) + math.log(loads)
        return self.log_means(slopes)[:, None] + draws

    def work(self, loads: Floats) -> Floats:
        return np.ones_like(loads)

    def levels(self) -> tuple[Floats, Floats]:
        """Loads, and the probability of each."""
        low, high = _SCORES[_SCORES < 0], _SCORES[_SCORES >= 0]
        powers = np.r_[gammaincinv(self.shape, ndtr(low)), gammainccinv(self.shape, ndtr(-high))]
        return powers ** (1 / self._slope) * math.exp(self.log_scale / self._slope), _score_probabilities()


class _TailAndBulk(ABC):
    """A sum of a few loads is drawn load by load. Of many, the largest few are, and the rest as one normal number.

    The normal law alone would be wrong: P^α has so heavy a tail that a handful of loads can outweigh millions. What
    is left below the threshold is bounded and made of many like terms, and its mean and covariance are exact.
    """

    divisible = False

    @abstractmethod
    def _split(self, fraction: float) -> tuple[float, float]:
        """The share of loads in a tail of about this fraction, and ln of a load to measure the others by."""

    @abstractmethod
    def _log_tail(self, share: float, count: int, rng: np.random.Generator) -> Floats:
        """ln P for so many loads from that tail."""

    @abstractmethod
    def _log_bulk_moments(self, share: float, powers: Floats) -> Floats:
        """ln E[P^power] for a load that is not in that tail."""

    def log_means(self, slopes: Floats) -> Floats:
        return self._log_bulk_moments(0, slopes)

    def log_sums(self, loads: float, slopes: Floats, count: int, rng: np.random.Generator) -> Floats:
        share, log_unit = self._split(min(1, _DRAWN_SINGLY / loads))
        singles = rng.binomial(round(loads), share, count) if loads < 1e9 else rng.poisson(loads * share, count)
        owners = np.repeat(np.arange(count), singles)
        log_loads = self._log_tail(share, len(owners), rng) - log_unit
        sums = np.array([np.bincount(owners, np.exp(np.minimum(a * log_loads, 690)), count) for a in slopes], float)
        if share < 1:
            means = np.exp(self._log_bulk_moments(share, slopes) - slopes * log_unit)
            pairs = np.add.outer(slopes, slopes)
            spread, axes = np.linalg.eigh(
                np.exp(self._log_bulk_moments(share, pairs) - pairs * log_unit) - np.outer(means, means)
            )
            noise = (axes * np.sqrt(np.maximum(spread, 0))) @ rng.standard_normal(sums.shape)
            sums += (loads - singles) * means[:, None] + np.sqrt(loads - singles) * noise
        with np.errstate(divide="ignore"):
            return np.asarray(np.log(np.maximum(sums, 0)) + slopes[:, None] * log_unit)

    def work(self, loads: Floats) -> Floats:
        return 1 + np.minimum(loads, _DRAWN_SINGLY) / 2


class LognormalLoads(_TailAndBulk):
    def __init__(self, variation: float) -> None:
        self._sigma = math.sqrt(math.log1p(variation**2))

    def levels(self) -> tuple[Floats, Floats]:
        return np.exp(self._sigma * (_SCORES - self._sigma / 2)), _score_probabilities()

    def _split(self, fraction: float) -> tuple[float, float]:
        return fraction, self._sigma * (-ndtri(min(fraction, 0.5)) - self._sigma / 2)

    def _log_tail(self, share: float, count: int, rng: np.random.Generator) -> Floats:
        scores = rng.standard_normal(count) if share == 1 else -ndtri(share * (1 - rng.random(count)))
        return self._sigma * (scores - self._sigma / 2)

    def _log_bulk_moments(self, share: float, powers: Floats) -> Floats:
        below = log_ndtr(-ndtri(share) - powers * self._sigma) - math.log1p(-share)
        return np.asarray(powers * (powers - 1) * self._sigma**2 / 2 + below)


class ObservedLoads(_TailAndBulk):
    """Each load is one of those observed, as often as `counts` says, divided by their mean."""

    def __init__(self, observed: Floats, counts: Floats | None = None) -> None:
        weights = np.ones(len(observed)) if counts is None else counts
        order = np.argsort(-observed[weights > 0])
        loads, self._shares = observed[weights > 0][order], weights[weights > 0][order] / weights.sum()
        with np.errstate(divide="ignore"):
            self._log_loads = np.log(loads / (loads @ self._shares))
        self._tails = np.cumsum(self._shares)
        self._moments: dict[float, Floats] = {}

    def levels(self) -> tuple[Floats, Floats]:
        return np.exp(self._log_loads), self._shares

    def _split(self, fraction: float) -> tuple[float, float]:
        return fraction, float(self._log_loads[0])

    def _log_tail(self, share: float, count: int, rng: np.random.Generator) -> Floats:
        return np.asarray(self._log_loads[np.searchsorted(self._tails[:-1], share * rng.random(count))])

    def _log_bulk_moments(self, share: float, powers: Floats) -> Floats:
        # The tail may take only a part of one load's share.
        cut = np.searchsorted(self._tails[:-1], share, side="right")
        of_cut = math.log(max(self._tails[cut] - share, 1e-300)) + powers * self._log_loads[cut]
        below = np.reshape([self._log_sums_from(power)[cut + 1] for power in powers.ravel()], powers.shape)
        return np.asarray(np.logaddexp(of_cut, below) - math.log1p(-share))

    def _log_sums_from(self, power: float) -> Floats:
        """ln Σ share · P^power over each load and all that are smaller, and last over none."""
        if power not in self._moments:
            terms = np.r_[np.log(self._shares) + power * self._log_loads, -np.inf]
            self._moments[power] = np.logaddexp.accumulate(terms[::-1])[::-1]
        return self._moments[power]


class GroupedLoads:
    """Each load is of one of a few groups. In place of P^α, each row has its own rate for each group."""

    divisible = False

    def __init__(self, probabilities: Floats, rates: Floats) -> None:
        # The likeliest group is drawn last, as what is left.
        order = np.argsort(probabilities)
        self._probabilities, self._rates = probabilities[order] / probabilities.sum(), rates[:, order]

    def log_means(self, slopes: Floats) -> Floats:
        return np.asarray(np.log(self._rates @ self._probabilities))

    def log_sums(self, loads: float, slopes: Floats, count: int, rng: np.random.Generator) -> Floats:
        if loads <= len(self._probabilities) / 4:
            groups = rng.choice(len(self._probabilities), (round(loads), count), p=self._probabilities)
            means = self._rates[:, groups].sum(axis=1) / loads
        else:
            drawn = min(round(loads), 10**15)  # Beyond that a draw equals its mean.
            means = self._rates @ rng.multinomial(drawn, self._probabilities, count).T / drawn
        with np.errstate(divide="ignore"):
            return np.asarray(np.log(means) + math.log(loads))

    def work(self, loads: Floats) -> Floats:
        return np.minimum(loads, len(self._probabilities) / 4)


def _score_probabilities() -> Floats:
    return np.asarray(softmax(-(_SCORES**2) / 2))
