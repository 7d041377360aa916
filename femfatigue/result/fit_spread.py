"""Carry the uncertainty of a fitted curve through to the structure's life.

Each of the fit's draws gives a life, and their quantiles are its confidence limits. Another slope changes the damage
at each point and of each load, smoothly: so both are found at a few slopes, and interpolated.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.special import logsumexp

from femfatigue.arrays import Floats
from femfatigue.case.schema import Case
from femfatigue.cycles.blocks import Blocks
from femfatigue.cycles.severity import sample_severity
from femfatigue.fitting.fit import CYCLES, LIMITS, PROBABILITY
from femfatigue.result.counting import counter_of
from femfatigue.result.figures import bounded
from femfatigue.result.integral import Integral
from femfatigue.result.spectrum import spectrum_of
from femfatigue.stresses.measure import MeasuredStresses
from femfatigue.stresses.source import StressSource
from femfatigue.weakest_link.life import Life
from femfatigue.weakest_link.roots import first_reaching
from femfatigue.weakest_link.scatter import Lognormal, Weibull, log_hazard_at

_LEAST_SLOPE, _SLOPES = 0.1, 16
"""A draw with less slope has no fatigue life to speak of, and counts as the shortest."""
_POOL_WIDTH = 0.06
_REACH = 60.0
"""In ln n, to either side of the life."""


@dataclass(frozen=True, eq=False)
class Spread:
    """One population under the fitted curve, which comes first, and under each draw."""

    slopes: Floats
    log_damage: Floats
    """(pools, draws): for one cycle of unit exposure."""
    log_specimens: Floats
    """(pools, 1)."""
    scatter: Weibull | Lognormal
    nodes: Floats
    """The slopes between which to interpolate."""


def spread_of(source: StressSource, part: Integral) -> Spread | None:
    flaws, table = part.population, part.population.table
    if table.tests is None:
        return None
    fit = table.tests.fit
    slopes, log_strengths, scatters = (
        np.r_[getattr(fit.best, name), getattr(fit.draws, name)] for name in ("slope", "log_strength", "scatter")
    )
    nodes = np.geomspace(max(slopes.min(), _LEAST_SLOPE), slopes.max(), _SLOPES)

    present = np.flatnonzero(part.specimens)
    specimens, logs = part.specimens.ravel()[present], np.log(part.cubature.severity.ravel()[present] + 1e-300)
    pools = (np.log1p((logs.max() - logs) / 0.005) / _POOL_WIDTH).astype(int)
    _, first, pools = np.unique(pools, return_index=True, return_inverse=True)
    weights = np.bincount(pools, specimens)
    log_ranges = np.tile(np.bincount(pools, specimens * logs) / weights, (_SLOPES, 1))
    if flaws.counter:
        points = MeasuredStresses(source, part.measure), *part.cubature.at(present[first])
        for row, slope in zip(log_ranges, nodes, strict=True):
            counter = counter_of(
                flaws.case, table.model_copy(update={"slope": float(slope)}), flaws.mix, flaws.spectrum
            )
            row += np.log(sample_severity(*points, severity=counter)[1][:, 0] + 1e-300) - logs[first]
    sums = _at_slopes(nodes, nodes[:, None] * log_ranges, slopes)
    scatter = Weibull(scatters, PROBABILITY) if fit.weibull_modulus else Lognormal(scatters, PROBABILITY)
    return Spread(slopes, sums - slopes * log_strengths - math.log(CYCLES), np.log(weights)[:, None], scatter, nodes)


def intervals(
    case: Case, factor: float, integrals: Sequence[Integral], spreads: Sequence[Spread | None], life: Life
) -> tuple[dict[str, Any], list[float] | None]:
    """At 95%: of the lives at 5% and 50%, and of the probability of failure in the years of service."""
    if not any(spreads):
        return {}, None
    lives = life.quantile(np.array([0.05, 0.5]))
    if not 0 < lives[0] <= lives[1] < np.inf:
        return {}, None
    log_hazard = _log_hazard(case, factor, integrals, spreads)
    pointless = np.any([own.slopes < _LEAST_SLOPE for own in spreads if own], axis=0)
    entries, stretch = {}, 1.0
    for key, probability, cycles in zip(("p50", "p05"), (0.5, 0.05), lives[::-1].tolist(), strict=True):
        levels, middle = np.full(len(pointless), log_hazard_at(probability)), math.log(cycles)
        found = first_reaching(
            lambda log_n: log_hazard(np.exp(log_n)), levels, middle - _REACH, min(middle + _REACH, 700), 22
        )
        # What the mean exposure misses of random loads is taken to be the same factor for every draw.
        stretch = math.exp(found[0]) / cycles
        low, high = np.quantile(np.where(pointless, middle - _REACH, found)[1:], LIMITS) - found[0]
        entries[key] = [
            cycles * math.exp(low) * (low > 1 - _REACH),
            bounded(cycles * math.exp(high) if high < _REACH - 1 else math.inf),
        ]
    if not ((service := case.service) and service.years and service.per_year):
        return dict(sorted(entries.items())), None
    ages = stretch * (service.survived + np.array([0, service.years * service.per_year]))
    now, then = (np.exp(np.minimum(log_hazard(np.full(len(pointless), age)), 600)) for age in ages)
    risks = np.where(pointless, 1, -np.expm1(-np.maximum(then - now, 0)))
    return dict(sorted(entries.items())), np.quantile(risks[1:], LIMITS).tolist()


def _log_hazard(
    case: Case, factor: float, integrals: Sequence[Integral], spreads: Sequence[Spread | None]
) -> Callable[[Floats], Floats]:
    """From an age for each draw to its ln H."""
    factors, counts = spectrum_of(case) if case.scales else (np.ones(1), np.ones(1))
    loads = factors * (factor * case.cycle_range if case.scales else 1)

    def exposures(slopes: Floats) -> Blocks:
        if case.cycles.blocks:
            return Blocks.of_loads(loads, counts, slopes)
        with np.errstate(divide="ignore"):
            return Blocks.steady(logsumexp(np.multiply.outer(slopes, np.log(loads)), axis=1, b=counts))

    def known(part: Integral, loading: Blocks, cycles: Floats) -> Floats:
        return part.hazard.log_hazard(loading.log_exposures(cycles)[0])

    def drawn(spread: Spread, loading: Blocks, weights: Floats, cycles: Floats) -> Floats:
        log_exposures = np.maximum(loading.log_exposures(cycles), -1e5)
        terms = spread.scatter.log_hazard(spread.log_damage + np.sum(weights * log_exposures, axis=0))
        return np.asarray(logsumexp(terms + spread.log_specimens, axis=0))

    parts = []
    for part, spread in zip(integrals, spreads, strict=True):
        if spread is None:
            parts.append(partial(known, part, exposures(np.array([part.population.table.slope]))))
        else:
            weights = _at_slopes(spread.nodes, np.eye(_SLOPES), spread.slopes)
            parts.append(partial(drawn, spread, exposures(spread.nodes), weights))
    return lambda cycles: np.logaddexp.reduce([own(cycles) for own in parts], axis=0)


def _at_slopes(nodes: Floats, values: Floats, slopes: Floats) -> Floats:
    from scipy.interpolate import CubicSpline

    return np.asarray(CubicSpline(nodes, values)(np.maximum(slopes, _LEAST_SLOPE)).T)
