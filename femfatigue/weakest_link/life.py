"""The law of a structure's life."""

import math
from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats


@dataclass(frozen=True)
class WeibullLife:
    """A hazard H(n) = H₁ n^m, and so a survival probability exp(−H(n))."""

    log_first_hazard: float
    modulus: float

    def hazard(self, cycles: Floats) -> Floats:
        if self.log_first_hazard == -math.inf:
            return np.zeros_like(cycles)
        with np.errstate(divide="ignore", over="ignore"):
            return np.exp(self.log_first_hazard + self.modulus * np.log(cycles))

    def quantile(self, probability: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.exp((np.log(-np.log1p(-probability)) - self.log_first_hazard) / self.modulus)

    def mean(self) -> float:
        with np.errstate(over="ignore"):
            return float(np.exp(math.lgamma(1 + 1 / self.modulus) - self.log_first_hazard / self.modulus))
