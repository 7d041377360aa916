"""What a worker is sent and does: some cases on one structure, with the files of its mesh."""

import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Self

from femfatigue.case.schema import Case
from femfatigue.errors import OUT_OF_MEMORY, InputError, SolveError
from femfatigue.formats.reading import require_readable
from femfatigue.kept import Kept
from femfatigue.progress import Progress, silent
from femfatigue.result.assessment import assess, condense
from femfatigue.result.solving.mesh_file import naming
from femfatigue.result.solving.solution import solve
from femfatigue.studies.members import Member, structure_files
from femfatigue.threads import in_threads, one_blas_thread

MOST_BYTES = 2_000_000_000
"""Of one structure's files. They travel in one message."""

Outcome = dict[str, Any]
"""`summary` for a case that has one, or else `error`."""


class Stopped(BaseException):
    """Nobody waits for the results any more. It is no case's fault, and passes every handler of those."""


@dataclass(frozen=True, eq=False)
class Parcel:
    members: list[Member]
    files: dict[str, bytes]
    """By their paths from a folder that holds them all. The structure's own file is the first."""

    @classmethod
    def of(cls, members: list[Member]) -> Self:
        """Raises InputError if the files cannot be read."""
        structure = members[0].case.structure
        if (path := structure.mesh or structure.cad) is None:
            return cls(members, {})
        with naming("structure.mesh" if structure.mesh else "structure.cad", path):
            require_readable(path)
            paths = [Path(os.path.abspath(own)) for own in structure_files(path)]  # noqa: PTH100 (It keeps links.)
            if sum(own.stat().st_size for own in paths) > MOST_BYTES:
                raise InputError(f"a study sends at most {MOST_BYTES / 1e9:g} GB of mesh files. Use femfatigue run.")
            try:
                root = os.path.commonpath([own.parent for own in paths])
                return cls(members, {own.relative_to(root).as_posix(): own.read_bytes() for own in paths})
            except (OSError, ValueError) as error:
                raise InputError(f"its files cannot be gathered ({error}). Put them in one folder.") from None


def work(parcel: Parcel, tell: Callable[[str, Outcome], None], progress: Progress = silent) -> None:
    """`tell` gets each case's digest and outcome as soon as there is one. `progress` may raise `Stopped`."""
    with _unpacked(parcel) as path, one_blas_thread():
        waiting, outcome_of = list(parcel.members), partial(_outcome, path, Kept(), progress)
        while waiting:
            outcome, can_be_solved = outcome_of((first := waiting.pop(0)).case)
            tell(first.digest, outcome)
            if not can_be_solved:
                for member in waiting:
                    tell(member.digest, outcome)
                return
            if "summary" in outcome:
                break
        # What is left for each of the others is too little to share among the cores, so they run side by side.
        for _ in in_threads(lambda member: tell(member.digest, outcome_of(member.case)[0]), waiting):
            pass


def _outcome(path: Path | None, kept: Kept, progress: Progress, case: Case) -> tuple[Outcome, bool]:
    """And whether other cases on this structure are worth trying."""
    try:
        return {"summary": _summary(_reading(case, path), kept, progress)}, True
    except InputError as error:
        original = case.structure.mesh or case.structure.cad
        return {"error": str(error).replace(str(path), str(original)) if path else str(error)}, True
    except (SolveError, MemoryError) as error:
        return {"error": str(error) if isinstance(error, SolveError) else OUT_OF_MEMORY}, False
    except Exception as error:
        return {"error": f"femfatigue failed ({type(error).__name__}: {error}). Try femfatigue run on it."}, True


def _summary(case: Case, kept: Kept, progress: Progress) -> dict[str, Any]:
    return assess(case, condense(case, solve(case, progress, kept=kept), progress, compares=False)).result.summary


def _reading(case: Case, path: Path | None) -> Case:
    if path is None:
        return case
    structure = case.structure.model_copy(update={"mesh" if case.structure.mesh else "cad": path})
    return case.model_copy(update={"structure": structure})


@contextmanager
def _unpacked(parcel: Parcel) -> Iterator[Path | None]:
    if not parcel.files:
        yield None
        return
    with tempfile.TemporaryDirectory(prefix="femfatigue-", ignore_cleanup_errors=True) as folder:
        for name, contents in parcel.files.items():
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_bytes(contents)
        yield Path(folder, next(iter(parcel.files)))
