"""A table of vehicles: one row for each, or one for each axle."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from femfatigue.quantities import FORCE, LENGTH
from femfatigue.tables.errors import Unclear
from femfatigue.tables.table import DataTable
from femfatigue.tables.vehicles.columns import Columns, columns_of
from femfatigue.tables.vehicles.rows import Entry, are_lists, from_axle_rows, from_columns, from_lists, shares_of
from femfatigue.tables.vehicles.sizes import column_size, size_of

MOST_VEHICLES, MOST_AXLES = 20_000, 30
HEAVIEST_AXLE, LONGEST_GAP = 5.0, 100.0
"""In MN and m. More is a slip of the unit, or a logger's marker."""


@dataclass(frozen=True)
class Vehicle:
    name: str
    """Its type, which others may share."""
    axles: tuple[float, ...]
    """In MN, from the front."""
    gaps: tuple[float, ...]
    """In m, between each axle and the next."""
    share: float


def read_vehicles(table: DataTable, options: Mapping[str, Any]) -> tuple[list[Vehicle], dict[str, str]]:
    """The vehicles with their shares as written, and which columns were taken for what."""
    _require_few(table.row_count / MOST_AXLES)
    columns = columns_of(table, options)
    forces, lengths = (
        [column_size(table.label(index), own, size_of(options.get(f"{own.name}_unit"), own)) for index in indices]
        for own, indices in ((FORCE, columns.axles), (LENGTH, columns.distances))
    )
    if are_lists(table, columns):
        entries = from_lists(table, columns, options.get("decimal"))
    elif len(columns.axles) == len(columns.distances) == 1:
        entries = from_axle_rows(table, columns)
    else:
        _require_few(table.row_count)
        entries = from_columns(table, columns)
    _require_few(len(entries))
    _require_gaps(table, columns, entries)

    shares = [1.0] * len(entries)
    if columns.share is not None:
        shares = shares_of(table, columns.share, entries, options.get("decimal"))
    vehicles = []
    for entry, share in zip(entries, shares, strict=True):
        try:
            axles = _scaled(entry.axles, forces)
            gaps = _gaps(_scaled(entry.distances, lengths), len(axles), columns.distances_are)
            _require_sound(axles, gaps)
            _require_counted(table, columns.axle_number, entry, len(axles))
        except ValueError as error:
            raise ValueError(f"the vehicle on line {table.line(entry.rows[0])} {error}") from None
        name = "" if columns.name is None else table.word(entry.rows[0], columns.name)
        vehicles.append(Vehicle(name or f"{len(axles)}-axle vehicle", tuple(axles), tuple(gaps), share))
    return vehicles, _uses(table, columns, len(entries) < table.row_count)


def _require_few(count: float) -> None:
    if count > MOST_VEHICLES:
        raise ValueError(
            f"it has more than the limit of {MOST_VEHICLES:,} vehicles. Give a sample, or group like ones."
        )


def _require_gaps(table: DataTable, columns: Columns, entries: list[Entry]) -> None:
    """Distances that always grow may be from the first axle."""
    several = [own for entry in entries if len(own := list(filter(None, entry.distances))) > 1]
    if columns.is_doubtful and several and all(a < b for own in several for a, b in pairwise(own)):
        raise Unclear(
            f"{table.label(columns.distances[0])[:40]!r} may be measured from the axle before, or from the first",
            "gaps",
            "or positions to the column, or to a list of the columns",
        )


def _scaled(values: list[float], sizes: list[float]) -> list[float]:
    """Without the empty cells at the end."""
    scaled = [value * sizes[min(place, len(sizes) - 1)] for place, value in enumerate(values)]
    while scaled and not scaled[-1]:
        scaled.pop()
    return scaled


def _gaps(distances: list[float], axles: int, distances_are: str) -> list[float]:
    if distances_are == "gaps":
        return distances[1:] if len(distances) == axles and distances[:1] == [0] else distances
    return [b - a for a, b in pairwise(distances)]


def _require_sound(axles: list[float], gaps: list[float]) -> None:
    if not 1 <= len(axles) <= MOST_AXLES:
        raise ValueError(f"has {len(axles)} axles. Give from 1 to {MOST_AXLES}.")
    if not all(axles):
        raise ValueError(f"has no load on axle {axles.index(0) + 1}. Mend or remove it.")
    if len(gaps) != len(axles) - 1:
        raise ValueError(f"has {len(axles)} axles and {len(gaps)} gaps. Give one gap between each two axles.")
    for number, gap in enumerate(gaps, 1):
        if gap <= 0:
            raise ValueError(f"has no gap behind axle {number}. Give each axle its own place, from the front.")
    if max(axles) > HEAVIEST_AXLE:
        raise ValueError(f"has an axle of {1000 * max(axles):.4g} kN, beyond any vehicle's. Check it and its unit.")
    if max(gaps, default=0) > LONGEST_GAP:
        raise ValueError(f"has a gap of {max(gaps):.4g} m, beyond any vehicle's. Check it and its unit.")


def _require_counted(table: DataTable, index: int | None, entry: Entry, axles: int) -> None:
    cells = [] if index is None else [table.word(row, index) for row in entry.rows]
    if cells and all(map(str.isdecimal, cells)):
        numbers = list(map(int, cells))
        if set(numbers) != {axles} and (len(numbers) != axles or any(b - a != 1 for a, b in pairwise(numbers))):
            raise ValueError(
                f"has loads for {axles} axles, which its column of axle numbers does not bear out. Give every axle, "
                "in order from the front."
            )


def _uses(table: DataTable, columns: Columns, by_axle: bool) -> dict[str, str]:
    uses = {"axles": columns.axles, columns.distances_are: columns.distances}
    single = {"vehicle": columns.vehicle if by_axle else None, "name": columns.name, "share": columns.share}
    uses |= {use: [index] for use, index in single.items() if index is not None}
    return {use: ", ".join(map(table.label, indices)) for use, indices in uses.items() if indices}
