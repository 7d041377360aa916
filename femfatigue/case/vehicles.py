"""The vehicles of a traffic: a standard's, a list of the user's, or a table."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

from pydantic import ValidationInfo

from femfatigue.case.base import Conflict
from femfatigue.case.series import Read, picks_one, reading
from femfatigue.quantities import FORCE, LENGTH, Dimension, parse_number, parse_quantity
from femfatigue.tables.table import SUFFIXES
from femfatigue.tables.vehicles import MOST_AXLES, MOST_VEHICLES, read_vehicles
from femfatigue.tables.vehicles import Vehicle as Vehicle
from femfatigue.tables.vehicles.sizes import size_of

_EXAMPLE = '{ axles = ["70 kN", "130 kN"], gaps = ["4.5 m"] }'


@dataclass(frozen=True)
class Fleet:
    name: str
    vehicles: tuple[Vehicle, ...]
    """Their shares are positive and sum to 1."""
    read: Read | None = None


_KIP, _FOOT = 4.4482216152605e-3, 0.3048
_LORRIES = {
    "2-axle lorry": ((70, 130), (4.5,)),
    "3-axle lorry": ((70, 120, 120), (4.2, 1.3)),
    "5-axle semi-trailer": ((70, 150, 90, 90, 90), (3.2, 5.2, 1.3, 1.3)),
    "4-axle semi-trailer": ((70, 140, 90, 90), (3.4, 6.0, 1.8)),
    "5-axle lorry and trailer": ((70, 130, 90, 80, 80), (4.8, 3.6, 4.4, 1.3)),
}


def _lorries(*percentages: int) -> tuple[Vehicle, ...]:
    return tuple(
        Vehicle(name, tuple(axle / 1000 for axle in axles), gaps, percentage / 100)
        for (name, (axles, gaps)), percentage in zip(_LORRIES.items(), percentages, strict=True)
    )


STANDARD = {
    "FLM3": (Vehicle("FLM3", (0.12,) * 4, (1.2, 6.0, 1.2), 1.0),),
    "FLM4-long": _lorries(20, 5, 50, 15, 10),
    "FLM4-medium": _lorries(40, 10, 30, 15, 5),
    "FLM4-local": _lorries(80, 5, 5, 5, 5),
    "AASHTO": (Vehicle("AASHTO fatigue truck", (8 * _KIP, 32 * _KIP, 32 * _KIP), (14 * _FOOT, 30 * _FOOT), 1.0),),
}


def fleet(value: Any, info: ValidationInfo) -> Fleet:
    if isinstance(value, os.PathLike) or (
        isinstance(value, str) and PurePath(value).suffix.lower() in (*SUFFIXES, ".dat")
    ):
        value = {"file": value}
    if isinstance(value, Mapping) and ("file" in value or "axles" not in value):
        return _from_file(value, info)
    if isinstance(value, Mapping | list | tuple):
        return Fleet("listed vehicles", _listed([value] if isinstance(value, Mapping) else value))
    for name, vehicles in STANDARD.items():
        if isinstance(value, str) and value.strip().casefold() == name.casefold():
            return Fleet(name, vehicles)
    known = ", ".join(f'"{name}"' for name in STANDARD)
    raise ValueError(f'{value!r:.60} is not known. Use {known}, {{ file = "lorries.csv" }} or [{_EXAMPLE}].')


def _from_file(options: Mapping[str, Any], info: ValidationInfo) -> Fleet:
    series, single = ("axles", "gaps", "positions"), ("name", "vehicle", "share")
    for key, value in options.items():
        choices = value if key in series and isinstance(value, list | tuple) and value else [value]
        if key in (*series, *single) and not (all(map(picks_one, choices)) or (key in single and value is False)):
            other = "a list of them" if key in series else "false for none"
            raise Conflict(key, f"this picks a column. Give its heading in quotes, its number from 1, or {other}.")
    if "gaps" in options and "positions" in options:
        raise Conflict("positions", "gaps says the same in another way. Keep one of them.")
    for own, usual in (FORCE, '"kN", "t" or "kip"'), (LENGTH, '"m", "mm" or "ft"'):
        if (key := f"{own.name}_unit") in options and not size_of(options[key], own):
            raise Conflict(key, f"{options[key]!r:.40} is not a unit of {own.name}. Give one such as {usual}.")
    with reading(options, info, others=(*series, *single, "force_unit", "length_unit")) as table:
        vehicles, uses = read_vehicles(table, options)
        file = os.fspath(options["file"])
        return Fleet(PurePath(file).name, _normalised(vehicles), Read(file, table.row_count, tuple(uses.items())))


def _listed(items: Sequence[Any]) -> tuple[Vehicle, ...]:
    if not 1 <= len(items) <= MOST_VEHICLES:
        raise ValueError(f"give from 1 to {MOST_VEHICLES:,} vehicles, each as {_EXAMPLE}.")
    vehicles = []
    for number, item in enumerate(items, 1):
        try:
            vehicles.append(_vehicle(item, f"vehicle {number}"))
        except ValueError as error:
            raise ValueError(f"vehicle {number}: {error}") from None
    if len({"share" in item for item in items}) > 1:
        raise ValueError("only some vehicles have a share. Give one to each, or to none for equal shares.")
    return _normalised(vehicles)


def _vehicle(item: Any, name: str) -> Vehicle:
    if not isinstance(item, Mapping):
        raise ValueError(f"a vehicle is a table. Write it as {_EXAMPLE}.")
    for key in item:
        if key not in ("name", "axles", "gaps", "share"):
            raise ValueError(f"{key!s:.40} is an unknown key. Known here: name, axles, gaps, share.")
    axles, gaps = _quantities(item, "axles", FORCE), _quantities(item, "gaps", LENGTH)
    if not 1 <= len(axles) <= MOST_AXLES:
        raise ValueError(f"it has {len(axles)} axles. Give from 1 to {MOST_AXLES}, as in {_EXAMPLE}.")
    if len(gaps) != len(axles) - 1:
        raise ValueError(f"it has {len(axles)} axles and {len(gaps)} gaps. Give one gap between each two axles.")
    if not isinstance(name := item.get("name", name), str) or not name.strip():
        raise ValueError("its name must be text. Write it in quotes.")
    try:
        share = parse_number(item.get("share", 1))
    except ValueError as error:
        raise ValueError(f"share: {error}") from None
    if share < 0:
        raise ValueError("its share is negative. Give zero or more.")
    return Vehicle(name.strip(), axles, gaps, share)


def _quantities(item: Mapping[str, Any], key: str, dimension: Dimension) -> tuple[float, ...]:
    if not isinstance(listed := item.get(key, ()), list | tuple):
        raise ValueError(f"{key} must be a list. Write it as in {_EXAMPLE}.")
    try:
        found = tuple(parse_quantity(value, dimension) for value in listed)
    except ValueError as error:
        raise ValueError(f"{key}: {error}") from None
    if min(found, default=1) <= 0:
        raise ValueError(f"{key} must be positive. Give values above zero.")
    return found


def _normalised(vehicles: Sequence[Vehicle]) -> tuple[Vehicle, ...]:
    if not (total := math.fsum(vehicle.share for vehicle in vehicles)):
        raise ValueError("every share is zero. Give some vehicle a positive one.")
    return tuple(replace(vehicle, share=vehicle.share / total) for vehicle in vehicles if vehicle.share)
