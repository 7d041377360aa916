"""Which column says whether a specimen failed, and what its words or flags mean."""

import re

import numpy as np

from femfatigue.arrays import Flags
from femfatigue.tables.errors import Unclear
from femfatigue.tables.specimens.notes import noted_sense
from femfatigue.tables.specimens.survey import PICK, Survey, plain, quoted
from femfatigue.tables.specimens.words import flag, flag_means_failed, says_failed

_HEADING = r"status|outcome|result|run ?out|\bcens|^state|\bevent|indicator|\bflag|ergebnis|befund|estado|^etat"
_MODE = r"(fail\w*|fracture|crack|bruch) ?(mode|location|site|origin|type|position|ort|art|lage)|(mode|type) of fail"
_REMARKS = r"comment|remark|note|bemerkung|kommentar|observa"
_NOTHING = "", "-", "–", "—"


def stated_run_outs(survey: Survey, rows: Flags) -> Flags | None:
    """For the given rows, or None if no column says."""
    if survey.choices.status is False:
        return None
    if "status" in survey.columns:
        candidates = [survey.columns["status"]]
    elif not (candidates := _candidates(survey)):
        if set(survey.choices.run_out) - {"*"}:
            raise Unclear(f"no column has {quoted(survey.choices.run_out[0])}", "status", PICK)
        return None

    readings, faults = {}, []
    for index in candidates:
        try:
            readings[index] = _reading(survey, index, rows)
        except Unclear as fault:
            if flag_means_failed(survey.table.headings[index]) is not None:
                raise
            faults.append(fault)
    # A column that shows no run-out does not answer for one that cannot be read.
    if faults and not any(run_outs.any() for run_outs, _ in readings.values()):
        raise faults[0]
    if len({run_outs.tobytes() for run_outs, _ in readings.values()}) > 1:
        raise survey.unclear("the one that marks the run-outs, and they disagree", "status", list(readings))
    survey.columns["status"], (run_outs, survey.read_as["status"]) = next(iter(readings.items()))
    return run_outs


def _candidates(survey: Survey) -> list[int]:
    named, worded, doubtful = [], [], []
    for index in survey.free():
        cells = {cell for cell in survey.table.words(index) if cell not in _NOTHING}
        if not cells or (index in survey.table.numeric and len(cells) > 4):
            continue
        if any(_is_chosen(survey, cell) for cell in cells if flag(cell) is None) or _is_named(survey, index, cells):
            named.append(index)
        elif any(says_failed(cell) is not None for cell in cells) or _is_lettered(cells):
            worded.append(index)
        elif _may_tell(survey, index, cells):
            doubtful.append(index)
    return named + worded or doubtful


def _may_tell(survey: Survey, index: int, filled: set[str]) -> bool:
    """Flags that differ, or modes of failure that some specimens lack."""
    cells = survey.table.words(index)
    if all(flag(cell) is not None for cell in filled):
        return len({flag(cell) or False for cell in cells}) > 1
    return bool(re.search(_MODE, survey.names[index])) and not all(map(_names_a_mode, cells))


def _names_a_mode(cell: str) -> bool:
    return plain(cell) not in ("", "none", "no", "n a", "na", "nil", "keine", "invalid", "unknown")


def _is_named(survey: Survey, index: int, cells: set[str]) -> bool:
    name = survey.names[index]
    if re.search(_MODE, name):
        return False
    if index in survey.table.numeric and not all(re.fullmatch(r"-?\d([.,]0*)?", cell) for cell in cells):
        return False
    return flag_means_failed(survey.table.headings[index]) is not None or bool(re.search(_HEADING, name))


def _is_lettered(cells: set[str]) -> bool:
    return "f" in map(plain, cells) and len(cells) == 2 and {says_failed(c, short=True) for c in cells} == {True, False}


def _is_chosen(survey: Survey, cell: str) -> bool:
    return any(
        cell.casefold() == word.strip().casefold() or (flag(word) is not None and flag(word) == flag(cell))
        for word in survey.choices.run_out
    )


