"""STEP files, meshed into curved quadratic tetrahedra by Netgen. All lengths are in mm."""

from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import TypeVar

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.formats.contents import Contents
from femfatigue.formats.step_mesher import generate
from femfatigue.formats.step_shape import measure
from femfatigue.formats.worker import OutOfTimeError, Worker, WorkerError

MOST_SECONDS = 600

_Result = TypeVar("_Result")


def mesh_step(path: Path, size: float | None = None, local_sizes: Floats | None = None) -> Contents:
    """`size` is the largest element's. `local_sizes` is (places, 4): x, y, z and the size wanted there.

    Faces and solids are numbered from 1 in the file's order, as `face_1` and `solid_1`, whatever the sizes.
    """
    local = np.empty((0, 4)) if local_sizes is None else np.asarray(local_sizes, float).reshape(-1, 4)
    if (size is not None and not 0 < size < np.inf) or not np.isfinite(local).all() or (local[:, 3] <= 0).any():
        raise InputError("cannot be meshed with an element size that is not a positive length. Give one that is.")
    return _with_netgen(partial(generate, path.absolute(), size, local))


def describe_step(path: Path) -> tuple[float, Floats]:
    """The volume, and the (2, 3) least and greatest coordinates."""
    return _with_netgen(partial(measure, path.absolute()))


def _with_netgen(function: Callable[[], _Result]) -> _Result:
    if find_spec("netgen") is None:
        raise InputError('is CAD, and the mesher is not installed. Run pip install "femfatigue[cad]".')
    # Netgen keeps global state, so only a new process gives the same mesh each time.
    worker = Worker()
    try:
        return worker.call(function, MOST_SECONDS)
    except OutOfTimeError:
        raise InputError(
            f"was not meshed within the limit of {MOST_SECONDS:g} s. Give a larger element size, or remove small details."
        ) from None
    except WorkerError as error:
        raise InputError(
            f"could not be meshed by Netgen ({error}). Try another element size, or repair the solid and export it again."
        ) from None
    finally:
        worker.close()
