"""Gather each vehicle's numbers from its row, from the lists in its cells, or from its axles' rows."""

import math
import re
from dataclasses import dataclass
from itertools import pairwise

from femfatigue.tables.cells import Stored, is_number, value_of
from femfatigue.tables.errors import unclear_decimal
from femfatigue.tables.table import DataTable
from femfatigue.tables.vehicles.columns import Columns


@dataclass(frozen=True)
class Entry:
    """One vehicle as it is written, with 0 for an empty cell."""

    rows: range
    axles: list[float]
    distances: list[float]


def are_lists(table: DataTable, columns: Columns) -> bool:
    if len(columns.axles) > 1 or len(columns.distances) != 1:
        return False
    cells = [cell for cell in table.words(columns.axles[0]) if cell]
    is_plural = re.search(r"axles|loads|weights", table.headings[columns.axles[0]], re.IGNORECASE)
    return any(len(_items(cell, ".")) > 1 and (is_plural or " " in cell or not is_number(cell)) for cell in cells)


def from_columns(table: DataTable, columns: Columns) -> list[Entry]:
    axles, distances = ([_numbers(table, index) for index in own] for own in (columns.axles, columns.distances))
    return [
        Entry(range(row, row + 1), [own[row] for own in axles], [own[row] for own in distances])
        for row in range(table.row_count)
    ]


def from_lists(table: DataTable, columns: Columns, decimal: str | None) -> list[Entry]:
    """A comma may part two numbers or lie within one. As a rule, only one reading has a gap between each two axles."""
    cells = list(zip(table.words(columns.axles[0]), table.words(columns.distances[0]), strict=True))
    readings = [
        [Entry(range(row, row + 1), *(_listed(cell, mark) for cell in pair)) for row, pair in enumerate(cells)]
        for mark in decimal or ".,"
    ]

    def misfits(entries: list[Entry]) -> int:
        extra = columns.distances_are == "gaps"
        return sum(
            2 * any(map(math.isnan, own.axles + own.distances)) + (len(own.axles) != len(own.distances) + extra)
            for own in entries
        )

    best, other = min(readings, key=misfits), max(reversed(readings), key=misfits)
    for entry, rival, pair in zip(best, other, cells, strict=True):
        line = table.line(entry.rows[0])
        for cell, values, rivals in zip(
            pair, (entry.axles, entry.distances), (rival.axles, rival.distances), strict=True
        ):
            if not all(0 <= value < math.inf for value in values):
                raise ValueError(f'line {line} has {cell[:40]!r} where a list belongs, such as "70 130". Mend it.')
            if values != rivals and misfits(best) == misfits(other) and "," in cell:
                raise unclear_decimal(f"{cell:.40} on line {line} can be read in two ways")
    return best


def from_axle_rows(table: DataTable, columns: Columns) -> list[Entry]:
    """A vehicle's name may stand in its first row only."""
    loads, distances = table.numbers(columns.axles[0]).tolist(), _numbers(table, columns.distances[0])
    starts: dict[str, int] = {}
    for row, key in enumerate([""] if columns.vehicle is None else table.words(columns.vehicle)):
        if row and (not key or key == next(reversed(starts))):
            continue
        if key in starts:
            raise ValueError(
                f"line {table.line(row)} returns to {key[:40]!r}. Keep each vehicle's axles together, and tell "
                "vehicles of one type apart by a column headed vehicle."
            )
        starts[key] = row
    ends = [*starts.values(), table.row_count]
    return [Entry(range(a, b), loads[a:b], distances[a:b]) for a, b in pairwise(ends)]


def shares_of(table: DataTable, index: int, entries: list[Entry], decimal: str | None) -> list[float]:
    cells, values = table.words(index), table.readings(index).tolist()
    if any(cell.endswith("%") for cell in cells):
        mark = decimal or ("," if any("," in cell for cell in cells) else ".")
        values = [value_of(cell[:-1].strip(), mark) if cell.endswith("%") else math.nan for cell in cells]
    shares = []
    for entry in entries:
        rows = [row for row in entry.rows if cells[row]] or [entry.rows[0]]
        for row in rows:
            if not 0 <= values[row] < 1e30:
                raise ValueError(f"line {table.line(row)} has {cells[row][:40]!r} where a share belongs. Mend it.")
            if values[row] != values[rows[0]]:
                raise ValueError(f"line {table.line(row)} gives its vehicle a second share. Give each one share.")
        shares.append(values[rows[0]])
    return shares


def _is_empty(cell: str) -> bool:
    return not cell.strip("-—") or cell.lower() in ("na", "n/a", "nan", "null", "none")


def _numbers(table: DataTable, index: int) -> list[float]:
    values: list[float] = table.readings(index).tolist()
    for row, value in enumerate(values):
        if not value >= 0:
            if not _is_empty(cell := table.word(row, index)):
                raise ValueError(
                    f"line {table.line(row)} has {cell[:40]!r} in {table.label(index)[:40]!r}, where a positive number "
                    "belongs. Mend or remove that line."
                )
            values[row] = 0.0
    return values


def _items(cell: str, mark: str) -> list[str]:
    items = re.split(r",?\s*[;/|]\s*|\s*(?<=[\d ])[-+]\s*|,?\s+", cell.strip("[](){} ,;"))
    return items[0].split(",") if len(items) == 1 and mark == "." else items


def _listed(cell: str, mark: str) -> list[float]:
    if isinstance(cell, Stored):
        return [float(cell)]
    return [] if _is_empty(cell.strip("[](){} ")) else [value_of(item, mark) for item in _items(cell, mark)]
