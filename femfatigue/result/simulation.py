"""Whole structures simulated flaw by flaw, from the stresses at the flaws themselves."""

import math
from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.case.schema import Case
from femfatigue.cycles.severity import sample_severity
from femfatigue.errors import InputError
from femfatigue.mesh.shapes import tensor_grid
from femfatigue.result.bands import needs_bands
from femfatigue.result.integral import Integral
from femfatigue.result.loading import loading_of
from femfatigue.stresses.measure import MeasuredStresses
from femfatigue.stresses.source import StressSource
from femfatigue.weakest_link.poisson import weakest_flaws

MOST_WORK = 4e9
"""Flaws times states of the load: a few minutes' work."""
_LEAST_STATES = 50
_PROBES = tensor_grid(np.linspace(0, 1, 5))
_CORNERS = tensor_grid(np.linspace(0, 1, 3))
_HEADROOM = 1.1


@dataclass(frozen=True, eq=False)
class Simulation:
    """Structures that differ in their flaws, and under random loads in their loads. The arrays are read-only."""

    lives: Floats
    """(structures,): cycles to the first crack."""
    points: Floats
    """(structures, 3): where it starts, in m."""
    populations: Indices
    """(structures,): which of the case's `fatigue` tables its flaw is from, counting from 0."""

    def __post_init__(self) -> None:
        for array in self.lives, self.points, self.populations:
            array.setflags(write=False)


def simulate_structures(
    case: Case, source: StressSource, integrals: list[Integral], count: int, seed: int
) -> Simulation:
    if needs_bands(case):
        raise InputError(
            "cycles.kind: blocks and random loads can be simulated only on a straight S-N curve with no mean_stress. "
            "Take constant loads, or such a curve."
        )
    rng = np.random.default_rng(seed)
    scatterers = [_Scatterer(source, part) for part in integrals]
    flaws = count * sum(scatterer.flaws_for_each_structure() for scatterer in scatterers)
    most = MOST_WORK / max(source.state_count, _LEAST_STATES)
    if flaws > most:
        raise InputError(
            f"count: {count:,} structures would take about {flaws:.2g} flaws, and the limit is {most:.2g}. "
            f"Ask for at most {int(count * most / flaws):,}."
        )

    weakest = [
        weakest_flaws(one.place, one.specimens, one.log_hottest, one.flaws.scatter, count, rng) for one in scatterers
    ]
    exposures = np.array([found.log_exposures for found in weakest])
    lives = loading_of(case).reaching(exposures, rng)
    # Lives tie only within one step of a random sequence or where there is no load. The least exposure then decides.
    first = np.lexsort([exposures, lives], axis=0)[0]
    points = np.array([found.points for found in weakest])[first, np.arange(count)]
    return Simulation(lives.min(axis=0), points, first)


class _Scatterer:
    """Places flaws evenly under a bound on each piece's measure, and drops them in proportion where it is lower."""

    def __init__(self, source: StressSource, integral: Integral) -> None:
        self.flaws, self._integral, self._measure = integral.population, integral, integral.measure
        self._stresses = MeasuredStresses(source, self._measure)
        pieces = np.arange(len(self._measure.pieces))
        batches = np.array_split(pieces, math.ceil(len(pieces) / 64))
        self._bounds = np.concatenate([self._measure.at(some, _PROBES[None])[1].max(axis=1) for some in batches])
        # The cubature's points crowd where the density is uneven, so they sharpen the bound. Its sums are not used.
        cubature = integral.cubature
        np.maximum.at(self._bounds, cubature.cells, cubature.measure.max(axis=1))
        self._bounds *= _HEADROOM
        self.specimens = float(self._bounds.sum()) / self.flaws.specimen_size

        at_nodes = sample_severity(
            self._stresses, pieces[self._bounds > 0], _CORNERS[None], severity=self.flaws.severity
        )[1]
        margin = 1 + min(0.02, 0.2 / self.flaws.steepest_exponent)
        hottest = margin * max(at_nodes.max(), cubature.severity[cubature.weights > 0].max())
        self.log_hottest = float(self.flaws.curve.log_damage(np.array(hottest)))

    def flaws_for_each_structure(self) -> float:
        """An estimate, from the hazard integral, which only decides whether to start."""
        exposure = self._integral.hazard.log_exposure(np.zeros(1))
        return 4 + self.specimens * math.exp(min(self.flaws.scatter.log_hazard(self.log_hottest + exposure)[0], 100))

    def place(self, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        pieces = rng.choice(len(self._bounds), count, p=self._bounds / self._bounds.sum())
        local = rng.random((count, 1, 3))
        measure, severity = (
            values[:, 0] for values in sample_severity(self._stresses, pieces, local, severity=self.flaws.severity)
        )
        kept = rng.random(count) * self._bounds[pieces] < measure
        return self._measure.at(pieces, local)[0][:, 0], np.where(kept, self.flaws.curve.log_damage(severity), -np.inf)
