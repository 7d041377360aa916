"""Read a table of fatigue tests: each specimen's stress range, its life, and whether it failed."""

import re
from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Flags, Floats
from femfatigue.tables.errors import Unclear
from femfatigue.tables.specimens.affixes import move_affixes
from femfatigue.tables.specimens.lives import holds_lives, life_column, lives
from femfatigue.tables.specimens.notes import refuse_sections
from femfatigue.tables.specimens.ranges import stress_ranges
from femfatigue.tables.specimens.run_outs import run_outs
from femfatigue.tables.specimens.stresses import stress_column
from femfatigue.tables.specimens.survey import Choices, Survey, quoted
from femfatigue.tables.table import DataTable

_COUNT = r"^(counts?|qty|quantity|anzahl( proben)?|((number|no|n|num) (of )?)(specimens|tests|units|samples))$"
_MAYBE_COUNT = r"^(|n|number|freq|frequency|weights?|specimens|replicates|repeats)$"
_SERIES = r"material|alloy|series|group|batch|condition|treatment|temp|environment|orientation|surface|notch|^kt\b|type"
_MOST_SPECIMENS = 1e7


@dataclass(frozen=True, eq=False)
class Specimens:
    ranges: Floats
    cycles: Floats
    failed: Flags
    counts: Floats
    ratio: float | None
    given_as: str
    columns: dict[str, str]
    """Each use, with its column's heading."""
    read_as: dict[str, str]
    """In words, how each was understood."""
    warnings: list[tuple[str, str]]


def read_specimens(table: DataTable, choices: Choices) -> Specimens:
    survey = Survey(table, choices, notes=table.notes())
    move_affixes(table)
    survey.take_chosen()
    _take_stress_and_life(survey)
    ranges = stress_ranges(survey)
    rows = ranges.rows
    cycles, marked, starred = lives(survey, rows)
    counts = _counts(survey)
    cycles, survived = run_outs(survey, cycles, marked, starred, counts, rows)
    refuse_sections(survey)
    _doubt_one_series(survey, rows)
    _doubt_short_lives(survey, cycles[rows])
    uses = sorted(survey.columns, key=lambda use: use != "stress")
    return Specimens(
        *(ranges.values[rows], cycles[rows], ~survived[rows], counts[rows], ranges.ratio, ranges.given_as),
        {use: table.label(survey.columns[use]) for use in uses},
        survey.read_as,
        survey.warnings,
    )


def _take_stress_and_life(survey: Survey) -> None:
    for use, named in ("cycles", life_column), ("stress", stress_column):
        if use not in survey.columns and (index := named(survey)) is not None:
            survey.take(use, index)
    if not any(survey.table.headings) and not {"stress", "cycles"} <= survey.columns.keys():
        _take_by_size(survey)
    others = set(survey.free(numeric=True)) - set(survey.free(_COUNT))
    if "cycles" in survey.columns and "stress" not in survey.columns and not others:
        raise ValueError(
            "it has lives but no column of stresses, and tests at one stress level give no curve. Give each specimen's "
            "stress as a plain number, at two levels or more."
        )
    for use, what in ("stress", "the stress"), ("cycles", "the life"):
        if use not in survey.columns:
            raise survey.unclear(what, use, [])


def _take_by_size(survey: Survey) -> None:
    """With no headings, two columns are told apart if only one is too large for stresses, and it varies more."""
    free = [index for index in survey.free() if holds_lives(survey, index)]
    missing = [use for use in ("stress", "cycles") if use not in survey.columns]
    if len(free) == len(missing) == 1:
        survey.take(missing[0], free[0])
    elif len(free) == len(missing) == 2 and set(free) <= set(survey.table.numeric):
        sizes = {index: np.abs(survey.table.numbers(index, signed=True)) for index in free}
        small, large = sorted(free, key=lambda index: sizes[index].max())
        varies_more = sizes[large].max() * sizes[small].min() > sizes[small].max() * sizes[large].min()
        if sizes[small].max() < 3000 and sizes[large].max() > 1e5 and varies_more:
            survey.take("stress", small)
            survey.take("cycles", large)


def _counts(survey: Survey) -> Floats:
    table = survey.table
    if survey.choices.count is None:
        if len(named := survey.free(_COUNT)) > 1:
            raise survey.unclear("the count of specimens", "count", named)
        if named:
            survey.take("count", named[0])
        else:
            _refuse_doubtful_counts(survey)
    if "count" not in survey.columns:
        return np.ones(table.row_count)
    counts = table.numbers(survey.columns["count"])
    if (bad := np.flatnonzero((counts % 1 != 0) | (counts > _MOST_SPECIMENS))).size:
        raise Unclear(
            f"line {table.line(bad[0])} has {counts[bad[0]]:g} under {survey.quoted(survey.columns['count'])}, which "
            "is no count of specimens",
            "count",
            "to another column, or to false if each row is one specimen",
        )
    if survey.choices.count is None and len(counts) > 3 and (np.diff(counts) == 1).all():
        raise _may_count(survey, survey.columns["count"])
    survey.read_as["count"] = "specimens in each row"
    return counts


def _refuse_doubtful_counts(survey: Survey) -> None:
    for index in survey.free(_MAYBE_COUNT, numeric=True):
        cells = survey.table.words(index)
        if all(map(str.isdecimal, cells)) and min(map(int, cells)) == 1 < len(set(cells)) < len(cells):
            raise _may_count(survey, index)


def _may_count(survey: Survey, index: int) -> Unclear:
    cause = f"{survey.quoted(index)} may or may not count the specimens in each row"
    return Unclear(cause, "count", "to that column, or to false if each row is one specimen")


def _doubt_one_series(survey: Survey, rows: Flags) -> None:
    for index in survey.free():
        kinds = sorted(set(np.array(survey.table.words(index))[rows].tolist()))
        is_series = re.search(_SERIES, survey.names[index]) and not re.search("fail|fract", survey.names[index])
        may_be_status = "status" not in survey.columns and survey.choices.status is None
        may_be_status &= index not in survey.table.numeric and len(kinds) <= 3
        if 1 < len(kinds) <= rows.sum() / 3 and (is_series or may_be_status):
            survey.warn(
                "pooled",
                f"The tests differ in {survey.quoted(index)} ({', '.join(map(quoted, kinds[:5]))}"
                f"{', ...' * (len(kinds) > 5)}), yet were fitted as one series. If they are several, give each a file."
                + " If that column marks the run-outs, set status (--status) to it."
                * (not is_series),
            )


def _doubt_short_lives(survey: Survey, cycles: Floats) -> None:
    if cycles.max() < 1e4:
        survey.warn(
            "short-lives",
            f"The longest life is only {cycles.max():,.6g} cycles. If {survey.quoted(survey.columns['cycles'])} is in "
            'thousands, or a logarithm, say so in its heading, as in "thousands of cycles" or "log10 N".',
        )
    elif cycles.min() < 10:
        survey.warn(
            "short-lives",
            f"The shortest life is only {cycles.min():.3g} cycles. Static tests do not lie on a fatigue curve, and "
            "tilt it: leave them out.",
        )
