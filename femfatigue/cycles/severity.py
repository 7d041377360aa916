"""The paper's severity: the largest Von Mises stress that a point sees while the load passes."""

from collections.abc import Callable, Iterable

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.machine import core_count
from femfatigue.progress import Progress, silent
from femfatigue.stresses.source import Chunk, StressSource
from femfatigue.threads import in_threads

DEVIATOR = np.array(
    [
        [1, -1 / 2, -1 / 2, 0, 0, 0],
        [0, np.sqrt(3) / 2, -np.sqrt(3) / 2, 0, 0, 0],
        [0, 0, 0, np.sqrt(3), 0, 0],
        [0, 0, 0, 0, np.sqrt(3), 0],
        [0, 0, 0, 0, 0, np.sqrt(3)],
    ]
)
"""(5, 6): takes a stress to the vector whose length is its Von Mises stress."""

_TENSORS_PER_CHUNK, _PEAKS_PER_CHUNK = 150_000, 600_000
_POINTS_PER_CHUNK, _COUNTED_PER_CHUNK = 4_000, 1_000

Severity = Callable[[Chunk], Floats]
"""Gives (cells, points), or several figures for each point along a further axis."""


def von_mises(stress: Floats) -> Floats:
    """(cells, points, states) from (cells, 6, points, states)."""
    return np.sqrt(_squared_von_mises(stress))


def peak_von_mises(stress: Floats) -> Floats:
    """(cells, points): the largest over the states."""
    return np.asarray(np.sqrt(_squared_von_mises(stress).max(axis=2)))


def _squared_von_mises(stress: Floats) -> Floats:
    deviator = DEVIATOR @ stress.reshape(len(stress), 6, -1)
    return np.asarray(np.einsum("cij,cij->cj", deviator, deviator).reshape(len(stress), *stress.shape[2:]))


def peak_severity(chunk: Chunk) -> Floats:
    return np.asarray(np.sqrt(np.concatenate([part.max(axis=2) for part in _squared_in_parts(chunk)])))


def two_peaks(fewer: Indices | None, chunk: Chunk) -> Floats:
    """(cells, points, 2): over all the states, and over `fewer` of them."""
    parts = []
    for squares in _squared_in_parts(chunk):
        peak = squares.max(axis=2)
        parts.append(np.stack([peak, peak if fewer is None else squares.take(fewer, axis=2).max(axis=2)], axis=2))
    return np.asarray(np.sqrt(np.concatenate(parts)))


def _squared_in_parts(chunk: Chunk) -> Iterable[Floats]:
    """The squares of the Von Mises stress, (cells, points, states), a few cells at a time."""
    tensors = chunk.tensors
    return [_squared_von_mises(tensors)] if isinstance(tensors, np.ndarray) else tensors.squares(DEVIATOR)


def sample_severity(
    source: StressSource,
    cells: Indices,
    local: Floats,
    progress: Progress = silent,
    severity: Severity = peak_severity,
    is_quick: bool = False,
) -> tuple[Floats, Floats]:
    """The flaw measure and the severity at `local` in each of `cells`, both (cells, points).

    Stresses are streamed: each thread holds one chunk of them at a time. A severity that `is_quick` gets larger ones.
    """
    most = min(_PEAKS_PER_CHUNK // source.state_count, _POINTS_PER_CHUNK)
    if not (is_quick or severity is peak_severity):
        # Counting may take long at each point, so even a few points are shared among the threads.
        most = min(
            _TENSORS_PER_CHUNK // source.state_count,
            _COUNTED_PER_CHUNK,
            len(cells) * local.shape[1] // (2 * core_count()),
        )
    size = max(1, most // local.shape[1])

    def sample(start: int) -> tuple[Floats, Floats]:
        part = slice(start, start + size)
        chunk = source.chunk(cells[part], local if len(local) == 1 else local[part])
        return chunk.measure, severity(chunk)

    found: list[tuple[Floats, Floats]] = []
    for part in in_threads(sample, range(0, len(cells), size)):
        progress("Integrating the stresses", len(found) * size / len(cells))
        found.append(part)
    measure, values = zip(*found, strict=True)
    return np.concatenate(measure), np.concatenate(values)
