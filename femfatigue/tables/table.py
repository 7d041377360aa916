"""Read a table of numbers as people save it, and ask rather than guess where it can be read in two ways."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.tables.errors import Unclear
from femfatigue.tables.units import split_heading
from femfatigue.text import read_text

MOST_BYTES = 20_000_000

_EXPONENT = r"(?:[eE][-+]?\d+)?"
_NUMBER = {
    ".": re.compile(rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[, '’]\d{{3}})+)(?:\.\d*)?|\.\d+){_EXPONENT}", re.ASCII),
    ",": re.compile(rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[. '’]\d{{3}})+)(?:,\d*)?|,\d+){_EXPONENT}", re.ASCII),
}
_NO_VALUE = re.compile(r"|nan|#?n/?a|null|none|[-+]?inf|#\w+[!?]", re.IGNORECASE)
_TOTAL = re.compile(r"(grand )?(totals?|sum|mean|average|max|min)\W*", re.IGNORECASE)
NOT_A_MEASURE = re.compile(
    r"(id|no|nr|index|row|lane|time|date|year|speed|class|axles?|#)(\W(?!.*\bof\b).*)?", re.IGNORECASE
)
_NOT_A_ROW = re.compile(r"\s*(#(?!\S+[!?]|N/A)|sep=|```)")
_FULL_WIDTH = {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}
_PLAIN = str.maketrans({"−": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", **_FULL_WIDTH})
_FORCE_UNITS = frozenset(["N", "kN", "MN", "kg", "t", "tf", "lb", "lbf", "kip", "kips"])
_SAMPLE = 2000

Row = tuple[int, list[str]]
"""A line's number and its cells."""


@dataclass(frozen=True)
class Column:
    label: str
    """Its heading, or its place if it has none."""
    unit: str | None
    values: Floats


@dataclass(frozen=True)
class DataTable:
    """Faults are ValueErrors that name the line, the cause and the remedy."""

    headings: list[str]
    rows: list[Row]
    numeric: list[int]
    """The columns that hold mostly numbers."""
    delimiter: str
    decimal: str | None

    @property
    def row_count(self) -> int:
        return len(self.rows)

    def unit(self, index: int) -> str | None:
        return split_heading(self.headings[index])[1]

    def words(self, index: int) -> list[str]:
        return [row[index] if index < len(row) else "" for _, row in self.rows]

    def line(self, row: int) -> int:
        return self.rows[row][0]

    def column(
        self, choice: str | int | None, usual_heading: str, option: str, alone: bool = False, signed: bool = False
    ) -> Column:
        """The chosen column; else the one whose heading matches `usual_heading`; else, if `alone`, the only one."""
        index = self.find(choice, usual_heading, option, alone)
        return Column(self.label(index), self.unit(index), self.numbers(index, signed))

    def numbers(self, index: int, signed: bool = False) -> Floats:
        cells = [(line, row[index] if index < len(row) else "") for line, row in self.rows]
        decimal = self.decimal or self._decimal_mark(cells)
        values = []
        for line, cell in cells:
            if not _NUMBER[decimal].fullmatch(cell):
                raise ValueError(f"line {line} has {cell!r:.40} where a number belongs. Mend or remove that line.")
            values.append(float(re.sub(rf"[^-+\deE{decimal}]", "", cell).replace(",", ".")))
            if not (-1e100 if signed else 0) <= values[-1] < 1e100:
                raise ValueError(f"line {line} has {cell:.40}, which is negative or huge. Mend or remove that line.")
        return np.array(values)

    def label(self, index: int) -> str:
        return self.headings[index] or f"column {index + 1}"

    def find(self, choice: str | int | None, usual_heading: str, option: str, alone: bool = False) -> int:
        if isinstance(choice, int):
            found = [choice - 1] * (choice <= len(self.headings))
        elif choice is not None:
            wanted = choice.strip().casefold()
            found = [i for i, heading in enumerate(self.headings) if heading.casefold() == wanted]
            found = found or [i for i, heading in enumerate(self.headings) if heading.casefold().startswith(wanted)]
        elif alone and len(self.headings) == 1:
            found = [0]
        else:
            found = [i for i in self.numeric if re.search(usual_heading, self.headings[i], re.IGNORECASE)]
            if alone and not found and len(self.numeric) == 1:
                found = [i for i in self.numeric if not NOT_A_MEASURE.fullmatch(self.headings[i])]
        if len(found) != 1:
            listed = ", ".join(f"{self.label(i)!r:.40}" for i in range(min(len(self.headings), 20)))
            cause = "it is not clear which column to use" if choice is None else f"no one column is {choice!r:.40}"
            raise Unclear(f"{cause}. It has {listed}", option, "to a heading or a number from 1")
        return found[0]

    def _decimal_mark(self, used: list[tuple[int, str]]) -> str:
        """The mark that some cell proves, in this column or else in another."""
        others = (cell for _, row in self.rows[:_SAMPLE] for i, cell in enumerate(row) if i in self.numeric)
        for cells in (cell for _, cell in used), others:
            for cell in cells:
                if len(marks := [mark for mark in _NUMBER if _NUMBER[mark].fullmatch(cell)]) == 1:
                    return marks[0]
        for line, cell in used:
            if is_number(cell) and ("," in cell or ("." in cell and self.delimiter == ";")):
                raise Unclear(f"{cell} on line {line} can be read in two ways", "decimal", 'to "." or ","')
        return "."


