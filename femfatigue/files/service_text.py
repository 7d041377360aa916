"""The terminal's lines on traffic, a history, a fitted curve and the years of service."""

from typing import Any

from femfatigue.case.loads import UNITS
from femfatigue.case.schema import Case
from femfatigue.files.layout import columns, printable, wrapped
from femfatigue.result.wording import life_text, round_years

_MOST_TYPES, _MOST_YEARS = 8, 6


def fit_lines(summary: dict[str, Any]) -> str:
    if not (fit := summary.get("fit")):
        return ""
    scatter = "weibull_modulus" if "weibull_modulus" in fit else "log10_std"
    used = "; ".join(
        f"{use} from {heading!r}" + (f" ({fit['read_as'][use]})" if fit["read_as"].get(use, use) != use else "")
        for use, heading in fit["columns"].items()
    )
    return wrapped(
        f"Fitted to {fit['specimens']:,} tests, {fit['run_outs']:,} of them run-outs: slope {fit['slope']:.4g}, "
        f"{scatter} {fit[scatter]:.4g}, and a range of {fit['strength']:.4g} MPa at 5% and 2e6 cycles. Took {used}."
    )


def loading_lines(case: Case, summary: dict[str, Any]) -> str:
    if len(types := summary.get("vehicles", [])) > 1:
        ranked = sorted(types, key=lambda own: -own["damage_share"])
        rows = [(printable(own["name"]), f"{own['share']:.1%}", f"{own['damage_share']:.1%}") for own in ranked]
        more = f"\n  and {len(rows) - _MOST_TYPES:,} more in summary.json" * (len(rows) > _MOST_TYPES)
        return columns([("vehicle", "share of traffic", "share of damage"), *rows[:_MOST_TYPES]]) + more
    if not (history := summary.get("history")):
        return ""
    counted = (
        f"its loads keep in step, and make {history['cycles']:,} cycles"
        if history["proportional"]
        else "its loads are out of step, so each point was counted on its own"
    )
    rows = [("load in the record", "from", "to")]
    for name, load in history["loads"].items():
        unit = UNITS.get(case.loads[name].quantity or "", "times its field")
        size, unit = (1e3, f"k{unit[1:]}") if unit.startswith("MN") else (1, unit)
        rows.append((f"{printable(name)} ({unit})", f"{size * load['min']:.5g}", f"{size * load['max']:.5g}"))
    return f"One repeat is {history['samples']:,} samples: {counted}.\n{columns(rows)}"


def service_lines(summary: dict[str, Any]) -> str:
    if "remaining" not in (service := summary.get("service", {})):
        return ""
    unit, years = summary["life"]["unit"], service.get("remaining_years")
    rows = [("failure probability", unit, "years")] + [
        (label, life_text(service["remaining"][key]), life_text(years[key]) if years else "")
        for key, label in (("p05", "5%"), ("p50", "50%"))
    ]
    lines = [
        f"Remaining life, with no crack after {life_text(service['survived'])} {unit}"
        if service["survived"]
        else "Life from new",
        columns([row if years else row[:2] for row in rows]),
    ]
    if by_year := service.get("by_year"):
        shown = [by_year[place] for place in round_years(len(by_year), _MOST_YEARS)]
        risks = [
            (f"{own['year']:g}", f"{own['failure_probability']:.3g}", _index(own["reliability_index"])) for own in shown
        ]
        lines.append(columns([("within years", "failure probability", "reliability index"), *risks]))
    if limits := service.get("failure_probability_interval"):
        lines.append(
            f"By the tests, the last probability lies from {limits[0]:.2g} to {limits[1]:.2g} (95% confidence)."
        )
    return "\n".join(lines)


def _index(index: float | None) -> str:
    return "unbounded" if index is None else f"{index:.2f}"
