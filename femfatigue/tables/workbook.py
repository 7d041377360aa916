"""One sheet of an Excel workbook."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from femfatigue.tables.cells import Stored, is_number, trimmed
from femfatigue.tables.errors import Unclear
from femfatigue.tables.grid import Rows, Scanned, unscanned
from femfatigue.tables.lines import plain
from femfatigue.tables.sample import ends

MOST_UNPACKED, MOST_CELLS, MOST_ROWS = 250_000_000, 6_000_000, 1_048_576
_UNCOMPUTED = re.compile(rb"(?:</f>|<f [^<>]*/>)(?:<v ?/>|<v></v>)?</c>")
_SAVE = "Save it as .xlsx or as CSV."


class Refusal(ValueError):
    """Ours, as against the many errors with which the libraries meet a damaged file."""


class Sheet:
    separator: str | None = None

    def __init__(self, name: str, rows: list[list[str]]) -> None:
        self.format, self._rows = f"Excel workbook, sheet {name!r}", rows
        self.sample = ends(self.text, len(rows))

    def text(self, index: int) -> str:
        return "\t".join(self._rows[index])

    def cells(self, index: int) -> list[str]:
        return self._rows[index]

    def line(self, index: int) -> int:
        return index + 1

    def scan(self, rows: Rows, place: int, mark: str, counted: bool = False) -> Scanned:
        return unscanned(rows)

    def initials(self, rows: Rows) -> NDArray[np.uint8]:
        return np.zeros(len(rows), np.uint8)


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheet(content: bytes, choice: str | int | None) -> Sheet:
    """With no `choice`, the only visible sheet that holds numbers."""
    if not content.startswith(b"PK"):
        raise ValueError(f"is an old Excel workbook (.xls), or one with a password. {_SAVE}")
    try:
        with warnings.catch_warnings(action="ignore"):
            return _read(content, choice)
    except (Refusal, Unclear):
        raise
    except Exception:
        raise ValueError(f"is not a text file, nor a whole workbook. {_SAVE}") from None


def _read(content: bytes, choice: str | int | None) -> Sheet:
    import openpyxl

    has_uncomputed = _checked(content)
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    sheet = _chosen(book.worksheets, choice)
    rows = list(_rows(sheet))
    if has_uncomputed:
        # A program that writes formulas stores no results. Their cells must not pass for empty ones.
        formulas = openpyxl.load_workbook(io.BytesIO(content), read_only=True, keep_links=False)[sheet.title]
        for row, written in zip(rows, _rows(formulas), strict=True):
            row[:] = [cell or formula for cell, formula in zip(row + [""] * len(written), written, strict=False)]
    return Sheet(sheet.title, rows)


def _checked(content: bytes) -> bool:
    """Refuse other archives and those too large. Tells whether some formula has no stored result."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = archive.namelist()
        if "content.xml" in names:
            raise Refusal(f"is an OpenDocument file (.ods). {_SAVE}")
        if not any(name.endswith("workbook.xml") for name in names):
            raise Refusal(f"is an archive, and no .xlsx workbook. Unpack it if it holds a table. Otherwise: {_SAVE}")
        if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED:
            raise Refusal(f"unpacks to more than the limit of {MOST_UNPACKED / 1e6:g} MB. Save the sheet as CSV.")
        found = False
        for name in names:
            if name.endswith((".xml", ".rels")):
                with archive.open(name) as part:
                    text = part.read(archive.getinfo(name).file_size)
                if b"<!ENTITY" in text:
                    raise Refusal(f"holds XML entities, which no spreadsheet writes. {_SAVE}")
                for end in _UNCOMPUTED.finditer(text) if b"<f" in text else ():
                    found = found or b't="str"' not in text[text.rfind(b"<c ", 0, end.start()) : end.start()]
    return found


def _chosen(sheets: list[Any], choice: str | int | None) -> Any:
    if choice is None:
        shown = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
        found = shown if len(shown) == 1 else [sheet for sheet in shown if _holds_numbers(sheet)] or shown[:1]
    else:
        found = [sheet for sheet in sheets if sheet.title.strip().casefold() == str(choice).strip().casefold()]
        if isinstance(choice, int) or (not found and choice.isdecimal()):
            found = [sheet for number, sheet in enumerate(sheets, 1) if number == int(choice)]
    if len(found) != 1:
        listed = ", ".join(f"{sheet.title!r:.40}" for sheet in (found or sheets)[:20])
        cause = f"several sheets hold numbers: {listed}" if found else f"no sheet is {choice!r:.40}. It has {listed}"
        raise Unclear(cause, "sheet", "to a name or a number from 1")
    return found[0]


def _holds_numbers(sheet: Any) -> bool:
    """In more than one row, which a cover or a page of notes seldom does."""
    return sum(any(map(is_number, row)) for row in islice(_rows(sheet), 2000)) > 1


def _rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # Some programs state them wrongly.
    count = 0
    for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
        if (count := count + len(row)) > MOST_CELLS or number > MOST_ROWS:
            raise Refusal(f"has more than the limit of {MOST_CELLS:,} cells or {MOST_ROWS:,} rows. Save it as CSV.")
        yield trimmed([_cell(value) for value in row])


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return Stored(repr(value).removesuffix(".0"))
    if isinstance(value, datetime.timedelta):
        return str(value).replace(",", "")
    return "" if value is None else " ".join(plain(str(value)).split()).removeprefix("'")
