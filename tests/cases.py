"""The paper's beam as a case, and ways to vary it."""

import json
import tomllib
import warnings
from pathlib import Path

import femfatigue
from femfatigue.mesh.ibeam import IBeam

ROOT = Path(__file__).parent.parent
EXAMPLE = ROOT / "examples" / "i-beam" / "case.toml"
PAPER = IBeam(20, 1.315, 0.65, 0.06, 0.012)
DIMENSIONS = "length", "height", "flange_width", "flange_thickness", "web_thickness"
KAPPA = 1.15898973e14
"""The paper's κ_ref."""


def case(structure=None, load=None, fatigue=None, **tables):
    """The example, with these keys changed. None removes a key or a table."""
    base = tomllib.loads(EXAMPLE.read_text(encoding="utf-8"))
    base["structure"] = _changed(base["structure"], structure)
    base["loads"]["vehicle"] = _changed(base["loads"]["vehicle"], load)
    base["fatigue"] = _changed(base["fatigue"], fatigue)
    return _changed(base, tables)


def theory_case(model="thin-wall", structure=None, load=None, fatigue=None, **tables):
    """Beam theory under a point load, on few cells."""
    structure = {"model": model, "divisions": [8, 2, 1], **(structure or {})}
    return case(structure, {"footprint": None, **(load or {})}, fatigue, **tables)


def small_solid_case(structure=None, load=None, fatigue=None, **tables):
    """Finite elements on a mesh that takes a moment."""
    structure = {"length": "6 m", "divisions": [12, 2, 1], **(structure or {})}
    return case(structure, {"step": "0.25 m", **(load or {})}, fatigue, **tables)


def in_metres(*dimensions):
    return {key: f"{value!r} m" for key, value in zip(DIMENSIONS, dimensions, strict=True)}


def run(tables, *arguments, **options):
    """`femfatigue.run`, with its warnings left to the summary."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return femfatigue.run(tables, *arguments, **options)


def codes(summary):
    """But for that on peak counting, which nearly every moving load has, and which has tests of its own."""
    return [warning["code"] for warning in summary["warnings"] if warning["code"] != "peak-counting"]


def as_toml(tables):
    return "".join(f"{key} = {_inline(value)}\n" for key, value in tables.items())


def _inline(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{json.dumps(key)} = {_inline(item)}" for key, item in value.items()) + " }"
    return f"[{', '.join(map(_inline, value))}]" if isinstance(value, list) else json.dumps(value)


def _changed(table, changes):
    return {key: value for key, value in (table | (changes or {})).items() if value is not None}
