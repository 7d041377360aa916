"""Bring each producer's stress components into our order: xx, yy, zz, xy, yz, xz."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.formats.contents import Field

_ORDER = (0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2)
_AXES = re.compile(r"(?=([xyz]{1,2}|[0-3]_?[0-3])(?![^\W_]))", re.IGNORECASE)
_STRESS = re.compile(r"s|si|sig|sigma|stress", re.IGNORECASE)
_SEPARATORS = " _.,:-(["
_MOST_ASYMMETRY = 0.05

Reader = Callable[[int], Floats]


def named_tensors(names: Sequence[str]) -> dict[str, list[int]]:
    """For each stem, as in `stress_xx`, `SIXX`, `S11` or `SX`, the places in `names` of its six components."""
    stems: dict[str, dict[str, int]] = defaultdict(dict)
    for place, name in enumerate(names):
        for match in _AXES.finditer(name):
            axes = match[1].lower().replace("_", "")
            stem = name[: match.start()].rstrip(_SEPARATORS) + name[match.end(1) :].lstrip(")]")
            stems[stem.strip(_SEPARATORS)].setdefault(axes * (3 - len(axes)), place)
    found: dict[str, list[int]] = {}
    for stem, places in stems.items():
        for labels in "xyz", "123", "012":
            pairs = [labels[i] + labels[j] for i, j in _ORDER]
            columns = [places.get(pair, places.get(pair[::-1], -1)) for pair in pairs]
            if -1 not in columns:
                found.setdefault(stem, columns)
    return found


def in_our_order(field: Field, names: Sequence[str] = ()) -> Field:
    """The field as six components, if their names or their number show it to be a tensor."""
    if tensors := named_tensors(names):
        return with_columns(field, tensors[min(tensors, key=lambda stem: not _STRESS.fullmatch(stem))])
    if field.components == 9:
        return replace(field, components=6, read=partial(_symmetric, field.read))
    return field


def with_columns(field: Field, columns: Sequence[int]) -> Field:
    return replace(field, components=len(columns), read=partial(_columns, field.read, list(columns)))


def gather_fields(named: Sequence[tuple[str, Field]]) -> Mapping[str, Field]:
    """The fields under distinct names, and with them the tensors that are stored as separate scalars."""
    fields: dict[str, Field] = {}
    for name, field in [*named, *_joined(named)]:
        while name in fields:
            name = f"{name}_{field.location.replace(' ', '_')}"
        fields[name] = field
    return fields


def _joined(named: Sequence[tuple[str, Field]]) -> list[tuple[str, Field]]:
    alike: dict[object, list[tuple[str, Field]]] = defaultdict(list)
    for name, field in named:
        if field.components == 1:
            alike[field.location, tuple(field.steps)].append((name, field))
    joined = []
    for scalars in alike.values():
        for stem, places in named_tensors([name for name, _ in scalars]).items():
            read = partial(_side_by_side, [scalars[place][1].read for place in places])
            name = "stress" if not stem or _STRESS.fullmatch(stem) else stem
            joined.append((name, replace(scalars[0][1], components=6, read=read)))
    return joined


def _columns(read: Reader, columns: list[int], step: int) -> Floats:
    return read(step)[..., columns]


def _side_by_side(readers: list[Reader], step: int) -> Floats:
    return np.concatenate([read(step) for read in readers], axis=-1)


def _symmetric(read: Reader, step: int) -> Floats:
    values = read(step)
    upper, lower = values[..., [0, 4, 8, 1, 5, 2]], values[..., [0, 4, 8, 3, 7, 6]]
    known = np.isfinite(values).all(axis=-1)
    if np.abs(upper[known] - lower[known]).max(initial=0) > _MOST_ASYMMETRY * np.abs(values[known]).max(initial=0):
        raise InputError("has 9 components in that field that are not a symmetric tensor. Export the Cauchy stress.")
    with np.errstate(invalid="ignore"):
        return upper / 2 + lower / 2
