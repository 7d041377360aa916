"""Whether the way of counting misses real damage. Each check counts again, at a sample of the points."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.cycles.counter import Counter, Following
from femfatigue.cycles.remembered import Remembered
from femfatigue.cycles.rules import LONGEST_CHORD
from femfatigue.cycles.severity import DEVIATOR, sample_severity
from femfatigue.kept import NOTHING
from femfatigue.result.caution import Caution
from femfatigue.result.gauge import Gauge
from femfatigue.result.integral import Integral
from femfatigue.stresses.in_service import InService
from femfatigue.stresses.measure import MeasuredStresses
from femfatigue.stresses.source import Chunk, StressSource

CLEAR_LOSS, CLEAR_LOSS_ACROSS = 0.1, 0.25
"""Of the life. The worst of several directions is always a little worse than any one, so it is allowed more."""
_POINTS, _POINTS_OF_A_RECORD = 2000, 400

_GOLDEN = (math.sqrt(5) - 1) / 2

Gain = Callable[[StressSource, Integral, Indices], Floats]
"""Gives by what factor the severity would rise at some of the integral's points."""


def of_counting(source: StressSource, integrals: Sequence[Integral]) -> list[Caution]:
    case, counter = integrals[0].population.case, integrals[0].population.counter
    if case.moving_name and not case.counts_passages and not case.vehicle.is_loop and case.magnitude:
        loss = _life_lost(source, integrals, _by_rainflow, _POINTS)
        message = (
            "A passage counts as one cycle of its peak stress, as in the paper. But stress reverses as the load "
            f'passes, and rainflow would shorten the life by about {loss:.0%} or more. Add counting = "rainflow" under '
            "[cycles]."
        )
        return [Caution("peak-counting", message)] * (loss >= CLEAR_LOSS)
    if counter and isinstance(counter.path, Following) and counter.method == LONGEST_CHORD:
        across = partial(_by_other_directions, _spreads(counter.path))
        loss = _life_lost(source, integrals, across, _POINTS_OF_A_RECORD)
        message = (
            "The record's largest swing sets the direction in which cycles are counted, and damaging cycles lie across "
            f"it. Counted in their own direction they would shorten the life by about {loss:.0%} or more. Set "
            'equivalent_stress = "critical-plane" under [cycles], and take the shorter life.'
        )
        return [Caution("chord", message)] * (loss >= CLEAR_LOSS_ACROSS)
    return []


def _life_lost(source: StressSource, integrals: Sequence[Integral], gain: Gain, count: int) -> float:
    gauge, before, after = Gauge(integrals), 0.0, 0.0
    for part in integrals:
        # Most is missed where the severity is not the highest, so the sample is spread more widely than the hazard.
        cubature, chances = part.cubature, np.sqrt(gauge.at_points(part) * part.specimens).ravel()
        if not chances.any():
            continue
        # Each point has its own fixed ticket, so that like fatigue laws draw much the same points.
        chances = np.minimum(chances * (count / chances.sum()), 1)
        each = cubature.severity.shape[1]
        firsts = _GOLDEN * each * cubature.cells + cubature.low @ np.sqrt([2, 3, 7]) + 0.5
        tickets = np.add.outer(firsts, _GOLDEN * np.arange(each)).ravel()
        chosen = np.flatnonzero(tickets - np.floor(tickets) < chances)
        gains, weights = gain(source, part, chosen), part.specimens.ravel()[chosen] / chances[chosen]
        before += weights @ gauge.of_a_specimen(part, cubature.severity.ravel()[chosen])
        after += weights @ gauge.of_a_specimen(part, gains * cubature.severity.ravel()[chosen])
    return min(-math.expm1(math.log(before / after) / gauge.modulus), 0.99) if before else 0


def _by_rainflow(source: StressSource, part: Integral, points: Indices) -> Floats:
    kept = source.kept if isinstance(source, InService) else NOTHING
    gains = kept.get((part.measure, _chord_over_peak), partial(Remembered, _chord_over_peak))
    return gains.at(MeasuredStresses(source, part.measure), *part.cubature.at(points))[1, :, 0]


def _chord_over_peak(chunk: Chunk) -> Floats:
    """A passage's largest cycle alone, which needs no compiled counter."""
    path = np.pad(DEVIATOR @ chunk.stress[:, :, 0], [(0, 0), (0, 0), (1, 0)])
    end, reaches = np.zeros((len(path), 1, 1), int), []
    for _ in range(3):
        distances = np.linalg.norm(path - np.take_along_axis(path, end, axis=2), axis=1)
        end = distances.argmax(axis=1)[:, None, None]
        reaches.append(distances.max(axis=1))
    return np.asarray(reaches[-1] / np.maximum(reaches[0], 1e-300))[:, None, None]


def _spreads(path: Following) -> list[Floats]:
    """(states, states): the covariances of the record's values and of its steps."""
    samples = path.record.samples
    return [
        path.mix @ (own @ own.T) @ path.mix.T for own in (samples - samples.mean(axis=1)[:, None], np.diff(samples))
    ]


def _by_other_directions(spreads: list[Floats], source: StressSource, part: Integral, points: Indices) -> Floats:
    stresses, across = MeasuredStresses(source, part.measure), partial(_across_the_chord, spreads, part)
    return sample_severity(stresses, *part.cubature.at(points), severity=across)[1][:, 0]


def _across_the_chord(spreads: list[Floats], part: Integral, chunk: Chunk) -> Floats:
    """The worst of the directions in which the deviator varies most, and next most."""
    counter: Counter | None = part.population.counter
    assert counter is not None
    deviators = DEVIATOR @ chunk.stress[:, :, 0]
    own = worst = counter(chunk)
    for spread in spreads:
        for way in np.moveaxis(np.linalg.eigh(deviators @ spread @ deviators.swapaxes(1, 2))[1][..., -2:], 2, 0):
            across = deviators - way[:, :, None] * (way[:, None] @ deviators)
            along = chunk.stress - (np.linalg.pinv(DEVIATOR) @ across)[:, :, None]
            worst = np.maximum(worst, counter(replace(chunk, tensors=along)))
    return worst / np.maximum(own, 1e-300)
