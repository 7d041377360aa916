"""Which column holds the stress, in what unit, and whether as a range, an amplitude or a maximum."""

import re

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.quantities import STRESS, parse_unit
from femfatigue.tables.errors import Unclear
from femfatigue.tables.specimens.survey import Survey, plain, power_of_ten, setting

GIVEN_AS = "range", "amplitude", "maximum"
_SYMBOL = r"\b(?:s|sig|sigma|tau)"
_STRESS = re.compile(
    rf"stress|spannung|contrainte|tension|tensao|esfuerzo|应力|応力|напряж|\bdelta ?s|^d ?s(igma)?\b|"
    rf"(^(log ?(10 )?|lg |ln |2 ?)?|(max|min|mean|range|amplitude) ){_SYMBOL}(a|ar|alt|amp|r|m|max|min|mean|o)?\b|sigma"
)
_NOT_THE_STRESS = re.compile(
    r"\bratio\b|verhaltnis|cluster|number|\b(id|no|nr|index|uts|rm|rp)\b|concentration|intensity|factor|residual|yield|"
    rf"ultimate|tensile strength|modulus|strain|limit|proof|static|extension|{_SYMBOL} ?(y|ys|u|ut|ult)\b"
)
_KINDS = {
    "range": r"(?<!half )(?<!semi )range|delta|schwingbreite|(doppel|double )amplitude|peak to peak|etendue|rango|"
    rf"^d ?s(igma)?\b|{_SYMBOL} ?r$|\b2 ?(s|sigma) ?a\b",
    "amplitude": r"(?<!doppel)(?<!double )(?<!constant )amplitud|\bampl?\b|alternating|ausschlag|(half|semi) range|"
    rf"ampiezza|幅|(?<!2 ){_SYMBOL} ?(a|ar|alt|amp)\b",
    "maximum": rf"max|peak|upper|oberspannung|最大|{_SYMBOL} ?o\b",
    "minimum": rf"(\b|{_SYMBOL})min(\b|im)|lower|valley|unterspannung|最小",
    "mean": rf"mean|mittel|moyenne|平均|{_SYMBOL} ?m\b",
}
_UNIT = re.compile(
    r"(?<![a-z])(?:[kmg]?pa|[km]?psi|ksi|(?:[km]?n|dan|kgf?|kp|lbf?|kips?)(?: ?[/_] ?|[ ·*.]|_per_)"
    r"(?:[cm]?m|in) ?(?:\^|\*\*)?[-⁻]?[2²])(?![a-z])",
    re.IGNORECASE,
)
_PREFIXES = {"mpa": "MPa", "kpa": "kPa", "gpa": "GPa", "pa": "Pa", "mpsi": "Mpsi", "mn": "MN", "kn": "kN", "n": "N"}
_PREFIXES |= {"dan": "daN", "kg": "kgf", "kp": "kgf", "lb": "lbf", "kips": "kip"}
_PLAUSIBLE = 1.5, 1e4


def stress_column(survey: Survey) -> int | None:
    """The column that its heading shows to be the stress, if any does."""
    found = {index: kind(survey, index) for index in _candidates(survey)}
    order = [survey.choices.given_as, None, *GIVEN_AS] if survey.choices.given_as else [*GIVEN_AS, None]
    for wanted in order:
        if len(same := [index for index in found if found[index] == wanted]) > 1:
            raise survey.unclear("the stress", "stress", same)
        if same:
            return same[0]
    loads = [i for i in survey.free(r"\bload|\blast\b", numeric=True) if not _NOT_THE_STRESS.search(survey.names[i])]
    return loads[0] if len(loads) == 1 else None


def companion(survey: Survey, wanted: str) -> int | None:
    """The one other column of stresses of that kind."""
    found = [index for index in _candidates(survey) if kind(survey, index) == wanted]
    return found[0] if len(found) == 1 else None


def kind(survey: Survey, index: int) -> str | None:
    found = [name for name, pattern in _KINDS.items() if re.search(pattern, _bare_name(survey, index))]
    if found[:2] == ["range", "amplitude"]:
        if survey.choices.given_as:
            return survey.choices.given_as
        cause = f"{survey.quoted(index)} may be a range or an amplitude"
        raise Unclear(cause, "given_as", 'to "range" or "amplitude"')
    return found[0] if found else None


def megapascals(survey: Survey, index: int) -> tuple[Floats, str]:
    """A column's stresses, with their signs, and the unit that they were in."""
    values, heading, chosen = (
        survey.table.numbers(index, signed=True),
        survey.table.headings[index],
        survey.choices.unit,
    )
    if logarithm := re.match(r"(log|lg|ln)(?![a-r])", survey.names[index]):
        values = (np.e if logarithm[1] == "ln" else 10.0) ** np.clip(values, -30, 30)
    if own := _stated_unit(survey, index):
        size = parse_unit(own, STRESS)
        if chosen and not np.isclose(parse_unit(chosen, STRESS), size * power_of_ten(heading), rtol=1e-6, atol=0):
            raise Unclear(f"{survey.quoted(index)} is not in {chosen}", "unit", "to the heading's, or leave it out")
        return values * size * power_of_ten(heading), own
    if chosen:
        return values * parse_unit(chosen, STRESS) * power_of_ten(heading), chosen
    if index != survey.columns["stress"] and (shared := _stated_unit(survey, survey.columns["stress"])):
        return values * parse_unit(shared, STRESS), shared
    if index == survey.columns["stress"]:
        _assume_megapascals(survey, index, float(np.abs(values).max()) * power_of_ten(heading))
    return values * power_of_ten(heading), "MPa"


def _assume_megapascals(survey: Survey, index: int, largest: float) -> None:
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
    if found := _UNIT.search(heading):
        force, *area = re.findall(r"[a-z]+", found[0].lower().replace("_per_", "/"))
        return _PREFIXES.get(force, force) + "".join(f"/{length}^2" for length in area)
    unit = "%" if "%" in heading else survey.table.unit(index)
    if unit is None or power_of_ten(unit) > 1 or _describes(unit):
        return None
    try:
        parse_unit(unit, STRESS)
    except ValueError:
        raise ValueError(
            f"{survey.quoted(index)} is in {unit}, which is not a unit of stress. Give the stress in the specimen, in "
            "a unit such as MPa or ksi."
        ) from None
    return unit


def _describes(text: str) -> bool:
    """Brackets may hold a symbol or a kind of stress, and not a unit."""
    return bool(
        _STRESS.search(plain(text)) or re.search("|".join([*_KINDS.values(), "nominal|net|gross"]), plain(text))
    )


def _bare_name(survey: Survey, index: int) -> str:
    return plain(re.sub(r"\bR ?=.*", "", _UNIT.sub(" ", survey.table.headings[index])))


def _candidates(survey: Survey) -> list[int]:
    """Those named as a stress; else those in a unit of stress; else those headed only "amplitude" or the like."""
    names = {index: _bare_name(survey, index) for index in survey.free(numeric=True)}
    names = {index: name for index, name in names.items() if not _NOT_THE_STRESS.search(name)}
    bare = [i for i, name in names.items() if re.fullmatch(r"range|ampl?(itude)?|max(imum)?|min(imum)?|mean", name)]
    named = [i for i, name in names.items() if _STRESS.search(name)]
    measured = [i for i in names if _UNIT.search(survey.table.headings[i])]
    bare = [i for i in bare if i in measured or not survey.table.unit(i)]
    return sorted({*named, *bare}) if named else measured or bare
