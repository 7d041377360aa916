"""What the compiled counter is told: how a cycle does damage, and at which multiples the counted cycles occur."""

from typing import NamedTuple

import numpy as np

from femfatigue.arrays import Floats, Indices

LONGEST_CHORD, SIGNED_VON_MISES, CRITICAL_PLANE = range(3)
UNCORRECTED, GOODMAN, SMITH_WATSON_TOPPER = range(3)

_MOST_CORRECTED, _RANGE_BINS, _MEAN_BINS = 2000, 100, 12


class Law(NamedTuple):
    """The shape of an S-N curve. Stresses are ranges in MPa, and one of 0 is not there."""

    slope: float
    knee: float = 0.0
    knee_slope: float = 0.0
    cut_off: float = 0.0
    correction: int = UNCORRECTED
    ratio: float = 0.0
    """The stress ratio at which the curve was measured."""
    ultimate_strength: float = 0.0


class Levels(NamedTuple):
    """Each counted cycle occurs `counts` times with its range times `ranges` and its mean times `means`."""

    ranges: Floats
    """In rising order."""
    means: Floats
    counts: Floats
    above: Floats
    """Σ count · (range / largest)^slope over each level and all above it, and last over none."""
    below: Floats
    """The same with the knee's slope, over all levels below each, and last over all."""


def levels_of(law: Law, ranges: Floats, means: Floats, counts: Floats) -> Levels:
    """As few levels as do the same damage. Only many levels under a correction for mean stress are approximated."""
    kept = (ranges > 0) & (counts > 0)
    ranges, means, counts = (ranges[kept], means[kept], counts[kept]) if kept.any() else np.array([[1.0], [0], [0]])
    largest = ranges.max()
    if not (law.knee or law.cut_off or law.correction):
        ranges, means, counts = np.array([[largest], [0], [counts @ (ranges / largest) ** law.slope]])
    elif law.correction and len(ranges) > _MOST_CORRECTED:
        ranges, means, counts = _binned(ranges, means, counts, law.slope)
    order = np.argsort(ranges)
    ranges, means, counts = ranges[order], means[order], counts[order]
    upper, lower = (counts * (ranges / ranges[-1]) ** slope for slope in (law.slope, law.knee_slope or law.slope))
    return Levels(ranges, means, counts, np.r_[np.cumsum(upper[::-1])[::-1], 0], np.r_[0, np.cumsum(lower)])


def damage_groups(loads: Floats, counts: Floats, slope: float, count: int) -> Indices:
    """Groups of like loads, numbered from the least: narrow where the damage is, and in its upper tail."""
    order = np.argsort(loads)
    damage = (counts * (loads / (loads.max() or 1)) ** slope)[order]
    edges = []
    for weights, parts in (damage, count // 2), (counts[order], count // 4):
        fractions = np.r_[np.arange(1, parts) / parts, 1 - np.geomspace(0.5 / parts, 1e-6, count // 8)]
        edges.append(loads[order][np.searchsorted(np.cumsum(weights)[:-1], fractions * weights.sum())])
    return np.unique(np.searchsorted(np.unique(np.concatenate(edges)), loads), return_inverse=True)[1]


def _binned(ranges: Floats, means: Floats, counts: Floats, slope: float) -> tuple[Floats, Floats, Floats]:
    """A rainflow matrix, whose cells keep their count, their uncorrected damage and its centre of mean."""
    rows, largest = damage_groups(ranges, counts, slope, 2 * _RANGE_BINS), ranges.max()
    low, high = np.full(rows.max() + 1, np.inf), np.full(rows.max() + 1, -np.inf)
    np.minimum.at(low, rows, means)
    np.maximum.at(high, rows, means)
    across = (means - low[rows]) / np.maximum(high - low, 1e-300)[rows]
    # Where the means just follow the ranges, a row needs no more than one cell.
    columns = 1 if np.ptp(means / ranges) < 1e-9 else _MEAN_BINS
    cells = rows * columns + np.minimum(across * columns, columns - 1).astype(int)
    damage = counts * (ranges / largest) ** slope
    counted, summed, centred = (np.bincount(cells, values) for values in (counts, damage, damage * means))
    filled = summed > 0
    return (
        largest * (summed[filled] / counted[filled]) ** (1 / slope),
        centred[filled] / summed[filled],
        np.asarray(counted[filled], float),
    )
