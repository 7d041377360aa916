"""Split a deck into keywords with their options and lines of data."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from femfatigue.formats.deck_text import Deck, Inclusion, Passage

# After a comma a keyword goes on to the next line, but many writers also leave a comma before the data.
_CONTINUED = r"[^\n]*,[ \t]*\n(?=[ \t]*(?:[a-z][\w ]*=|(?:generate|internal|unsorted)[ \t]*(?:,|$)))"
_KEYWORD = re.compile(rf"^[ \t]*\*(?:\*|(?:{_CONTINUED})*)[^\n]*", re.MULTILINE | re.IGNORECASE)
_OPTION = re.compile(r'(?:"[^"]*"|[^,])+')
_WITH_INPUT = {"NODE", "ELEMENT", "NSET", "ELSET", "SURFACE"}


@dataclass(frozen=True, eq=False)
class Card:
    keyword: str
    """In capitals and without spaces, as are the keys of `options`."""
    options: dict[str, str]
    heading: Passage
    data: list[Passage] = field(default_factory=list)

    @property
    def title(self) -> str:
        return " ".join(self.heading.text.partition(",")[0].upper().split())[:60]

    def lines(self) -> Iterator[Passage]:
        return (line for passage in self.data for line in passage.lines())

    def required(self, option: str) -> str:
        if not self.options.get(option):
            raise self.heading.fault(f"has {self.title} without {option}=")
        return self.options[option]

    def choice(self, option: str, default: str) -> str:
        return self.options.get(option, default).upper().replace(" ", "")


def read_cards(path: Path) -> list[Card]:
    cards: list[Card] = []
    for passage in Deck(path, inclusions).passages:
        pieces = passage.split(_keyword_spans(passage.text))
        for index, piece in enumerate(pieces):
            if index % 2 and not piece.text.lstrip().startswith("**"):
                cards.append(Card(*_parse(piece.text), piece))
            elif index % 2 == 0 and cards:
                cards[-1].data.append(piece)
    return cards


def cells_of(line: Passage) -> list[str]:
    """Those that are not blank, without quotes."""
    cells = _OPTION.findall(line.text.replace("\t", " ")) if '"' in line.text else line.text.split(",")
    return [stripped for cell in cells if (stripped := cell.replace('"', "").strip())]


def _keyword_spans(text: str) -> Iterator[tuple[int, int]]:
    return (found.span() for found in _KEYWORD.finditer(text))


def _parse(heading: str) -> tuple[str, dict[str, str]]:
    keyword, _, rest = heading.partition(",")
    pairs = (option.partition("=") for option in _OPTION.findall(rest))
    return _plain(keyword)[1:], {_plain(key): value.strip().strip('"').strip() for key, _, value in pairs}


def _plain(word: str) -> str:
    return "".join(word.upper().split())


def inclusions(text: str) -> Iterator[Inclusion]:
    for start, stop in _keyword_spans(text):
        keyword, options = _parse(text[start:stop])
        if keyword == "INCLUDE":
            yield start, stop, options.get("INPUT", "")
        elif keyword in _WITH_INPUT and "INPUT" in options:
            yield stop, stop, options["INPUT"]
