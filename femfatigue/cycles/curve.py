"""S-N curves. S is always a stress range, in MPa."""

import math
from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats


@dataclass(frozen=True)
class Basquin:
    """N(S) = cycles · (strength / S)^slope."""

    strength: float
    cycles: float
    slope: float

    def log_damage(self, stress_range: Floats) -> Floats:
        """ln(1 / N): what Miner's rule adds for one cycle. It stays finite where there is no stress."""
        ratio = np.maximum(stress_range / self.strength, np.finfo(float).tiny)
        return np.asarray(self.slope * np.log(ratio) - math.log(self.cycles))

    def life(self, stress_range: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.exp(-self.log_damage(stress_range))
