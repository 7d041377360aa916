"""What one cell holds: a number, a time stamp, a word for no value, or other text."""

import math
import re

_SIGN = r"(?:[-+] *)?"
_POWER = r"(?:[eE][-+]?\d+|[dD][-+]\d+| ?[x×*·] ?10\^[-+]?\d+)?"
_NUMBER = {
    ".": re.compile(rf"({_SIGN}(?:(?:\d+|[1-9]\d{{0,2}}(?:[, '’]\d{{3}})+)(?:\.\d*)?|\.\d+))({_POWER})", re.ASCII),
    ",": re.compile(rf"({_SIGN}(?:(?:\d+|[1-9]\d{{0,2}}(?:[. '’]\d{{3}})+)(?:,\d*)?|,\d+))({_POWER})", re.ASCII),
}
_POWER_OF_TEN = re.compile(r"10\^[-+]?\d+", re.ASCII)
_BARE = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"
DATE = (
    r"(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)"
    rf"|\d\d?[- ]{_MONTH}[- ]\d{{2,4}}|{_MONTH} \d\d?,? \d{{4}})"
)
CLOCK = r"\d{1,3}:\d\d(?::\d\d){0,2}(?:[.,]\d+)?(?: ?[ap]m)?(?: ?(?:z|utc|gmt)|[-+]\d\d:?\d\d)?"
_STAMP = re.compile(rf"{DATE}(?:[-T_ ] *{CLOCK})?|{CLOCK}", re.IGNORECASE)
_LIST = re.compile(r"[(\[]?\d[\d.]*+(?:[ ,;/|+-]{1,3}\d[\d.]*+)+[)\]]?|\[\d[\d.]*\]")
_NO_VALUE = re.compile(
    r"[-+]?(nan|inf(inity)?|∞|1[.,]#\w+|over(flow|load|range)?)|#?n[/.]?a\.?|<na>|null|none|missing|err(or)?|ovl|ovf"
    r"|#[\w/]+[!?]|#nv|#{3,}|\*{3,}|\?+|=[\w($+-].*",
    re.IGNORECASE,
)


class Stored(str):
    """A number as a workbook stores it, about whose decimal mark there is no doubt."""


def value_of(cell: str, mark: str) -> float:
    """NaN if it is no number with that decimal mark."""
    if isinstance(cell, Stored):
        return float(cell)
    if not (found := _NUMBER[mark].fullmatch(cell)):
        return float(f"1e{cell[3:]}") if _POWER_OF_TEN.fullmatch(cell) else math.nan
    power = found[2] and "e" + found[2].rpartition("^")[2].lstrip("eEdD")
    return float(found[1].translate(_BARE[mark]) + power)


def is_number(cell: str) -> bool:
    return bool(_NUMBER["."].fullmatch(cell) or _NUMBER[","].fullmatch(cell) or _POWER_OF_TEN.fullmatch(cell))


def proven_mark(cell: str) -> str | None:
    """The decimal mark, if only one makes a number of it."""
    marks = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(cell)]
    return marks[0] if len(marks) == 1 and not isinstance(cell, Stored) else None


def is_stamp(cell: str) -> bool:
    return bool(_STAMP.fullmatch(cell))


def is_no_value(cell: str) -> bool:
    return bool(_NO_VALUE.fullmatch(cell))


def is_figures(cell: str) -> bool:
    """A number, or a list of numbers such as a vehicle's axle loads."""
    return is_number(cell) or (bool(_LIST.fullmatch(cell)) and not is_stamp(cell))


def is_word(cell: str) -> bool:
    """Text that could be a heading."""
    return bool(cell) and not (is_figures(cell) or is_stamp(cell) or is_no_value(cell))


def cell_at(cells: list[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""


def trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells
