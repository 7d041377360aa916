"""What the formats that are built on HDF5 share."""

from pathlib import Path
from typing import Any

import h5py
import numpy as np

from femfatigue.errors import InputError

_MOST_VALUES = 500_000_000


def open_hdf(path: Path, sort: str) -> Any:
    """`sort` is such as "a MED file"."""
    if not h5py.is_hdf5(path):
        raise InputError(f"is not {sort}: it does not start as HDF5 does. Export it again.")
    try:
        return h5py.File(path, "r", locking=False)
    except OSError as error:
        if "truncated" in str(error):
            raise InputError("is cut short in its HDF5 data. Export or copy it again.") from None
        raise


def array_of(dataset: Any) -> Any:
    if dataset.size > _MOST_VALUES:
        raise InputError(f"has an array past the limit of {_MOST_VALUES:,} values. Export less of the model.")
    return dataset[()]


def text_of(stored: Any) -> str:
    """From a string, or from characters that are padded with blanks or ended by a zero."""
    raw = bytes_of(stored).split(b"\0")[0]
    try:
        return raw.decode().strip()
    except UnicodeDecodeError:
        return raw.decode("latin-1").strip()


def texts_of(stored: Any, width: int) -> list[str]:
    raw = bytes_of(stored)
    return [text_of(raw[start : start + width]) for start in range(0, len(raw), width)]


def bytes_of(stored: Any) -> bytes:
    if isinstance(stored, h5py.Empty):
        return b""
    if isinstance(stored, np.ndarray) and stored.dtype == object:
        return b"".join(map(bytes_of, stored.flat))
    return stored.encode(errors="surrogateescape") if isinstance(stored, str) else bytes(np.asarray(stored).tobytes())
