"""From a TOML file, or the same tables built in code, to a checked case."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from femfatigue.case.base import Conflict
from femfatigue.case.complaints import complaint
from femfatigue.case.rules import require_consistent
from femfatigue.case.schema import Case
from femfatigue.errors import InputError
from femfatigue.text import read_text

MOST_BYTES = 1_000_000


def read_case(source: Path | Mapping[str, Any], folder: Path = Path()) -> Case:
    """Paths in a file are relative to it; in a case built in code, to `folder`."""
    tables, folder = (read_tables(source), source.parent) if isinstance(source, Path) else (dict(source), folder)
    try:
        case = Case.model_validate(tables, context=folder)
        require_consistent(case)
    except ValidationError as error:
        raise InputError(complaint(error, tables)) from None
    except Conflict as conflict:
        raise InputError(f"{conflict.key}: {conflict}") from None
    return case


def with_cycles(case: Case, cycles: Mapping[str, Any]) -> Case:
    """The case with another `[cycles]` table."""
    probes = {name: [f"{part!r} m" for part in point] for name, point in case.probes.items()}
    return read_case(dict(case) | {"probes": probes, "cycles": cycles})


def read_tables(path: Path) -> dict[str, Any]:
    if path.is_dir():
        raise InputError(f"is a folder. Give the case file in it, such as {path / 'case.toml'}.")
    # Text pasted from a page or a PDF brings spaces that TOML does not count as such.
    text = re.sub("[\u00a0\u2009\u202f]", " ", read_text(path, MOST_BYTES))
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"is not valid TOML: {error}. {_syntax_remedy(text, str(error))}") from None
    except (RecursionError, ValueError):
        raise InputError("holds a list too deep or a number too long to read. Check that it is a case file.") from None


def _syntax_remedy(text: str, error: str) -> str:
    number = re.search(r"at line (\d+)", error)
    line = (text.split("\n")[int(number[1]) - 1] if number else text.rstrip().rpartition("\n")[2]).strip()
    value = line.partition("=")[2]
    if re.search("[“”„‘’]", line):
        remedy = 'Use straight quotes (")'
    elif "overwrite" in error or "twice" in error:
        remedy = "Give each key and each table once"
    elif re.match(r"\s*[-+]?\d+,\d", value):
        remedy = "Write a number with a decimal point and no thousands separator"
    elif re.match(r"[\s\[]*[-+]?[\d.]+([eE][-+]?\d+)?\s*[^\W\d]", value):
        remedy = 'Put a value and its unit in quotes, as in "12 mm"'
    else:
        remedy = "Write [table] or key = value, with text in quotes, and close each quote and bracket"
    return f"{remedy}. The line reads: {line!r:.100}"
