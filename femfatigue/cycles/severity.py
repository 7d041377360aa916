"""The paper's severity: the largest Von Mises stress that a point sees while the load passes."""

from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

from femfatigue.arrays import Floats, Indices
from femfatigue.machine import core_count
from femfatigue.progress import Progress, silent
from femfatigue.stresses.source import StressSource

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

_TENSORS_PER_CHUNK = 150_000
_POINTS_PER_CHUNK = 4_000


def von_mises(stress: Floats) -> Floats:
    """(cells, points, states) from (cells, 6, points, states)."""
    return np.sqrt(_squared_von_mises(stress))


def peak_von_mises(stress: Floats) -> Floats:
    """(cells, points): the largest over the states."""
    return np.asarray(np.sqrt(_squared_von_mises(stress).max(axis=2)))


def _squared_von_mises(stress: Floats) -> Floats:
    deviator = DEVIATOR @ stress.reshape(len(stress), 6, -1)
    return np.asarray(np.einsum("cij,cij->cj", deviator, deviator).reshape(len(stress), *stress.shape[2:]))


def sample_severity(
    source: StressSource, cells: Indices, local: Floats, progress: Progress = silent
) -> tuple[Floats, Floats]:
    """The flaw measure and the unit severity at `local` in each of `cells`, both (cells, points).

    Stresses are streamed: each thread holds one chunk of them at a time.
    """
    points = local.shape[1]
    measure, severity = np.empty((2, len(cells), points))
    size = max(1, min(_TENSORS_PER_CHUNK // source.state_count, _POINTS_PER_CHUNK) // points)

    def fill(start: int) -> int:
        part = slice(start, start + size)
        chunk = source.chunk(cells[part], local if len(local) == 1 else local[part])
        measure[part], severity[part] = chunk.measure, peak_von_mises(chunk.stress)
        return start

    with _libraries().limit(limits=1, user_api="blas"), ThreadPoolExecutor(core_count()) as pool:
        for done in pool.map(fill, range(0, len(cells), size)):
            progress("Integrating the stresses", done / len(cells))
    return measure, severity


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()
