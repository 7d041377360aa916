"""A record of several channels, made ready once for counting at any number of points."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from femfatigue.arrays import Floats

_FLAT = 1e-6
"""A record that is this thin in some direction has none there."""
_MOST_HULL_DIMENSIONS = 4


def count_series(series: Floats) -> tuple[Floats, Floats]:
    """The range and the mean of each cycle of a series that repeats."""
    from femfatigue.cycles.rainflow.closing import close_cycles

    turns, starts, ends = (np.empty(len(series) + 3, np.intp) for _ in range(3))
    count = close_cycles(np.ascontiguousarray(series, float), turns, np.empty(len(turns)), starts, ends)
    one, other = series[starts[:count]], series[ends[:count]]
    return np.abs(one - other), (one + other) / 2


@dataclass(frozen=True, eq=False)
class Record:
    samples: Floats
    """(channels, time)."""

    @cached_property
    def proportions(self) -> Floats | None:
        """(channels,): each over the largest one, if they all keep in step."""
        products = self.samples @ self.samples.T
        lead = products.diagonal().argmax()
        ratios: Floats = products[lead] / (products[lead, lead] or 1)
        rest = products.diagonal() - ratios * products[lead]
        return ratios if np.all(rest <= _FLAT**2 * products.diagonal()) else None

    @cached_property
    def cycles(self) -> tuple[Floats, Floats]:
        """The ranges and the means of the largest channel."""
        return count_series(self.samples[np.einsum("ij,ij->i", self.samples, self.samples).argmax()])

    @cached_property
    def outline(self) -> Floats:
        """The samples on the convex hull. No linear map can put an end of the longest chord at any other."""
        from scipy.spatial import ConvexHull, QhullError

        centred = self.samples - self.samples.mean(axis=1, keepdims=True)
        centred /= np.maximum(np.abs(centred).max(axis=1, keepdims=True), 1e-300)
        spreads, axes = np.linalg.eigh(centred @ centred.T)
        points = axes[:, spreads >= _FLAT**2 * spreads[-1]].T @ centred
        corners = np.arange(points.shape[1])
        if len(points) == 1 or not points.any():
            corners = np.unique([points[0].argmin(), points[0].argmax()])
        elif len(points) <= _MOST_HULL_DIMENSIONS:
            with suppress(QhullError):  # All samples will do as well, only more slowly.
                corners = np.sort(ConvexHull((points / points.std(axis=1, keepdims=True)).T).vertices)
        return np.ascontiguousarray(self.samples[:, corners])
