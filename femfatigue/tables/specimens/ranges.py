"""The tests' stress ratio, the rows that share it, and their stresses as ranges."""

from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Flags, Floats
from femfatigue.tables.errors import Unclear
from femfatigue.tables.specimens.notes import noted_kind, noted_ratios
from femfatigue.tables.specimens.stress_units import megapascals
from femfatigue.tables.specimens.stresses import GIVEN_AS, RATIO, STATED_RATIO, companion, kind, ratio_of
from femfatigue.tables.specimens.survey import Survey

_SAME, _SAME_SHARE = 0.015, 0.04
"""How far measured ratios stray within one series: by the first, or outside 0 to 1, by the second's share."""


@dataclass(frozen=True, eq=False)
class Ranges:
    values: Floats
    """In MPa, for every row."""
    rows: Flags
    """Those at the one ratio."""
    ratio: float | None
    given_as: str


def stress_ranges(survey: Survey) -> Ranges:
    index = survey.columns["stress"]
    stated = survey.choices.given_as or kind(survey, index) or _kind_column(survey) or noted_kind(survey)
    if stated not in (None, *GIVEN_AS):
        raise Unclear(f"{survey.quoted(index)} is a {stated}, which gives no range", "stress", "to another column")
    given_as = stated or "range"
    stress, unit = megapascals(survey, index)
    ranges = 2 * stress if given_as == "amplitude" else stress
    ratios, how = _stated_ratios(survey), {"range": "ranges in {}", "amplitude": "amplitudes in {}, doubled"}

    if given_as == "maximum" and (other := _other(survey, "minimum", "mean")):
        ranges = np.abs(stress - other[1]) * (1 if other[0] == "minimum" else 2)
        middle = (stress + other[1]) / 2 if other[0] == "minimum" else other[1]
        how["maximum"] = f"maxima in {{}}, made ranges with the {other[0]}"
        ratios = _implied_ratios(survey, ranges, middle) if ratios is None else ratios
    elif given_as != "maximum" and ratios is None and (other := _other(survey, "mean", "maximum", "minimum")):
        shift = {"mean": 0, "maximum": -0.5, "minimum": 0.5}[other[0]]
        ratios = _implied_ratios(survey, ranges, other[1] + shift * ranges)
    if ratios is None and "ratio" not in survey.read_as:
        ratios = noted_ratios(survey)

    rows, ratio = _one_ratio(survey, ratios)
    if given_as not in how:
        ranges, how["maximum"] = _from_maxima(survey, stress, rows, ratio, ratios)
    if (bad := np.flatnonzero(rows & ~((ranges > 1e-9) & (ranges < 1e9)))).size:
        raise ValueError(
            f"line {survey.table.line(bad[0])} has a stress range of {ranges[bad[0]]:.4g} MPa, which no fatigue test "
            "has. Mend or remove that line."
        )
    survey.read_as["stress"] = how[given_as].format(unit) + ("" if stated else ", as the heading names no other kind")
    return Ranges(ranges, rows, ratio, given_as)


def _kind_column(survey: Survey) -> str | None:
    for index in survey.free():
        if (kinds := set(map(str.lower, survey.table.words(index)))) <= set(GIVEN_AS):
            if len(kinds) > 1:
                raise ValueError(f"its rows give {' and '.join(sorted(kinds))}. Give all stresses as one kind.")
            return kinds.pop()
    return None


def _other(survey: Survey, *kinds: str) -> tuple[str, Floats] | None:
    for wanted in kinds:
        if (index := companion(survey, wanted)) is not None:
            return wanted, megapascals(survey, survey.take(wanted, index))[0]
    return None


def _stated_ratios(survey: Survey) -> Floats | None:
    if len(found := [i for i in survey.free(RATIO.pattern) if survey.table.unit(i) not in ("mm", "in", "m")]) > 1:
        raise ValueError(f"both {' and '.join(map(survey.quoted, found[:2]))} seem to be the stress ratio. Rename one.")
    if found:
        return survey.table.numbers(survey.take("ratio", found[0]), signed=True)
    if in_heading := STATED_RATIO.search(survey.table.headings[survey.columns["stress"]]):
        return np.full(survey.table.row_count, ratio_of(in_heading))
    return None


def _implied_ratios(survey: Survey, ranges: Floats, means: Floats) -> Floats | None:
    """None for a series at one mean, minimum or maximum, in which each level has a ratio of its own."""
    low, high = means - ranges / 2, means + ranges / 2
    ratios = np.clip(low / np.where(high == 0, 1e-300 * np.abs(low) + 1e-300, high), -1e3, 1e3)
    if len(_distinct(ratios)) > 1 and survey.choices.ratio is None:
        for name, held in ("mean", means), ("minimum", low), ("maximum", high):
            if np.ptp(held) <= 0.01 * np.abs(ranges).max():
                survey.read_as["ratio"] = f"differs by level: the {name} stress is {np.median(held):.4g} MPa in all"
                return None
    return ratios


def _near(ratios: Floats, ratio: float) -> Flags:
    return np.abs(ratios - ratio) <= max(_SAME, 0 if 0 <= ratio <= 1 else _SAME_SHARE * abs(ratio))


def _distinct(ratios: Floats) -> list[tuple[float, int]]:
    found: list[tuple[float, int]] = []
    while ratios.size and len(found) < 12:
        same = _near(ratios, float(np.sort(ratios)[ratios.size // 2]))
        found.append((round(float(np.median(ratios[same])), 3) + 0.0, int(same.sum())))
        ratios = ratios[~same]
    return sorted(found)


def _one_ratio(survey: Survey, ratios: Floats | None) -> tuple[Flags, float | None]:
    chosen = survey.choices.ratio
    if ratios is None:
        return np.ones(survey.table.row_count, bool), chosen
    found = _distinct(ratios)
    listed = ", ".join(f"{ratio:g} ({count} row{'s' * (count > 1)})" for ratio, count in found)
    if chosen is None and len(found) > 1:
        raise Unclear(
            f"the tests are at several stress ratios, each with its own curve: {listed}",
            "ratio",
            "to one, or give each series a file",
        )
    ratio = found[0][0] if chosen is None else chosen
    if not (rows := _near(ratios, ratio) | (chosen is None)).any():
        raise Unclear(f"no test is at a stress ratio of {ratio:g}. The table has {listed}", "ratio", "to one of these")
    survey.read_as["ratio"] = f"{ratio:g}" + ("" if rows.all() else f", in {rows.sum()} of {rows.size} rows")
    return rows, ratio


def _from_maxima(
    survey: Survey, stress: Floats, rows: Flags, ratio: float | None, ratios: Floats | None
) -> tuple[Floats, str]:
    name = survey.quoted(survey.columns["stress"])
    if ratio is None:
        raise Unclear(
            f"{name} holds maxima, which give ranges only with the stress ratio",
            "ratio",
            "to the tests' minimum stress over their maximum, such as 0.1 or -1",
        )
    each = np.where(rows, ratio if ratios is None else ratios, ratio)
    if ratio <= 1:
        return stress * (1 - each), f"maxima in {{}}, times 1 - R = {1 - ratio:.4g}"
    if (stress[rows] < 0).any():
        raise ValueError(
            f"in compression, at a ratio of {ratio:g}, a negative {name} may be either end of the cycle. Give the "
            "largest magnitude as a positive number, or add a column of minimum stresses."
        )
    return stress * (1 - 1 / each), f"largest magnitudes of compression in {{}}, times 1 - 1/R = {1 - 1 / ratio:.4g}"
