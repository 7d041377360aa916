"""A history's channels, and the record that they follow."""

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
from pydantic import PlainValidator, ValidationInfo, model_validator

from femfatigue.arrays import Floats
from femfatigue.case.base import Conflict, Table
from femfatigue.case.options import Column
from femfatigue.case.series import Read, picks_one, reading
from femfatigue.case.values import Direction
from femfatigue.case.written import Written
from femfatigue.quantities import STRESS, parse_unit

_STRAINS = {
    **dict.fromkeys(["µm/m", "um/m", "microstrain", "µstrain", "ustrain", "µε", "µe", "ue", "µin/in", "uin/in"], 1e-6),
    **dict.fromkeys(["mm/m", "millistrain", "‰"], 1e-3),
    "%": 1e-2,
    **dict.fromkeys(["strain", "m/m", "mm/mm", "in/in"], 1.0),
}


def _column(value: Any) -> str | int:
    if not picks_one(value):
        raise ValueError("this picks a column. Give its heading in quotes, or its number from 1.")
    return value


def _samples(value: Any) -> Floats:
    samples = np.empty((0, 0))
    with suppress(TypeError, ValueError):
        samples = np.asarray(value)
    if samples.ndim != 1 or samples.dtype.kind not in "iuf":
        raise ValueError("this is a list of plain numbers. Write it as [0, 1.5, -0.5].")
    if len(faulty := np.flatnonzero(~(np.abs(samples, dtype=float) < 1e30))):
        raise ValueError(f"sample {faulty[0] + 1:,} is {samples[faulty[0]]:g}. Mend or remove it.")
    return samples.astype(float)


class Channel(Table):
    column: Annotated[str | int, PlainValidator(_column), Written(Column)] | None = None
    """The record's column. It may be left out if the file has only one besides the time."""
    values: Annotated[Any, PlainValidator(_samples), Written(tuple[float, ...])] = None
    """In place of `column`: the samples themselves."""
    unit: str | None = None
    """With it the samples are the load's own value, and without it a factor on the load as written. For a gauge it is a
    strain, such as `"um/m"`, or a stress, and is taken from the heading if left out."""
    probe: str | None = None
    """The samples are what a gauge reads at this probe."""
    direction: Direction | None = None
    """`[x, y, z]` along which that gauge measures."""

    @model_validator(mode="after")
    def _keys_go_together(self) -> Self:
        if self.column is not None and self.values is not None:
            raise Conflict("values", "column already gives them. Keep one of the two.")
        if self.probe is not None and self.direction is None:
            raise Conflict("direction", "missing. Add the direction that the gauge measures in, such as [1, 0, 0].")
        if self.probe is None and self.direction is not None:
            raise Conflict("probe", "missing. A direction is a gauge's: add the name of the probe where it lies.")
        return self


@dataclass(frozen=True, eq=False)
class History:
    samples: Floats
    """(channels, time), as the file has them."""
    headed: tuple[str | None, ...]
    """The unit in each channel's heading."""
    read: Read | None


@dataclass(frozen=True)
class GaugeUnit:
    size: float
    """As a strain, or in MPa."""
    is_strain: bool


def gauge_unit(unit: str | None) -> GaugeUnit | None:
    if size := _STRAINS.get((unit or "").replace("μ", "µ").replace(" ", "").lower()):
        return GaugeUnit(size, is_strain=True)
    with suppress(ValueError):
        return GaugeUnit(parse_unit(unit, STRESS), is_strain=False)
    return None


def read_history(options: Mapping[str, Any], channels: Mapping[str, Channel], info: ValidationInfo) -> History:
    """`options` are those of a `{ file = … }`."""
    found = {name: channel.values for name, channel in channels.items() if channel.values is not None}
    read, units = None, {}
    if wanted := {name: channel.column for name, channel in channels.items() if name not in found}:
        if "file" not in options:
            raise Conflict("file", 'missing. Add file = "record.csv" under [cycles], or give each channel its values.')
        with reading(options, info) as table:
            columns = {
                name: table.column(column, "(?!)", f"channels.{name}.column", alone=True, signed=True)
                for name, column in wanted.items()
            }
        found |= {name: column.values for name, column in columns.items()}
        units = {name: column.unit for name, column in columns.items()}
        read = Read(
            os.fspath(options["file"]), table.row_count, tuple((name, own.label) for name, own in columns.items())
        )
    elif options:
        raise Conflict("file", "every channel has its own values, so no file is read. Remove it, or them.")
    if len(lengths := {len(samples) for samples in found.values()}) > 1:
        raise Conflict("channels", f"they have from {min(lengths):,} to {max(lengths):,} samples. Give all as many.")
    if min(lengths) < 2:
        raise Conflict("channels", "a record needs at least two samples. Check the file, or the values.")
    rows = [found[name] for name in channels]
    return History(rows[0][None] if len(rows) == 1 else np.array(rows), tuple(map(units.get, channels)), read)
