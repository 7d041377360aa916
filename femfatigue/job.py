"""The main job, from a case to its result and its files."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

from femfatigue.arguments import counts
from femfatigue.case.reader import read_case
from femfatigue.errors import OUT_OF_MEMORY, InputError, SolveError
from femfatigue.files.staging import require_writable
from femfatigue.progress import progress_bar, silent
from femfatigue.result.assessment import Assessment, assess, condense
from femfatigue.result.caution import issue
from femfatigue.result.provenance import read_with_provenance
from femfatigue.result.result import Result
from femfatigue.result.simulation import Simulation, simulate_structures
from femfatigue.result.solving.solution import solve
from femfatigue.threads import one_blas_thread


def run(
    case: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str] | None = None,
    *,
    report: bool = True,
    positions: bool = False,
    converge: bool = False,
    progress: bool = False,
) -> Result:
    """Find a structure's fatigue life and where it is likely to crack.

    Args:
        case: The path of a case file, or a dictionary with the same tables.
        out: A folder for the result files. Without one, nothing is written.
        report: Whether those files include `report.html` and the pictures.
        positions: Whether they include a ParaView series of the load crossing.
        converge: Whether to solve again on finer meshes, and extrapolate.
        progress: Whether to show progress, if standard error is a terminal.

    Each of the summary's `warnings` is also issued as a `UserWarning`.

    Raises:
        InputError: The case cannot be used, or the folder cannot be written.
        SolveError: The solution failed its checks, or ran out of memory.
    """
    if positions and out is None:
        raise InputError("positions: the series needs a folder. Give one as out.")
    result = execute(
        _source(case), None if out is None else Path(out).expanduser(), report, positions, progress, converge
    ).result
    issue(result.summary["warnings"])
    return result


def simulate(case: str | os.PathLike[str] | Mapping[str, Any], count: int, seed: int = 0) -> Simulation:
    """Simulate `count` structures flaw by flaw, with the Poisson flaw model.

    It takes the same case as `run` and finds the same stresses, but makes no use of the hazard integral. So its lives
    and failure points are an independent check of the survival curve and the failure density.
    """
    source, count, seed = _source(case), counts("count", count), counts("seed", seed, least=0)
    with _naming(source):
        checked = read_case(source)
        solution = solve(checked, silent)
    issue([asdict(warning) for warning in solution.findings.warnings])
    return simulate_structures(checked, solution.source, solution.findings.integrals, count, seed)


def execute(
    source: Path | Mapping[str, Any],
    out: Path | None,
    report: bool,
    positions: bool,
    show_progress: bool,
    converge: bool = False,
) -> Assessment:
    with _naming(source):
        case, provenance = read_with_provenance(source) if report and out else (read_case(source), None)
    if out is not None:
        require_writable(out)
    with progress_bar(show_progress) as progress:
        with _naming(source), one_blas_thread():
            solution = solve(case, progress, converge)
            assessment = assess(case, condense(case, solution, progress))
        if out is not None:
            from femfatigue.files.folder import write_results

            write_results(out, assessment, solution, provenance and provenance.after_solving(), positions, progress)
    return assessment


def _source(case: object) -> Path | Mapping[str, Any]:
    if not isinstance(case, str | os.PathLike | Mapping):
        raise InputError(f"case: a {type(case).__name__} is not a case. Give a file's path or a dictionary.")
    return case if isinstance(case, Mapping) else Path(case).expanduser()


@contextmanager
def _naming(source: Path | Mapping[str, Any]) -> Iterator[None]:
    """Put the case's file at the head of an error."""
    file = f"{source}: " if isinstance(source, Path) else ""
    try:
        yield
    except (InputError, SolveError) as error:
        raise type(error)(f"{file}{error}") from None
    except MemoryError:
        raise SolveError(f"{file}{OUT_OF_MEMORY}") from None
