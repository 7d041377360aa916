"""Numbers with units, as a case file writes them. Inside, everything is in m, MN and MPa."""

import numbers
import re
import unicodedata
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any


@dataclass(frozen=True)
class Dimension:
    name: str
    unit: str
    """The unit used inside."""
    example: str
    usual_units: tuple[str, ...]


LENGTH = Dimension("length", "m", "12 mm", ("m", "cm", "mm", "in", "ft"))
AREA = Dimension("surface", "m**2", "1000 mm^2", ("m^2", "cm^2", "mm^2", "in^2"))
VOLUME = Dimension("volume", "m**3", "30 cm^3", ("m^3", "cm^3", "mm^3", "in^3"))
FORCE = Dimension("force", "MN", "250 kN", ("N", "kN", "MN", "tf", "lbf", "kip"))
MOMENT = Dimension("moment", "MN*m", "100 N*m", ("N*m", "N*mm", "kN*m", "lbf*ft", "lbf*in"))
STRESS = Dimension("stress", "MPa", "200 MPa", ("Pa", "kPa", "MPa", "GPa", "N/mm^2", "psi", "ksi"))

LARGEST = 1e15
"""No size, load or stress of a structure lies further than this factor from 1, in the units used inside."""

_QUANTITY = re.compile(r"([-+]?(?:\d+(?:_\d+)*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.ASCII | re.DOTALL)
# Pint evaluates expressions: it would read "1,5 m" as 15 m and "2 m 50" as 100 m. So it is given only units.
_FACTOR = r"[^\W\d](?:[^\W\d]){0,39}(?:\^-?[1-9])?"
_UNIT = re.compile(rf"{_FACTOR}(?:(?: ?[*/] ?| ){_FACTOR}){{0,5}}")
_PLAIN_SIGNS = str.maketrans({"−": "-", "·": "*", "⋅": "*"})


def is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def parse_quantity(value: object, dimension: Dimension) -> float:
    """Convert text such as "12 mm". Raises ValueError with the cause and the remedy."""
    remedy = f'Write a {dimension.name} as a number and its unit, in quotes, such as "{dimension.example}".'
    if is_number(value):
        raise ValueError(f"{value} has no unit. {remedy}")
    if not isinstance(value, str):
        raise ValueError(f"this is not a {dimension.name}. {remedy}")

    shown = f'"{value}"' if len(value) <= 60 else f'"{value[:60]}…"'
    # Raised digits are left in the number, where they are refused: plain, they would turn 10³ into 103.
    found = _QUANTITY.fullmatch(" ".join(value.translate(_PLAIN_SIGNS).split()))
    if found and not found[2]:
        raise ValueError(f"{shown} has no unit. {remedy}")
    if found and re.match(r"[,.'’]?\d", found[2], re.ASCII):
        raise ValueError(f"{shown} is ambiguous. Write the number with a decimal point and no thousands separator.")
    unit = _plain_unit(found[2]) if found else ""
    if not (found and _UNIT.fullmatch(unit)):
        raise ValueError(f"{shown} cannot be read. {remedy}")

    factor = _factor(unit, dimension.unit)
    if factor is None:
        raise ValueError(f"{shown} is not a {dimension.name}. {_unit_remedy(unit, dimension)}")
    magnitude = float(found[1]) * factor
    if re.match(r"[^eE]*[1-9]", found[1]) and not 1 / LARGEST <= abs(magnitude) <= LARGEST:
        raise ValueError(f"{shown} is beyond any structure's {dimension.name}. Check the number and its unit.")
    return magnitude


def parse_unit(value: object, dimension: Dimension) -> float:
    """How many of the unit used inside make one of a unit such as "mm"."""
    unit = _plain_unit(" ".join(value.split())) if isinstance(value, str) else ""
    if not _UNIT.fullmatch(unit):
        raise ValueError(f'this is the name of a unit, such as "{dimension.usual_units[2]}". Write it so.')
    if (factor := _factor(unit, dimension.unit)) is None or not 1 / LARGEST <= factor <= LARGEST:
        raise ValueError(f'"{value}" is not a unit of {dimension.name}. {_unit_remedy(unit, dimension)}')
    return factor


def parse_number(value: Any) -> float:
    """A finite number without a unit."""
    if isinstance(value, str):
        raise ValueError("this is text. Write a plain number, with no quotes and no unit.")
    if not is_number(value):
        raise ValueError("this is not a number. Write one plain number.")
    if not (abs(value) < 10**300 if isinstance(value, int) else abs(float(value)) < 1e300):
        raise ValueError("this is not a finite number. Write one that is.")
    return float(value)


def _plain_unit(unit: str) -> str:
    """Spell powers one way: mm², mm2 and mm**2 become mm^2."""
    unit = unicodedata.normalize("NFKC", unit).translate(_PLAIN_SIGNS)
    unit = re.sub(r" ?(\*\*|\^) ?", "^", unit)
    # Engineers write a moment's unit as Nm or N.m. To Pint the first is a count of yarn.
    unit = re.sub(r"^([kM]?N)[.-]?([cm]?m)$", r"\1*\2", unit)
    return re.sub(r"(?<=[^\W\d])(-?\d)", r"^\1", unit)


def _unit_remedy(unit: str, dimension: Dimension) -> str:
    for usual in dimension.usual_units:
        if usual.lower() == unit.lower():
            return f"Capitals matter in units: write {usual}."
    if unit not in _USUAL and (
        _factor(f"{unit} * m / s^2", dimension.unit) or _factor(unit, f"{dimension.unit} * s^2 / m")
    ):
        return f"It holds a mass where a force belongs: use kgf, tf or lbf, or {', '.join(dimension.usual_units[:3])}."
    return f"Use a unit such as {', '.join(dimension.usual_units)}."


def _usual_units() -> dict[str, tuple[str, Fraction]]:
    """The metric units that most cases keep to. Pint takes half a second to start, and is asked only about others."""
    lengths = {"m": Fraction(1), "cm": Fraction(1, 100), "mm": Fraction(1, 1000)}
    prefixes = {"": Fraction(1), "k": Fraction(10**3), "M": Fraction(10**6), "G": Fraction(10**9)}
    units = {f"{prefix}Pa": ("stress", size) for prefix, size in prefixes.items()}
    units |= {f"{prefix}N": ("force", size) for prefix, size in prefixes.items()}
    for name, length in lengths.items():
        units[name] = "length", length
        for power in "^", "**":
            units |= {f"{name}{power}2": ("surface", length**2), f"{name}{power}3": ("volume", length**3)}
        for prefix, size in prefixes.items():
            units[f"{prefix}N*{name}"] = "moment", size * length
            units[f"{prefix}N/{name}^2"] = "stress", size / length**2
    return units


_USUAL = _usual_units()


@cache
def _factor(unit: str, target: str) -> float | None:
    """How many of `target` make one `unit`, or None if that has no meaning."""
    if unit in _USUAL and target in _USUAL:
        (kind, size), (wanted, inside) = _USUAL[unit], _USUAL[target]
        return float(size / inside) if kind == wanted else None
    registry = _registry()
    try:
        return float(registry.Quantity(1.0, unit).m_as(target))
    except Exception:  # Pint refuses odd units with errors of many kinds, assertions among them.
        return None


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
