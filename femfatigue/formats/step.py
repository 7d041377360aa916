"""STEP files, meshed into curved quadratic tetrahedra by Netgen. All lengths are in mm."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.formats.contents import Contents
from femfatigue.formats.reading import require_readable
from femfatigue.formats.step_mesher import generate
from femfatigue.formats.step_shape import count_solids, measure, plain_step
from femfatigue.formats.worker import OutOfTimeError, Worker, WorkerError

MOST_SECONDS = 600

_ATTEMPTS = (1.0, 0.4), (0.85, 0.3), (0.6, 0.25)
"""Factors on the size, and how fast it may grow with distance. Where Netgen fails, smaller elements often do."""
_Result = TypeVar("_Result")


def mesh_step(path: Path, size: float | None = None, local_sizes: Floats | None = None) -> Contents:
    """`size` is the largest element's. `local_sizes` is (places, 4): x, y, z and the size wanted there.

    Faces and solids are numbered from 1 in the file's order, as `face_1` and `solid_1`, whatever the sizes.
    """
    local = np.empty((0, 4)) if local_sizes is None else np.asarray(local_sizes, float).reshape(-1, 4)
    if (size is not None and not 0 < size < np.inf) or not np.isfinite(local).all() or (local[:, 3] <= 0).any():
        raise InputError("cannot be meshed with an element size that is not a positive length. Give one that is.")
    deadline, fault = time.monotonic() + MOST_SECONDS, None
    with _checked_copy(path) as (copy, solids):
        for shrink, grading in _ATTEMPTS:
            try:
                return _with_netgen(partial(generate, copy, solids, size, local, shrink, grading), deadline)
            except WorkerError as error:
                fault = error
    raise InputError(
        f"could not be meshed by Netgen ({fault}). "
        "Give a smaller element size, or remove slivers, tiny faces and needle points and export it again."
    )


def describe_step(path: Path) -> tuple[float, Floats]:
    """The volume, and the (2, 3) least and greatest coordinates."""
    with _checked_copy(path) as (copy, solids):
        try:
            return _with_netgen(partial(measure, copy, solids), time.monotonic() + MOST_SECONDS)
        except WorkerError as error:
            raise InputError(f"has a damaged solid ({error}). Repair it and export it again.") from None


@contextmanager
def _checked_copy(path: Path) -> Iterator[tuple[Path, int]]:
    """A copy with a name and an encoding that Netgen takes, and the number of solids that the text states."""
    require_readable(path)
    if find_spec("netgen") is None:
        raise InputError('is CAD, and the mesher is not installed. Run pip install "femfatigue[cad]".')
    content = plain_step(path.read_bytes())
    with TemporaryDirectory() as folder:
        copy = Path(folder, "part.step")
        copy.write_bytes(content)
        yield copy, count_solids(content)


def _with_netgen(function: Callable[[], _Result], deadline: float) -> _Result:
    # Netgen keeps global state, so only a new process gives the same mesh each time, or is sound after a failure.
    worker = Worker()
    try:
        return worker.call(function, max(deadline - time.monotonic(), 0.01))
    except OutOfTimeError:
        raise InputError(
            f"was not meshed within the limit of {MOST_SECONDS:g} s. "
            "Give a larger element size, or remove small details from the part."
        ) from None
    finally:
        worker.close()
