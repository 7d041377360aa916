"""Lines and tables of a .frd file, as text or binary."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.errors import InputError
from femfatigue.formats.deck_text import Passage, fortran_real
from femfatigue.formats.reading import MOST_BYTES
from femfatigue.text import read_text

_NODE_BLOCK = re.compile(rb"^ {0,4}2C[^\n]*", re.MULTILINE)
_BLOCK_END = re.compile(rb"\n -3[ \t\r]*(?=\n)")
# Numbers run together, and on Windows an exponent has three digits.
_FINITE = r"\d\.\d+(?:[ED][-+]\d{2,3}?(?!\d(?!\.))|[-+]\d{3})"
_NOT_FINITE = r"NAN(?:\(IND\))?|INF(?:INITY)?|1\.#\w{1,6}E\+000"
_REAL = re.compile(rf"([-+]?(?:{_FINITE}|{_NOT_FINITE}))")
_WIDTH = 12


def coding_of(header: Passage, start: int) -> int:
    """0 and 1 are text with short and long labels; 2 and 3 are binary in single and double precision."""
    code = header.text[start:].strip() or "0"
    if code not in ("0", "1", "2", "3"):
        raise header.fault(f"has {code!r:.20} where the kind of coding belongs", "Export the file again.")
    return int(code)


def label_width(coding: int) -> int:
    return 10 if coding else 5


class Cursor:
    def __init__(self, path: Path) -> None:
        self.data = path.read_bytes()
        first = _NODE_BLOCK.search(self.data)
        if first is None or b"\r" in first[0].rstrip() or first[0][73:].strip() not in (b"2", b"3"):
            self.data = read_text(path, MOST_BYTES).encode() + b"\n"
        if not _NODE_BLOCK.search(self.data):
            raise InputError("is not a file of CalculiX results with a mesh. Give the .frd that the solver wrote.")
        self.position = 0
        self._number = 1

    def line(self, within: str) -> Passage:
        if self.position >= len(self.data):
            raise cut_short(within)
        end = self.data.find(b"\n", self.position) + 1 or len(self.data)
        number = self._number
        return Passage("", number, str(self.take(end - self.position, within), "utf-8", "replace").rstrip())

    def take(self, count: int, within: str) -> memoryview:
        start, stop = self.position, self.position + count
        if not start <= stop <= len(self.data):
            raise cut_short(within)
        self.position, self._number = stop, self._number + self.data.count(b"\n", start, stop)
        return memoryview(self.data)[start:stop]

    def table(self, coding: int, count: int, width: int, within: str) -> "Table":
        number = self._number
        if coding > 1:
            return Table(self.take(count * (4 + width * (4 if coding == 2 else 8)), within), number, coding, width)
        end = _BLOCK_END.search(self.data, self.position - 1)
        if end is None:
            raise cut_short(within)
        body = self.take(end.start() + 1 - self.position, within)
        self.line(within)
        return Table(body, number, coding, width)


def cut_short(within: str) -> InputError:
    return InputError(f"is cut short {within}. Let the solver finish, or run it again.")


@dataclass(frozen=True, eq=False)
class Table:
    """The body of a block, which is not parsed until it is needed."""

    body: memoryview
    number: int
    coding: int
    width: int

    def records(self) -> Iterator[tuple[Passage, list[Passage]]]:
        """Each line of text that starts with −1, with those that continue it."""
        record: tuple[Passage, list[Passage]] | None = None
        for line in Passage("", self.number, str(self.body, "ascii", "replace")).lines():
            if line.text.startswith(" -1"):
                if record:
                    yield record
                record = line, []
            elif line.text.startswith(" -2") and record:
                record[1].append(line)
            else:
                raise line.fault("does not belong in its block", "Export the file again.")
        if record:
            yield record

    def values(self) -> tuple[Indices, Floats]:
        """The labels of nodes, and `width` values for each."""
        if self.coding > 1:
            layout = np.dtype([("label", "<i4"), ("values", "<f4" if self.coding == 2 else "<f8", (self.width,))])
            table = np.frombuffer(self.body, layout)
            with np.errstate(invalid="ignore"):
                return table["label"].astype(np.intp), table["values"].astype(np.float64)
        labels, rows, start = [], [], 3 + label_width(self.coding)
        for first, more in self.records():
            labels.append(first.whole(first.text[3:start]))
            rows.append([value for line in (first, *more) for value in _reals(line, start)])
            if len(rows[-1]) != self.width:
                raise first.fault(f"has {len(rows[-1])} values, not {self.width}", "Export the file again.")
        return np.array(labels, np.intp), np.array(rows).reshape(len(rows), self.width)


def _reals(line: Passage, start: int) -> list[float]:
    text = line.text[start:].rstrip()
    if len(text) % _WIDTH == 0:
        try:
            return [float(text[place : place + _WIDTH]) for place in range(0, len(text), _WIDTH)]
        except ValueError:
            pass
    pieces = _REAL.split(text.upper())
    if "".join(pieces[::2]).strip():
        raise line.fault("has something other than numbers in columns of 12", "Export the file again.")
    return [np.nan if "#" in word or "NAN" in word else fortran_real(word) for word in pieces[1::2]]
