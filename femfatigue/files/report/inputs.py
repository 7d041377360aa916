"""The case as it was understood: each table's keys, with their values in the report's units."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from femfatigue.case.base import Table
from femfatigue.case.fatigue import Fatigue, Size
from femfatigue.case.fingerprints import shown_name
from femfatigue.case.loads import Load
from femfatigue.case.places import Where
from femfatigue.case.schema import Case
from femfatigue.case.series import Series
from femfatigue.case.tests_table import Tests
from femfatigue.case.vehicles import Fleet
from femfatigue.files.report.numbers import Lengths, measure, number, vector
from femfatigue.result.provenance import Provenance

_DIGITS, _MOST_ITEMS = 6, 20
_LENGTHS = {"length", "height", "flange_width", "flange_thickness", "web_thickness", "element_size", "unit"}
_LENGTHS |= {"step", "track", "averaging_length", "footprint"}
_UNITS = {
    **dict.fromkeys(["strength", "ultimate_strength", "pressure", "field_unit", "category"], (1, "MPa")),
    **dict.fromkeys(["cycles", "knee_cycles", "cut_off_cycles"], (1, "cycles")),
    **dict.fromkeys(["probability", "probabilities", "tolerance", "variation"], (100, "%")),
    "youngs_modulus": (1e-3, "GPa"),
    "force": (1e3, "kN"),
    "moment": (1e3, "kN·m"),
    "years": (1, "years"),
}

Rows = list[tuple[str, str]]


class Inputs:
    def __init__(self, case: Case, lengths: Lengths, provenance: Provenance) -> None:
        self._case, self._lengths, unit = case, lengths, case.cycles.life_unit
        self._units = _UNITS | {"survived": (1, unit), "per_year": (1, f"{unit} a year")}
        self._names = {file.path: file.name for file in provenance.structure}

    def tables(self) -> list[tuple[str, Rows]]:
        return [(title, rows) for title, rows in self._tables() if rows]

    def _tables(self) -> Iterator[tuple[str, Rows]]:
        for name, value in self._case:
            if name == "probes":
                yield name, [(probe, self._lengths.point(point)) for probe, point in value.items()]
            elif isinstance(value, dict):
                yield from ((f"{name}.{key}", self._rows(table)) for key, table in value.items())
            elif isinstance(value, tuple):
                for place, table in enumerate(value, 1):
                    yield f"{name} {place}" if len(value) > 1 else name, self._rows(table)
            elif isinstance(value, Table):
                yield name, self._rows(value)

    def _rows(self, table: Table, prefix: str = "") -> Rows:
        rows = []
        for key, value in table:
            if key == "channels":
                rows += [row for name, own in value.items() for row in self._rows(own, f"{key}.{name}.")]
            elif self._says_something(table, key, value):
                rows.append((prefix + key, self._text(key, value)))
        if isinstance(table, Fatigue) and table.on is None:
            rows.append(("on", "all unsupported faces" if table.specimen_size.is_area else "the whole volume"))
        if table is self._case.cycles and table.ratio is None and self._case.cycles.life_unit == "cycles":
            rows.append(("ratio", "0"))
        return rows

    def _says_something(self, table: Table, key: str, value: Any) -> bool:
        if value is None or value is False or (isinstance(value, tuple) and not value):
            return False
        if key == "model":
            return bool(self._case.structure.shape)
        if key == "equivalent_stress":
            return key in table.model_fields_set or self._case.counts_passages or bool(self._case.cycles.history)
        return not (isinstance(table, Load) and key in ("direction", "footprint") and not any(value))

    def _text(self, key: str, value: Any) -> str:
        if key == "file":
            return shown_name(str(value["file"] if isinstance(value, Mapping) else value))
        if key == "values":
            return f"{len(value):,} samples, from {number(value.min(), _DIGITS)} to {number(value.max(), _DIGITS)}"
        if key == "direction":
            return vector(value, digits=4)
        if key == "path" and value != "span":
            return _listed([self._lengths.point(point) for point in value], " → ")
        if isinstance(value, tuple):
            joint = {"footprint": " × ", "exclude": "; "}.get(key, ", ")
            return _listed([self._text(key, item) for item in value], joint)
        if isinstance(value, bool):
            return "true"
        if isinstance(value, int):
            return str(value) if key == "seed" else f"{value:,}"
        if isinstance(value, float):
            if key in _LENGTHS:
                return self._lengths.show(value, digits=_DIGITS)
            factor, unit = self._units.get(key, (1, ""))
            text = number(factor * value, _DIGITS)
            return text + unit if unit in ("", "%") else measure(factor * value, unit, _DIGITS)
        return self._compound(key, value)

    def _compound(self, key: str, value: Any) -> str:
        match value:
            case str():
                return value
            case Path():
                return self._names.get(value, value.name)
            case Size():
                return self._lengths.of_specimens.show(value.value, 2 if value.is_area else 3, _DIGITS)
            case Where(face_at=None):
                return ", ".join(f"{axis} {self._span(*own)}" for axis in "xyz" if (own := getattr(value, axis)))
            case Where(face_at=point) if point:
                return f"the face through {self._lengths.point(point)}"
            case Tests():
                return f"{shown_name(value.read.file)}, which sets the curve and its scatter"
            case Fleet():
                return value.name
            case Series():
                return _series(key, value)
        return "given in Python"

    def _span(self, low: float, high: float) -> str:
        start, end = (self._lengths.show(own, digits=_DIGITS) for own in (low, high))
        return f"= {start}" if low == high else f"from {start} to {end}"


def _series(key: str, series: Series) -> str:
    source = f"{shown_name(series.read.file)}: " if series.read else ""
    if key == "blocks":
        blocks = zip(*series.columns, strict=True)
        return source + _listed(
            [f"{number(n, _DIGITS)} cycles at {number(by, _DIGITS)} times" for by, n in blocks], "; "
        )
    return f"{source}{len(series.columns[0]):,} observed loads, scaled so that their mean is the load as written"


def _listed(items: list[str], joint: str) -> str:
    more = [f"and {len(items) - _MOST_ITEMS:,} more"] * (len(items) > _MOST_ITEMS)
    return joint.join(items[:_MOST_ITEMS] + more)
