"""One factorisation of a symmetric positive definite matrix: PARDISO where it is installed, SuperLU elsewhere."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from importlib import metadata
from pathlib import Path

from scipy import sparse
from scipy.sparse.linalg import splu
from threadpoolctl import ThreadpoolController

from femfatigue.arrays import Floats
from femfatigue.errors import InputError, SolveError

Solve = Callable[[Floats], Floats]
"""Takes right-hand sides, (unknowns, loads), and gives the solutions."""

_VARIABLE = "FEMFATIGUE_SOLVER"
_OUT_OF_MEMORY = -2


def choose_solver() -> str:
    """The solver that FEMFATIGUE_SOLVER names, or else the fastest that is installed."""
    wanted = os.environ.get(_VARIABLE, "").strip().lower()
    if wanted not in ("", "pardiso", "superlu"):
        raise InputError(f"{_VARIABLE}: there is no solver {wanted!r}. Set it to pardiso or superlu, or unset it.")
    if wanted == "superlu":
        return wanted
    try:
        _point_to_mkl()
        import pypardiso  # noqa: F401
    except (ImportError, OSError) as error:
        if wanted:
            raise InputError(f"{_VARIABLE}: PARDISO does not load ({error}). Install pypardiso, or unset it.") from None
        return "superlu"
    return "pardiso"


def _point_to_mkl() -> None:
    """Unless told where MKL is, pypardiso searches the whole environment for it, once for each factorisation."""
    with suppress(metadata.PackageNotFoundError):
        for file in metadata.files("mkl") or []:
            if re.fullmatch(r"libmkl_rt\.so[.\d]*|mkl_rt[.\d]*\.dll", file.name) and Path(file.locate()).is_file():
                os.environ.setdefault("PYPARDISO_MKL_RT", str(Path(file.locate()).resolve()))


def factorise(upper: sparse.csr_array, solver: str) -> AbstractContextManager[Solve]:
    """Factorise the matrix with this upper triangle. The factors are freed when the context ends."""
    return {"pardiso": _pardiso, "superlu": _superlu}[solver](upper)


@contextmanager
def _pardiso(upper: sparse.csr_array) -> Iterator[Solve]:
    from pypardiso.pardiso_wrapper import PyPardisoError, PyPardisoSolver

    pardiso = PyPardisoSolver(mtype=2)
    pardiso.set_iparm(1, 1)  # Our settings, which leave out iterative refinement: every solution is checked anyway.
    pardiso.set_iparm(2, 2)  # Nested dissection.
    pardiso.set_iparm(24, 1)  # The two-level factorisation, which the next setting needs.
    pardiso.set_iparm(37, -80)  # Group rows of like pattern, as a node's three are. It orders 3 times as fast.
    # OpenBLAS's idle threads would spin on the cores that MKL's need.
    with ThreadpoolController().select(internal_api="openblas").limit(limits=1):
        try:
            pardiso.factorize(upper)
            yield lambda loads: pardiso.solve(upper, loads)
        except PyPardisoError as error:
            if error.value == _OUT_OF_MEMORY:
                raise MemoryError from error
            raise _singular(f"PARDISO error {error.value}") from error
        finally:
            pardiso.free_memory(everything=True)


@contextmanager
def _superlu(upper: sparse.csr_array) -> Iterator[Solve]:
    matrix = (upper + sparse.triu(upper, k=1).T).tocsc()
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
