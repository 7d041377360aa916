"""Write a run's folder of results."""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from femfatigue.files.paraview import write_fields, write_series
from femfatigue.files.staging import SUMMARY, staged
from femfatigue.progress import Progress
from femfatigue.result.assessment import Assessment
from femfatigue.result.provenance import Provenance
from femfatigue.result.solving.solution import Solution
from femfatigue.stresses.source import Frame
from femfatigue.weakest_link.life import Life

_ROWS = 201


def write_results(
    folder: Path,
    assessment: Assessment,
    solution: Solution,
    report: Provenance | None,
    positions: bool,
    progress: Progress,
) -> None:
    """`report` holds the files that the report names, or is None for no report."""

    def frames() -> Iterator[Frame]:
        for frame in solution.frames():
            progress("Writing the positions", None)
            yield frame

    progress("Writing the results", None)
    with staged(folder) as stage:
        (stage / SUMMARY).write_text(json.dumps(assessment.result.summary, indent=2) + "\n")
        _write_survival(stage / "survival.csv", assessment.life)
        write_fields(stage / "fields.vtu", solution.findings.mesh, assessment.result, assessment.ranges)
        if positions:
            write_series(stage, solution.findings.mesh, frames(), assessment.load)
        if report:
            progress("Writing the report", None)
            _write_report(stage, assessment, solution, report)


def _write_report(stage: Path, assessment: Assessment, solution: Solution, provenance: Provenance) -> None:
    from femfatigue.files.fit_plot import draw_fit
    from femfatigue.files.picture import draw_density
    from femfatigue.files.report.page import write_report

    def meanwhile() -> None:
        write_report(stage / "report.html", assessment, provenance)
        if tests := next((flaws.tests for flaws in assessment.case.fatigue if flaws.tests), None):
            draw_fit(tests, stage / "fitted_curve.png")

    is_beam = bool(assessment.case.structure.shape)
    draw_density(stage / "failure_density.png", solution.findings.mesh, assessment.density, is_beam, meanwhile)


def _write_survival(path: Path, life: Life) -> None:
    """From a failure probability of 1e-6 to one of 0.9999, evenly in the logarithm of the life."""
    first, last = life.quantile(np.array([1e-6, 0.9999])).clip(1e-300, 1e300)
    cycles = np.geomspace(first, last, _ROWS) if first < last else np.geomspace(1, 1e12, _ROWS)
    hazard = life.hazard(cycles)
    table = np.column_stack([cycles, np.exp(-hazard), -np.expm1(-hazard)])
    np.savetxt(path, table, "%.10g", ",", header="cycles,survival_probability,failure_probability", comments="")
