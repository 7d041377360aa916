"""`femfatigue inspect` on a table: its columns, with their units and extremes."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from femfatigue.errors import InputError
from femfatigue.files.layout import columns, printable
from femfatigue.formats.reading import require_readable
from femfatigue.tables.cells import is_no_value, is_stamp
from femfatigue.tables.errors import Unclear
from femfatigue.tables.markers import markers_in
from femfatigue.tables.table import SUFFIXES, DataTable, read_table

_SHARED_SUFFIXES = re.compile(r"(\.(dat|data|text|ascii|log|out|rpt|dlm|\d+))?")
"""Of files that may be tables, or something else."""
_NASTRAN = re.compile(
    rb"^ *(?:BEGIN +BULK|CEND\b|ENDDATA|INCLUDE +['\"]"
    rb"|(?:GRID|CHEXA|CTETRA|CPENTA|CPYRAM|CQUAD\d|CTRIA\d|CORD\d[RCS]|PLOAD\d|RBE\d|PSOLID|SPC1?)\*?[ ,\t]+\d)",
    re.IGNORECASE | re.MULTILINE,
)


def table_facts(path: Path, decimal: str | None, sheet: str | int | None) -> dict[str, Any] | None:
    """None if it is no table, and is left to the readers of meshes."""
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES and not _SHARED_SUFFIXES.fullmatch(suffix):
        return None
    require_readable(path)
    with path.open("rb") as file:
        if _NASTRAN.search(file.read(1_000_000).replace(b"\0", b"")) and suffix in (".dat", ".txt"):
            return None
    try:
        table = read_table(path, decimal, sheet)
        found = [_column(table, index) for index in range(len(table.headings))]
    except Unclear as error:
        raise InputError(error.for_command()) from None
    except ValueError as error:
        if suffix in SUFFIXES or str(error).startswith("line "):
            raise InputError(str(error)) from None
        return None
    shown = [own for own, heading in zip(found, table.headings, strict=True) if heading or own["holds"] != "nothing"]
    return {"format": table.format, "rows": table.row_count, "columns": shown}


def table_text(facts: dict[str, Any]) -> str:
    rows = [
        (
            str(column["number"]),
            printable(column["name"][:60]),
            printable(column["unit"] or ""),
            column["holds"],
            *("" if column[end] is None else f"{column[end]:.8g}" for end in ("min", "max")),
            f"{column['missing']:,}" if column.get("missing") else "",
        )
        for column in facts["columns"]
    ]
    count = f"{facts['rows']:,} row{'s' * (facts['rows'] != 1)}"
    listing = columns([("", "column", "unit", "holds", "min", "max", "missing"), *rows], left=4)
    return f"{printable(facts['format'])}: {count}\n\n{listing}"


def _column(table: DataTable, index: int) -> dict[str, Any]:
    facts: dict[str, Any] = {"number": index + 1, "name": table.label(index), "unit": table.unit(index)}
    facts |= {"min": None, "max": None}
    if index not in table.numeric:
        cells = [cell for cell in table.words(index, 2000) if cell and not is_no_value(cell)]
        stamped = 2 * sum(map(is_stamp, cells)) > len(cells)
        return facts | {"holds": "time stamps" if stamped else "text" if cells else "nothing"}
    values = table.readings(index)
    table.forget(index)
    known = values[~(np.isnan(values) | markers_in(values, signed=True))]
    if len(known):
        facts |= {"min": float(known.min()), "max": float(known.max())}
    return facts | {"holds": "numbers", "missing": len(values) - len(known) + table.blank_count}
