"""From a point's paths of stress to their equivalent range."""

import math

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.compiled import inner
from femfatigue.cycles.rainflow.closing import close_cycles
from femfatigue.cycles.rainflow.wear import added, corrected, power, summed, weight_of
from femfatigue.cycles.rules import CRITICAL_PLANE, SIGNED_VON_MISES, UNCORRECTED, Law, Levels

HARMLESS = 1e-290
"""Cycles that do no damage count as this part of their range. The life stays unbounded, and the peak can be found."""
_ROOT_3 = math.sqrt(3)

Paths = tuple[Floats, Floats, Indices, Floats, Floats]
"""The basis, the samples, where each path starts in them, how often each occurs, and the steady stress."""
Room = tuple[Floats, Indices, Floats, Indices, Indices]
"""Arrays to work in: one twice as long as the longest path, and those of `close_cycles`."""


@inner
def _signed_von_mises(a: float, b: float, c: float, d: float, e: float, trace: float) -> float:
    """With the sign of the principal stress that is largest in size."""
    size = math.sqrt(a * a + b * b + c * c + d * d + e * e)
    if size == 0:
        return 0
    xx, yy, zz = 2 * a / 3, b / _ROOT_3 - a / 3, -b / _ROOT_3 - a / 3
    determinant = xx * yy * zz + 2 * c * d * e / _ROOT_3**3 - (xx * d * d + yy * e * e + zz * c * c) / 3
    middle = -2 / 3 * size * math.sin(math.asin(min(max(13.5 * determinant / size**3, -1.0), 1.0)) / 3)
    return size if 2 * trace / 3 - middle >= -1e-9 * size else -size


@inner
def _along(paths: Paths, path: int, weights: Floats, time: int) -> float:
    """The mean stress's own component at one time, the steady stress left out."""
    basis, samples, starts = paths[0], paths[1], paths[2]
    value = 0.0
    for channel in range(len(samples)):
        for row in range(6):
            value += weights[row] * basis[row, channel] * samples[channel, starts[path] + time]
    return value


@inner
def _project(paths: Paths, path: int, weights: Floats, signed: bool, series: Floats) -> int:
    basis, samples, first, last = paths[0], paths[1], paths[2][path], paths[2][path + 1]
    if signed:
        stress = np.empty(6)
        for time in range(last - first):
            for row in range(6):
                stress[row] = 0
                for channel in range(len(samples)):
                    stress[row] += basis[row, channel] * samples[channel, first + time]
            series[time] = _signed_von_mises(stress[0], stress[1], stress[2], stress[3], stress[4], stress[5])
        return int(last - first)
    for channel in range(len(samples)):
        part, own = 0.0, samples[channel, first:last]
        for row in range(6):
            part += weights[row] * basis[row, channel]
        if channel == 0:
            for time in range(last - first):
                series[time] = part * own[time]
        elif part:
            for time in range(last - first):
                series[time] += part * own[time]
    return int(last - first)


@inner
def equivalent_range(
    paths: Paths, first: int, last: int, method: int, ways: Floats, law: Law, levels: Levels, room: Room
) -> tuple[float, float, float]:
    """Over these paths: the equivalent range, the largest counted range, and under a correction the highest stress.

    The last row of `ways` weighs the coordinates for the mean stress. Each other does so for one path's ranges.
    """
    series, turns, heights, starts, ends = room
    total = scale = largest = highest = steady = 0.0
    for row in range(6):
        steady += ways[-1, row] * paths[4][row]
    for path in range(first, last):
        way = ways[-1 if method == CRITICAL_PLANE else path]
        length = _project(paths, path, way, method == SIGNED_VON_MISES, series)
        count = close_cycles(series[:length], turns, heights, starts, ends)
        if law.correction == UNCORRECTED and not law.knee and not law.cut_off:
            # On a straight curve the path's cycles are summed in a plain loop, and go on as one.
            span, weight = summed(series, starts[:count], ends[:count], heights, law.slope)
            largest, own = max(largest, span), span * levels.ranges[-1]
            total, scale = added(total, scale, own, paths[3][path] * weight * levels.above[0], law.slope)
            continue
        for cycle in range(count):
            span = abs(series[starts[cycle]] - series[ends[cycle]])
            largest, mean = max(largest, span), 0.0
            if law.correction != UNCORRECTED:
                mean = (_along(paths, path, ways[-1], starts[cycle]) + _along(paths, path, ways[-1], ends[cycle])) / 2
            for level in range(1 if law.correction == UNCORRECTED else len(levels.ranges)):
                if law.correction == UNCORRECTED:
                    own = span * levels.ranges[-1]
                    weight = weight_of(law, levels, span)
                else:
                    own, centre = span * levels.ranges[level], mean * levels.means[level] + steady
                    highest = max(highest, centre + own / 2) if levels.counts[level] > 1e-9 else highest
                    own = corrected(law, own, centre)
                    weight = levels.counts[level] * (own >= law.cut_off)
                    weight *= power(own / law.knee, law.knee_slope - law.slope) if 0 < own < law.knee else 1
                total, scale = added(total, scale, own, paths[3][path] * weight, law.slope)
    return max(scale * total ** (1 / law.slope), HARMLESS * largest), largest, highest
