"""Compare stress fields by their hazard at one age: the life at 5% under a constant load, by the first field."""

import math
from collections.abc import Sequence

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.kept import Kept
from femfatigue.result.integral import Integral
from femfatigue.result.loading import constant_log_life
from femfatigue.weakest_link.scatter import log_hazard_at


class Gauge:
    def __init__(self, integrals: Sequence[Integral]) -> None:
        self._integrals, self._kept = integrals, Kept()
        self._log_load = math.log(integrals[0].population.case.severity_factor or 1)
        self._log_life = self.log_life(integrals)

    def log_life(self, integrals: Sequence[Integral]) -> float:
        return float(constant_log_life(integrals, self._log_load, log_hazard_at(0.05)))

    @property
    def modulus(self) -> float:
        """The slope of ln H against ln n."""
        later = constant_log_life(self._integrals, self._log_load, log_hazard_at(0.05) + 0.01)
        return 0.01 / max(float(later) - self._log_life, 1e-5)

    def at_points(self, part: Integral, factor: float = 1) -> Floats:
        """Each point's hazard, over the first field's whole."""

        def hazards() -> Floats:
            log_damage = part.log_damage + part.population.table.slope * math.log(factor)
            return self._of_damage(part, log_damage) * part.specimens

        return self._kept.get((part, factor), hazards)

    def of_a_specimen(self, part: Integral, severity: Floats) -> Floats:
        return self._of_damage(part, part.population.curve.log_damage(severity))

    def _of_damage(self, part: Integral, log_damage: Floats) -> Floats:
        flaws = part.population
        log_hazard = flaws.scatter.log_hazard(log_damage + (flaws.table.slope * self._log_load + self._log_life))
        return np.exp(np.minimum(log_hazard - log_hazard_at(0.05), 200))

    def in_cells(self, integrals: Sequence[Integral]) -> Floats:
        count = len(integrals[0].mesh.cells)
        sums = [np.bincount(part.cells, self.at_points(part).sum(axis=1), count) for part in integrals]
        return np.asarray(np.sum(sums, axis=0))

    def exponent(self, part: Integral) -> float:
        """k: the power to which stress enters this population's hazard."""
        lower, higher = (max(self.at_points(part, factor).sum(), 1e-300) for factor in (1, 1.001))
        return math.log(higher / lower) / math.log(1.001)

    def sample(self, count: int) -> list[tuple[Indices, Floats]]:
        """Cells and local points, spread over each population as its hazard is."""
        found = []
        for part in self._integrals:
            totals = np.cumsum(self.at_points(part))
            points = np.searchsorted(totals, totals[-1] * (np.arange(count) + 0.5) / count)
            found.append(part.measure.pieces.in_cells(*part.cubature.at(points)))
        return found

    def caught(self, stresses: Sequence[Floats], states: Indices) -> float:
        """About what part of the hazard some states cause, from the Von Mises stresses in all at `sample`."""
        parts = []
        for part, own in zip(self._integrals, stresses, strict=True):
            ratios = own[:, states].max(axis=1) / np.maximum(own.max(axis=1), 1e-300)
            parts.append(self.at_points(part).sum() * np.mean(ratios ** self.exponent(part)))
        return float(sum(parts))
