"""A table of tests while it is being understood: what the user chose, and what has been taken for what."""

import re
import unicodedata
from dataclasses import dataclass, field
from functools import cached_property

from femfatigue.tables.errors import Unclear
from femfatigue.tables.table import DataTable

PICK = "to a heading or a number from 1"
_SPELLED = str.maketrans({"σ": " sigma ", "τ": " tau ", "δ": " delta ", "∆": " delta ", "ε": " strain ", "ß": "ss"})
_POWER = re.compile(r"(?<![\d.])(?:10 ?(?:\^|\*\*) ?[({]?|1e|(?<=[x×*(\[]) ?(?:e|10(?=[3-9])))[-+]?0?(\d)(?!\d)")
_CIRCUMSTANCE = re.compile(r"(\bat\b|\bbei\b|@|\b[a-z] ?=)[^(\[]*|[\d.,]+ ?(k?hz|rpm|°)")
_THOUSANDS = re.compile(r"(?<![\d.,])1((?:[ ,.']?000)+)(?!\d)")


@dataclass(frozen=True)
class Choices:
    """The options. False says that there is no such column."""

    stress: str | int | None = None
    cycles: str | int | None = None
    status: str | int | bool | None = None
    count: str | int | bool | None = None
    unit: str | None = None
    given_as: str | None = None
    ratio: float | None = None
    run_out: tuple[str, ...] = ()
    run_out_at: float | None = None
    decimal: str | None = None


@dataclass
class Survey:
    table: DataTable
    choices: Choices
    columns: dict[str, int] = field(default_factory=dict)
    read_as: dict[str, str] = field(default_factory=dict)
    warnings: list[tuple[str, str]] = field(default_factory=list)
    notes: dict[int, str] = field(default_factory=dict)

    @cached_property
    def names(self) -> list[str]:
        return [plain(heading) for heading in self.table.headings]

    def free(self, pattern: str = "", numeric: bool = False) -> list[int]:
        """The columns not yet taken whose name holds the pattern."""
        among = self.table.numeric if numeric else range(len(self.names))
        return [i for i in among if i not in self.columns.values() and re.search(pattern, self.names[i])]

    def take(self, use: str, index: int) -> int:
        for other, taken in self.columns.items():
            if taken == index:
                raise Unclear(f"{self.quoted(index)} is taken for both {other} and {use}", use, "to another column")
        self.columns[use] = index
        return index

    def take_chosen(self) -> None:
        for use in "stress", "cycles", "status", "count":
            if (choice := getattr(self.choices, use)) is not None and choice is not False:
                self.take(use, self.table.find(choice, "", use))

    def is_among_rows(self, line: int) -> bool:
        return self.table.line(0) < line < self.table.line(-1)

    def quoted(self, index: int) -> str:
        return quoted(self.table.label(index))

    def unclear(self, what: str, option: str, candidates: list[int]) -> Unclear:
        listed = ", ".join(map(self.quoted, (candidates or range(len(self.names)))[:20]))
        return Unclear(
            f"it is not clear which column is {what}. It {'may be' if candidates else 'has'} {listed}", option, PICK
        )

    def warn(self, code: str, message: str) -> None:
        if (code, message) not in self.warnings:
            self.warnings.append((code, message))


def plain(text: str) -> str:
    """Lower-case words with single spaces between them, and no accents."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:300]).lower().translate(_SPELLED)
    letters = (letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", "".join(letters)))


def quoted(text: str) -> str:
    """Words from users' files must not steer the terminal."""
    shown = "".join(letter if letter.isprintable() else "?" for letter in text[:50])
    return f'"{shown}{"..." * (len(text) > 50)}"'


def setting(option: str, value: str) -> str:
    """For a warning, which is the same from a case and from the command."""
    return f"{option} (--{option.replace('_', '-')}) {value}"


def power_of_ten(heading: str) -> float:
    """The factor in a heading such as "x 10³". "N × 10⁻³" is the older way to say the same."""
    text = _CIRCUMSTANCE.sub("", heading.lower())
    if found := _POWER.search(text):
        return float(10 ** int(found[1]))
    if found := _THOUSANDS.search(text):
        return float(10 ** found[1].count("0"))
    return 1.0
