"""The pages of the manual, and the blocks in them."""

import re
from dataclasses import dataclass

import pytest

from cases import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
_FENCED = re.compile(r"^ *(```+|~~~+)(\w*)(.*)\n((?s:.*?))^ *\1$", re.MULTILINE)
_NUMBER = re.compile(r"\d(?:[\d.]|,(?=\d{3}))*")


@dataclass(frozen=True)
class Block:
    language: str
    title: str | None
    """The file that it is, as in ```csv title="loads.csv"."""
    text: str


def blocks(page):
    found = _FENCED.findall(page.read_text(encoding="utf-8"))
    return [
        Block(language, rest.partition('title="')[2].rstrip('"') or None, text) for _, language, rest, text in found
    ]


def prose(page):
    return _FENCED.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


def assert_shows(shown, printed):
    """Each line was printed, in that order. Figures may differ in their last digit, as between two solvers."""
    remaining = map(_parsed, printed.splitlines())
    for line in shown.splitlines():
        if line.strip() not in ("", "…"):
            words, numbers = _parsed(line)
            assert (words, pytest.approx(numbers, rel=2e-3)) in remaining, f"{line!r} is not in:\n{printed}"


def _parsed(line):
    numbers = [float(number.replace(",", "").rstrip(".")) for number in _NUMBER.findall(line)]
    return _NUMBER.sub("#", line).replace("\\", "/").split(), numbers
