"""Figures at points, found once however many fatigue laws and error estimates ask for them."""

from threading import Lock

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.cycles.severity import Severity, sample_severity
from femfatigue.progress import Progress, silent
from femfatigue.stresses.source import StressSource


class Remembered:
    """Remembers by rows: a cell with its points. `figures` gives (cells, points, figures)."""

    def __init__(self, figures: Severity) -> None:
        self._figures, self._in_use = figures, Lock()
        self._rows: dict[int, _Rows] = {}

    def at(self, source: StressSource, cells: Indices, local: Floats, progress: Progress = silent) -> Floats:
        """(1 + figures, cells, points), with the measure first. `source` must be the same in each call."""
        points = local.shape[1]
        places = np.empty((len(cells), 1 + 3 * points))
        places[:, 0], places[:, 1:] = cells, local.reshape(len(local), -1)
        with self._in_use:
            rows = self._rows.setdefault(points, _Rows(places.shape[1]))
            found = self._found(rows, source, cells, places, progress)
            values = rows.values
        return np.ascontiguousarray(values[found].swapaxes(0, 1))

    def _found(
        self, rows: "_Rows", source: StressSource, cells: Indices, places: Floats, progress: Progress
    ) -> Indices:
        found, points = rows.find(places), places.shape[1] // 3
        missing = np.flatnonzero(found < 0)
        # Points that many cells share cost less, since the basis is evaluated once.
        is_shared = (places[missing, 1:] == places[missing[:1], 1:]).all(axis=1)
        is_shared &= 4 * is_shared.sum() > len(missing)
        for some, shared in (missing[is_shared], True), (missing[~is_shared], False):
            if len(some):
                own = places[some[: 1 if shared else None], 1:].reshape(-1, points, 3)
                measure, figures = sample_severity(source, cells[some], own, progress, self._figures, points > 1)
                found[some] = rows.add(places[some], np.stack([measure, *figures.transpose(2, 0, 1)], axis=1))
        return found


class _Rows:
    """A table from rows of numbers to arrays. A weighted sum finds the candidate, which must then be equal."""

    def __init__(self, width: int) -> None:
        self._weights = np.sqrt(np.pi + np.arange(width)) % 1
        self._keys, self.values = np.empty((0, width)), np.empty(0)
        self._sums, self._numbers = np.empty(0), np.empty(0, np.intp)

    def find(self, keys: Floats) -> Indices:
        """Each one's row of `values`, or −1."""
        if not len(self._sums):
            return np.full(len(keys), -1)
        nearest = np.minimum(np.searchsorted(self._sums, self._sum(keys)), len(self._sums) - 1)
        numbers = self._numbers[nearest]
        return np.where((self._keys[numbers] == keys).all(axis=1), numbers, -1)

    def add(self, keys: Floats, values: Floats) -> Indices:
        used, sums = len(self._sums), self._sum(keys)
        numbers = np.arange(used, used + len(keys))
        if numbers[-1] >= len(self._keys):
            self._keys, self.values = (
                _grown(old[:used], int(1.5 * used) + len(keys), new)
                for old, new in ((self._keys, keys), (self.values, values))
            )
        self._keys[numbers], self.values[numbers] = keys, values
        order = np.argsort(sums)
        at = np.searchsorted(self._sums, sums[order])
        self._sums, self._numbers = np.insert(self._sums, at, sums[order]), np.insert(self._numbers, at, numbers[order])
        return numbers

    def _sum(self, keys: Floats) -> Floats:
        return np.asarray(np.einsum("ij,j->i", keys, self._weights))


def _grown(rows: Floats, count: int, like: Floats) -> Floats:
    grown = np.empty((count, *like.shape[1:]))
    grown[: len(rows)] = rows.reshape(len(rows), *like.shape[1:])
    return grown
