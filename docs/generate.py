"""Write keys.md and the JSON Schema from the tables of `femfatigue/case/`: `make reference`."""

import json
from pathlib import Path

from femfatigue.case.json_schema import Schema, case_schema

ROOT = Path(__file__).parent.parent
HEAD = """<!-- Written by `make reference`. Edit the docstrings in femfatigue/case/ instead. -->

# Every key

[The case file](case-file.md) says how the keys go together. A length, a force, a stress and so on is text with its
unit. A point is three lengths. A path starts from the case file. A column is a heading or a number from 1.
Keys in **bold** are required."""
# For each table of a case: its heading, and where to read on.
TABLES = {
    "structure": ("[structure]", "[formats](files.md) and [beam theories](theory.md#two-beam-theories)"),
    "material": ("[material]", ""),
    "supports": ("[[supports]]", ""),
    "loads": ("[loads.NAME]", "[kinds of load](case-file.md#loads)"),
    "cycles": ("[cycles]", "[kinds of cycle](case-file.md#cycles) and [counting](service.md#counting)"),
    "fatigue": ("[fatigue]", "[curves](service.md#s-n-curves) and [singularities](trust.md#singularities)"),
    "probes": ("[probes]", ""),
    "service": ("[service]", "[remaining life](service.md#remaining-life)"),
    "output": ("[output]", ""),
}
# For each table within those: what it is called, and a line to introduce it.
INNER = {
    "Where": ("place", "A region's name, or a table with these keys. See [places](case-file.md#places)."),
    "Block": ("block", "One of `blocks`."),
    "Channel": ("channel", "One of `channels`. See [histories](service.md#histories)."),
    "ListedVehicle": ("vehicle", "One of `vehicles`. See [traffic](service.md#traffic)."),
    "DataFile": ("file", "Any [table of data](tables.md). The files below take these keys too."),
    "BlocksFile": ("file of blocks", "For `blocks`."),
    "LoadsFile": ("file of loads", "For `distribution`."),
    "TestsFile": ("file of tests", "For `tests`. See [fitting](fitting.md)."),
    "VehiclesFile": ("file of vehicles", "For `vehicles`. See [their layouts](tables.md#vehicles)."),
}
TYPES = {"string": "text", "number": "number", "integer": "whole number", "boolean": "`true` or `false`"}


def files() -> dict[Path, str]:
    schema = case_schema()
    text = json.dumps(schema, indent=2, ensure_ascii=False) + "\n"
    return {
        ROOT / "docs" / "keys.md": page(schema),
        ROOT / "docs" / "case.schema.json": text,
        ROOT / "femfatigue" / "case" / "case.schema.json": text,
    }


def page(schema: Schema) -> str:
    parts, tables = [HEAD], dict(schema["definitions"])
    for key, form in schema["properties"].items():
        heading, links = TABLES[key]
        parts += [f"## `{heading}`", form["description"] + (f" See {links}." if links else "")]
        if name := table_in(form):
            parts.append(rows(tables.pop(name)))
    shared = tables["DataFile"]["properties"]
    for name in sorted(tables, key=list(INNER).index):
        noun, line = INNER[name]
        parts += [f"## A {noun}", line, rows(tables[name], shared if noun.startswith("file of") else {})]
    return "\n\n".join(parts) + "\n"


def table_in(form: Schema) -> str | None:
    inner = form.get("items") or form.get("additionalProperties") or form.get("allOf", [form])[0]
    return inner.get("$ref", "").rpartition("/")[2] or None


def rows(table: Schema, left_out: Schema | None = None) -> str:
    lines = ["| key | value | meaning |", "| --- | --- | --- |"]
    for key, form in table["properties"].items():
        if key not in (left_out or {}):
            name = f"**`{key}`**" if key in table.get("required", ()) else f"`{key}`"
            default = f" The default is {literal(form['default'])}." if "default" in form else ""
            lines.append(f"| {name} | {words(form)} | {form['description']}{default} |")
    if ways := [", ".join(f"`{key}`" for key in way["required"]) for way in table.get("anyOf", ())]:
        lines += ["", f"One of these sets is required: {'; or '.join(ways)}."]
    return "\n".join(lines)


def words(form: Schema) -> str:
    if "$ref" in form or form.get("title") == "place":
        noun = form.get("title") or INNER[str(table_in(form))][0]
        return f"[{noun}](#a-{noun.replace(' ', '-')})"
    if "title" in form:
        return form["title"]
    if listed := form.get("enum", form.get("examples")):
        return ", ".join(map(literal, listed))
    if form.get("type") == ["object", "array"]:
        return f"{words(form['items'])}, or a list of them"
    if choices := form.get("anyOf"):
        if choices[-1].get("items") == choices[0] and "maxItems" not in choices[-1]:
            return f"{words(choices[0])}, or a list of them"
        return "; or ".join(map(words, choices))
    if form["type"] == "array":
        item = words(form["items"])
        return f"{form['maxItems']} × {item}" if "maxItems" in form else f"[{item}, …]"
    if form["type"] == "object":
        return f"NAME = {words(form['additionalProperties'])}"
    return " ".join([TYPES[form["type"]], *bounds(form)])


def bounds(form: Schema) -> list[str]:
    signs = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
    if "minimum" in form:
        del signs["exclusiveMinimum"]
    found = [f"{sign} {form[keyword]:g}" for keyword, sign in signs.items() if keyword in form]
    return [", ".join(found)] if found else []


def literal(value: object) -> str:
    return f"{value:g}" if type(value) in (int, float) else f"`{json.dumps(value)}`"


if __name__ == "__main__":
    for path, content in files().items():
        path.write_text(content, encoding="utf-8", newline="\n")