def _reading(survey: Survey, index: int, rows: Flags) -> tuple[Flags, str]:
    cells = ["" if cell in _NOTHING else cell for cell in survey.table.words(index)]
    distinct = list(dict.fromkeys(cells))
    if re.search(r"(failure|run ?out|survivor)s$", survey.names[index]) and any(
        cell.isdecimal() and flag(cell) is None for cell in distinct
    ):
        raise ValueError(
            f"{survey.quoted(index)} counts specimens. Give failures and run-outs rows of their own, with the columns "
            '"status" and "count".'
        )
    is_flags = all(flag(cell) is not None for cell in distinct if cell) and set(distinct) - {""} != {"F"}
    if survey.choices.run_out:
        failed = _as_chosen(survey, index, distinct, is_flags)
    else:
        failed = _as_flags(survey, index, distinct) if is_flags else _as_words(survey, index, distinct)
    for row in np.flatnonzero(rows).tolist():
        if failed[cells[row]] is None:
            where = f"line {survey.table.line(row)} has {_shown(cells[row])} under {survey.quoted(index)}"
            raise Unclear(
                f"{where}, which may be a failure or a run-out",
                "run_out",
                'to what marks a run-out there ("" for an empty cell), and other words count as failures',
            )
    used = sorted({cells[row] for row in np.flatnonzero(rows)})
    said = (
        f"{meaning}: {', '.join(map(_shown, words[:6]))}"
        for meaning, sense in (("failure", True), ("run-out", False))
        if (words := [cell for cell in used if failed[cell] is sense])
    )
    return np.array([failed[cell] is False for cell in cells]) & rows, "; ".join(said)


def _as_chosen(survey: Survey, index: int, cells: list[str], is_flags: bool) -> dict[str, bool | None]:
    if not any(_is_chosen(survey, cell) for cell in cells) and not (
        is_flags and flag(survey.choices.run_out[0]) is not None
    ):
        raise Unclear(
            f"{survey.quoted(index)} has no {quoted(survey.choices.run_out[0])}, but "
            + ", ".join(map(_shown, cells[:8])),
            "run_out",
            "to one of these, or status to false if every specimen failed",
        )
    failed: dict[str, bool | None] = {
        cell: not _is_chosen(survey, cell) and says_failed(cell) is not False for cell in cells
    }
    if is_flags and failed.get("") and len({flag(cell) for cell in cells}) > 2:
        failed[""] = None
    return failed


def _as_flags(survey: Survey, index: int, cells: list[str]) -> dict[str, bool | None]:
    sense = flag_means_failed(survey.table.headings[index])
    if sense is None and len(cells) > 1:
        sense = noted_sense(survey)
    if sense is None and len(cells) == 1:
        return {cells[0]: True}
    if sense is None:
        raise Unclear(
            f"{_shown(max(cells))} under {survey.quoted(index)} may mean that a specimen failed or that it survived",
            "run_out",
            f"to the one of {' and '.join(map(_shown, sorted(cells)[-2:]))} that marks a run-out, or status to false "
            "if that column says neither",
        )
    failed: dict[str, bool | None] = {cell: flag(cell) == sense for cell in cells if cell}
    return failed | {"": (not sense) if all(map(flag, failed)) else None}


def _as_words(survey: Survey, index: int, cells: list[str]) -> dict[str, bool | None]:
    failed = {cell: says_failed(cell, short=True) for cell in cells}
    name, senses = survey.names[index], set(failed.values())
    if re.search(_MODE, name):
        failed = {cell: says_failed(cell) is not False if _names_a_mode(cell) else None for cell in cells}
        failed |= {"": True} if False in failed.values() else {}
    elif True not in senses or (re.search(_REMARKS, name) and False in senses):
        failed[""] = True
    return failed


def _shown(cell: str) -> str:
    return quoted(cell) if cell else "an empty cell"
