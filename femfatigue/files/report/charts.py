"""Charts of the life: survival, the risk in service, and how the life moves with two inputs."""

from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator, PercentFormatter

from femfatigue.arrays import Floats
from femfatigue.files.picture import side_view
from femfatigue.files.report.drawing import BLUE, DARK, GREY, ORANGE, log_ticks, new_axes, picture_of
from femfatigue.mesh.solid import Mesh
from femfatigue.result.figures import NAMED_LIVES
from femfatigue.weakest_link.life import Life


def survival_chart(life: Life, summary: dict[str, Any]) -> str:
    lives, survived = summary["life"], summary.get("service", {}).get("survived")
    cycles = _ages(life, 0.002, 0.9995)
    axes = new_axes(f"life ({lives['unit']})", "probability of no crack")
    axes.set(xscale="log", ylim=(0, 1.03))
    axes.plot(cycles, np.exp(-life.hazard(cycles)), color=BLUE, lw=2)
    known = {key: probability for key, probability in NAMED_LIVES.items() if lives[key]}
    axes.plot([lives[key] for key in known], [1 - p for p in known.values()], "o", color=BLUE, label="5, 50, 95% fail")
    for place, (key, (low, high)) in enumerate(lives.get("intervals", {}).items()):
        ends, label = [low or cycles[0], high or cycles[-1]], "_" * place + "95% confidence"
        axes.plot(ends, [1 - NAMED_LIVES[key]] * 2, marker="|" if low and high else "", color=DARK, lw=1, label=label)
    if survived:
        axes.axvline(survived, color=ORANGE, ls="--", lw=1.2, label="so far")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    log_ticks(axes.xaxis)
    return picture_of(axes, 3)


def tail_chart(life: Life, summary: dict[str, Any]) -> str:
    lives, cycles = summary["life"], _ages(life, 1e-6, 0.99)
    axes = new_axes(f"life ({lives['unit']})", "probability of a crack")
    axes.set(xscale="log", yscale="log", ylim=(1e-6, 1.5))
    axes.plot(cycles, np.maximum(-np.expm1(-life.hazard(cycles)), 1e-300), color=BLUE, lw=2)
    points = [(lives[key], p) for key, p in NAMED_LIVES.items()] + [
        (q["life"], q["probability"]) for q in lives["quantiles"]
    ]
    axes.plot(*zip(*(point for point in points if point[0]), strict=True), "o", color=BLUE, label="lives in the table")
    log_ticks(axes.xaxis)
    log_ticks(axes.yaxis, percent=True)
    return picture_of(axes, 1)


def service_chart(by_year: list[dict[str, Any]]) -> str | None:
    years, total, annual = np.array(
        [[own["year"], own["failure_probability"], own["annual_failure_probability"]] for own in by_year]
    ).T
    if len(years) < 2 or total[-1] < 1e-100:
        return None
    axes, marker = new_axes("years from now", "probability of a crack"), "o" if len(years) <= 30 else ""
    axes.set_yscale("log")
    for risks, colour, style, label in (total, BLUE, "-", "by the year's end"), (annual, ORANGE, "--", "in that year"):
        shown = np.where(risks > 1e-9 * total[-1], risks, np.nan)
        axes.plot(years, shown, style, marker=marker, ms=3, color=colour, label=label)
    axes.set(xlim=(0, None), ylim=(None, min(axes.get_ylim()[1], 1.05)))
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True))
    log_ticks(axes.yaxis, percent=True)
    return picture_of(axes, 2)


def sensitivity_chart(values: Floats, lives: Floats, label: str, unit: str, logarithmic: bool) -> str:
    """The middle one of `values` is the case's own."""
    axes = new_axes(label, f"life ({unit})")
    axes.set(xscale="log" if logarithmic else "linear", yscale="log")
    axes.plot(values, lives[:, 0], "o-", ms=3, color=BLUE, label="5% fail")
    axes.plot(values, lives[:, 1], "o--", ms=3, color=BLUE, label="50% fail")
    axes.axvline(values[len(values) // 2], color=GREY, lw=1, label="this case")
    for axis in [axes.xaxis] * logarithmic + [axes.yaxis]:
        log_ticks(axis)
    return picture_of(axes, 3)


def side_chart(mesh: Mesh, shade: Floats) -> str:
    axes = new_axes("", "", 2.3)
    axes.figure.set_figwidth(6)  # type: ignore[union-attr]
    axes.grid(False)
    side_view(axes, mesh, shade)
    axes.set_title("")
    return picture_of(axes, kind="png")


def _ages(life: Life, first: float, last: float) -> Floats:
    ends = life.quantile(np.array([first, last])).clip(1e-200, 1e200)
    return np.geomspace(ends[0], max(ends[1], 1.01 * ends[0]), 300)
