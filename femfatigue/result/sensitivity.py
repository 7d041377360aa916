"""How the lives at 5% and 50% move with the scatter and with the specimen's size.

The specimen's curve stays as it is at its stated probability, and so do the stresses and the loading. The integration
points are the run's own, which were fitted to its scatter: so the scatter goes no further than a factor of 2.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.interpolate import PchipInterpolator

from femfatigue.arrays import Floats
from femfatigue.case.schema import Case
from femfatigue.cycles.random_loads import RandomLoading
from femfatigue.result.integral import Integral
from femfatigue.result.loading import Ageing, ageing_of
from femfatigue.result.summary import Stressed
from femfatigue.weakest_link.hazard import Hazard
from femfatigue.weakest_link.life import LOG_LONGEST, KnownLoadLife, Life, total_log_hazard
from femfatigue.weakest_link.scatter import choose_scatter, log_hazard_at

NARROWINGS = np.array([0.5, 0.65, 0.8, 1, 1.25, 1.6, 2])
"""Factors on the Weibull modulus. `log10_std` is divided by them."""
SIZES = np.geomspace(0.01, 100, 9)
"""Factors on the specimen's size."""
_PROBABILITIES = np.array([0.05, 0.5])
_SEQUENCES, _FEWEST_SEQUENCES, _AGES, _MARGIN = 4000, 500, 80, 2.0

Variant = tuple[Sequence[Hazard], float]
"""Hazards, and ln of a factor on the specimen's size."""


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """Each is (factors, 2): the lives at 5% and 50%, or NaN where there is none. All populations change together."""

    to_scatter: Floats | None
    """None for a distribution of the user's own."""
    to_size: Floats


def sensitivity_of(case: Case, stressed: Stressed, life: Life) -> Sensitivity | None:
    """None if the life is 0 or has no bound."""
    lives, integrals = life.quantile(_PROBABILITIES), stressed.findings.integrals
    if not 0 < lives[0] <= lives[1] < math.inf:
        return None
    ageing = stressed.ageing or ageing_of(case, integrals)
    variants: list[Variant] = [(ageing.hazards, math.log(size)) for size in SIZES]
    if has_parameter := all(flaws.scatter is None for flaws in case.fatigue):
        variants += [(ageing.hazards if by == 1 else _narrowed(integrals, ageing, by), 0) for by in NARROWINGS]
    logs, own = np.array([_on_average(ageing, variant) for variant in variants]), len(SIZES) // 2
    if isinstance(ageing.loading, RandomLoading):
        logs = np.array(list(map(_sampler(ageing.loading, logs + np.log(lives) - logs[own]), variants)))
    # The same sequences serve all variants, so their ratios are much more precise than each life is.
    found = np.exp(np.where(np.abs(logs) < LOG_LONGEST - 1, logs - logs[own] + np.log(lives), np.nan).clip(-700, 700))
    return Sensitivity(found[len(SIZES) :] if has_parameter else None, found[: len(SIZES)])


def _narrowed(integrals: Sequence[Integral], ageing: Ageing, factor: float) -> list[Hazard]:
    hazards = []
    for part, floors in zip(integrals, ageing.floors, strict=True):
        table = part.population.table
        modulus, std = table.weibull_modulus, table.log10_std
        scatter = choose_scatter(table.probability, modulus and modulus * factor, std and std / factor, None)
        hazards += part.hazards_in_bands(floors, scatter)
    return hazards


def _on_average(ageing: Ageing, variant: Variant) -> Floats:
    return KnownLoadLife(variant[0], ageing.log_exposures).log_cycles(log_hazard_at(_PROBABILITIES) + variant[1])


def _sampler(loading: RandomLoading, guesses: Floats) -> Callable[[Variant], Floats]:
    """From a variant to ln of its lives, on sequences that are drawn once."""
    first, last = np.clip([guesses.min() - _MARGIN, guesses.max() + _MARGIN], -LOG_LONGEST, LOG_LONGEST)
    cycles = loading.checkpoints(np.exp(np.linspace(first, last, _AGES)))
    count = max(_SEQUENCES // len(loading.slopes), _FEWEST_SEQUENCES)
    exposures = np.stack(list(loading.walk(cycles, count, np.random.default_rng(loading.seed))), 1)
    return partial(_sampled, np.log(cycles), exposures)


def _sampled(log_cycles: Floats, exposures: Floats, variant: Variant) -> Floats:
    hazards = np.exp(np.minimum(total_log_hazard(variant[0], exposures) - variant[1], 10))
    failed = -np.expm1(-hazards).mean(axis=1)
    usable = (np.diff(failed, prepend=1e-150) > 1e-9 * failed) & (failed < 1 - 1e-12)
    if usable.sum() < 2:
        return np.full(2, np.nan)
    inverse = PchipInterpolator(log_hazard_at(failed[usable]), log_cycles[usable], extrapolate=False)
    return np.asarray(inverse(log_hazard_at(_PROBABILITIES)))
