"""Figures of the report that follow from the summary's, and the words that go with them."""

import math
from typing import Any

from femfatigue.case.loads import Load
from femfatigue.case.schema import Case
from femfatigue.case.vehicles import STANDARD
from femfatigue.files.report.numbers import measure, number
from femfatigue.result.figures import NAMED_LIVES
from femfatigue.result.wording import round_years

_LOAD_UNITS = {"force": (1e3, "kN"), "pressure": (1, "MPa"), "moment": (1e3, "kN·m")}
_MODELS = {
    "finite-element": "Finite elements",
    "thin-wall": "Thin-wall beam theory",
    "cartiaux": "Cartiaux's beam theory",
}
_MOST_YEARS = 10


def load_text(load: Load, value: float) -> str:
    factor, unit = _LOAD_UNITS.get(load.quantity or "", (1, "times its field"))
    return measure(factor * value, unit, 4)


def loading_words(case: Case) -> str:
    """To follow "under"."""
    cycles, load = case.cycles, case.loads[case.varying[0]]
    if fleet := cycles.vehicles:
        return f"traffic of {fleet.name if fleet.name in STANDARD or fleet.read else 'the listed vehicles'}"
    if cycles.history:
        return f"a record of {cycles.history.samples.shape[1]:,} samples, repeated"
    size = "the imported stresses" if case.is_imported else "the loads as written"
    if len(case.varying) == 1 and not case.is_imported:
        size = f"a {'moving ' * bool(load.path)}{load.quantity} of {load_text(load, load.value)}"
    words = {
        "constant": "cycles of {}",
        "blocks": "blocks of multiples of {}",
        "random": "random loads whose mean is {}",
    }
    return words[cycles.kind].format(size) + (f", at a ratio of {number(cycles.ratio)}" if cycles.ratio else "")


def life_error(hazard_error: float, modulus: float) -> float:
    """`modulus` is the slope of ln H against ln n."""
    return math.expm1(min(math.log1p(hazard_error) / modulus, 100))


def life_rows(lives: dict[str, Any]) -> list[tuple[Any, ...]]:
    """Each probability, with the keys of its life and of its standard error."""
    rows: dict[float, Any] = {
        own["probability"]: (("life", "quantiles", place, "life"), ("life", "quantiles", place, "standard_error"))
        for place, own in enumerate(lives["quantiles"])
    }
    for key, probability in NAMED_LIVES.items():
        rows[probability] = ("life", key), ("life", "standard_error", key)
    return [(probability, *rows[probability]) for probability in sorted(rows)]


def shown_years(count: int) -> list[int]:
    return round_years(count, _MOST_YEARS)


def ranked(shares: dict[Any, float], most: int) -> list[Any]:
    return sorted(shares, key=lambda key: -round(shares[key], 6))[:most]


def comparison_rows(case: Case, summary: dict[str, Any]) -> list[dict[str, Any]]:
    """This run first. Each has its name, its load, the keys of its entry, and log10 of Q and of its life's ratio."""
    comparison, model, own = summary.get("comparison", {}), case.structure.model, summary.get("log10_Q")
    if "thin-wall" not in comparison:
        return []
    footprint = case.vehicle.footprint[0]
    spread = f"load over {measure(footprint, 'm')}" if footprint else "point load"
    rows: dict[tuple[str, str], Any] = {(_MODELS[model], spread): ((), own, 0.0)}
    for name, load in ("thin-wall", spread), ("cartiaux", "point load"):
        if found := comparison.get(name):
            entry = ("comparison", name), found.get("log10_Q"), math.log10(found["life_ratio"])
            rows.setdefault((_MODELS[name], load), entry)
    if laplace := comparison.get("laplace"):
        log_life = (own - laplace["log10_Q"]) / case.fatigue[0].weibull_modulus
        rows["Laplace's method", "point load"] = ("comparison", "laplace"), laplace["log10_Q"], log_life
    names = "name", "load", "place", "log_q", "log_life"
    return [dict(zip(names, (*key, *row), strict=True)) for key, row in rows.items()]
