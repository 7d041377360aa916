"""Which of a table's columns hold the blocks, or the observed loads."""

import re
from itertools import pairwise

from femfatigue.tables.cells import is_number
from femfatigue.tables.errors import Unclear
from femfatigue.tables.table import NOT_A_MEASURE, Column, DataTable

_COUNTS = (
    r"^(no\.? of |number of |relative )?"
    r"(counts?|frequency|probability|share|percent(age)?|occurrences|vehicles|passages|cycles|n|%) ?([(\[].*)?$"
)
_SCALED = r"cumul|total|million|thousand|mio|%|percent|10\^|1e\d|[x×] ?10|kilo|mega"


def block_columns(table: DataTable, factor: str | int | None, cycles: str | int | None) -> dict[str, Column]:
    if factor is cycles is None and table.headings == ["", ""]:
        # With no headings, the counts are known by being the only column of whole numbers.
        whole = [all(map(float.is_integer, table.column(place, "", "factor").values)) for place in (1, 2)]
        if sum(whole) == 1:
            factor, cycles = whole.index(False) + 1, whole.index(True) + 1
    found = table.column(factor, "factor|ratio", "factor"), table.column(cycles, r"cycle|count|^n\b", "cycles")
    if found[0].label == found[1].label:
        raise ValueError(
            f"{found[0].label!r:.40} is taken for both. Beside file, set factor and cycles to two columns."
        )
    for column in found:
        if re.search(_SCALED, column.label, re.IGNORECASE):
            raise ValueError(
                f"{column.label!r:.40} seems to be scaled or summed. Give each block's own plain number, headed "
                "factor or cycles."
            )
    return dict(zip(("factor", "cycles"), found, strict=True))


def load_columns(table: DataTable, column: str | int | None, count: str | int | None) -> dict[str, Column]:
    """`count` is False to say that each row is one load."""
    loads = table.column(column, r"load|weight|force|mass|gvw|\b[kM]N\b", "column", alone=True)
    if count is not None:
        return {"load": loads} | ({"count": table.column(count, "", "count")} if count else {})

    others = {}
    for index, heading in enumerate(table.headings):
        cells = [cell.rstrip(" %") for cell in table.words(index, 1000)]
        numbers_the_rows = (
            all(map(str.isdecimal, cells)) and len(cells) > 2 and {int(b) - int(a) for a, b in pairwise(cells)} == {1}
        )
        if table.label(index) != loads.label and all(map(is_number, cells)) and not numbers_the_rows:
            others[index] = heading
    if len(named := [index for index, heading in others.items() if re.search(_COUNTS, heading, re.IGNORECASE)]) == 1:
        return {"load": loads, "count": table.column(named[0] + 1, "", "count")}
    is_ordered = len({(b > a) - (b < a) for a, b in pairwise(loads.values.tolist())} - {0}) == 1
    if unknown := [index for index in others if is_ordered and not NOT_A_MEASURE.fullmatch(others[index])] or named:
        raise Unclear(
            f"this may be a histogram, with the counts in {table.label(unknown[0])!r:.40}",
            "count",
            "to that column, or count = false if each row is one load",
        )
    return {"load": loads}
