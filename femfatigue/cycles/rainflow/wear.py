"""The damage of counted cycles, on a curve with a knee and a cut-off and under a mean stress."""

import math

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.compiled import inner
from femfatigue.cycles.rules import GOODMAN, Law, Levels

_LEAST_MARGIN, _ROUND_OFF = 0.01, 1e-6


@inner
def power(base: float, exponent: float) -> float:
    if exponent == 3:
        return base * base * base
    return base * base if exponent == 2 else float(base**exponent)


@inner
def corrected(law: Law, span: float, mean: float) -> float:
    """The range that does the same damage at the curve's own stress ratio."""
    if law.correction == GOODMAN:
        own_mean = span / 2 * max((1 + law.ratio) / (1 - law.ratio), 0)
        return span / max(1 - (max(mean, 0) - own_mean) / law.ultimate_strength, _LEAST_MARGIN)
    highest = mean + span / 2
    return math.sqrt(highest * span * (1 - law.ratio)) if highest > _ROUND_OFF * span else 0.0


@inner
def weight_of(law: Law, levels: Levels, span: float) -> float:
    """Of a cycle at all the levels, in cycles of its largest range on the curve's upper line."""
    knee = np.searchsorted(levels.ranges, max(law.knee, law.cut_off) / span)
    weight = levels.above[knee]
    if law.knee and knee:
        lower = levels.below[knee] - levels.below[np.searchsorted(levels.ranges, law.cut_off / span)]
        weight += lower * power(span * levels.ranges[-1] / law.knee, law.knee_slope - law.slope)
    return float(weight)


@inner
def summed(series: Floats, starts: Indices, ends: Indices, spans: Floats, slope: float) -> tuple[float, float]:
    """The largest range, and how many cycles of it do the damage of all."""
    largest = total = 0.0
    for cycle in range(len(starts)):
        spans[cycle] = abs(series[starts[cycle]] - series[ends[cycle]])
        largest = max(largest, spans[cycle])
    for cycle in range(len(starts)):
        total += power(spans[cycle] / largest, slope)
    return largest, total


@inner
def added(total: float, scale: float, span: float, count: float, slope: float) -> tuple[float, float]:
    """Miner's sum is kept as so many cycles of its largest range, so that no slope overflows it."""
    if count <= 0 or span <= 0:
        return total, scale
    if span > scale:
        return total * power(scale / span, slope) + count, span
    return total + count * power(span / scale, slope), scale
