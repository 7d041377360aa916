"""Run a study: the cases that have no stored result yet, and then its table and plots."""

import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from femfatigue.errors import InputError
from femfatigue.files.staging import require_writable
from femfatigue.progress import Progress, progress_bar
from femfatigue.studies import store
from femfatigue.studies.cluster import connected, require_dask
from femfatigue.studies.dispatch import outcomes
from femfatigue.studies.members import Checker, Member, grouped
from femfatigue.studies.parameters import Parameter, parameters_of
from femfatigue.studies.plan import Variant, read_study
from femfatigue.studies.table import Row, as_csv


@dataclass(frozen=True, eq=False)
class Study:
    parameters: list[Parameter]
    rows: list[Row]
    resumed: int
    """How many rows an earlier run had finished."""


def run_study(path: Path, out: Path, scheduler: str | None = None, workers: int | None = None) -> Study:
    require_dask()
    with progress_bar(True) as progress:
        try:
            variants = read_study(path)
            checked = _checked(variants, progress)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        require_writable(out)
        members = [own for own in checked if isinstance(own, Member)]
        done = {
            member.digest: Row(summary, store.summary_name(member.digest))
            for member in members
            if (summary := store.stored(out, member.digest))
        }
        resumed = sum(member.digest in done for member in members)
        if groups := grouped([member for member in members if member.digest not in done]):
            progress("Starting Dask", None)
            total = len(done) + sum(map(len, groups))
            with connected(scheduler, workers, len(groups)) as client:
                progress(f"{len(done):,} of {total:,} cases", len(done) / total)
                for digest, outcome in outcomes(client, groups, cache(_say_waiting) if scheduler else lambda: None):
                    if "summary" in outcome:
                        store.store(out, digest, outcome["summary"])
                    done[digest] = Row(**outcome, file=store.summary_name(digest) * ("summary" in outcome))
                    progress(f"{len(done):,} of {total:,} cases", len(done) / total)
        progress("Writing the table and the plots", None)
        rows = [done[own.digest] if isinstance(own, Member) else own for own in checked]
        study = Study(parameters_of(variants), rows, resumed)
        _write(out, study)
    return study


def _checked(variants: list[Variant], progress: Progress) -> list[Member | Row]:
    """A case that cannot be used gets its row at once. If none can, it is the study that is wrong."""
    checker, checked = Checker(), list[Member | Row]()
    for index, variant in enumerate(variants):
        progress("Checking the cases", index / len(variants))
        try:
            checked.append(checker.member(variant))
        except InputError as error:
            checked.append(Row(error=str(error)))
    if isinstance(checked[0], Row) and not any(isinstance(own, Member) for own in checked):
        raise InputError(f"no case can be used. In the first: {checked[0].error}")
    return checked


def _say_waiting() -> None:
    print("femfatigue: the scheduler has no worker yet. Waiting for one; Ctrl+C stops.", file=sys.stderr)


def _write(out: Path, study: Study) -> None:
    from femfatigue.studies.plots import plots_of

    store.write_results(out, as_csv(study.parameters, study.rows), plots_of(study.parameters, study.rows))
