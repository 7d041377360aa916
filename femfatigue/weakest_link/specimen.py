"""Specimens: the S-N field, Miner's rule, and health."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from femfatigue.arguments import checked, counts, non_negative, probabilities
from femfatigue.arrays import Floats
from femfatigue.case.values import life_distribution, positive_number
from femfatigue.cycles.blocks import Repeated
from femfatigue.cycles.curve import Basquin
from femfatigue.errors import InputError
from femfatigue.weakest_link.scatter import Distribution, log_hazard_at


@dataclass(frozen=True)
class SNField:
    """The random life of a specimen: N(S) = scale(S) · its initial health, which follows `shape`.

    Severities are stress ranges, in MPa. A sequence is `severities`, each held for `cycles` cycles: one number for
    all, or one for each. Lives are real numbers, since damage grows linearly within a cycle.
    """

    scale: Callable[[Floats], ArrayLike]
    """The paper's ⟨N⟩: takes an array of positive severities. It may give infinity, below a fatigue limit."""
    shape: Any
    """A SciPy distribution of a positive number. The paper's u is its survival function."""

    def __post_init__(self) -> None:
        if not callable(self.scale):
            raise InputError("scale: this is not a function. Give one from severities to cycles, or use basquin.")
        checked("shape", life_distribution, self.shape)

    @classmethod
    def basquin(
        cls,
        *,
        strength: float,
        cycles: float,
        probability: float,
        slope: float,
        weibull_modulus: float | None = None,
        log10_std: float | None = None,
        scatter: Any = None,
    ) -> Self:
        """The field of a case's `[fatigue]` table. Give one of the last three."""
        from scipy import stats

        if sum(value is not None for value in (weibull_modulus, log10_std, scatter)) != 1:
            raise InputError("weibull_modulus, log10_std, scatter: these each set the scatter. Give exactly one.")
        if weibull_modulus is not None:
            scatter = stats.weibull_min(checked("weibull_modulus", positive_number, weibull_modulus))
        elif log10_std is not None:
            scatter = stats.lognorm(checked("log10_std", positive_number, log10_std) * math.log(10))
        shape = Distribution(checked("scatter", life_distribution, scatter), float(probabilities(probability)))
        curve = Basquin(
            checked("strength", positive_number, strength),
            checked("cycles", positive_number, cycles) / math.exp(shape.log_reference),
            checked("slope", positive_number, slope),
        )
        return cls(curve.life, scatter)

    def quantile(self, severity: ArrayLike, probability: ArrayLike) -> Any:
        """N_p(S): the S-N curve at any probability of failure."""
        with np.errstate(divide="ignore"):
            return self._health_at(probability) / self._wear(severity)

    def damage(self, severities: ArrayLike, probability: float, cycles: ArrayLike = 1) -> Floats:
        """Miner's damage Σ 1 / N_p(S), after each step of the sequence."""
        return self._worn(severities, cycles) / self._health_at(probability)

    def miner_life(self, severities: ArrayLike, probability: ArrayLike, cycles: ArrayLike = 1) -> Any:
        """The cycles at which that damage reaches 1, with the sequence repeated as needed."""
        return self._sequence(severities, cycles).reaching(self._health_at(probability))[()]

    def survival(self, damage: ArrayLike, probability: float) -> Any:
        """The probability of surviving a Miner's damage that was summed on the curve at `probability`."""
        shape = Distribution(self.shape, float(probabilities(probability)))
        with np.errstate(divide="ignore"):
            return np.exp(-np.exp(shape.log_hazard(np.log(non_negative("damage", damage)))))

    def initial_health(self, count: int, seed: int = 0) -> Floats:
        """That of so many specimens, drawn at random."""
        rng = np.random.default_rng(counts("seed", seed, least=0))
        return self._health_at(np.maximum(rng.random(counts("count", count)), 1e-300))

    def health(self, initial_health: ArrayLike, severities: ArrayLike, cycles: ArrayLike = 1) -> Floats:
        """(specimens, steps). Each cycle takes 1 / scale(S) from every specimen alike, and one fails at zero."""
        return non_negative("initial_health", initial_health)[..., None] - self._worn(severities, cycles)

    def random_damage(self, initial_health: ArrayLike, severities: ArrayLike, cycles: ArrayLike = 1) -> Floats:
        """(specimens, steps): Σ 1 / N(S), with each specimen's own lives. One fails at 1."""
        return self._worn(severities, cycles) / non_negative("initial_health", initial_health)[..., None]

    def sample_lives(self, severities: ArrayLike, count: int, cycles: ArrayLike = 1, seed: int = 0) -> Floats:
        """A virtual fatigue test of the specimens of `initial_health`, at one severity or on a repeated sequence."""
        return self._sequence(severities, cycles).reaching(self.initial_health(count, seed))

    def _health_at(self, probability: ArrayLike) -> Floats:
        shape = Distribution(self.shape, 0.5)
        return np.exp(shape.log_damage(log_hazard_at(probabilities(probability))) + shape.log_reference)

    def _wear(self, severity: ArrayLike) -> Floats:
        """The health that one cycle takes."""
        severity = non_negative("severity", severity)
        try:
            lives = np.asarray(self.scale(severity[severity > 0]), float)
        except (TypeError, ValueError) as error:
            raise InputError(f"scale: it failed ({error}). Make it take an array, as numpy.where does.") from error
        if not np.all(lives > 0):
            raise InputError("scale: it gave a life that is not positive. Make it positive at every severity used.")
        wear = np.zeros(severity.shape)
        wear[severity > 0] = 1 / lives
        return wear

    def _sequence(self, severities: ArrayLike, cycles: ArrayLike) -> Repeated:
        wear, held = np.atleast_1d(self._wear(severities)), non_negative("cycles", cycles)
        if wear.ndim != 1 or not wear.size or held.shape not in ((), wear.shape) or not held.any():
            raise InputError("severities: give a flat list, with cycles as one positive number or one for each.")
        return Repeated(np.broadcast_to(held, wear.shape), wear)

    def _worn(self, severities: ArrayLike, cycles: ArrayLike) -> Floats:
        sequence = self._sequence(severities, cycles)
        return np.cumsum(sequence.cycles * sequence.rates)
