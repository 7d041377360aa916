"""Which column holds the lives, on what scale, and which of its cells are marked as run-outs."""

import re

import numpy as np

from femfatigue.arrays import Flags, Floats
from femfatigue.tables.cells import is_number, value_of
from femfatigue.tables.errors import Unclear, unclear_decimal
from femfatigue.tables.specimens.notes import noted_scale
from femfatigue.tables.specimens.survey import Survey, plain, power_of_ten
from femfatigue.tables.specimens.words import says_failed

_WORDS = (
    r"cycle|\b[kmn]?cyc\b|life|lives|reversal|revolution|lastwechsel|schwingspiel|lastspiel|zykl|lebensdauer|cicl[oi]|"
    r"cykl|endurance$|寿命|循环|繰り?返|цикл"
)
_SYMBOL = re.compile(r"(log ?(10)?|lg|ln)? ?2? ?n ?(f|b|(?<= )r|fail|failure|exp)?\b(?! ?mm)")
_NOT_THE_LIFE = re.compile(r"freq|\bper\b|\brate\b|predict|calc|estimat|\bratio\b|^(run ?out|limit)|limit$")
_REMARK = re.compile(r"(run.?out|limit|stopped|\bmax|up to|>)\D{0,12}\d[^)\]]*", re.IGNORECASE)
_TIME = re.compile(r"\b(h|hrs?|hours?|s|sec|seconds?|min|minutes?|days?|years?|km|miles|blocks?|flights?)\b")
_SCALES = {
    1e3: r"thousand|\bkilo|\bk ?(cyc|n\b)|\bk\b|\btsd\b|tausend|millier",
    1e6: r"million|\bmega|\bm ?cyc|\b(m|mio|mill?|mln)\b",
    1e9: r"billion|\bgiga",
    1e2: r"hundred",
    1e4: r"万",
}
_MARKED = re.compile(
    r"(>=?|≥|)\s*(\d[\d.,'’ ]*?(?:[eE][-+]?\d+|(?:[x×*·] ?10)?\^\d+)?)\s*(\+|→|->|\*|[(\[]?[^\W\d_eEx].*|)"
)
_SMALL = re.compile(r"\d{0,3}|0[.,]\d+|\d[.,]\d\d?")
_LONGEST = 1e13


def life_column(survey: Survey) -> int | None:
    """The column that its heading shows to be the life, if any does."""
    usable = [i for i in survey.free() if holds_lives(survey, i) and not _NOT_THE_LIFE.search(survey.names[i])]
    found = [i for i in usable if re.search(_WORDS, survey.names[i])]
    found += [i for i in usable if i not in found and _SYMBOL.match(survey.names[i])]
    # Small numbers under "n" count the specimens, or like those under "Nb" are part of the alloy.
    small = [i for i in found if survey.names[i] in ("n", "nb") and all(map(_SMALL.fullmatch, survey.table.words(i)))]
    found = [i for i in found if i not in small] or found
    direct = [i for i in found if not re.search(r"\b(log|lg|ln|2 ?n|reversal)", survey.names[i])] or found
    final = [i for i in direct if re.search(r"fail|fracture|rupture|bruch|\bn ?f\b", survey.names[i])] or direct
    if len(final) > 1:
        raise survey.unclear("the life", "cycles", final)
    return final[0] if final else None


def holds_lives(survey: Survey, index: int) -> bool:
    """More than flags, and numbers in at least a quarter of its cells."""
    cells = survey.table.words(index)
    return bool(set(cells) - {"0", "1", ""}) and 4 * sum(bool(_MARKED.fullmatch(cell)) for cell in cells) > len(cells)


