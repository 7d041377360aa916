"""MKL's PARDISO for a symmetric positive definite matrix.

pypardiso finds and loads the library. Its own calls take no blocks, and copy the matrix and the solutions each time.
"""

import ctypes
import os
import re
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from femfatigue.arrays import Floats

_POSITIVE_DEFINITE, _OUT_OF_MEMORY = 2, -2
_ORDER, _FACTORISE, _SOLVE, _FREE = 11, 22, 33, -1
_MINIMUM_DEGREE, _NESTED_DISSECTION = 0, 2
_MOST_FILL = 7
"""Up to this many times the matrix's entries, minimum degree's factors cost less than a better order would."""


class Failure(Exception):
    pass


def library() -> Any:
    """Raises ImportError or OSError where there is none."""
    _point_to_mkl()
    # MKL's threads would spin for 200 ms after each call, on the cores that the next stage needs.
    os.environ.setdefault("KMP_BLOCKTIME", "2")
    import pypardiso

    return pypardiso.ps.libmkl


@cache
def _point_to_mkl() -> None:
    """Unless told where MKL is, pypardiso searches the whole environment for it."""
    with suppress(metadata.PackageNotFoundError):
        for file in metadata.files("mkl") or []:
            if re.fullmatch(r"libmkl_rt\.so[.\d]*|mkl_rt[.\d]*\.dll", file.name) and Path(file.locate()).is_file():
                os.environ.setdefault("PYPARDISO_MKL_RT", str(Path(file.locate()).resolve()))


class Factors:
    """Of the matrix with this upper triangle. Order, factorise, solve, and then close."""

    def __init__(self, upper: sparse.bsr_array) -> None:
        self._routine, self._width = library()["pardiso"], upper.blocksize[0]
        self._routine.restype = None
        upper.sort_indices()
        indices = (np.ascontiguousarray(own, np.int32) for own in (upper.indptr, upper.indices))
        self._matrix = np.ascontiguousarray(upper.data, float), *indices
        self._handle, self._settings = np.zeros(64, np.int64), np.zeros(64, np.int32)

    def order(self) -> None:
        """Minimum degree is ten times as quick, and as good on plates and slender parts. It is tried first."""
        for ordering in _MINIMUM_DEGREE, _NESTED_DISSECTION:
            self.close()
            # By MKL's numbers, from 1. There is no iterative refinement: every solution is checked anyway.
            chosen = {1: 1, 2: ordering, 18: -1, 19: -1, 24: 1, 25: 2, 35: 1, 37: self._width * (self._width > 1)}
            self._settings[:] = [chosen.get(number, 0) for number in range(1, 65)]
            self._call(_ORDER)
            if 0 <= self._settings[17] <= _MOST_FILL * len(self._matrix[0]):
                break

    def factorise(self) -> None:
        self._call(_FACTORISE)

    def solve(self, loads: Floats) -> Floats:
        loads = np.asfortranarray(loads, float)
        solutions = np.empty_like(loads)
        self._call(_SOLVE, loads, solutions)
        return solutions

    def close(self) -> None:
        if self._handle.any():
            self._call(_FREE)
            self._handle[:] = 0

    def _call(self, phase: int, loads: Floats | None = None, solutions: Floats | None = None) -> None:
        if loads is None or solutions is None:
            loads = solutions = np.zeros((1, 1))
        numbers = 1, 1, _POSITIVE_DEFINITE, phase, len(self._matrix[1]) - 1, 0, loads.shape[1], 0, 0
        *head, permutation, count, quiet, error = (np.array([number], np.int32) for number in numbers)
        arguments: tuple[Any, ...] = (
            self._handle,
            *head,
            *self._matrix,
            permutation,
            count,
            self._settings,
            quiet,
            loads,
            solutions,
            error,
        )
        self._routine(*(ctypes.c_void_p(array.ctypes.data) for array in arguments))
        if error[0] == _OUT_OF_MEMORY:
            raise MemoryError
        if error[0]:
            raise Failure(f"PARDISO error {error[0]}")
