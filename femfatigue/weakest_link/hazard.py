"""The hazard of one flaw population, H = (1 / λ_ref) ∫ −ln u(D) dλ, as the damage grows.

The damage is a field times a number, the exposure, which is Σ P^α over the loads so far.
"""

import math
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.weakest_link.logs import log_sum
from femfatigue.weakest_link.roots import first_reaching
from femfatigue.weakest_link.scatter import Scatter, Weibull

LOG_CERTAIN = 7.0
"""At this ln H the probability of survival is below any float."""
_LOG_NEGLIGIBLE = -100.0
_TABLE_TOLERANCE, _MOST_NODES = 1e-6, 2000
_STEPS = 400


class Hazard(Protocol):
    def log_hazard(self, log_exposure: Floats) -> Floats: ...

    def log_exposure(self, log_hazard: Floats) -> Floats:
        """The inverse."""

    def log_density(self, log_damage: Floats, log_exposures: Floats, shares: Floats) -> Floats:
        """ln of the failure point's density for each specimen's worth of measure, where the field is `log_damage`.

        The population's failures come at `log_exposures` in proportion to `shares`. The density integrates to 1.
        """


def hazard_of(log_damage: Floats, specimens: Floats, scatter: Scatter) -> Hazard:
    """From the damage at unit exposure at some points, and their weights divided by a specimen's size."""
    if not (specimens > 0).all():
        log_damage, specimens = log_damage[specimens > 0], specimens[specimens > 0]
    if isinstance(scatter, Weibull):
        return WeibullHazard(float(log_sum(scatter.log_hazard(log_damage) + np.log(specimens))), scatter)
    return GeneralHazard(log_damage, specimens, scatter)


@dataclass(frozen=True)
class WeibullHazard:
    """H = Q · exposure^m, and a failure density that goes as D^m at every age."""

    log_q: float
    scatter: Weibull

    def log_hazard(self, log_exposure: Floats) -> Floats:
        return self.log_q + float(self.scatter.modulus) * log_exposure

    def log_exposure(self, log_hazard: Floats) -> Floats:
        return (log_hazard - self.log_q) / float(self.scatter.modulus)

    def log_density(self, log_damage: Floats, log_exposures: Floats, shares: Floats) -> Floats:
        return self.scatter.log_hazard(log_damage) - self.log_q


class GeneralHazard:
    """Any shape. The integral does not factor, so it is tabulated once against the exposure.

    Points of nearly equal damage are pooled first. A pool is 0.4% as wide as it is far below the peak of ln D. A
    steep shape cares only about what is near the peak, so the error stays near 1e-6 however steep it is.
    """

    def __init__(self, log_damage: Floats, specimens: Floats, scatter: Scatter) -> None:
        self._scatter, self._peak = scatter, float(log_damage.max())
        pool = (np.log1p((self._peak - log_damage) / 0.005) / 0.004).astype(int)
        weights, moments = (np.bincount(pool, values)[::-1] for values in (specimens, specimens * log_damage))
        self._log_damage, self._log_weights = moments[weights > 0] / weights[weights > 0], np.log(weights[weights > 0])

        ends = np.array([_LOG_NEGLIGIBLE, LOG_CERTAIN])
        first, last = first_reaching(self._integral, ends, -self._peak - 700, -self._peak + 700)
        self._table = self._tabulate(np.linspace(min(first, last - 1e-6), last, 33))

    def log_hazard(self, log_exposure: Floats) -> Floats:
        first, last = self._table.x[[0, -1]]
        inside = self._table(np.clip(log_exposure, first, last))
        return np.where(log_exposure < first, -np.inf, inside)

    def log_exposure(self, log_hazard: Floats) -> Floats:
        return first_reaching(self._table, log_hazard, *self._table.x[[0, -1]])

    def log_density(self, log_damage: Floats, log_exposures: Floats, shares: Floats) -> Floats:
        # In each short step of the exposure, failures fall on the points in proportion to their gains in hazard.
        first, last = self._table.x[[0, -1]]
        exposures = np.clip(log_exposures, first, last)
        counted = exposures[shares > 1e-9 * shares.max()]
        bounds = np.linspace(counted.min() - 1e-6, counted.max() + 1e-6, _STEPS + 1)
        failures = np.histogram(exposures, bounds, weights=shares)[0]
        hazards = np.exp(np.minimum(self._scatter.log_hazard(self._log_damage + bounds[:, None]), 300))
        gains = np.maximum(np.diff(hazards, axis=0), 0)
        totals = gains @ np.exp(self._log_weights)
        density = (failures[totals > 0] / totals[totals > 0]) @ gains[totals > 0] / failures.sum()
        return np.asarray(np.interp(log_damage, self._log_damage, np.log(np.maximum(density, 1e-300))))

    def _integral(self, log_exposure: Floats) -> Floats:
        terms = np.clip(self._scatter.log_hazard(self._log_damage + log_exposure[:, None]), -1e4, 1e3)
        return np.asarray(np.clip(log_sum(terms + self._log_weights, axis=1), _LOG_NEGLIGIBLE - 1, LOG_CERTAIN + 1))

    def _tabulate(self, nodes: Floats) -> Any:
        from scipy.interpolate import PchipInterpolator

        values, unsettled = self._integral(nodes), np.arange(len(nodes) - 1)
        for _ in range(int(math.log2(1e9))):
            middles = (nodes[unsettled] + nodes[unsettled + 1]) / 2
            exact = self._integral(middles)
            missed = np.abs(PchipInterpolator(nodes, values)(middles) - exact) > _TABLE_TOLERANCE
            nodes, order = np.unique(np.concatenate([nodes, middles]), return_index=True)
            values = np.concatenate([values, exact])[order]
            places = np.searchsorted(nodes, middles[missed])
            unsettled = np.concatenate([places - 1, places])
            if not 0 < len(unsettled) < _MOST_NODES - len(nodes):
                break
        return PchipInterpolator(nodes, np.maximum.accumulate(values))
