"""The censored likelihood, in parameters that make its logarithm concave.

Each test's residual z = (ln N − a + α ln S) / σ is linear in θ = (1, −a, α) / σ. Both shapes have log-concave
densities, so Newton's method with a line search reaches the one maximum from any start.
"""

from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.fitting.sample import Sample
from femfatigue.fitting.shapes import Shape

_MOST_STEPS = 200
_CHUNK = 15_000


@dataclass(frozen=True, eq=False)
class Likelihood:
    sample: Sample
    shape: Shape
    design: Floats
    """z = design @ θ, with a row for each test."""
    rates: Floats
    """dz / d ln N = rates @ θ, with a row for each test, or one for all."""

    def __call__(self, parameters: Floats) -> Floats:
        """The logarithm of the likelihood of ln N, for each row of parameters."""
        step = max(1, _CHUNK // len(self.design))
        return np.concatenate([self._logarithm(parameters[i : i + step]) for i in range(0, len(parameters), step)])

    def derivatives(self, parameters: Floats) -> tuple[Floats, Floats]:
        """The gradient, and minus the Hessian."""
        first, second = self.shape.derivatives(self.design @ parameters, self.sample.failed)
        relative = self.rates / (self.rates @ parameters)[:, None]
        gradient = (self.sample.counts * first) @ self.design + self._failures @ relative
        bending = (self.design.T * (self.sample.counts * second)) @ self.design
        return gradient, (relative.T * self._failures) @ relative - bending

    def maximum(self, start: Floats) -> tuple[Floats, float]:
        parameters, height = start, float(self(start[None])[0])
        for _ in range(_MOST_STEPS):
            gradient, information = self.derivatives(parameters)
            sizes = np.sqrt(np.diag(information)) + 1e-150
            step = np.linalg.lstsq(information / np.outer(sizes, sizes), gradient / sizes)[0] / sizes
            if gradient @ step < 1e-12 * self.sample.failures:
                return parameters + step, height
            for _ in range(60):
                if (higher := float(self((parameters + step)[None])[0])) > height:
                    break
                step /= 2
            else:
                break
            parameters, height = parameters + step, higher
        return parameters, height

    @property
    def _failures(self) -> Floats:
        failures = self.sample.counts * self.sample.failed
        return failures if len(self.rates) > 1 else failures.sum(keepdims=True)

    def _logarithm(self, parameters: Floats) -> Floats:
        rates = self.rates @ parameters.T
        terms = self.sample.counts @ self.shape.log_terms(self.design @ parameters.T, self.sample.failed)
        return np.where((rates > 0).all(axis=0), terms + self._failures @ np.log(np.maximum(rates, 1e-300)), -np.inf)


def straight_line(sample: Sample, shape: Shape) -> tuple[Likelihood, Floats]:
    """Basquin's line about the sample's centre, and a start at which no residual is large."""
    stress, life = sample.centred
    likelihood = Likelihood(sample, shape, np.column_stack([life, np.ones_like(life), stress]), np.eye(1, 3))
    gradient, spread = sample.least_squares(sample.failed)
    scale = max(spread, float(np.abs(life - gradient * stress).max()) / 3)
    return likelihood, np.array([1, 0, -gradient]) / scale
