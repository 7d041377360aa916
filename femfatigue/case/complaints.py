"""Turn what Pydantic found wrong with a case into one message: the key, the cause and the remedy."""

import difflib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, get_args

from pydantic import ValidationError

from femfatigue.case.base import Conflict, Table
from femfatigue.case.schema import Case
from femfatigue.case.series import Block

Location = tuple[int | str, ...]


def complaint(error: ValidationError, tables: Mapping[str, Any]) -> str:
    """The first fault. An unknown key comes before all others, since it usually explains a missing one."""
    faults = error.errors(include_url=False)
    fault = next((fault for fault in faults if fault["type"] == "extra_forbidden"), faults[0])
    location, kind, context = fault["loc"], fault["type"], fault.get("ctx", {})
    if location[1:2] == (0,) and not isinstance(tables[str(location[0])], list | tuple):
        location = location[:1] + location[2:]
    key = _dotted(location)

    if isinstance(cause := context.get("error"), Conflict):
        return f"{_dotted((*location, cause.key))}: {cause}"
    if kind == "value_error":
        return f"{key}: {cause}"
    if kind == "extra_forbidden":
        return f"{key}: unknown key. {_nearest_key(location)}"
    if kind == "missing":
        remedy = f"Add it under [{_path(location[:-1])}]" if location[:-1] else "Add this table"
        return f'{key}: missing. {remedy}; "femfatigue new DIR" writes an example.'
    if kind == "literal_error":
        return f"{key}: {fault['input']!r:.60} is not known. Use {context['expected']}.".replace("'", '"')
    if kind in ("model_type", "dict_type"):
        if location[0] == "loads":
            return f"{key}: a load is a table with a name. Put its keys under [loads.vehicle]."
        if location[0] == "probes":
            return f"{key}: this is a table of named points. Write NAME = [x, y, z] under [probes]."
        if location[:2] == ("cycles", "channels"):
            return f'{key}: each channel is a table, named after its load. Write {{ LOAD = {{ column = "force" }} }}.'
        if location[:2] == ("cycles", "blocks"):
            return f"{key}: a block is a table. Write it as {{ factor = 1.5, cycles = 100 }}."
        return f"{key}: this must be one table. Put its keys under the line [{_path(location)}]."
    if kind == "string_type":
        return f"{key}: this must be a name. Write it as text, in quotes."
    return f"{key}: {fault['msg']}."


def _path(location: Location) -> str:
    return ".".join(part for part in location if isinstance(part, str))


def _dotted(location: Location) -> str:
    return _path(location) + "".join(f", item {part + 1}" for part in location if isinstance(part, int))


def _nearest_key(location: Location) -> str:
    name, known = str(location[-1]), list(_table_at(location[:-1]).model_fields)
    guess = _closest(name, known)
    for table, field in Case.model_fields.items():
        if (
            location[1:2] not in (("blocks",), ("channels",))
            and table != location[0]
            and any(name in inner.model_fields for inner in _tables_in(field.annotation))
        ):
            return f"It belongs under [{'loads.NAME' if table == 'loads' else table}]."
    return f"{f'Did you mean {guess}? ' if guess else ''}Known here: {', '.join(known)}."


def _closest(name: str, known: Iterable[str]) -> str | None:
    return next(iter(difflib.get_close_matches(name.lower(), list(known), n=1, cutoff=0.5)), None)


def _table_at(location: Location) -> type[Table]:
    table: type[Table] = Case
    parts = iter(location)
    for part in parts:
        if field := table.model_fields.get(str(part)):
            table = Block if part == "blocks" else next(_tables_in(field.annotation))
            if part in ("loads", "channels"):
                next(parts)  # The load's name is the user's, and may be any word.
    return table


def _tables_in(annotation: Any) -> Iterator[type[Table]]:
    for inner in get_args(annotation):
        yield from _tables_in(inner)
    if not get_args(annotation) and isinstance(annotation, type) and issubclass(annotation, Table):
        yield annotation
