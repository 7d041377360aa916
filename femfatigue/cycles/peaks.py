"""Each point's largest Von Mises stress, found once however many fatigue laws and error estimates ask for it."""

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.cycles.severity import sample_severity, squared_in_parts
from femfatigue.progress import Progress, silent
from femfatigue.stresses.source import Chunk, StressSource


class Peaks:
    """Remembers rows: a cell with its points. `alternate` are states over which a second peak is taken."""

    def __init__(self, alternate: Indices | None = None) -> None:
        self._alternate = alternate
        self._rows: dict[int, dict[bytes, int]] = {}
        self._figures: dict[int, Floats] = {}

    def at(self, source: StressSource, cells: Indices, local: Floats, progress: Progress = silent) -> Floats:
        """(3, cells, points): the measure, the peak, and the second peak. `source` must be the same in each call."""
        points = local.shape[1]
        rows, places = self._rows.setdefault(points, {}), np.empty((len(cells), 1 + 3 * points))
        places[:, 0], places[:, 1:] = cells, local.reshape(len(local), -1)
        keys = places.view(f"V{places[0].nbytes}").ravel().tolist()
        found = np.array([rows.get(key, -1) for key in keys])
        missing = np.flatnonzero(found < 0)
        # Points that many cells share cost less, since the basis is evaluated once.
        is_shared = (places[missing, 1:] == places[missing[:1], 1:]).all(axis=1)
        for some, shared in (missing[is_shared], True), (missing[~is_shared], False):
            if len(some):
                own = places[some[: 1 if shared else None], 1:].reshape(-1, points, 3)
                measure, peaks = sample_severity(source, cells[some], own, progress, self._both, is_quick=True)
                found[some] = self._add(
                    points, [keys[row] for row in some], np.stack([measure, *peaks.transpose(2, 0, 1)])
                )
        return self._figures[points].take(found, axis=1)

    def _both(self, chunk: Chunk) -> Floats:
        parts = []
        for squares in squared_in_parts(chunk):
            peak = squares.max(axis=2)
            fewer = peak if self._alternate is None else squares.take(self._alternate, axis=2).max(axis=2)
            parts.append(np.stack([peak, fewer], axis=2))
        return np.asarray(np.sqrt(np.concatenate(parts)))

    def _add(self, points: int, keys: list[bytes], figures: Floats) -> Indices:
        rows, stored = self._rows[points], self._figures.get(points, np.empty((3, 0, points)))
        numbers = np.array([rows.setdefault(key, len(rows)) for key in keys])
        if len(rows) > stored.shape[1]:
            stored = self._figures[points] = np.pad(
                stored, [(0, 0), (0, int(1.2 * len(rows)) - stored.shape[1]), (0, 0)]
            )
        stored[:, numbers] = figures
        return numbers
