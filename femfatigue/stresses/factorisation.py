"""One factorisation of a symmetric positive definite matrix: PARDISO where it is installed, SuperLU elsewhere."""

import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager

from scipy import sparse
from scipy.sparse.linalg import splu

from femfatigue.arrays import Floats
from femfatigue.errors import InputError, SolveError
from femfatigue.stresses import pardiso
from femfatigue.threads import one_blas_thread

Solve = Callable[[Floats], Floats]
"""Takes right-hand sides, (unknowns, loads), and gives the solutions."""

_VARIABLE = "FEMFATIGUE_SOLVER"


def choose_solver() -> str:
    """The solver that FEMFATIGUE_SOLVER names, or else the fastest that is installed."""
    wanted = os.environ.get(_VARIABLE, "").strip().lower()
    if wanted not in ("", "pardiso", "superlu"):
        raise InputError(f"{_VARIABLE}: there is no solver {wanted!r}. Set it to pardiso or superlu, or unset it.")
    if wanted == "superlu":
        return wanted
    try:
        pardiso.library()
    except (ImportError, OSError) as error:
        if wanted:
            raise InputError(f"{_VARIABLE}: PARDISO does not load ({error}). Install pypardiso, or unset it.") from None
        return "superlu"
    return "pardiso"


def factorise(upper: sparse.bsr_array, solver: str) -> AbstractContextManager[Solve]:
    """Factorise the matrix with this upper triangle. The factors are freed when the context ends."""
    return {"pardiso": _pardiso, "superlu": _superlu}[solver](upper)


@contextmanager
def _pardiso(upper: sparse.bsr_array) -> Iterator[Solve]:
    try:
        with one_blas_thread(), closing(pardiso.Factors(upper)) as factors:
            factors.order()
            factors.factorise()
            yield factors.solve
    except pardiso.Failure as error:
        raise _singular(str(error)) from error


@contextmanager
def _superlu(upper: sparse.bsr_array) -> Iterator[Solve]:
    matrix = (upper.tocsr() + sparse.triu(upper, k=1).T).tocsc()
    try:
        factors = splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    except RuntimeError as error:
        raise _singular(f"SuperLU: {error}") from error
    del matrix
    yield factors.solve


def _singular(detail: str) -> SolveError:
    return SolveError(
        f"The stiffness matrix cannot be factorised ({detail}). Check the units of the dimensions and the material."
    )