def read_table(path: Path, decimal: str | None = None, sheet: str | int | None = None) -> DataTable:
    lines = enumerate(read_text(path, MOST_BYTES).translate(_PLAIN).split("\n"), 1)
    kept = [(number, line) for number, line in lines if line.strip() and not _NOT_A_ROW.match(line)]
    delimiter = _delimiter([line for _, line in kept], decimal)
    rows = [(number, cells) for number, line in kept if (cells := _split(line, delimiter, number))]

    sample = [cells for _, cells in rows[-_SAMPLE:] if any(map(is_number, cells))]
    counts = Counter(index for cells in sample for index, cell in enumerate(cells) if is_number(cell))
    numeric = sorted(index for index, count in counts.items() if 2 * count > len(sample))
    if not numeric:
        raise ValueError(
            "it holds no column of numbers. Save a table as CSV, with plain numbers and no units in its rows."
        )

    start = _first_data_row(rows, numeric)
    width = max(len(cells) for cells in sample[-len(rows[start:]) :])
    above = rows[start - 1][1] if start else []
    if start > 1 and len(rows[start - 2][1]) == width and _is_units(above):
        above = [f"{name} {unit}".strip() for name, unit in zip(rows[start - 2][1], above + [""] * width, strict=False)]
    if any(re.match(r"[-+]?\d\S*$", heading) for heading in above[numeric[0] : numeric[0] + 1]) and len(numeric) == 1:
        raise ValueError(
            f"line {rows[start - 1][0]} has {above[numeric[0]]!r:.40}, neither a heading nor a number. Mend it."
        )
    _require_plain_rows(rows[start:], len(above) if len(above) > numeric[-1] else None)
    return DataTable((above + [""] * width)[:width], rows[start:], numeric, delimiter, decimal)


def _first_data_row(rows: list[Row], numeric: list[int]) -> int:
    """The first whole row of numbers, or a faulty one just above it, which must not pass for a heading."""

    def cells(index: int) -> list[str]:
        return [(rows[index][1] + [""] * (i + 1))[i] for i in numeric]

    start = next((index for index in range(len(rows)) if all(map(is_number, cells(index)))), 0)
    while start and (
        any(map(is_number, cells(start - 1))) or all(cell and _NO_VALUE.fullmatch(cell) for cell in cells(start - 1))
    ):
        start -= 1
    return start


def _require_plain_rows(rows: list[Row], headed: int | None) -> None:
    widest = headed or Counter(len(cells) for _, cells in rows).most_common(1)[0][0]
    for line, cells in rows:
        if len(cells) > widest:
            raise ValueError(
                f"line {line} has {len(cells)} cells, not {widest}. Remove its stray separator, or any unit in it."
            )
    units: dict[int, str] = {}
    for line, cells in rows:
        for index, cell in enumerate(cells):
            if cell in _FORCE_UNITS and units.setdefault(index, cell) != cell:
                raise ValueError(
                    f"line {line} is in {cell}, and an earlier one in {units[index]}. Use one unit for all."
                )
    for line, cells in rows[-10:]:
        if any(map(_TOTAL.fullmatch, cells)):
            raise ValueError(f"line {line} is a total or a statistic, not a record. Remove that line.")


def _delimiter(lines: list[str], decimal: str | None) -> str:
    """One that most rows of numbers hold, or "" for a single column."""
    sample = [re.sub(r'"[^"]*"', "q", line).strip(" ") for line in lines[-_SAMPLE:] if re.search(r"\d", line)]
    for mark in "\t;|":
        if 2 * sum(mark in line for line in sample) > len(sample):
            return mark
    bare = [line for line in sample if re.fullmatch(r"[-+\d.,eE '’]+", line)]
    heading = next((line for line in reversed(lines[:_SAMPLE]) if re.search(r"[^\W\deE]", line)), None)
    if 2 * len(bare) > len(sample) and all(map(is_number, bare)):
        # Each row could be one number with a mark in it: 1,5 or 1 500.
        marks = [mark for mark in ", " if any(mark in line for line in bare)]
        if not marks or any(mark not in line for line in bare for mark in marks[:1]):
            return ""
        if marks[0] == "," and decimal != ",":
            if heading is None and decimal is None:
                raise ValueError(f'{bare[0]} may be one number or two. Beside file, set decimal = "." or ",".')
            return "," if heading is None or "," in heading else ""
        one_heading = heading is not None and len(_split(heading, " ", 0)) == 1
        return " " if marks[-1] == " " and all(" " in line for line in bare) and not one_heading else ""
    if 2 * sum("," in line for line in sample) > len(sample):
        spaced = all(len(line.split()) > 1 and all(map(is_number, line.split())) for line in bare if "," in line)
        return " " if bare and spaced and not re.search(", ", bare[-1]) else ","
    return " " if 2 * sum(" " in line for line in sample) > len(sample) else ""


def _split(line: str, delimiter: str, number: int) -> list[str]:
    if delimiter == " ":
        cells = re.findall(r'"[^"]*"|\S+(?: [(\[][^)\]]*[)\]])?', line)
    elif delimiter and '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            raise ValueError(f"line {number} is not a row of a table. Mend or remove that line.") from None
    else:
        cells = line.split(delimiter) if delimiter else [line]
    cells = [cell.strip().strip('"').strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_number(cell: str) -> bool:
    return any(pattern.fullmatch(cell) for pattern in _NUMBER.values())


def _is_units(cells: list[str]) -> bool:
    return all(re.fullmatch(r"[(\[].*[)\]]|[kM]?N|kips?|lbf?|tf?|kg|s|:?-+:?|", cell) for cell in cells)
