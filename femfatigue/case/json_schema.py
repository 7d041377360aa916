"""The JSON Schema of a case as its file writes it. Pydantic's own would describe the values once converted."""

import ast
import inspect
from itertools import pairwise
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from femfatigue.case.base import Table
from femfatigue.case.schema import Case
from femfatigue.case.values import ONE_OR_MORE
from femfatigue.case.written import Written

Schema = dict[str, Any]
_PLAIN = {str: "string", float: "number", int: "integer", bool: "boolean"}


def case_schema() -> Schema:
    tables: dict[str, Schema] = {}
    root = _table(Case, tables)
    head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "A femfatigue case"}
    return head | root | {"definitions": tables}


def descriptions(table: type[Table]) -> dict[str, str]:
    """The docstring under each key. Pydantic can gather these too, but would do so at every start."""
    found = {}
    for base in reversed(table.__mro__[: table.__mro__.index(Table)]):
        (source,) = ast.parse(inspect.getsource(base)).body
        for pair in pairwise(ast.iter_child_nodes(source)):
            match pair:
                case ast.AnnAssign(target=ast.Name(id=key)), ast.Expr(value=ast.Constant(value=str(text))):
                    found[key] = " ".join(text.split())
    return found


def _table(table: type[Table], tables: dict[str, Schema]) -> Schema:
    keys: dict[str, Schema] = {}
    described = descriptions(table)
    for key, field in table.model_fields.items():
        if any(isinstance(note, Written) and note.form is None for note in field.metadata):
            continue
        if key not in described:
            raise ValueError(f"{table.__name__}.{key} has no description. Write a docstring under it.")
        form = _annotated(field.annotation, field.metadata, tables)
        keys[key] = {"description": described[key]}
        keys[key] |= {"allOf": [form]} if "$ref" in form else form  # Draft 7 ignores what stands beside a $ref.
        if type(field.default) in _PLAIN:
            keys[key]["default"] = field.default

    filled = {key for way in table.ways for key in way}
    required = [key for key, field in table.model_fields.items() if field.is_required() and key not in filled]
    return {
        "type": "object",
        "properties": keys,
        "additionalProperties": False,
        **({"required": required} if required else {}),
        **({"anyOf": [{"required": list(way)} for way in table.ways]} if table.ways else {}),
    }


def _annotated(annotation: Any, notes: list[Any], tables: dict[str, Schema]) -> Schema:
    keywords: Schema = {}
    for form in (note.form for note in notes if isinstance(note, Written)):
        if isinstance(form, dict):
            keywords |= form
        else:
            annotation, keywords = form, {}
    schema = _form(annotation, tables) | keywords
    return _one_or_more(schema, tables) if any(note is ONE_OR_MORE for note in notes) else schema


def _one_or_more(listed: Schema, tables: dict[str, Schema]) -> Schema:
    """Under anyOf an editor marks a whole table for one bad key. So a table's keywords go beside those of its list."""
    if "$ref" not in (item := listed["items"]):
        return {"anyOf": [item, listed]}
    return tables[item["$ref"].rpartition("/")[2]] | listed | {"type": ["object", "array"]}


def _form(annotation: Any, tables: dict[str, Schema]) -> Schema:
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _annotated(parts[0], list(parts[1:]), tables)
    if origin in (Union, UnionType):
        forms = [_form(part, tables) for part in parts if part is not NoneType]
        return forms[0] if len(forms) == 1 else {"anyOf": forms}
    if origin is Literal:
        return {"enum": list(parts)}
    if origin is tuple:
        count = {} if parts[-1] is ... else {"minItems": len(parts), "maxItems": len(parts)}
        return {"type": "array", "items": _form(parts[0], tables), **count}
    if origin is dict:
        return {"type": "object", "additionalProperties": _form(parts[1], tables)}
    if annotation in _PLAIN:
        return {"type": _PLAIN[annotation]}
    if not (isinstance(annotation, type) and issubclass(annotation, Table)):
        raise TypeError(f"A case file cannot hold {annotation}. Annotate it with Written.")
    if annotation.__name__ not in tables:
        tables[annotation.__name__] = _table(annotation, tables)
    return {"$ref": f"#/definitions/{annotation.__name__}"}
