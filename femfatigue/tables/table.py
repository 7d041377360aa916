"""Read a table of numbers as people save it, and ask rather than guess where it can be read in two ways."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.tables.cells import Stored, cell_at, is_number, proven_mark, value_of
from femfatigue.tables.choice import columns_named
from femfatigue.tables.errors import Unclear, unclear_decimal
from femfatigue.tables.grid import Grid, TextGrid
from femfatigue.tables.layout import layout_of
from femfatigue.tables.markers import HUGE, markers_in
from femfatigue.tables.units import is_unit, split_heading
from femfatigue.tables.workbook import is_workbook, read_sheet
from femfatigue.text import read_bytes

MOST_BYTES = 1_000_000_000
SUFFIXES = ".csv", ".tsv", ".tab", ".txt", ".asc", ".prn", ".lvm", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods"
"""Those that mark a file as a table. How it is read depends on its content alone."""

NOT_A_MEASURE = re.compile(
    r"(id|no|nr|index|row|lane|time|date|year|speed|class|axles?|#)(\W(?!.*\bof\b).*)?", re.IGNORECASE
)
_MEND = "Mend or remove that line."


@dataclass(frozen=True)
class Column:
    label: str
    """Its heading, or its place if it has none."""
    unit: str | None
    values: Floats


class DataTable:
    """Columns and rows count from 0. Faults are ValueErrors that name the line, the cause and the remedy."""

    def __init__(self, grid: Grid, decimal: str | None) -> None:
        self._grid, self._decimal, self._layout = grid, decimal, layout_of(grid)
        self._read: dict[int, Floats] = {}
        self._rewritten: dict[int, list[str]] = {}
        self.format = grid.format
        self.row_count = len(self._layout.rows)
        self.headings = self._layout.headings
        """Each with any row of units merged in, or "" if there is none."""
        self.numeric = self._layout.numeric
        """The columns whose filled cells are mostly numbers."""

    def label(self, index: int) -> str:
        return self.headings[index] or f"column {index + 1}"

    def unit(self, index: int) -> str | None:
        return split_heading(self.headings[index])[1]

    def line(self, row: int) -> int:
        return self._grid.line(int(self._layout.rows[row]))

    def notes(self) -> dict[int, str]:
        """By their lines, the titles, comments and footnotes: what is neither data nor part of the headings."""
        data, headed = set(self._layout.sampled), set(re.findall(r"\w+", " ".join(self.headings)))
        others = {index: text[:1000] for index, text in self._grid.sample.items() if index not in data}
        return {
            self._grid.line(index): text.strip(' \t,;"')
            for index, text in others.items()
            if not headed.issuperset(re.findall(r"\w+", text))
        }

    def rewrite(self, index: int, heading: str, numbers: list[str]) -> None:
        """Make a column of text one of numbers."""
        self.headings[index], self._rewritten[index] = heading, numbers
        self.numeric = sorted({*self.numeric, index})
        self.forget(index)

    def word(self, row: int, index: int) -> str:
        if index in self._rewritten:
            return self._rewritten[index][row]
        cells, span = self._grid.cells(int(self._layout.rows[row])), self._layout.spans[index]
        return cell_at(cells, span.start) if len(span) == 1 else " ".join(cells[span.start : span.stop])

    def words(self, index: int, most: int | None = None) -> list[str]:
        return [self.word(row, index) for row in range(self.row_count)[:most]]

    def column(
        self, choice: str | int | None, usual_heading: str, option: str, alone: bool = False, signed: bool = False
    ) -> Column:
        """One that is `signed` is a record, in which an empty row is a gap."""
        index = self.find(choice, usual_heading, option, alone)
        values = self.numbers(index, signed)
        if signed and self.blank_count:
            line = self._grid.line(int(self._layout.blanks[0]))
            raise ValueError(f"line {line} is blank, which in a record is a gap. {_MEND}")
        return Column(self.label(index), self.unit(index), values)

    def find(self, choice: str | int | None, usual_heading: str, option: str, alone: bool = False) -> int:
        """The chosen column; else the one whose heading matches `usual_heading`; else, if `alone`, the only one."""
        if choice is not None:
            found = columns_named(choice, self.headings)
        elif alone and len(self.headings) == 1:
            found = [0]
        else:
            found = [i for i in self.numeric if re.search(usual_heading, self.headings[i], re.IGNORECASE)]
            if alone and not found and len(self.numeric) == 1:
                found = [i for i in self.numeric if not NOT_A_MEASURE.fullmatch(self.headings[i])]
        if len(found) != 1:
            shown = found if choice is not None and found else range(len(self.headings))
            listed = ", ".join(f"{self.label(i)[:40]!r}" for i in shown[:20]) + ", ..." * (len(shown) > 20)
            cause = "it is not clear which column to use" if choice is None else f"no one column is {choice!r:.40}"
            raise Unclear(f"{cause}. It has {listed}", option, "to a heading or a number from 1")
        return found[0]

    def numbers(self, index: int, signed: bool = False) -> Floats:
        """A number for every row, in an array that cannot be written to."""
        values = self.readings(index)
        markers = markers_in(values, signed)
        faulty = markers | np.isnan(values) | (False if signed else values < 0)
        if faulty.any():
            row = int(faulty.argmax())
            raise ValueError(f"line {self.line(row)} has {self._fault(row, index, signed, int(faulty.sum()))}")
        if (short := self._layout.short) is not None:
            raise ValueError(f"line {self._grid.line(short)} lacks a cell, and spaces do not show which. {_MEND}")
        self._require_one_unit(index)
        if len(values) > 2 and not self.word(-1, 0) and self.word(-2, 0) and np.isclose(values[-1], values[:-1].sum()):
            raise ValueError(f"line {self.line(-1)} is a total or a statistic, not a record. Remove that line.")
        return values

    def readings(self, index: int) -> Floats:
        """With NaN where a cell holds no number, and with loggers' markers as they stand."""
        if index not in self._read:
            span, mark = self._layout.spans[index], self._mark(index)
            values, _ = self._grid.scan(self._layout.rows, span.start, mark)
            doubted = np.flatnonzero(np.isnan(values) if len(span) == 1 else np.ones(len(values)))
            values[np.isinf(values)] = np.nan
            values[doubted] = np.fromiter((value_of(self.word(int(row), index), mark) for row in doubted), np.float64)
            values.flags.writeable = False
            self._read[index] = values
        return self._read[index]

    def forget(self, index: int) -> None:
        """Free the memory of a column that has been read."""
        self._read.pop(index, None)

    @property
    def blank_count(self) -> int:
        """How many empty rows stand for missing values."""
        return len(self._layout.blanks)

    def _fault(self, row: int, index: int, signed: bool, count: int) -> str:
        cell, value = self.word(row, index), self.readings(index)[row]
        where = f" in {self.label(index)[:40]!r}" * (len(self.headings) > 1)
        remedy = _MEND if count == 1 else f"Mend or remove that line, and {count - 1:,} more with such faults."
        if np.isnan(value):
            if cell.startswith("="):
                return f"a formula with no stored result{where}. Open the workbook in a spreadsheet and save it."
            other = ", with the other decimal mark" * is_number(cell)
            return f"{cell[:40]!r}{other} where a number belongs{where}. {remedy}"
        if value < 0 and not signed:
            return f"{cell:.40}, which is negative{where}. {remedy}"
        escape = " If it is a true value, change its last digit." * bool(abs(value) < HUGE)
        return f"{cell:.40}{where}, which loggers write for no value. {remedy}{escape}"

    def _sampled(self, index: int) -> list[str]:
        place = self._layout.spans[index].start
        return [cell_at(self._grid.cells(row), place) for row in self._layout.sampled]

    def _mark(self, index: int) -> str:
        """The decimal mark that cells prove, in this column or else in the others."""
        if mark := self._decimal or _most_proven(self._sampled(index)):
            return mark
        whole, _ = self._grid.scan(self._layout.rows, self._layout.spans[index].start, "")
        rows = np.flatnonzero(np.isnan(whole))
        cells = {int(row): self.word(row, index) for row in rows[:: len(rows) // 20_000 + 1]}
        if mark := _most_proven(list(cells.values())):
            return mark
        marked = [(row, cell) for row, cell in cells.items() if re.search("[.,]", cell) and is_number(cell)]
        if not (marked := [(row, cell) for row, cell in marked if not isinstance(cell, Stored)]):
            return "."
        if len(self._proven_marks) == 1:
            return next(iter(self._proven_marks))
        for row, cell in marked:
            if "," in cell or self._grid.separator == ";" or self._proven_marks:
                raise unclear_decimal(f"{cell:.40} on line {self.line(row)} can be read in two ways")
        return "."

    @cached_property
    def _proven_marks(self) -> set[str]:
        return {mark for index in self.numeric if (mark := _most_proven(self._sampled(index)))}

    def _require_one_unit(self, index: int) -> None:
        """Of a column that has its unit in the next."""
        if index + 1 == len(self.headings) or index + 1 in self.numeric:
            return
        cells = [cell for cell in self._sampled(index + 1) if cell]
        if cells and all(map(is_unit, set(cells))):
            for row, cell in enumerate(self.words(index + 1)):
                if cell != cells[0] and is_unit(cell):
                    raise ValueError(
                        f"line {self.line(row)} is in {cell}, and an earlier one in {cells[0]}. Use one unit for all."
                    )


def read_table(path: Path, decimal: str | None = None, sheet: str | int | None = None) -> DataTable:
    content = read_bytes(path, MOST_BYTES)
    if is_workbook(content):
        return DataTable(read_sheet(content, sheet), decimal)
    if sheet is not None:
        raise ValueError("it is text, which has no sheets. Leave out sheet.")
    return DataTable(TextGrid(content, decimal), decimal)


def _most_proven(cells: list[str]) -> str | None:
    marks = [mark for cell in cells if ("." in cell or "," in cell) and (mark := proven_mark(cell))]
    return max(dict.fromkeys(marks), key=marks.count, default=None)
