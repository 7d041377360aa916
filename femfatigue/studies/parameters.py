"""What a study varies, as columns: numbers in one unit where they are such, and otherwise words."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from femfatigue import quantities
from femfatigue.quantities import is_number, parse_quantity, parse_unit
from femfatigue.studies.keys import dotted
from femfatigue.studies.plan import Variant

NAME = "name"
_DIMENSIONS = (
    quantities.LENGTH,
    quantities.FORCE,
    quantities.STRESS,
    quantities.VOLUME,
    quantities.AREA,
    quantities.MOMENT,
)


@dataclass(frozen=True, eq=False)
class Parameter:
    key: str
    values: list[float | str]
    """One for each case. Among numbers, text stands for a value that is missing or cannot be read."""
    unit: str = ""

    @property
    def heading(self) -> str:
        return f"{self.key} ({self.unit})" if self.unit else self.key

    def text(self, row: int) -> str:
        value = self.values[row]
        return value if isinstance(value, str) else f"{value:.12g}"


def parameters_of(variants: Sequence[Variant]) -> list[Parameter]:
    """The cases' names come first, if they have any."""
    names = [Parameter(NAME, [variant.name for variant in variants])] * any(variant.name for variant in variants)
    return names + [_parameter(dotted(key), [own.values[key] for own in variants]) for key in variants[0].values]


def _parameter(key: str, values: list[Any]) -> Parameter:
    """In the unit of the first value that has one."""
    for text in dict.fromkeys(value for value in values if isinstance(value, str)):
        if written := re.fullmatch(r"\s*[-+]?[\d._]+(?:[eE][-+]?\d+)?\s*(\S.*?)\s*", text[:80]):
            for dimension in _DIMENSIONS:
                with suppress(ValueError):
                    size = parse_unit(written[1], dimension)
                    return Parameter(key, [_in_unit(value, dimension, size) for value in values], written[1])
    return Parameter(
        key, [float(value) if is_number(value) and abs(value) < 1e300 else _words(value) for value in values]
    )


def _in_unit(value: Any, dimension: quantities.Dimension, size: float) -> float | str:
    try:
        return float(f"{parse_quantity(value, dimension) / size:.12g}")
    except ValueError:
        return f"{value} (no unit)" if is_number(value) else _words(value)


def _words(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{name} = {_words(own)}" for name, own in value.items()) + " }" if value else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(_words, value))}]"
    return "" if value is None else json.dumps(value) if isinstance(value, bool) else str(value)
