"""Text for the terminal. Its own words are ASCII, which every console and log can hold."""

import textwrap
from typing import Any

_WIDTH = 100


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


def shortened(text: str, most: int) -> str:
    return printable(text if len(text) <= most else f"{text[: most - 3]}...")
