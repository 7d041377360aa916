"""A case's `[cycles]` as exposures, and the life under them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.case.schema import Case
from femfatigue.cycles.blocks import Blocks
from femfatigue.cycles.random_loads import RandomLoading
from femfatigue.result.integral import Integral, lowest_probability
from femfatigue.result.spectrum import law_of, spectrum_of
from femfatigue.weakest_link.failure_point import LOG_HAZARDS, Failures, failures_by_population
from femfatigue.weakest_link.hazard import Hazard, WeibullHazard
from femfatigue.weakest_link.life import KnownLoadLife, Life, SteadyLife, total_log_hazard
from femfatigue.weakest_link.monte_carlo import sample_life
from femfatigue.weakest_link.roots import first_reaching
from femfatigue.weakest_link.scatter import log_hazard_at

Loading = Blocks | RandomLoading
_SEQUENCES_FOR_SHARES, _FEWEST_SEQUENCES = 2000, 200
_FAR = 1e6


@dataclass(frozen=True, eq=False)
class Ageing:
    """The second seam: parts of the flaws, each with its hazard and a row of the loading's exposures.

    A population is one part, or where its damage does not factor, several bands of severity.
    """

    loading: Loading
    hazards: Sequence[Hazard]
    floors: Sequence[Floats]
    """For each population, the least severity of each of its parts, rising from 0."""

    @property
    def rows(self) -> list[slice]:
        """Those of each population."""
        return [slice(*ends) for ends in pairwise(accumulate(map(len, self.floors), initial=0))]

    def log_exposures(self, cycles: Floats) -> Floats:
        """Under random loads, those of the mean."""
        if isinstance(self.loading, Blocks):
            return self.loading.log_exposures(cycles)
        return self.loading.mean_log_exposures(cycles)


def loading_of(case: Case, factor: float = 1) -> Loading:
    slopes, force = np.array([flaws.slope for flaws in case.fatigue]), factor * case.cycle_range
    if not case.scales:
        return Blocks.steady(np.zeros(len(slopes)))
    if force and (law := law_of(case)):
        return RandomLoading(law, force, slopes, case.cycles.seed or 0)
    factors, counts = spectrum_of(case)
    return Blocks.of_loads(force * factors, counts, slopes)


def ageing_of(case: Case, integrals: Sequence[Integral], factor: float = 1) -> Ageing:
    return Ageing(loading_of(case, factor), [part.hazard for part in integrals], [np.zeros(1)] * len(integrals))


def life_under(ageing: Ageing, case: Case) -> Life:
    if isinstance(ageing.loading, Blocks):
        first, *others = ageing.hazards
        is_simple = isinstance(first, WeibullHazard) and not others and case.cycles.kind == "constant"
        if is_simple and math.isfinite(log_rate := float(ageing.loading.log_exposures(np.ones(1))[0, 0])):
            return SteadyLife(first, log_rate)
        return KnownLoadLife(ageing.hazards, ageing.loading.log_exposures)
    return sample_life(ageing.hazards, ageing.loading, lowest_probability(case))


def constant_log_life(integrals: Sequence[Integral], log_force: float, levels: Floats) -> Floats:
    """ln n at which the hazard reaches these levels under a constant load, even beyond the range of floats."""
    hazards, exposures = [part.hazard for part in integrals], _slopes(integrals) * log_force
    if len(hazards) == 1 and isinstance(hazards[0], WeibullHazard):
        return np.asarray(np.clip(hazards[0].log_exposure(levels) - exposures[0], -_FAR, _FAR))
    return first_reaching(lambda log_n: total_log_hazard(hazards, np.add.outer(exposures, log_n)), levels, -_FAR, _FAR)


def equivalent_load(integrals: Sequence[Integral], probability: float, life: float) -> float:
    """The paper's P_eq,p: the constant load that gives this life at this probability."""
    hazards, slopes = [part.hazard for part in integrals], _slopes(integrals)

    def log_hazard(log_force: Floats) -> Floats:
        return total_log_hazard(hazards, np.multiply.outer(slopes, log_force) + math.log(life))

    return math.exp(first_reaching(log_hazard, log_hazard_at(probability), -700, 700))


def failures_under(ageing: Ageing, life: Life, integrals: Sequence[Integral]) -> list[list[Failures]]:
    """For each population, those of each of its parts."""
    loading, count = ageing.loading, len(ageing.hazards)
    one_pace = count == len(integrals) == 1 or (integrals[0].population.case.scales and not np.ptp(_slopes(integrals)))
    if one_pace or not np.isfinite(life.quantile(np.array(0.999))):
        # With one slope the loading only sets the pace: it changes neither who fails first nor where.
        exposures = np.tile(constant_log_life(integrals, 0, LOG_HAZARDS), (count, 1))[..., None]
    elif isinstance(loading, Blocks):
        exposures = loading.log_exposures(np.exp(life.log_cycles(LOG_HAZARDS)))[..., None]
    else:
        cycles = loading.checkpoints(np.exp(life.log_cycles(LOG_HAZARDS[::8])))
        sequences = _SEQUENCES_FOR_SHARES if count == len(integrals) else _FEWEST_SEQUENCES
        exposures = np.stack(list(loading.walk(cycles, sequences, np.random.default_rng(loading.seed))), 1)
    failures = failures_by_population(ageing.hazards, exposures)
    return [failures[rows] for rows in ageing.rows]


def _slopes(integrals: Sequence[Integral]) -> Floats:
    return np.array([part.population.table.slope for part in integrals])
