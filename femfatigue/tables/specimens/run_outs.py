"""Which specimens are run-outs: by a column, by a mark on the life, by a limit, or by a tie at the longest life."""

import re

import numpy as np

from femfatigue.arrays import Flags, Floats
from femfatigue.tables.errors import Unclear
from femfatigue.tables.specimens.notes import noted_limit
from femfatigue.tables.specimens.status import stated_run_outs
from femfatigue.tables.specimens.survey import Survey, setting
from femfatigue.tables.specimens.words import says_failed

_OVERSHOOT = 1.001
"""A machine stops a little after its limit."""
_LATE = 1.05
"""One that is stopped by hand, later."""


def run_outs(
    survey: Survey, cycles: Floats, marked: Flags, starred: Flags, counts: Floats, rows: Flags
) -> tuple[Floats, Flags]:
    """The cycles that each specimen is known to have lasted, and whether it was then unbroken."""
    stated, limit = stated_run_outs(survey, rows), survey.choices.run_out_at
    if stated is None and (starred & rows).any() and _stars_are_run_outs(survey, cycles[rows], starred[rows]):
        marked = marked | starred
    found, ways = (marked if stated is None else marked | stated) & rows, []
    if found.any() and marked.any():
        ways.append("lives marked so")
    is_unsaid = stated is None and not found.any() and survey.choices.status is not False
    if limit is None and is_unsaid:
        limit = noted_limit(survey, float(cycles[rows].max()))
    if limit is not None:
        reached = cycles >= limit * (1 - 1e-9)
        if stated is not None:
            cycles = np.where(reached & ~found, limit, cycles)
        found = found | reached
        ways.append(f"lives of {limit:,.0f} cycles or more")
    elif is_unsaid:
        if (found := _by_residual_strength(survey) & rows).any():
            ways.append("specimens with a residual strength")
        elif (found := _tied_at_the_end(survey, cycles, counts, rows)).any():
            ways.append(f"lives tied at {cycles[found].min():,.0f} cycles")
    if ways:
        survey.read_as["run_outs"] = " and ".join(ways)
    if survey.choices.status is not False:
        _doubt_round_failures(survey, cycles[rows], counts[rows], ~found[rows], stated is not None or any(found))
    return cycles, found


def _stars_are_run_outs(survey: Survey, cycles: Floats, starred: Flags) -> bool:
    """As an option or their footnote says. With neither, they are if no other life is as long."""
    if survey.choices.run_out or survey.choices.status is False:
        return bool(survey.choices.run_out)
    senses = {says_failed(text) for text in survey.notes.values() if re.search(r"(?<![\w*])\*(?!\*| ?\d)", text)}
    if senses in ({True}, {False}):
        return not senses.pop()
    if senses or cycles[starred].min() <= cycles[~starred].max(initial=0):
        how = 'to "*" if they are run-outs, or status to false if they failed'
        raise Unclear("it is not clear what the star on some lives means", "run_out", how)
    survey.warn(
        "run-outs",
        f"The longest lives, with a star, were taken as run-outs. If they failed, set {setting('status', 'to false')}.",
    )
    return True


def _by_residual_strength(survey: Survey) -> Flags:
    """Tables of composites repeat the stress in that column for a specimen that failed in fatigue."""
    table, found = survey.table, survey.free("residual strength")
    if len(found) != 1:
        return np.zeros(table.row_count, bool)
    if all(cells := table.words(found[0])) and found[0] in table.numeric:
        stress, strength = (np.abs(table.numbers(i, signed=True)) for i in (survey.columns["stress"], found[0]))
        survived = (strength > stress) & (strength == stress).any()
    else:
        survived = np.array([any(digit in cell for digit in "123456789") for cell in cells])
    if survived.any():
        survey.warn(
            "run-outs",
            f"Specimens with a strength left under {survey.quoted(found[0])} were taken as run-outs. If they failed "
            f"in fatigue, set {setting('status', 'to false')}.",
        )
    return np.asarray(survived)


def _tied_at_the_end(survey: Survey, cycles: Floats, counts: Floats, rows: Flags) -> Flags:
    limit = _round(float(cycles[rows].max()), digits=2)
    tied = (cycles >= limit * (1 - 1e-9)) & (cycles <= limit * _OVERSHOOT)
    if cycles[rows].max() > limit * _OVERSHOOT or counts[tied].sum() < 2:
        return np.zeros_like(rows)
    survey.warn(
        "run-outs",
        f"No column marks run-outs, so the {counts[tied & rows].sum():.0f} specimens tied at the longest life, "
        f"{limit:,.0f} cycles, were taken as such. If they failed, set {setting('status', 'to false')}; to state the "
        f"limit, set {setting('run_out_at', 'to it')}.",
    )
    return tied & rows


def _doubt_round_failures(survey: Survey, cycles: Floats, counts: Floats, failed: Flags, are_marked: bool) -> None:
    """Failures at 1e7 or 2e6 cycles exactly, where other lives are not so round, are likely to be run-outs."""
    is_round = np.array([life <= _round(life, digits=1) * (1 + 1e-9) for life in cycles]) & failed
    for life in np.unique(cycles[is_round & (cycles >= 1e6)])[::-1]:
        tied, is_longest = counts[failed & (cycles == life)].sum(), life == cycles.max()
        if is_longest:
            is_odd = tied > 1 or not are_marked
        else:
            is_odd = tied > 1 and "status" not in survey.columns and 2 * tied > counts[failed & (cycles >= life)].sum()
        if is_odd:
            survey.warn(
                "run-outs",
                f"{tied:.0f} specimen{'s' * int(tied > 1)} at exactly {life:,.0f} cycles counted as failed. "
                f"If tests were stopped there, set {setting('run_out_at', 'to that')}.",
            )
            return
    limit = _round(float(cycles.max()), digits=1)
    if not are_marked and limit >= 1e6 and cycles.max() < _LATE * limit and counts[cycles >= limit].sum() > 1:
        survey.warn(
            "run-outs",
            f"The longest lives crowd just above {limit:,.0f} cycles, yet counted as failures. If tests were stopped "
            f"there, set {setting('run_out_at', 'to that')}.",
        )


def _round(life: float, digits: int) -> float:
    """Rounded down to so many significant digits."""
    step = 10.0 ** (np.floor(np.log10(life) + 1e-9) - digits + 1)
    return float(np.floor(life / step + 1e-9) * step)
