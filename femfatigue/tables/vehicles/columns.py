"""Which columns of a table of vehicles hold the axle loads, the distances, the names and the shares."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from femfatigue.quantities import FORCE, LENGTH
from femfatigue.tables.errors import Unclear
from femfatigue.tables.table import DataTable
from femfatigue.tables.vehicles.sizes import name_and_unit, size_of

_OF_THE_WHOLE = r"gross|total|gvw|gcw|gvm|\bsum\b|overall|gesamt|(vehicle|truck|lorry) (weight|mass|load|length)"
_OF_NO_AXLE = (
    rf"{_OF_THE_WHOLE}|speed|lane|group|wheels?\b|left|right|width|track|height|overhang|t[yi]re|headway|lateral|limit"
)
_AXLE_COUNT = r"^(n|no|nr|num|number)( of)? ?axles?$|^axles? (count|number|no|nr|num|index|id)$|^naxl?e?s?$"
_KINDS = {
    "positions": r"posit|\bpos\b|offset|^x$|from (the )?(front|first|lead|steer)|cumul",
    "gaps": r"gap|spac|\bspc?\b|dist|abstand|previous|next|^(s|d|as|asp|axsp|ad|wb)$",
    "axles": r"weight|load|force|mass|last\b|gewicht|\bwg?t\b|^(w|p|q|f|aw|axw)$",
}
_JUST_AXLES = r"^(axles?|ax|achsen?)$"
_SHARE = (
    r"share|count|percent|%|freq|probab|fraction|proportion|\bmix\b|adtt|passages|crossings|anteil|anzahl|occurrence"
    r"|per (day|year|week|hour)|^(n|no|nr|num|number)( of)? (vehicles|lorries|trucks)|^(vehicles|lorries|trucks)$"
)
_KNOWN = (
    rf"{_OF_NO_AXLE}|{_AXLE_COUNT}|{_JUST_AXLES}|length|wheelbase|weight|temp|direction|esal|site|station"
    r"|\b(id|no|nr|index|row|record|time|timestamp|date|year|month|day|hour|minute|second|class|type|category)\b"
)
_TYPE = r"name|type|class|categor|model|descr|label|\btyp\b"
_VEHICLE = r"^((vehicle|veh|lorry|truck|train|fahrzeug|record)( ?(id|no|nr|number))?|id)$"
_ONE = "to a heading or a number from 1"


@dataclass(frozen=True)
class Columns:
    axles: list[int]
    distances: list[int]
    distances_are: str
    """ "gaps" or "positions"."""
    is_doubtful: bool
    """Whether the headings could mean either."""
    name: int | None
    vehicle: int | None
    """What tells one vehicle's rows from the next one's."""
    share: int | None
    axle_number: int | None
    """How many axles the vehicle has, or which of them the row is."""


def columns_of(table: DataTable, options: Mapping[str, Any]) -> Columns:
    names = [name_and_unit(heading)[0] for heading in table.headings]
    chosen = {
        key: [table.find(choice, "", key) for choice in (value if isinstance(value, list | tuple) else [value])]
        for key in ("axles", "gaps", "positions", "name", "vehicle", "share")
        if (value := options.get(key, False)) is not False
    }
    taken = [index for key, own in chosen.items() if key not in ("name", "vehicle") for index in own]
    if len(set(taken)) < len(taken):
        raise ValueError("one column is chosen twice. Give each axle, gap and share a column of its own.")
    found = _measures(table, {index: name for index, name in enumerate(names) if index not in taken})
    axles = chosen.get("axles") or _series(table, names, found["axles"], "axles")
    kinds = [kind for kind in ("gaps", "positions") if kind in chosen]
    kind = next(iter(kinds or [kind for kind in ("gaps", "positions") if found[kind]]), "gaps")
    is_one_axle = len(axles) == 1 and re.search(r"\d", names[axles[0]]) and not found[kind]
    distances = chosen.get(kind) or ([] if is_one_axle else _series(table, names, found[kind], kind))
    is_doubtful = not kinds and kind == "gaps" and all(_may_be_position(names[index]) for index in distances)
    free = {index: name for index, name in enumerate(names) if index not in (*axles, *distances, *taken)}

    def first(key: str, *patterns: str) -> int | None:
        matches = (index for pattern in patterns for index, name in free.items() if re.search(pattern, name))
        return chosen[key][0] if key in chosen else None if key in options else next(matches, None)

    name = first("name", "name", rf"^(?!.*axle).*({_TYPE})", r"^(vehicle|lorry|truck|train|fahrzeug)$")
    if (
        name is None
        and "name" not in options
        and 0 in free
        and 0 not in table.numeric
        and not re.search(_KNOWN, names[0])
    ):
        name = 0 if any(re.match(r"[^\W\d]", cell) for cell in table.words(0, 10)) else None
    vehicle = first("vehicle", _VEHICLE)
    ignored = {name, vehicle, *(index for own in found.values() for index in own)}
    share = first("share") if "share" in options else _share(table, {i: free[i] for i in free if i not in ignored})
    axle_number = first("", _AXLE_COUNT, _JUST_AXLES)
    return Columns(axles, distances, kind, is_doubtful, name, name if vehicle is None else vehicle, share, axle_number)


def _stem(name: str) -> str:
    return " ".join(re.sub(r"\d+(?: to \d+)?(st|nd|rd|th)?", " ", name).split())


def _may_be_position(name: str) -> bool:
    return bool(re.search(r"dist|^d$", _stem(name))) and not re.search(r"prev|next|between|\d\D*\d", name)


def _measures(table: DataTable, names: dict[int, str]) -> dict[str, list[int]]:
    found: dict[str, list[int]] = {kind: [] for kind in _KINDS}
    just_axles = []
    for index, name in names.items():
        stem, unit = _stem(name), name_and_unit(table.headings[index])[1]
        if re.search(rf"{_OF_NO_AXLE}|{_AXLE_COUNT}|{_SHARE}|{_TYPE}", stem):
            continue
        kind = next((kind for kind, pattern in _KINDS.items() if re.search(pattern, stem)), None)
        if stem != name and kind != "positions":
            is_length, is_force = (unit is not None and size_of(unit, own) for own in (LENGTH, FORCE))
            is_axle = is_force or (kind is None and re.search(_JUST_AXLES, stem))
            kind = "gaps" if is_length else "axles" if is_axle else kind
        if kind:
            found[kind].append(index)
        elif re.search(_JUST_AXLES, stem):
            just_axles.append(index)
    # Beside a list of axles, a plain "weight" is the whole vehicle's.
    lists = [index for index in just_axles if any(re.search(r"\d[\s;,/|+-]+\d", cell) for cell in table.words(index))]
    found["axles"] = lists or found["axles"] or just_axles
    return found


def _series(table: DataTable, names: list[str], found: list[int], option: str) -> list[int]:
    """Columns with one name and running numbers, in their order; else the only column."""
    numbered = defaultdict(list)
    for index in found:
        if number := re.search(r"\d{1,6}", names[index]):
            numbered[_stem(names[index])].append((int(number[0]), index))
    if len(numbered) == 1:
        numbers, indices = zip(*sorted(*numbered.values()), strict=True)
        steps = {b - a for a, b in pairwise(numbers)}
        if (numbers[0] <= (1 if option == "axles" else 2) and steps <= {1}) or (numbers[0] == 12 and steps <= {11}):
            return list(indices)
    elif len(found) == 1:
        return found
    what = {"axles": "axle loads", "gaps": "gaps between axles", "positions": "axles' positions"}[option]
    listed = ", ".join(repr(table.label(index)[:40]) for index in (found or range(len(names)))[:20])
    raise Unclear(
        f"it is not clear which columns hold the {what}. {'They may be' if found else 'It has'} {listed}",
        option,
        f"{_ONE}, or to a list of them",
    )


def _share(table: DataTable, names: dict[int, str]) -> int | None:
    found = [
        index
        for index, name in names.items()
        if re.search(_SHARE, f"{name} %" if table.unit(index) == "%" else name) and not re.search(r"axle|cumul", name)
    ]
    if len(found) == 1:
        return found[0]
    running = [str(number) for number in range(1, table.row_count + 1)]
    others = [index for index in table.numeric if index in names and not re.search(_KNOWN, names[index])]
    if doubted := found or [index for index in others if len(running) < 3 or table.words(index) != running]:
        listed = " or ".join(repr(table.label(index)[:40]) for index in doubted[:20])
        raise Unclear(
            f"{listed} may say how often each vehicle comes", "share", f"{_ONE}, or to false for equal shares"
        )
    return None
