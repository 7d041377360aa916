"""Rows of cells, from a text or from a sheet, before it is known which of them are data."""

import re
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from femfatigue.arrays import Floats
from femfatigue.tables.lines import Lines
from femfatigue.tables.sample import ends
from femfatigue.tables.separators import separator_of, split

SCANNED_FROM = 300_000
"""Bytes. A shorter text is read by hand sooner than the compiled scanner is loaded."""

Rows = NDArray[np.int32]
Scanned = tuple[Floats, NDArray[np.int16]]


class Grid(Protocol):
    format: str
    separator: str | None
    """None if cells cannot slip into another column."""
    sample: dict[int, str]

    def text(self, index: int) -> str: ...

    def cells(self, index: int) -> list[str]: ...

    def line(self, index: int) -> int: ...

    def scan(self, rows: Rows, place: int, mark: str, counted: bool = False) -> Scanned:
        """As `scan.scan`."""

    def initials(self, rows: Rows) -> NDArray[np.uint8]:
        """Each row's first byte."""


def unscanned(rows: Rows) -> Scanned:
    return np.full(len(rows), np.nan), np.full(len(rows), -1, np.int16)


class TextGrid:
    def __init__(self, content: bytes, decimal: str | None) -> None:
        self._lines = Lines(content)
        self.sample = ends(self._lines.text, len(self._lines))
        # Where most rows begin as "#12" does, that numbers them and is no comment.
        self._is_numbered = 2 * sum(bool(re.match(r"#\d", text)) for text in self.sample.values()) > len(self.sample)
        if self._is_numbered:
            self.sample = {index: self.text(index) for index in self.sample}
        self.separator: str | None = separator_of(self.sample, decimal)
        names = {",": "commas", ";": "semicolons", "\t": "tabs", " ": "spaces", "|": "bars"}
        self.format = f"text, parted by {names[self.separator]}" if self.separator else "text"
        self._split: dict[int, list[str]] = {}

    def text(self, index: int) -> str:
        text = self._lines.text(index)
        return re.sub("^#(?! )", "no.", text) if self._is_numbered else text

    def line(self, index: int) -> int:
        return self._lines.number(index)

    def cells(self, index: int) -> list[str]:
        if (cells := self._split.get(index)) is None:
            cells = split(self.text(index), self.separator or "")
            if len(self._lines.data) < SCANNED_FROM or index in self.sample:
                self._split[index] = cells
        return cells

    def scan(self, rows: Rows, place: int, mark: str, counted: bool = False) -> Scanned:
        if len(self._lines.data) < SCANNED_FROM:
            return unscanned(rows)
        from femfatigue.tables.scan import scan

        separator = ord(self.separator or "\0")
        return scan(self._lines.codes, self._lines.starts, rows, separator, place, ord(mark or "\0"), counted)

    def initials(self, rows: Rows) -> NDArray[np.uint8]:
        return self._lines.codes[self._lines.starts[rows]]
