"""Numba, with the compiled code kept between runs wherever it can be."""

import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz", "arcp"}}


def compiled(function: Function) -> Function:
    """Its sums may be reordered."""
    return _kept(function, _OPTIONS)


def exactly_compiled(function: Function) -> Function:
    """Its arithmetic is done as it is written."""
    return _kept(function, {"nogil": True})


def inner(function: Function) -> Function:
    """Compiled only as a part of its callers, which is quicker."""
    return register_jitable(**_OPTIONS)(function)


def _kept(function: Function, options: dict[str, Any]) -> Function:
    # Numba watches only the function's own file. With this in its name, a change to one beside it counts too.
    function.__qualname__ += f"_{_checksum(Path(function.__code__.co_filename).parent):x}"
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # There is no folder to keep it in.
        return cast(Function, numba.njit(**options)(function))


@cache
def _checksum(folder: Path) -> int:
    return zlib.crc32(b"".join(path.read_bytes() for path in sorted(folder.glob("*.py"))))
