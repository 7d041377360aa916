"""Which population fails first, and at what exposure, over the whole life: ∫ exp(−H) dH_j."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.weakest_link.hazard import LOG_CERTAIN, Hazard

LOG_HAZARDS = np.concatenate([np.linspace(-22, -8, 200, endpoint=False), np.linspace(-8, 3.2, 1800)])
"""Levels of the total hazard that divide a life into steps. A probability of about 3e-10 lies outside them."""


@dataclass(frozen=True, eq=False)
class Failures:
    """Those that start in one population."""

    log_exposures: Floats
    probabilities: Floats


def failures_by_population(hazards: Sequence[Hazard], log_exposures: Floats) -> list[Failures]:
    """`log_exposures` is (populations, ages, sequences), at ages close enough for the shares to be steady between."""
    logs = [hazard.log_hazard(rows) for hazard, rows in zip(hazards, log_exposures, strict=True)]
    parts = np.exp(np.minimum(logs, LOG_CERTAIN + 50))
    gains = np.maximum(np.diff(parts, axis=1, prepend=0), 0)
    failing = np.diff(-np.expm1(-parts.sum(axis=0)), axis=0, prepend=0)
    probabilities = failing * (gains / np.maximum(gains.sum(axis=0), np.finfo(float).tiny))
    probabilities /= probabilities.sum()

    before = np.concatenate([log_exposures[:, :1], log_exposures[:, :-1]], axis=1)
    middles = np.logaddexp(before, log_exposures) - np.log(2)
    return [Failures(ages.ravel(), shares.ravel()) for ages, shares in zip(middles, probabilities, strict=True)]
