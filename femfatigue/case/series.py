"""Blocks and observed loads, from a list or from a table."""

import os
import statistics
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Annotated, Any, TypeGuard

from pydantic import TypeAdapter, ValidationInfo

from femfatigue.case import values
from femfatigue.case.base import Conflict, Table
from femfatigue.case.values import listing
from femfatigue.tables.columns import block_columns, load_columns
from femfatigue.tables.table import Column, DataTable, read_table


class Block(Table):
    factor: values.NonNegative
    """On all the loads that vary."""
    cycles: values.NonNegative
    """How many cycles the block holds."""


@dataclass(frozen=True)
class Read:
    """Which column of a file was taken for what."""

    file: str
    rows: int
    columns: tuple[tuple[str, str], ...]
    """Each use, with its column's heading."""


@dataclass(frozen=True)
class Series:
    """Columns of numbers, and for those read from a file, which column was taken for what."""

    columns: tuple[tuple[float, ...], ...]
    read: Read | None = None

    @property
    def mean(self) -> float:
        """Of the first column, weighted by any second."""
        return statistics.fmean(*self.columns)


_BLOCKS: TypeAdapter[tuple[Block, ...]] = TypeAdapter(
    Annotated[tuple[Block, ...], listing(None, '[{ factor = 1.5, cycles = 100 }, ...] or { file = "blocks.csv" }')]
)
_LOADS: TypeAdapter[tuple[float, ...]] = TypeAdapter(
    Annotated[tuple[values.NonNegative, ...], listing(None, "[210, 340, ...]")]
)


def block_series(value: Any, info: ValidationInfo) -> Series:
    if isinstance(value, Mapping):
        with reading(value, info, "factor", "cycles") as table:
            series = _from_file(value, block_columns(table, value.get("factor"), value.get("cycles")))
    else:
        blocks = _BLOCKS.validate_python(value)
        series = Series((tuple(block.factor for block in blocks), tuple(block.cycles for block in blocks)))
    if not 0 < sum(series.columns[1]) < 1e100:
        raise ValueError("the blocks hold no cycles, or too many to add. Give some block a positive count.")
    return series


def load_distribution(value: Any, info: ValidationInfo) -> str | Series:
    if isinstance(value, str):
        if value not in ("gamma", "lognormal"):
            raise ValueError(f'"{value:.60}" is not known. Use "gamma", "lognormal" or {{ file = "loads.csv" }}.')
        return value
    if isinstance(value, Mapping):
        with reading(value, info, "column", "count") as table:
            series = _from_file(value, load_columns(table, value.get("column"), value.get("count")))
    else:
        series = Series((_LOADS.validate_python(value),))
    if not any(map(all, zip(*series.columns, strict=True))):
        raise ValueError("no observed load is above zero. Give the loads as positive numbers.")
    return series


@contextmanager
def reading(
    options: Mapping[str, Any], info: ValidationInfo, *keys: str, others: Sequence[str] = ()
) -> Iterator[DataTable]:
    """Check the options of a `{ file = … }` and read it. `keys` are those that pick a column; `others` go unchecked."""
    known = "file", *keys, *others, "decimal", "sheet"
    for key, value in options.items():
        if key not in known:
            raise Conflict(str(key), f"unknown key. Known here: {', '.join(known)}.")
        if key in keys and not ((key == "count" and value is False) or picks_one(value)):
            raise Conflict(key, "this picks a column. Give its heading in quotes, or its number from 1.")
    if not isinstance(options.get("file"), str | os.PathLike):
        raise Conflict("file", 'missing. Write { file = "name.csv" }, with a path from the case file.')
    if options.get("decimal") not in (None, ".", ","):
        raise Conflict("decimal", 'this is the decimal mark. Write "." or ",".')
    if not picks_one(options.get("sheet", 1)):
        raise Conflict("sheet", "this picks a workbook's sheet. Give its name in quotes, or its number from 1.")

    path = values.file_path(options["file"], info)
    try:
        yield read_table(path, options.get("decimal"), options.get("sheet"))
    except Conflict:
        raise
    except ValueError as error:
        raise Conflict("file", f"{path}: {error}") from None


def picks_one(value: object) -> TypeGuard[str | int]:
    return isinstance(value, str) or (type(value) is int and value > 0)


def _from_file(options: Mapping[str, Any], found: Mapping[str, Column]) -> Series:
    headings = tuple((use, column.label) for use, column in found.items())
    columns = tuple(tuple(column.values.tolist()) for column in found.values())
    return Series(columns, Read(os.fspath(options["file"]), len(columns[0]), headings))
