"""From a study file to the tables of its cases."""

import difflib
import itertools
import math
import os
from copy import deepcopy
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

from femfatigue.case.reader import read_tables
from femfatigue.case.schema import Case
from femfatigue.errors import InputError
from femfatigue.studies import keys
from femfatigue.studies.keys import Key, Tables

MOST_CASES = 10_000
_KEYS = "base", "grid", "cases"
_DEEPEST = 20


@dataclass(frozen=True, eq=False)
class Variant:
    name: str
    """The listed case's, or empty."""
    tables: Tables
    folder: Path
    """What its paths start from."""
    values: dict[Key, Any]
    """The value of each parameter of the study, as written."""
    fault: str | None = None


@dataclass(frozen=True)
class _Listed:
    name: str
    file: Path
    changes: list[tuple[Key, Any]]
    without: list[Key]


def read_study(path: Path) -> list[Variant]:
    """Each listed case at each point of the grid. The grid's last key changes fastest."""
    study = _study_tables(path)
    base = None if "base" not in study else _file(study["base"], path.parent, "base")
    grid, listed = _grid(study.get("grid", {})), _listed(study.get("cases", [{}]), base, path.parent)
    if (count := len(listed) * math.prod(map(len, grid.values()))) > MOST_CASES:
        raise InputError(f"it has {count:,} cases, and the limit is {MOST_CASES:,}. Take fewer values, or split it.")
    for number, entry in enumerate(listed, 1):
        for (key, _), other in itertools.product(entry.changes, grid):
            if key[: len(other)] == other:
                raise InputError(f"cases, item {number}: the grid sets {keys.dotted(other)} too. Keep one of the two.")

    read = cache(_case_tables)
    if base:
        try:
            read(base)
        except InputError as error:
            raise InputError(f"base: {error}") from None
    parameters = list(dict.fromkeys([*(key for entry in listed for key, _ in entry.changes), *grid]))
    variants = []
    for entry, point in itertools.product(listed, itertools.product(*grid.values())):
        changes, tables, fault = dict(entry.changes) | dict(zip(grid, point, strict=True)), {}, None
        try:
            tables = deepcopy(read(entry.file))
            for key in entry.without:
                keys.remove(tables, key)
            # A whole table goes in before the keys within it.
            for key in sorted(changes, key=len):
                keys.change(tables, key, keys.with_texts(changes[key], partial(_moved, path.parent, entry.file.parent)))
        except InputError as error:
            fault = str(error)
        values = {key: changes.get(key, keys.value_at(tables, key)) for key in parameters}
        variants.append(Variant(entry.name, tables, entry.file.parent, values, fault))
    return variants


def _study_tables(path: Path) -> Tables:
    if path.is_dir():
        raise InputError(f"is a folder. Give the study file in it, such as {path / 'study.toml'}.")
    study = read_tables(path)
    if _depth(study) > _DEEPEST:
        raise InputError(f"nests its keys more than {_DEEPEST} deep. Check that it is a study file.")
    if "structure" in study and "base" not in study:
        raise InputError("this is a case, not a study. Give it to femfatigue run, or name it as a study's base.")
    for name in study:
        if name.partition(".")[0] in Case.model_fields:
            raise InputError(f"{name}: a case's keys go under [grid], or under [[cases]]. Move it there.")
        if name not in _KEYS:
            guess = "".join(f"Did you mean {near}? " for near in difflib.get_close_matches(name.lower(), _KEYS, n=1))
            raise InputError(f"{name:.60}: unknown key. {guess}Known here: {', '.join(_KEYS)}.")
    if not (study.get("grid") or "cases" in study):
        raise InputError('it varies nothing. Add [grid] with structure.length = ["15 m", "20 m"], or list [[cases]].')
    return study


def _depth(value: Any) -> int:
    """Dots in a quoted key count too."""
    deepest, waiting = 0, [(value, 0)]
    while waiting:
        own, depth = waiting.pop()
        deepest = max(deepest, depth)
        if isinstance(own, dict):
            waiting += [(inner, depth + 1 + name.count(".")) for name, inner in own.items()]
        elif isinstance(own, list):
            waiting += [(inner, depth + 1) for inner in own]
    return deepest


def _grid(table: Any) -> dict[Key, list[Any]]:
    if not isinstance(table, dict):
        raise InputError("grid: this must be one table. Put its keys under the line [grid].")
    grid: dict[Key, list[Any]] = {}
    for key, values in keys.leaves(table, into_places=True):
        if key in (("base",), ("cases",)):
            raise InputError(f"grid.{key[0]}: this is not a case's key. Move it above the line [grid].")
        if not (isinstance(values, list) and values):
            raise InputError(f"grid.{keys.dotted(key)}: this is a list of values. Write one or more in [ ].")
        if key in grid:
            raise InputError(f"grid.{keys.dotted(key)}: it is there twice. Keep one.")
        grid[key] = values
    return grid


def _listed(entries: Any, base: Path | None, folder: Path) -> list[_Listed]:
    if not (isinstance(entries, list) and entries and all(isinstance(entry, str | dict) for entry in entries)):
        raise InputError('cases: this is a list. Write [[cases]] before each, or cases = ["a.toml", "b.toml"].')
    listed = []
    for number, entry in enumerate(entries, 1):
        own, key = {"file": entry} if isinstance(entry, str) else dict(entry), f"cases, item {number}"
        written, without = own.pop("file", None), own.pop("without", [])
        name = own.pop("name", written or (f"case {number}" if len(entries) > 1 else ""))
        if (file := base if written is None else _file(written, folder, f"{key}, file")) is None:
            raise InputError('base: missing. Name the case file that the study changes, as in base = "case.toml".')
        if not isinstance(name, str | int):
            raise InputError(f"{key}, name: write it as text, in quotes.")
        without = [without] if isinstance(without, str) else without
        if not (isinstance(without, list) and all(isinstance(one, str) for one in without)):
            raise InputError(f'{key}, without: this is a list of keys. Write it as ["fatigue.weibull_modulus"].')
        listed.append(_Listed(str(name), file, list(keys.leaves(own)), [tuple(one.split(".")) for one in without]))
    return listed


def _file(value: Any, folder: Path, key: str) -> Path:
    if not isinstance(value, str) or "\0" in value:
        raise InputError(f"{key}: this is a case file's path. Write it in quotes, starting from the study's folder.")
    return folder / os.path.expanduser(value.replace("\\", "/"))  # noqa: PTH111 (It never raises.)


def _case_tables(path: Path) -> Tables:
    try:
        return read_tables(path)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _moved(written_in: Path, read_from: Path, text: str) -> str:
    """A path that the study gives starts from the study's folder, wherever the case file is."""
    path = written_in / text.replace("\\", "/")
    is_file = written_in != read_from and path.suffix and os.path.isfile(path)  # noqa: PTH113 (It never raises.)
    return str(path.absolute()) if is_file else text
