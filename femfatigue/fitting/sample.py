"""Fatigue tests, and whether they can identify a curve."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from femfatigue.arrays import Flags, Floats

FEWEST_FAILURES = 4
_ONE_LEVEL = 1.01
"""Stresses within this factor are one level, as measured."""
_LEAST_LOG10_STD = 0.005


@dataclass(frozen=True, eq=False)
class Sample:
    """Equal tests are counted together and sorted, so that the order of a table's rows changes nothing."""

    ranges: Floats
    cycles: Floats
    failed: Flags
    counts: Floats

    @classmethod
    def of(cls, ranges: ArrayLike, cycles: ArrayLike, failed: ArrayLike, counts: ArrayLike | None = None) -> Self:
        rows, places = np.unique(np.column_stack([ranges, cycles, failed]).astype(float), axis=0, return_inverse=True)
        totals = np.bincount(places.ravel(), None if counts is None else np.asarray(counts, float)).astype(float)
        rows, totals = rows[totals > 0], totals[totals > 0]
        return cls(rows[:, 0], rows[:, 1], rows[:, 2] > 0, totals)

    @property
    def specimens(self) -> int:
        return int(self.counts.sum())

    @cached_property
    def failures(self) -> int:
        return int(self.counts[self.failed].sum())

    @cached_property
    def centre(self) -> tuple[float, float]:
        """The failures' mean ln S and ln N."""
        logs = np.log([self.ranges[self.failed], self.cycles[self.failed]])
        stress, life = np.average(logs, axis=1, weights=self.counts[self.failed])
        return float(stress), float(life)

    @cached_property
    def centred(self) -> tuple[Floats, Floats]:
        """ln S and ln N, from the centre."""
        return np.log(self.ranges) - self.centre[0], np.log(self.cycles) - self.centre[1]

    def least_squares(self, rows: Flags) -> tuple[float, float]:
        """The gradient of ln N on ln S through the centre, and the root mean square about that line."""
        stress, life, counts = self.centred[0][rows], self.centred[1][rows], self.counts[rows]
        gradient = float(counts @ (stress * life) / (counts @ stress**2))
        return gradient, math.sqrt(np.average((life - gradient * stress) ** 2, weights=counts))


def require_a_curve(sample: Sample) -> None:
    """Raises ValueError with the cause. Where it does not, the likelihood has one finite maximum."""
    if not sample.failures:
        raise ValueError(
            f"none of the {sample.specimens} specimens failed, and run-outs alone give no curve. Add tests at higher "
            "stresses, or check what marks a run-out."
        )
    if _is_one_level(sample.ranges):
        raise ValueError(
            f"all tests are at one stress level, a range of {sample.ranges[0]:.4g} MPa, which gives no slope. Add "
            "tests at another level."
        )
    if _is_one_level(broken := sample.ranges[sample.failed]):
        raise ValueError(
            f"specimens failed at one stress level only, a range of {broken[0]:.4g} MPa, and run-outs alone give no "
            "slope. Add failures at another level."
        )
    if sample.failures < FEWEST_FAILURES:
        raise ValueError(
            f"only {sample.failures} specimens failed, which is too few for a slope, a strength and a scatter. Give at "
            f"least {FEWEST_FAILURES} failures."
        )
    if sample.least_squares(sample.failed)[1] < _LEAST_LOG10_STD * math.log(10):
        raise ValueError(
            "the failures lie on one line with no scatter, as points read from a curve do. Give each specimen's own "
            "life, or state the curve by its strength, slope and scatter."
        )


def _is_one_level(ranges: Floats) -> bool:
    return bool(ranges.max() < _ONE_LEVEL * ranges.min())
