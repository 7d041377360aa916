"""The units of a table of vehicles, where a mass stands for its weight."""

import re

from femfatigue.quantities import FORCE, Dimension, parse_unit
from femfatigue.tables.errors import Unclear
from femfatigue.tables.units import split_heading

_SPELLINGS = {
    **dict.fromkeys(("t", "tonne", "tonnes"), "tf"),
    **dict.fromkeys(("lb", "lbs"), "lbf"),
    **dict.fromkeys(("kip", "kips", "klb"), "kip"),
    "kg": "kgf",
}


def name_and_unit(heading: str) -> tuple[str, str | None]:
    """The name is in lower case, with single spaces between its words."""
    name, unit = split_heading(heading)
    if unit is None and (found := re.fullmatch(r"(.*\d)[ _](t|m|N|in)", name)):
        name, unit = found[1], found[2]
    return " ".join(re.findall(r"[^\W_]+|%", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name).lower())), unit


def size_of(unit: object, dimension: Dimension) -> float | None:
    """In MN or m, or None if it is no such unit."""
    if isinstance(unit, str) and dimension is FORCE:
        unit = _SPELLINGS.get(unit.strip().lower(), unit)
    try:
        return parse_unit(unit, dimension)
    except ValueError:
        return None


def column_size(label: str, dimension: Dimension, given: float | None) -> float:
    """Of the unit that the heading states, or else of the one that the option gives."""
    option, usual = f"{dimension.name}_unit", '"kN", "t" or "kip"' if dimension is FORCE else '"m", "mm" or "ft"'
    unit = name_and_unit(label)[1]
    if re.search(r"\b10+ ?(?:kg|lb|k?N|mm)|[x×] ?10|\b0[.,]0*1\b", label):
        raise ValueError(f"{label[:40]!r} seems to be scaled. Give plain numbers, in a unit such as {usual}.")
    stated = size_of(unit, dimension)
    if stated and given and abs(stated / given - 1) > 1e-9:
        raise ValueError(
            f"{label[:40]!r} is in {unit}, and {option} says otherwise. Remove {option}, or mend the heading."
        )
    if not (size := stated or given):
        raise Unclear(f"{label[:40]!r} states no known unit of {dimension.name}", option, f"to one such as {usual}")
    return size
