"""A case's `[cycles]` as exposures, and the life under them."""

import math
from collections.abc import Sequence

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.case.schema import Case
from femfatigue.case.series import Series
from femfatigue.cycles.blocks import Blocks
from femfatigue.cycles.load_laws import GammaLoads, LoadLaw, LognormalLoads, ObservedLoads
from femfatigue.cycles.random_loads import RandomLoading
from femfatigue.result.integral import Integral, lowest_probability
from femfatigue.weakest_link.failure_point import LOG_HAZARDS, Failures, failures_by_population
from femfatigue.weakest_link.life import KnownLoadLife, Life, total_log_hazard
from femfatigue.weakest_link.monte_carlo import sample_life
from femfatigue.weakest_link.roots import first_reaching
from femfatigue.weakest_link.scatter import log_hazard_at

Loading = Blocks | RandomLoading
_SEQUENCES_FOR_SHARES = 2000
_FAR = 1e6


def loading_of(case: Case, factor: float = 1) -> Loading:
    cycles, force = case.cycles, factor * case.cycle_range
    slopes = np.array([flaws.slope for flaws in case.fatigue])
    law: LoadLaw
    if cycles.blocks:
        factors, counts = map(np.array, cycles.blocks.columns)
        return Blocks(force * factors, counts, slopes)
    if isinstance(cycles.distribution, Series) and force:
        law = ObservedLoads(*map(np.array, cycles.distribution.columns))
    elif cycles.variation and cycles.variation > 1e-9 and force:
        law = (
            GammaLoads(cycles.variation, slopes[0])
            if cycles.distribution == "gamma"
            else LognormalLoads(cycles.variation)
        )
    else:
        return Blocks(np.array([force]), np.ones(1), slopes)
    return RandomLoading(law, force, slopes, cycles.seed or 0)


def life_under(loading: Loading, integrals: Sequence[Integral]) -> Life:
    hazards = [part.hazard for part in integrals]
    if isinstance(loading, Blocks):
        return KnownLoadLife(hazards, loading.log_exposures)
    return sample_life(hazards, loading, lowest_probability(integrals[0].population))


def constant_log_life(integrals: Sequence[Integral], log_force: float, levels: Floats) -> Floats:
    """ln n at which the hazard reaches these levels under a constant load, even beyond the range of floats."""
    hazards, exposures = [part.hazard for part in integrals], _slopes(integrals) * log_force
    return first_reaching(lambda log_n: total_log_hazard(hazards, np.add.outer(exposures, log_n)), levels, -_FAR, _FAR)


def equivalent_load(integrals: Sequence[Integral], probability: float, life: float) -> float:
    """The paper's P_eq,p: the constant load that gives this life at this probability."""
    hazards, slopes = [part.hazard for part in integrals], _slopes(integrals)

    def log_hazard(log_force: Floats) -> Floats:
        return total_log_hazard(hazards, np.multiply.outer(slopes, log_force) + math.log(life))

    return math.exp(first_reaching(log_hazard, log_hazard_at(probability), -700, 700))


def failures_under(loading: Loading, life: Life, integrals: Sequence[Integral]) -> list[Failures]:
    slopes = _slopes(integrals)
    if np.ptp(slopes) == 0 or not np.isfinite(life.quantile(np.array(0.999))):
        # With one slope the loading only sets the pace: it changes neither who fails first nor where.
        exposures = np.tile(constant_log_life(integrals, 0, LOG_HAZARDS), (len(slopes), 1))[..., None]
    elif isinstance(loading, Blocks):
        exposures = loading.log_exposures(np.exp(life.log_cycles(LOG_HAZARDS)))[..., None]
    else:
        cycles = loading.checkpoints(np.exp(life.log_cycles(LOG_HAZARDS[::8])))
        exposures = np.stack(list(loading.walk(cycles, _SEQUENCES_FOR_SHARES, np.random.default_rng(loading.seed))), 1)
    return failures_by_population([part.hazard for part in integrals], exposures)


def _slopes(integrals: Sequence[Integral]) -> Floats:
    return np.array([part.population.table.slope for part in integrals])
