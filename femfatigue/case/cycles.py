"""A case's `[cycles]` table: how the load changes from one cycle to the next."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import PlainValidator, TypeAdapter, ValidationInfo, model_validator

from femfatigue.case import values
from femfatigue.case.base import Conflict, Table
from femfatigue.case.table import Column, DataTable, read_table
from femfatigue.case.values import listing, require

_KEYS = {"constant": (), "blocks": ("blocks",), "random": ("distribution", "variation", "seed")}
_COUNTS = (
    r"^(no\.? of |number of |relative )?"
    r"(counts?|frequency|probability|share|percent(age)?|occurrences|vehicles|passages|cycles|n|%) ?([(\[].*)?$"
)


class Block(Table):
    factor: values.NonNegative
    cycles: values.NonNegative


@dataclass(frozen=True)
class Series:
    """Columns of numbers, and for those read from a file, which column was taken for what."""

    columns: tuple[tuple[float, ...], ...]
    file: str | None = None
    headings: tuple[tuple[str, str], ...] = ()


_BLOCKS: TypeAdapter[tuple[Block, ...]] = TypeAdapter(
    Annotated[tuple[Block, ...], listing(None, '[{ factor = 1.5, cycles = 100 }, ...] or { file = "blocks.csv" }')]
)
_LOADS: TypeAdapter[tuple[float, ...]] = TypeAdapter(
    Annotated[tuple[values.NonNegative, ...], listing(None, "[210, 340, ...]")]
)


def _blocks(value: Any, info: ValidationInfo) -> Series:
    if isinstance(value, Mapping):
        with _reading(value, info, "factor", "cycles") as table:
            series = _from_file(value, _block_columns(table, value.get("factor"), value.get("cycles")))
    else:
        blocks = _BLOCKS.validate_python(value)
        series = Series((tuple(block.factor for block in blocks), tuple(block.cycles for block in blocks)))
    if not 0 < sum(series.columns[1]) < 1e100:
        raise ValueError("the blocks hold no cycles, or too many to add. Give some block a positive count.")
    return series


def _block_columns(table: DataTable, factor: str | int | None, cycles: str | int | None) -> dict[str, Column]:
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
    return dict(zip(("factor", "cycles"), found, strict=True))


def _distribution(value: Any, info: ValidationInfo) -> str | Series:
    if isinstance(value, str):
        if value not in ("gamma", "lognormal"):
            raise ValueError(f'"{value:.60}" is not known. Use "gamma", "lognormal" or {{ file = "loads.csv" }}.')
        return value
    if isinstance(value, Mapping):
        with _reading(value, info, "column", "count") as table:
            series = _from_file(value, _load_columns(table, value.get("column"), value.get("count")))
    else:
        series = Series((_LOADS.validate_python(value),))
    if not any(map(all, zip(*series.columns, strict=True))):
        raise ValueError("no observed load is above zero. Give the loads as positive numbers.")
    return series


def _load_columns(table: DataTable, column: str | int | None, count: str | int | None) -> dict[str, Column]:
    found = {"load": table.column(column, r"load|weight|force|mass|gvw|\b[kM]N\b", "column", alone=True)}
    if count is not None or any(re.search(_COUNTS, table.headings[i], re.IGNORECASE) for i in table.numeric):
        counts = table.column(count, _COUNTS, "count")
        numbers_the_rows = len(counts.values) > 2 and {b - a for a, b in pairwise(counts.values)} == {1}
        if counts.label != found["load"].label and (count is not None or not numbers_the_rows):
            found["count"] = counts
    return found


@contextmanager
def _reading(options: Mapping[str, Any], info: ValidationInfo, *keys: str) -> Iterator[DataTable]:
    """Check the options of a `{ file = … }` and read it. `keys` are those that pick a column."""
    known = "file", *keys, "decimal"
    for key, value in options.items():
        if key not in known:
            raise Conflict(str(key), f"unknown key. Known here: {', '.join(known)}.")
        if key in keys and not (isinstance(value, str) or (type(value) is int and value > 0)):
            raise Conflict(key, "this picks a column. Give its heading in quotes, or its number from 1.")
    if not isinstance(options.get("file"), str | os.PathLike):
        raise Conflict("file", 'missing. Write { file = "name.csv" }, with a path from the case file.')
    if options.get("decimal") not in (None, ".", ","):
        raise Conflict("decimal", 'this is the decimal mark. Write "." or ",".')

    path = Path(info.context or ".") / Path(os.fspath(options["file"]).replace("\\", "/")).expanduser()
    try:
        yield read_table(path, options.get("decimal"))
    except ValueError as error:
        raise Conflict("file", f"{path}: {error}") from None


def _from_file(options: Mapping[str, Any], found: Mapping[str, Column]) -> Series:
    headings = tuple((use, column.label) for use, column in found.items())
    return Series(tuple(column.values for column in found.values()), os.fspath(options["file"]), headings)


class Cycles(Table):
    kind: Literal["constant", "blocks", "random"] = "constant"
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
