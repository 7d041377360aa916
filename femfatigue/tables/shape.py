"""What a table's rows of data look like, and how far another row looks like them."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from femfatigue.tables.cells import cell_at, is_figures, is_no_value, is_stamp, is_word

_TOTAL = re.compile(
    r"(grand |sub-?)?(totals?|sum|summe|gesamt|mean|average|avg|mittelwert|median|max(imum)?|min(imum)?|count"
    r"|st(an)?d(ard)?\.? ?(dev(iation)?)?)\W*",
    re.IGNORECASE,
)
_SETTING = re.compile(
    r".*[:=]|\D*\b(sampl\w+|rate|interval|period|frequency|length|gain|offset|scale|factor|range|channels?|units?|dt)\b\D*",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Shape:
    numbers: list[int]
    """The places at which most rows have a number."""
    stamps: list[int]
    is_named: bool
    """Whether rows begin with a word."""

    @classmethod
    def of(cls, rows: list[list[str]]) -> "Shape":
        rows = [cells for cells in rows if any(map(is_figures, cells))]
        rows = rows[:: len(rows) // 200 + 1]

        def places(holds: Callable[[str], bool]) -> list[int]:
            counts = Counter(place for cells in rows for place, cell in enumerate(cells) if holds(cell))
            return sorted(place for place, count in counts.items() if 2 * count > len(rows))

        if not (numbers := places(is_figures)):
            raise ValueError(
                "it holds no column of numbers. Save a table as CSV, with plain numbers and no units in its rows."
            )
        stamps = places(is_stamp)
        return cls(numbers, stamps, any(place < min(numbers + stamps) for place in places(is_word)))

    def measured(self, cells: list[str]) -> list[str]:
        return [cell_at(cells, place) for place in self.numbers]

    def fits(self, cells: list[str]) -> bool:
        return (
            all(map(is_figures, self.measured(cells)))
            and not self.is_labelled(cells)
            and not (cells[0].endswith((":", "=")) or is_total(cells))
        )

    def partly_fits(self, cells: list[str]) -> bool:
        """As a row of data with a fault does."""
        measured = self.measured(cells)
        return (
            any(map(is_figures, measured))
            or any(is_stamp(cell_at(cells, place)) for place in self.stamps)
            or (any(map(is_no_value, measured)) and not any(map(is_word, measured)))
        )

    def is_labelled(self, cells: list[str]) -> bool:
        """Whether it begins with a word, though rows of data do not. Settings may stand apart, beside the data."""
        start = self.numbers[0]
        if start > 2 and not cell_at(cells, start - 1) and all(map(is_figures, self.measured(cells))):
            return False
        first = next(filter(None, cells[: start + 1]), "")
        return not self.is_named and bool(re.match(r"\W{0,3}[^\W\d]", first)) and is_word(first)

    def is_setting(self, cells: list[str]) -> bool:
        return self.is_labelled(cells) and bool(_SETTING.fullmatch(cells[0]))

    def could_head(self, cells: list[str]) -> bool:
        """Whether it has a word over each column of numbers, but perhaps a first that numbers the rows."""
        measured = self.measured(cells)
        if self.numbers[0] == 0 and len(cells) > 1 and not cells[0]:
            measured = measured[1:]
        return all(map(is_word, measured)) and not any(is_stamp(cell_at(cells, place)) for place in self.stamps)


def is_total(cells: list[str]) -> bool:
    return bool(_TOTAL.fullmatch(next(filter(None, cells), "")))
