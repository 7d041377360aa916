"""Text for the terminal. Its own words are ASCII, which every console and log can hold."""

import math
import textwrap
from typing import Any

_WIDTH = 100
_LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "um": 1e-6, "in": 0.0254, "ft": 0.3048}


def length_unit(size: float) -> tuple[str, float]:
    """The name and size in m of the unit to show lengths in: a mesh's own, if it is a usual one."""
    return next(((name, own) for name, own in _LENGTHS.items() if math.isclose(own, size)), ("m", 1.0))


def columns(rows: list[Any], left: int = 1) -> str:
    """So many columns are flush left, and the rest flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    aligned = ([*map(str.ljust, row[:left], widths), *map(str.rjust, row[left:], widths[left:])] for row in rows)
    return "\n".join("  " + "   ".join(cells).rstrip() for cells in aligned)


def wrapped(text: str) -> str:
    return textwrap.fill(printable(text), _WIDTH, subsequent_indent="  ")


def printable(text: str) -> str:
    """Names come from users' files, and must not steer the terminal."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def life_text(cycles: float | None) -> str:
    if cycles is None:
        return "unbounded"
    return f"{float(f'{cycles:.4g}'):,.0f}" if 1000 <= cycles < 1e12 else f"{cycles:.4g}"
