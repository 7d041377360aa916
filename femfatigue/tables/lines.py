"""A text's lines, kept as its bytes and decoded one at a time."""

import re

import numpy as np
from numpy.typing import NDArray

from femfatigue.text import decoded, narrowed

MOST_LINES, LONGEST_LINE = 50_000_000, 1_000_000
_BLOCK = 1 << 22
_FULL_WIDTH = {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}
_PLAIN = str.maketrans(
    {"−": "-", "–": "-"}
    | dict.fromkeys("\u00a0\u202f\u2009\u3000\n", " ")
    | dict.fromkeys("\ufeff\u200b\u200e\u200f\r\x1a", "")
    | _FULL_WIDTH
)
_RAISED, _LOWERED = re.compile("(?<=10)[⁰¹²³⁴-⁹⁻]+"), str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_LONE_RETURN = re.compile(rb"\r(?![\r\n])")
_BROKEN_CELL = re.compile(rb'(?:^|[,;\t]) *"(?:[^"\r\n]|"")++\r?\n(?:[^"]|""){0,2000}+"(?=[,;\t\r\n]|\Z)', re.MULTILINE)


def plain(text: str) -> str:
    """With one spelling of each sign, space and digit, and on one line."""
    if text.isascii():
        return text.replace("\r", "").replace("\n", " ").replace("\x1a", "")
    return _RAISED.sub(lambda power: "^" + power[0].translate(_LOWERED), text.translate(_PLAIN))


class Lines:
    """A quoted cell may hold line breaks, so one of these can be several of the file's."""

    def __init__(self, content: bytes) -> None:
        self.data = narrowed(content)
        if b"\r" in self.data and _LONE_RETURN.search(self.data):
            self.data = self.data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        self.codes = np.frombuffer(self.data, np.uint8)
        starts = self._starts()
        if np.diff(starts).max() > LONGEST_LINE:
            raise ValueError(
                f"line {np.diff(starts).argmax() + 1} is longer than the limit of {LONGEST_LINE:,} letters. "
                "Give each sample a row of its own."
            )
        continued = np.array(self._continued(starts) if b'"' in self.data else [], int)
        self.starts = np.delete(starts, continued) if len(continued) else starts
        """Each line's first byte, and one past the last line's end."""
        self._joined = continued - np.arange(len(continued))

    def __len__(self) -> int:
        return len(self.starts) - 1

    def text(self, index: int) -> str:
        return plain(decoded(self.data[self.starts[index] : self.starts[index + 1] - 1]))

    def number(self, index: int) -> int:
        return index + 1 + int(np.searchsorted(self._joined, index, "right"))

    def _starts(self) -> NDArray[np.int32]:
        found, count = [np.zeros(1, np.int32)], 0
        for start in range(0, len(self.codes), _BLOCK):
            found.append((np.flatnonzero(self.codes[start : start + _BLOCK] == ord("\n")) + start + 1).astype(np.int32))
            if (count := count + len(found[-1])) > MOST_LINES:
                raise ValueError(f"it has more lines than the limit of {MOST_LINES:,}. Give a shorter part of it.")
        return np.concatenate([*found, np.array([len(self.codes) + 1], np.int32)])

    def _continued(self, starts: NDArray[np.int32]) -> list[int]:
        """The file's lines that begin inside a quoted cell."""
        continued: list[int] = []
        for first in range(0, len(starts) - 1, 50_000):
            own = starts[first : first + 50_001]
            quotes = np.flatnonzero(self.codes[own[0] : own[-1]] == ord('"')) + own[0]
            for line in (np.flatnonzero(np.diff(np.searchsorted(quotes, own)) % 2) + first).tolist():
                if continued and line <= continued[-1]:
                    continue
                place = starts[line]
                while found := _BROKEN_CELL.search(self.data, place, starts[line + 1] + 5000):
                    if found.start() >= starts[line + 1]:
                        break
                    breaks = found[0].count(b"\n")
                    continued += range(line + 1, line + 1 + breaks)
                    line, place = line + breaks, found.end()
        return continued
