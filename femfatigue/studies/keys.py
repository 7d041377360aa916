"""Set, remove and look up a case's keys by their paths, such as structure.length or fatigue.2.slope."""

from collections.abc import Callable, Iterator, Mapping
from copy import deepcopy
from typing import Any

from femfatigue.errors import InputError

Key = tuple[str, ...]
Tables = dict[str, Any]

_PLACES = "on", "exclude"
"""A box that kept limits from the one that it replaces would be another place than was written."""


def dotted(key: Key) -> str:
    return ".".join(key)


def leaves(tables: Mapping[str, Any], above: Key = (), into_places: bool = False) -> Iterator[tuple[Key, Any]]:
    """Each key with its value. Its parts may be nested tables, or one name with dots in quotes."""
    for name, value in tables.items():
        key = (*above, *name.split("."))
        if isinstance(value, dict) and value and (into_places or key[-1] not in _PLACES):
            yield from leaves(value, key, into_places)
        else:
            yield key, value


def change(tables: Tables, key: Key, value: Any) -> None:
    for holder, name in _places(tables, key, (), make=True):
        holder[name] = deepcopy(value)


def remove(tables: Tables, key: Key) -> None:
    places = [(holder, name) for holder, name in _places(tables, key, (), make=False) if _has(holder, name)]
    if not places:
        raise InputError(f"without: the case has no {dotted(key)}. Check its spelling.")
    for holder, name in places:
        del holder[name]


def value_at(tables: Tables, key: Key) -> Any:
    """None where there is none."""
    try:
        return next((holder[name] for holder, name in _places(tables, key, (), make=False) if _has(holder, name)), None)
    except InputError:
        return None


def with_texts(value: Any, changed: Callable[[str], str]) -> Any:
    """A copy in which each text is changed."""
    if isinstance(value, dict):
        return {name: with_texts(own, changed) for name, own in value.items()}
    if isinstance(value, list):
        return [with_texts(own, changed) for own in value]
    return changed(value) if isinstance(value, str) else value


def _has(holder: Any, name: str | int) -> bool:
    return isinstance(holder, list) or name in holder


def _places(holder: Any, key: Key, above: Key, make: bool) -> Iterator[tuple[Any, str | int]]:
    """Where the key's last part goes. In a list of tables, a key without a number is that of each."""
    name: str | int = key[0]
    if isinstance(holder, list):
        if key[0].isdecimal():
            if not (len(key[0]) < 9 and 1 <= int(key[0]) <= len(holder)):
                raise InputError(f"{dotted(above)} has no item {key[0]:.20}. Give a number from 1 to {len(holder)}.")
            name = int(key[0]) - 1
        else:
            for item in holder:
                yield from _places(item, key, above, make)
            return
    elif not isinstance(holder, dict):
        raise InputError(f"{dotted(above)} is a value, with no {key[0]} in it. Give {dotted(above)} as a whole.")
    elif key[0] == "1" and len(key) > 1 and above in (("fatigue",), ("material",), ("supports",)):
        yield from _places(holder, key[1:], above, make)
        return
    if len(key) == 1:
        yield holder, name
    elif make or _has(holder, name):
        inner = holder[int(name)] if isinstance(holder, list) else holder.setdefault(name, {})
        yield from _places(inner, key[1:], (*above, key[0]), make)
