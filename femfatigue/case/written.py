"""How a case file writes a value, where the checked type does not say. It describes, and checks nothing."""

from dataclasses import dataclass
from typing import Any

from femfatigue.quantities import Dimension

_NUMBER_AND_UNIT = r"^\s*[-+−]?[0-9.][0-9_.]*([eE][-+−]?[0-9]+)?\s*([^0-9\s.,_eE]|[eE][A-Za-z])"


@dataclass(frozen=True, eq=False)
class Written:
    """Metadata of an annotation."""

    form: Any
    """Another annotation to stand for this one; or keywords of JSON Schema to add to it; or None for Python only."""


def quantity(*dimensions: Dimension, title: str | None = None) -> Written:
    examples = [dimension.example for dimension in dimensions]
    return Written(
        {"title": title or dimensions[0].name, "type": "string", "pattern": _NUMBER_AND_UNIT, "examples": examples}
    )


def unit_of(dimension: Dimension) -> Written:
    return Written({"title": f"unit of {dimension.name}", "type": "string", "examples": list(dimension.usual_units)})


def within(**limits: float) -> Written:
    """With `least`, `most`, `above` and `below`."""
    keywords = {"least": "minimum", "most": "maximum", "above": "exclusiveMinimum", "below": "exclusiveMaximum"}
    return Written({keywords[name]: limit for name, limit in limits.items()})
