"""A case's `[cycles]` table: how the load changes from one cycle to the next."""

import os
import statistics
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import PlainValidator, TypeAdapter, ValidationInfo, model_validator

from femfatigue.case import values
from femfatigue.case.base import Conflict, Table
from femfatigue.case.columns import block_columns, load_columns
from femfatigue.case.table import Column, DataTable, read_table
from femfatigue.case.values import listing, require

_KEYS = {"constant": ("ratio",), "blocks": ("blocks",), "random": ("distribution", "variation", "seed")}


class Block(Table):
    factor: values.NonNegative
    cycles: values.NonNegative


@dataclass(frozen=True)
class Series:
    """Columns of numbers, and for those read from a file, which column was taken for what."""

    columns: tuple[tuple[float, ...], ...]
    file: str | None = None
    headings: tuple[tuple[str, str], ...] = ()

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


def _blocks(value: Any, info: ValidationInfo) -> Series:
    if isinstance(value, Mapping):
        with _reading(value, info, "factor", "cycles") as table:
            series = _from_file(value, block_columns(table, value.get("factor"), value.get("cycles")))
    else:
        blocks = _BLOCKS.validate_python(value)
        series = Series((tuple(block.factor for block in blocks), tuple(block.cycles for block in blocks)))
    if not 0 < sum(series.columns[1]) < 1e100:
        raise ValueError("the blocks hold no cycles, or too many to add. Give some block a positive count.")
    return series


def _distribution(value: Any, info: ValidationInfo) -> str | Series:
    if isinstance(value, str):
        if value not in ("gamma", "lognormal"):
            raise ValueError(f'"{value:.60}" is not known. Use "gamma", "lognormal" or {{ file = "loads.csv" }}.')
        return value
    if isinstance(value, Mapping):
        with _reading(value, info, "column", "count") as table:
            series = _from_file(value, load_columns(table, value.get("column"), value.get("count")))
    else:
        series = Series((_LOADS.validate_python(value),))
    if not any(map(all, zip(*series.columns, strict=True))):
        raise ValueError("no observed load is above zero. Give the loads as positive numbers.")
    return series


@contextmanager
def _reading(options: Mapping[str, Any], info: ValidationInfo, *keys: str) -> Iterator[DataTable]:
    """Check the options of a `{ file = … }` and read it. `keys` are those that pick a column."""
    known = "file", *keys, "decimal"
    for key, value in options.items():
        if key not in known:
            raise Conflict(str(key), f"unknown key. Known here: {', '.join(known)}.")
        if key in keys and not (
            (key == "count" and value is False) or isinstance(value, str) or (type(value) is int and value > 0)
        ):
            raise Conflict(key, "this picks a column. Give its heading in quotes, or its number from 1.")
    if not isinstance(options.get("file"), str | os.PathLike):
        raise Conflict("file", 'missing. Write { file = "name.csv" }, with a path from the case file.')
    if options.get("decimal") not in (None, ".", ","):
        raise Conflict("decimal", 'this is the decimal mark. Write "." or ",".')

    path = values.file_path(options["file"], info)
    try:
        yield read_table(path, options.get("decimal"))
    except ValueError as error:
        raise Conflict("file", f"{path}: {error}") from None


def _from_file(options: Mapping[str, Any], found: Mapping[str, Column]) -> Series:
    headings = tuple((use, column.label) for use, column in found.items())
    return Series(tuple(column.values for column in found.values()), os.fspath(options["file"]), headings)


class Cycles(Table):
    kind: Literal["constant", "blocks", "random"] = "constant"
    ratio: values.Number | None = None
    blocks: Annotated[Series, PlainValidator(_blocks)] | None = None
    distribution: Annotated[str | Series, PlainValidator(_distribution)] | None = None
    variation: (
        Annotated[values.NonNegative, require(lambda c: c <= 5, "this must be at most 5. Write 20% as 0.2.")] | None
    ) = None
    seed: values.Seed | None = None

    @model_validator(mode="after")
    def _keys_suit_the_kind(self) -> Self:
        for kind, keys in _KEYS.items():
            for key in keys:
                if kind != self.kind and getattr(self, key) is not None:
                    raise Conflict(key, f'this is for kind = "{kind}". Set that kind, or remove it.')
        if self.kind == "blocks" and self.blocks is None:
            raise Conflict("blocks", "missing. Add blocks = [{ factor = 1.5, cycles = 100 }, ...] under [cycles].")
        if self.kind == "random" and self.distribution is None:
            raise Conflict(
                "distribution", 'missing. Add "gamma", "lognormal" or { file = "loads.csv" } under [cycles].'
            )
        if isinstance(self.distribution, str) and self.variation is None:
            raise Conflict("variation", "missing. Add the load's standard deviation over its mean, such as 0.2.")
        if isinstance(self.distribution, Series) and self.variation is not None:
            raise Conflict("variation", "observed loads have their own. Remove it.")
        return self
