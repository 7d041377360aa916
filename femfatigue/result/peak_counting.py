"""Whether rainflow would give a moving load's passage a clearly shorter life than its peak does."""

import math
from collections.abc import Sequence

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.cycles.severity import DEVIATOR, sample_severity
from femfatigue.result.caution import Caution
from femfatigue.result.gauge import Gauge
from femfatigue.result.integral import Integral
from femfatigue.stresses.measure import MeasuredStresses
from femfatigue.stresses.source import Chunk, StressSource

CLEARLY = 0.1
_POINTS = 2000


def of_peak_counting(source: StressSource, integrals: Sequence[Integral]) -> list[Caution]:
    """Judged by each passage's largest cycle at a sample of points, which needs no compiled counter."""
    case = integrals[0].population.case
    if not case.moving_name or case.counts_passages or case.vehicle.is_loop or not case.magnitude:
        return []
    gauge, before, after = Gauge(integrals), 0.0, 0.0
    for part in integrals:
        # Stress reverses most where its peak is not the highest, so the sample is spread more widely than the hazard.
        cubature, chances = part.cubature, np.sqrt(gauge.at_points(part) * part.specimens).ravel()
        if not chances.any():
            continue
        chosen = np.searchsorted(np.cumsum(chances), chances.sum() * (np.arange(_POINTS) + 0.5) / _POINTS)
        patches, within = np.divmod(chosen, cubature.severity.shape[1])
        stresses, local = MeasuredStresses(source, part.measure), cubature.local[patches, within, None]
        gain = sample_severity(stresses, cubature.cells[patches], local, severity=_chord_over_peak)[1][:, 0]
        weights, severity = (
            part.specimens.ravel()[chosen] * chances.sum() / chances[chosen],
            cubature.severity.ravel()[chosen],
        )
        before += weights @ gauge.of_a_specimen(part, severity)
        after += weights @ gauge.of_a_specimen(part, gain * severity)
    if not before or (loss := -math.expm1(math.log(before / after) / gauge.modulus)) < CLEARLY:
        return []
    message = (
        "A passage counts as one cycle of its peak stress, as in the paper. But stress reverses as the load passes, "
        f'and rainflow would shorten the life by about {min(loss, 0.99):.0%} or more. Add counting = "rainflow" '
        "under [cycles]."
    )
    return [Caution("peak-counting", message)]


def _chord_over_peak(chunk: Chunk) -> Floats:
    path = np.pad(DEVIATOR @ chunk.stress[:, :, 0], [(0, 0), (0, 0), (1, 0)])
    end, reaches = np.zeros((len(path), 1, 1), int), []
    for _ in range(3):
        distances = np.linalg.norm(path - np.take_along_axis(path, end, axis=2), axis=1)
        end = distances.argmax(axis=1)[:, None, None]
        reaches.append(distances.max(axis=1))
    return np.asarray(reaches[-1] / np.maximum(reaches[0], 1e-300))[:, None]
