"""Numbers for a reader: three digits unless more are asked for, and always with their unit."""

import json
import math
from collections.abc import Sequence
from typing import Any

from markupsafe import Markup

from femfatigue.result.wording import length_unit

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_NAMES = {1e9: "billion", 1e6: "million"}
SPACE = "\u00a0"


def number(value: float, digits: int = 3) -> str:
    if not math.isfinite(value):
        return "unbounded"
    mantissa, exponent = f"{abs(value):.{digits - 1}e}".split("e")
    if value and not -5 < int(exponent) < 10:
        text = f"{float(mantissa):.{digits}g}×{power_of_ten(int(exponent))}"
    else:
        text = f"{float(f'{mantissa}e{exponent}'):,.{max(digits - 1 - int(exponent), 0)}f}"
        text = text.rstrip("0").rstrip(".") if "." in text else text
    return f"−{text}" if value < 0 else text


def power_of_ten(exponent: int) -> str:
    return f"10{str(exponent).translate(_RAISED)}"


def from_logarithm(log10: float, digits: int = 3) -> str:
    """Even beyond a float's range."""
    if abs(log10) < 300:
        return number(10**log10, digits)
    return f"{number(10 ** (log10 % 1), digits)}×{power_of_ten(math.floor(log10))}"


def percent(fraction: float, digits: int = 3) -> str:
    """What is not certain never reads as 100%."""
    text = number(100 * fraction, digits)
    nearly = number(100 - 10 ** (2 - digits), digits)
    return f"over{SPACE}{nearly}%" if text == "100" and fraction < 1 - 1e-12 else f"{text}%"


def measure(value: float, unit: str, digits: int = 3) -> str:
    return f"{number(value, digits)}{SPACE}{unit}"


def life(value: float | None, unit: str, in_words: bool = False) -> str:
    if value is None or not math.isfinite(value):
        return "unbounded"
    rounded = float(f"{value:.3g}")
    for size, name in _NAMES.items():
        if in_words and size <= rounded < 1000 * size:
            return f"{measure(rounded / size, name)} {unit}"
    return f"{number(value)} {unit}"


class Lengths:
    """In the mesh's own unit."""

    def __init__(self, unit: float, extent: float) -> None:
        (name, self.size), self._extent = length_unit(unit), extent
        self.unit = name.replace("um", "µm")

    @property
    def of_specimens(self) -> "Lengths":
        return Lengths({"m": 0.01, "ft": 0.0254}.get(self.unit, self.size), self._extent)

    def show(self, value: float, power: int = 1, digits: int = 3) -> str:
        return measure(value / self.size**power, self.unit + ("", "²", "³")[power - 1], digits)

    def point(self, point: Sequence[float]) -> str:
        """To 1/10,000 of the structure's size or finer, however far it is from the origin."""
        decimals = max(4 - math.floor(math.log10(self._extent / self.size)), 0)
        parts = (f"{round(part / self.size, decimals) + 0.0:.{decimals}f}" for part in point)
        plain = (part.rstrip("0").rstrip(".") if "." in part else part for part in parts)
        return f"({', '.join(plain).replace('-', '−')}){SPACE}{self.unit}"


def vector(values: Sequence[float], unit: str = "", size: float = 1, digits: int = 3) -> str:
    """`size` is that of `unit`."""
    noise = max(1e-5 * max(map(abs, values)), 1e-14)
    parts = (number(value / size if abs(value) > noise else 0, digits).replace(",", "") for value in values)
    return f"({', '.join(parts)}){SPACE * bool(unit)}{unit}"


class Figures:
    """The summary's figures as HTML. Each names its keys in `summary.json`, so that it can be traced and checked."""

    def __init__(self, summary: dict[str, Any], lengths: Lengths) -> None:
        self._summary, self._lengths = summary, lengths

    def life(self, *keys: str | int, unit: str | None = None, in_words: bool = False) -> Markup:
        return self._tagged(keys, life(self._at(keys), unit or self._summary["life"]["unit"], in_words))

    def percent(self, *keys: str | int, digits: int = 3) -> Markup:
        return self._tagged(keys, percent(self._at(keys), digits))

    def share(self, *keys: str | int) -> Markup:
        return self._tagged(keys, percent(round(self._at(keys), 3)) if self._at(keys) >= 0.001 else "under 0.1%")

    def number(self, *keys: str | int, unit: str = "", digits: int = 3) -> Markup:
        value = math.inf if self._at(keys) is None else self._at(keys)
        return self._tagged(keys, measure(value, unit, digits) if unit else number(value, digits))

    def count(self, *keys: str | int) -> Markup:
        return self._tagged(keys, f"{self._at(keys):,}")

    def size(self, *keys: str | int, power: int) -> Markup:
        return self._tagged(keys, self._lengths.show(self._at(keys), power))

    def point(self, *keys: str | int) -> Markup:
        return self._tagged(keys, self._lengths.point(self._at(keys)))

    def _at(self, keys: Sequence[str | int]) -> Any:
        value: Any = self._summary
        for key in keys:
            value = value[key]
        return value

    def _tagged(self, keys: Sequence[str | int], text: str) -> Markup:
        tag = Markup('<data value="{}" data-keys="{}">{}</data>')
        return tag.format(json.dumps(self._at(keys)), json.dumps(keys), text)
