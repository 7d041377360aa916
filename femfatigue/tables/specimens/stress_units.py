"""A column of stresses in MPa, from the unit in its heading, in a column of units, in the options or in a note."""

import re

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.quantities import STRESS, parse_unit
from femfatigue.tables.errors import Unclear
from femfatigue.tables.specimens.notes import noted_unit
from femfatigue.tables.specimens.stresses import UNIT, describes_stress, spelled
from femfatigue.tables.specimens.survey import Survey, power_of_ten, setting

_PART_OF_A_UNIT = re.compile(r"\b(tons?|tsi|tf|kips?|lbs?|lbf|kgf?|kn|sq|per|[cm]?m2|in2|h?bar)\b")
_PLAUSIBLE = 1.5, 1e4


def megapascals(survey: Survey, index: int) -> tuple[Floats, str]:
    """With their signs, and the unit that they were in."""
    values, chosen = survey.table.numbers(index, signed=True), survey.choices.unit
    if logarithm := re.match(r"(log|lg|ln)(?![a-r])", survey.names[index]):
        values = (np.e if logarithm[1] == "ln" else 10.0) ** np.clip(values, -30, 30)
    values = values * power_of_ten(survey.table.headings[index])
    own = _stated_unit(survey, index) or _stated_unit(survey, survey.columns["stress"]) or _unit_column(survey)
    if own and chosen and not np.isclose(parse_unit(chosen, STRESS), parse_unit(own, STRESS), rtol=1e-6, atol=0):
        raise Unclear(f"{survey.quoted(index)} is in {own}, not in {chosen}", "unit", "to that, or leave it out")
    if unit := own or chosen or noted_unit(survey):
        return values * parse_unit(unit, STRESS), unit
    if index == survey.columns["stress"]:
        _assume_megapascals(survey, index, float(np.abs(values).max()))
    return values, "MPa"


def _assume_megapascals(survey: Survey, index: int, largest: float) -> None:
    if _PART_OF_A_UNIT.search(survey.names[index]):
        raise Unclear(f"the unit in {survey.quoted(index)} is not known", "unit", 'to it, such as "ksi" or "kgf/mm^2"')
    if not _PLAUSIBLE[0] < largest < _PLAUSIBLE[1]:
        cause = f"{survey.quoted(index)} states no unit, and its values of up to {largest:.4g} are not likely in MPa"
        raise Unclear(cause, "unit", 'to theirs, such as "psi", "Pa" or "MPa"')
    survey.warn(
        "unit",
        f"{survey.quoted(index)} states no unit, so it was taken as a stress in MPa. If it is not, set "
        f"{setting('unit', 'to its own')}.",
    )


def _stated_unit(survey: Survey, index: int) -> str | None:
    heading = survey.table.headings[index]
    if found := UNIT.search(heading):
        return spelled(found)
    unit = "%" if "%" in heading else survey.table.unit(index)
    if unit is None or power_of_ten(f"({unit})") > 1 or describes_stress(unit):
        return None
    try:
        parse_unit(unit, STRESS)
    except ValueError:
        raise ValueError(
            f"{survey.quoted(index)} is in {unit!r:.30}, which is not a known unit of stress. Give the stress in the "
            "specimen, in a unit such as MPa or ksi."
        ) from None
    return unit


def _unit_column(survey: Survey) -> str | None:
    cells = {cell for index in survey.free() if index not in survey.table.numeric for cell in survey.table.words(index)}
    if len(units := {spelled(found) for cell in cells if (found := UNIT.fullmatch(cell))}) > 1:
        raise ValueError(f"its rows are in {' and in '.join(sorted(units))}. Use one unit for all.")
    return units.pop() if units else None
