"""Split bulk data into cards, from small, large or free fields."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from operator import itemgetter
from pathlib import Path

from femfatigue.errors import InputError
from femfatigue.formats.deck_text import Deck, Inclusion, Passage

_INCLUDE = re.compile(
    r"""^[ \t]*INCLUDE\b[ \t,]*(?:'([^']{0,2000})'|"([^"]{0,2000})"|([^\s$]*))[^\n]*""", re.MULTILINE | re.IGNORECASE
)
_BEGIN = re.compile(r"^[ \t]*BEGIN\b[^\n$]*", re.MULTILINE | re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?[\d.][-+\d.ED]*")
_SMALL_FIELDS = itemgetter(*(slice(start, start + 8) for start in range(8, 72, 8)))
_LARGE_FIELDS = itemgetter(*(slice(start, start + 16) for start in range(8, 72, 16)))


@dataclass(slots=True)
class Card:
    name: str
    fields: list[str]
    """From the one after the name, in capitals and without the marks of continuation."""
    line: Passage
    mark: str
    """What its last line ends with, for a continuation to name."""

    def text(self, index: int) -> str:
        return self.fields[index] if index < len(self.fields) else ""

    def whole(self, index: int, default: int | None = None) -> int:
        if text := self.text(index):
            return self.line.whole(text)
        if default is None:
            raise self.line.fault(f"has a {self.name} that is cut short or lacks a field")
        return default

    def reals(self, start: int, count: int) -> list[float]:
        return list(map(self.line.real, self.fields[start : start + count]))

    def extend(self, more: "Card") -> None:
        if len(more.fields) > 4:
            self.fields += [""] * (-len(self.fields) % 8)
        self.fields += more.fields
        self.mark = more.mark


def read_cards(path: Path) -> list[Card]:
    rows = list(_bulk_rows(Deck(path, inclusions).passages))
    marks = {row.mark for row in rows} - {""}
    cards: list[Card] = []
    displaced: dict[str, Card] = {}
    current = None
    for row in rows:
        mark = row.name[1:].strip()
        if row.name[:1] not in "+*":
            current = row
            cards.append(row)
        elif mark in marks and (current is None or mark != current.mark) and mark not in displaced:
            # A named continuation may stand anywhere, as it does in a sorted deck.
            current = displaced[mark] = row
        elif current is not None:
            current.extend(row)
    for card in cards:
        while card.mark in displaced:
            card.extend(displaced.pop(card.mark))
    if displaced:
        raise next(iter(displaced.values())).line.fault("continues a card that cannot be found")
    return cards


def inclusions(text: str) -> Iterator[Inclusion]:
    """A quoted name may run over several lines."""
    for found in _INCLUDE.finditer(text):
        name = "".join(part.strip() for part in (found[1] or found[2] or found[3] or "").split("\n"))
        yield found.start(), found.end(), name


def _bulk_rows(passages: list[Passage]) -> Iterator[Card]:
    announced = any(_BEGIN.search(passage.text) for passage in passages)
    inside = not announced
    lines = (line for passage in passages for line in passage.lines())
    last = ""
    for line in lines:
        text = line.text.partition("$")[0].rstrip().upper()
        start = text.lstrip()[:7]
        if start.startswith("BEGIN"):
            _require_one_structure(line, text)
            inside = True
        elif inside and start == "ENDDATA":
            yield from _after_end(lines)
            return
        elif inside and text and not start.startswith(("#", "//")):
            last = text
            yield _row(line, text)
    if last[72:73] == "+" or re.search(r",\s*\+([A-Z]\w*)?$", last):
        raise InputError("is cut short in the middle of its last card. Export it again.")
    if announced:
        raise InputError("is cut short: it has BEGIN BULK but no ENDDATA. Export it again, or add that last line.")


def _require_one_structure(line: Passage, text: str) -> None:
    if not re.fullmatch(r"BEGIN[ ,]*(BULK)?[ ,]*((SUPER|MODULE) *= *0)?", " ".join(text.split())):
        raise line.fault(
            f"has {text.strip():.40}, but superelements and modules are not supported",
            "Export the mesh as one structure.",
        )


def _after_end(lines: Iterator[Passage]) -> Iterator[Card]:
    """Nastran stops at ENDDATA even in an included file, which is easily overlooked."""
    for line in lines:
        if line.text.upper().startswith(("GRID", "CTETRA", "CPYRA", "CPENTA", "CHEXA")):
            yield Card("ENDDATA", [], line, "")
            return


def _row(line: Passage, text: str) -> Card:
    if "," in text[:72]:
        first, *fields = (field.strip() for field in text.split(","))
        count = 4 if "*" in first else 8
        mark = fields.pop() if _ends_with_mark(fields, count) else ""
        fields += [""] * (-len(fields) % count)
    else:
        text = text.expandtabs(8)
        first, mark = text[:8].strip(), text[72:80].strip()
        fields = list(map(str.strip, _LARGE_FIELDS(text) if "*" in first else _SMALL_FIELDS(text)))
    name = first if first.startswith("*") else first.rstrip("* ")
    return Card(name, fields, line, mark[1:].strip() if mark.startswith(("+", "*")) else mark)


def _ends_with_mark(fields: list[str], count: int) -> bool:
    """A free line may also go on past its tenth field with data, or stop before it with a mark."""
    last = fields[-1]
    if len(fields) == count + 1:
        return last.startswith("+") or not _NUMBER.fullmatch(last)
    return last.startswith(("+", "*")) and not _NUMBER.fullmatch(last)
