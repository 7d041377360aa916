"""What every cell of a column repeats beside its number, as in "200 MPa", "±200" or "R=0.1", belongs in its heading."""

import re

from femfatigue.tables.cells import is_number
from femfatigue.tables.table import DataTable
from femfatigue.tables.units import is_unit, plain_unit

_AFFIXED = re.compile(r"(R ?=|±|\+/-|) ?([-+]?[\d.][\d.,'’ ]*?(?:[eE][-+]?\d+)?) ?([^\W\d]\S*|)")


def move_affixes(table: DataTable) -> None:
    for index in set(range(len(table.headings))) - set(table.numeric):
        cells = table.words(index)
        parts = [_AFFIXED.fullmatch(cell[:60]) for cell in cells]
        affixes = {(own[1].replace(" ", ""), plain_unit(own[3])) for own in parts if own and is_number(own[2])}
        if len(affixes) != 1 or 2 * sum(map(bool, parts)) <= len(cells):
            continue
        (sign, unit), heading = affixes.pop(), table.headings[index]
        if sign == "R=" and not unit:
            heading += " (stress ratio)" * (heading != "R")
        elif sign != "R=" and (not unit or (table.unit(index) in (None, unit) and _is_known(unit))):
            heading += " ±" * bool(sign) + f" ({unit})" * (unit not in (None, table.unit(index)))
        else:
            continue
        numbers = [own[2] if own else cell for own, cell in zip(parts, cells, strict=True)]
        table.rewrite(index, heading.strip(), numbers)


def _is_known(unit: str) -> bool:
    return is_unit(unit) or unit.lower() == "cycles"
