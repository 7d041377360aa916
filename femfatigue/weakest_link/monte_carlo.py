"""The life under random loads: the mean of exp(−H) over sampled sequences, not exp of the mean H.

Each sequence is followed along a few dozen counts of cycles, holding only its running sums. So neither the time nor
the memory grows with the life. Batches are added until the standard error is small or the work reaches its limit.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.cycles.random_loads import RandomLoading
from femfatigue.weakest_link.hazard import Hazard, WeibullHazard
from femfatigue.weakest_link.life import LOG_LONGEST, KnownLoadLife, Life, total_log_hazard
from femfatigue.weakest_link.scatter import log_hazard_at

TARGET_ERROR = 0.001
"""On the lives at 5%, 50% and 95%."""
_PILOT, _BATCH, _MOST_PILOTS = 300, 4000, 5
_MOST_WORK = 1.2e7
_LOG_HIGHEST = 3.2


@dataclass(frozen=True, eq=False)
class SampledLife(Life):
    """A table of ln(−ln P(survival)) against ln n, continued in straight lines beyond its ends."""

    table: Any
    errors: Floats
    """The standard error of each entry."""
    sequences: int

    def log_hazard(self, cycles: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            log_cycles = np.log(cycles)
        first, last = self.table.x[[0, -1]]
        early, late = self._slopes()[[0, -1]]
        beyond = early * np.minimum(log_cycles - first, 0) + late * np.maximum(log_cycles - last, 0)
        return np.asarray(self.table(np.clip(log_cycles, first, last)) + beyond)

    def standard_error(self, probability: Floats) -> Floats:
        """Of the life at each probability, relative to that life."""
        nodes, log_cycles = self.table.x, self.log_cycles(log_hazard_at(probability))
        slopes = np.interp(log_cycles, (nodes[1:] + nodes[:-1]) / 2, self._slopes())
        return np.asarray(np.interp(log_cycles, nodes, self.errors) / slopes)

    def _slopes(self) -> Floats:
        return np.asarray(np.diff(self.table(self.table.x)) / np.diff(self.table.x))


def sample_life(hazards: Sequence[Hazard], loading: RandomLoading, lowest_probability: float) -> Life:
    average = KnownLoadLife(hazards, loading.mean_log_exposures)
    lowest = float(log_hazard_at(lowest_probability)) - 1
    levels = np.concatenate([np.linspace(lowest, -4.5, 10), np.linspace(-4, _LOG_HIGHEST, 25)])
    core = average.log_cycles(levels)
    if core[0] == LOG_LONGEST:
        return average

    rng = np.random.default_rng(loading.seed)
    if (rough := _pilot(hazards, loading, core, rng)) is None:
        return average

    tally = _Tally(hazards, loading, rough.log_cycles(levels))
    lookups = sum(1 if isinstance(hazard, WeibullHazard) else 3 for hazard in hazards)
    work = loading.work(tally.cycles) + lookups * len(tally.cycles) / 2
    while True:
        tally.add(_BATCH, rng)
        life = tally.life() or rough
        error = life.standard_error(np.array([0.05, 0.5, 0.95])).max()
        if error <= TARGET_ERROR or tally.sequences * work >= _MOST_WORK:
            return life


def _pilot(
    hazards: Sequence[Hazard], loading: RandomLoading, core: Floats, rng: np.random.Generator
) -> SampledLife | None:
    """A rough life, from a few sequences.

    `core` is ln n under the mean exposure. Loads too rare to meet can rule that mean, so the true life may be any
    distance from it. The search starts everywhere, and closes in on the ages at which the failures come.
    """
    everywhere, outwards = np.linspace(-LOG_LONGEST, LOG_LONGEST, 24), np.cumsum(0.01 * 1.6 ** np.arange(16))
    ages = np.concatenate([everywhere, core[0] - outwards, core, core[-1] + outwards])
    for _ in range(_MOST_PILOTS):
        pilot = _Tally(hazards, loading, ages)
        pilot.add(_PILOT, rng)
        ages, jumps = np.log(pilot.cycles), np.diff(pilot.failed)
        if not len(wide := np.flatnonzero((jumps > 0.2) | ((jumps > 0.002) & (np.diff(ages) > 1)))):
            break
        ages = np.union1d(ages, np.linspace(ages[wide], ages[wide + 1], 7))
    return pilot.life()


class _Tally:
    """Sums over sequences of the probability of failure, and of its square, at some counts of cycles."""

    def __init__(self, hazards: Sequence[Hazard], loading: RandomLoading, log_cycles: Floats) -> None:
        self._hazards, self._loading = hazards, loading
        self.cycles = loading.checkpoints(np.exp(np.clip(log_cycles, -LOG_LONGEST, LOG_LONGEST)))
        self._sums = np.zeros((2, len(self.cycles)))
        self.sequences = 0

    def add(self, count: int, rng: np.random.Generator) -> None:
        for node, log_exposures in enumerate(self._loading.walk(self.cycles, count, rng)):
            failed = -np.expm1(-np.exp(np.minimum(total_log_hazard(self._hazards, log_exposures), 10)))
            self._sums[:, node] += failed.sum(), np.square(failed).sum()
        self.sequences += count

    @property
    def failed(self) -> Floats:
        return np.asarray(self._sums[0] / self.sequences)

    def life(self) -> SampledLife | None:
        """None if the failures all lie beyond the range of floats."""
        from scipy.interpolate import PchipInterpolator

        failed, squared = self._sums / self.sequences
        usable = (np.diff(failed, prepend=1e-150) > 1e-9 * np.minimum(failed, 1 - failed)) & (failed < 1 - 1e-12)
        if usable.sum() < 2:
            return None
        failed, squared = failed[usable], squared[usable]
        hazard = -np.log1p(-failed)
        errors = np.sqrt(np.maximum(squared - failed**2, 0) / (self.sequences - 1)) / ((1 - failed) * hazard)
        return SampledLife(PchipInterpolator(np.log(self.cycles[usable]), np.log(hazard)), errors, self.sequences)
