"""Which sign parts a text's cells, and the cells that it makes of a line."""

import csv
import re

from femfatigue.tables.cells import CLOCK, DATE, is_number, trimmed
from femfatigue.tables.errors import unclear_decimal
from femfatigue.tables.sample import body_of, is_comment
from femfatigue.tables.units import is_unit

# A comma after the seconds is theirs only if no other cell can begin there.
_CLOCK = CLOCK.replace(r"(?:[.,]\d+)?", r"(?:\.\d+|,\d+(?=[ \t;]))?")
_STAMP = re.compile(rf"(?<![\d.])(?:{DATE}(?:[-T_ ] *{_CLOCK})?|{_CLOCK})", re.IGNORECASE)
_TOKEN = re.compile(r'"[^"]*"(?!\S)|\S+')


def separator_of(sample: dict[int, str], decimal: str | None) -> str:
    """A space stands for any run of spaces and tabs, and "" for a single column."""
    if not (body := body_of(sample)):
        return ""
    rows = [_STAMP.sub("0.0", re.sub(r'"[^"]*"', "q", sample[index])).strip(" ") for index in body]
    above = [text for index, text in sample.items() if index < body[0] and re.search(r"[^\W\deE]", text)]
    # A row of names can show that a sign is only within the cells, as in a list of axle loads.
    names = [text for text in above if not re.search(r"(?<![^\W\d])\d", text)]
    for mark in ";|":
        is_within = _heads(names, rows, "\t", 1) or _heads(names, rows, ",", 2)
        if _most([mark in row and not _is_tabbed(row) for row in rows]) and (
            not is_within or any(mark in text for text in names)
        ):
            return mark
    if _most(["\t" in row for row in rows]) and not _most([_is_padded_with_tabs(row) for row in rows]):
        is_mixed = _most([any(map(_is_spaced, row.split("\t"))) for row in rows])
        is_mixed = is_mixed and not _heads(names, rows, "\t", 1)
        return " " if is_mixed or (names and _are_lined_up([names[-1], *rows])) else "\t"
    headings = [text[:300] for text in above if not is_comment(text)][-3:] or [
        text for text in above[-1:] if "," in text
    ]
    if len(headings) > 1 and is_unit(headings[-1].strip(", ()[]")):
        headings.pop()
    bare = [row for row in rows if re.fullmatch(r"[-+\d.,eE '’]+", row)]
    if 2 * len(bare) > len(rows) and all(map(is_number, bare)):
        return _within_numbers(bare, headings, decimal)
    if _most(["," in row for row in rows]):
        spaced = all(_has_spaced_commas(row) for row in rows if "," in row)
        return " " if spaced and (bare or "," not in "".join(headings[-1:])) else ","
    return " " if _most([" " in row for row in rows]) else ""


def split(line: str, separator: str) -> list[str]:
    """With no padding, no quotes and no empty cells at the end."""
    if separator == " ":
        cells = _TOKEN.findall(line)
    elif separator and '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            cells = line.split(separator)
    else:
        cells = line.split(separator) if separator else [line]
    if '"' in line or "'" in line:
        return trimmed([_unquoted(cell.strip()) for cell in cells])
    return trimmed([cell.strip() for cell in cells])


def _unquoted(cell: str) -> str:
    """Spreadsheets keep a number as text by writing ="1" or '1."""
    if cell.startswith("'"):
        return cell.strip("'").strip()
    return (cell[1:] if cell.startswith('="') else cell).strip('"').strip()


def _most(holds: list[bool]) -> bool:
    return 2 * sum(holds) > len(holds)


def _heads(names: list[str], rows: list[str], mark: str, least: int) -> bool:
    counts = {row.count(mark) for row in rows}
    return any(counts == {text.count(mark)} and text.count(mark) >= least for text in names[-3:])


def _are_lined_up(rows: list[str]) -> bool:
    """Whether tabs are doubled only to line up cells of which none is missing."""
    filled = {tuple(bool(cell.strip()) for cell in row.rstrip().split("\t")) for row in rows}
    return len(filled) > 1 and len({sum(own) for own in filled}) == 1 and all(own[0] for own in filled)


def _is_tabbed(row: str) -> bool:
    """Whether tabs part it, so that another sign is only within a cell."""
    return any(map(is_number, row.split("\t")[:-1]))


def _is_padded_with_tabs(row: str) -> bool:
    inner = row.strip()
    return "," in inner and not is_number(inner) and inner.count("\t") == inner.count(",\t")


def _is_spaced(text: str) -> bool:
    return not is_number(text.strip()) and len(text.split()) > 1 and all(map(is_number, text.split()))


def _has_spaced_commas(row: str) -> bool:
    tokens = row.split()
    return len(tokens) > 1 and all(is_number(token) and token.strip(",") == token for token in tokens if "," in token)


def _is_name_with_unit(name: str, unit: str) -> bool:
    """As "Force, kN" is, and "S,N" and "time,kN" are not."""
    is_measure = re.search(r"force|load|weight|kraft", name, re.IGNORECASE) or (len(name) > 2 and len(unit) > 1)
    return bool(is_measure) and is_unit(unit) and not re.match(r"time|zeit", name, re.IGNORECASE)


def _within_numbers(rows: list[str], headings: list[str], decimal: str | None) -> str:
    """Each row could be one number with a mark in it, as 1,5 and 1 500 could."""
    heading = headings[-1] if headings else None
    if any("," in row for row in rows) and decimal != ",":
        names = split(heading or "", ",")
        one_name = len(names) == 1 or (len(names) == 2 and _is_name_with_unit(*names))
        if not all("," in row for row in rows):
            return "" if one_name or heading is None else ","
        has_two_above = any(text.count(",") == 1 for text in headings)
        if decimal is None and (heading is None or (one_name and has_two_above)):
            raise unclear_decimal(f"{rows[0]:.40} may be one number or two")
        if len(names) != 1 or has_two_above:
            return ","
    words = re.sub(r" *[(\[].*?[)\]]", "", heading or "").split()
    one_name = len(words) == 1 or (len(words) == 2 and is_unit(words[1]))
    return " " if all(" " in row for row in rows) and not one_name else ""
