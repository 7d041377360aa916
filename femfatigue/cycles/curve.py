"""S-N curves. S is always a stress range, in MPa."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Basquin:
    """N(S) = cycles · (strength / S)^slope."""

    strength: float
    cycles: float
    slope: float

    def log_damage(self, stress_range: float) -> float:
        """ln(1 / N): what Miner's rule adds for one cycle."""
        if stress_range == 0:
            return -math.inf
        return self.slope * math.log(stress_range / self.strength) - math.log(self.cycles)