def lives(survey: Survey, rows: Flags) -> tuple[Floats, Flags, Flags]:
    """In cycles, whether each cell is marked as a run-out, and whether it has a star, which may mean anything."""
    index = survey.columns["cycles"]
    heading = _REMARK.sub("", survey.table.headings[index])
    name = plain(heading)
    if unit := _TIME.search(re.sub(r"\d+ s\b|\bs n\b", "", name)):
        raise ValueError(f"{survey.quoted(index)} is in {unit[0]}, and a curve needs cycles. Give the lives in cycles.")
    logarithm = re.search(r"\b(log ?e\b|ln|log|lg)(?![a-mo-z])", name)
    values, marked = _cells(survey, index, signed=bool(logarithm))
    starred = np.array([cell.endswith("*") and cell[0].isdigit() for cell in survey.table.words(index)])

    scale, halved = _scale(heading)
    if scale == 1 and not halved and not logarithm:
        scale, halved = _scale(noted_scale(survey))
    how = {1: "", 1e3: "thousands of ", 1e6: "millions of "}.get(scale, f"{scale:,.0f}s of ")
    how += "reversals, halved" if halved else "cycles"
    if logarithm:
        natural = logarithm[1] not in ("log", "lg")
        values, how = (np.e if natural else 10.0) ** np.minimum(values, 99), f"{'ln' if natural else 'log10'} of {how}"
    values = values * scale / (2 if halved else 1)

    if (unnumbered := np.isnan(values)).any():
        if survey.choices.run_out_at is None:
            cause = f"the run-out on line {survey.table.line(int(unnumbered.argmax()))} has no number of cycles"
            raise Unclear(cause, "run_out_at", "to the cycles at which tests were stopped")
        values[unnumbered] = survey.choices.run_out_at
    if (bad := np.flatnonzero(rows & ~((values >= 0.25) & (values < _LONGEST)))).size:
        raise ValueError(
            f"line {survey.table.line(bad[0])} has a life of {values[bad[0]]:.4g} cycles, reading "
            f"{survey.quoted(index)} as {how}. No test has that: mend that line, or state the scale in the heading, as "
            'in "millions of cycles" or "log10 N".'
        )
    survey.read_as["cycles"] = how
    return values, marked & ~starred, starred


def _scale(heading: str) -> tuple[float, bool]:
    """And whether the lives are reversals."""
    name = plain(heading)
    scale = next((size for size, words in _SCALES.items() if re.search(words, name)), None) or power_of_ten(heading)
    return scale, bool(re.search(r"reversal|half cycle|(\b|log|lg|ln)2 ?n ?f?\b", name))


def _cells(survey: Survey, index: int, signed: bool) -> tuple[Floats, Flags]:
    """A cell that says "run-out" and no more gives NaN."""
    table = survey.table
    cells, values = table.words(index), table.readings(index).copy()
    marked = np.zeros(len(cells), bool)
    apart = survey.free(r"run ?out", numeric=True) if "" in cells else []
    for row in np.flatnonzero(np.isnan(values)).tolist():
        if not cells[row] and len(apart) == 1 and table.readings(apart[0])[row] > 1:
            values[row], marked[row] = table.readings(apart[0])[row], True
            survey.columns["run_outs"] = apart[0]
        elif (number := _without_its_mark(cells[row])) is not None:
            values[row], marked[row] = _value(survey, number, row), True
    if not marked.any():
        return table.numbers(index, signed), marked
    if (bad := np.flatnonzero(np.isnan(values) & ~marked)).size:
        raise ValueError(
            f"line {table.line(bad[0])} has {cells[bad[0]]!r:.40} where a life belongs. Mend or remove that line."
        )
    return values, marked


def _without_its_mark(cell: str) -> str | None:
    """None if the cell is not marked as a run-out."""
    if not (found := _MARKED.fullmatch(cell)):
        return "" if not re.search(r"\d", cell) and says_failed(cell) is False else None
    if not (found[1] or found[3]) or (plain(found[3]) and says_failed(found[3]) is not False):
        return None
    return found[2] if is_number(found[2]) else None


def _value(survey: Survey, number: str, row: int) -> float:
    readings = {value for mark in survey.choices.decimal or ".," if not np.isnan(value := value_of(number, mark))}
    if number and len(readings) != 1:
        raise unclear_decimal(f"it is not clear what {number} on line {survey.table.line(row)} stands for")
    return readings.pop() if readings else np.nan
