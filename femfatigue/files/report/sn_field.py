"""A population's S-N field, with its tests and the loading at its hottest point."""

import math

import numpy as np
from matplotlib.axes import Axes

from femfatigue.arrays import Floats
from femfatigue.files.report.drawing import BLUE, DARK, GREY, ORANGE, log_ticks, new_axes, picture_of
from femfatigue.fitting.fit import Fit
from femfatigue.result.demand import Demand
from femfatigue.result.populations import Population
from femfatigue.weakest_link.scatter import log_hazard_at

_STYLES = {0.05: "-", 0.5: "--", 0.95: ":"}
_MOST_STEPS, _MOST_TESTS = 400, 3000


def sn_chart(flaws: Population, demand: Demand, has_end: bool) -> str:
    """`has_end` says whether the loading is that up to the life at 5%, or goes on for ever."""
    table, fit = flaws.table, flaws.table.tests.fit if flaws.table.tests else None
    stresses = [table.range_strength, table.knee_range, table.cut_off_range, demand.largest or 0]
    stresses += [*demand.ranges[demand.cycles >= 1][:1], *demand.ranges[-1:].clip(demand.ranges.max(initial=0) / 4)]
    stresses = [stress for stress in (*stresses, *(fit.tested if fit else ())) if stress > 0]
    low, high = min(stresses) / 1.5, max(stresses) * 1.5
    ages = [table.cycles, table.knee_cycles or table.cycles, table.cut_off_cycles or table.cycles]
    ages += [*demand.cycles[demand.ranges > low][-1:]] * has_end + [*(fit.sample.cycles if fit else ())]
    median = specimen_lives(flaws, np.array([max(stresses), *demand.ranges[:1]]), 0.5)
    first = max(min(*ages, median[0]) / 30, 1e-100)
    last = min(max(*ages, min(median[-1], 1e4 * max(ages))) * 10, 1e200)
    if has_end and len(demand.ranges) > 1:
        first = min(first, max(demand.cycles[0] / 3, first / 1000))

    axes = new_axes("cycles", "stress range (MPa)", 4.2)
    axes.set(xscale="log", yscale="log", xlim=(first, last), ylim=(low, high))
    ranges = np.unique(np.clip([low, table.knee_range, table.cut_off_range, high], max(low, table.cut_off_range), high))
    for probability, style in _STYLES.items():
        cycles, level = specimen_lives(flaws, ranges, probability), [ranges[0]] * bool(table.cut_off_cycles)
        line = [max(last, cycles[0])] * len(level) + [*cycles], [*level, *ranges]
        axes.plot(*line, style, color=BLUE, lw=1.4, label=f"{probability:.0%} of specimens fail")
    if demand.is_equivalent and (bend := table.knee_range or table.cut_off_range):
        upper = np.array([low, bend])
        axes.plot(flaws.curve.life(upper) * _shift(flaws, 0.05), upper, color=GREY, lw=0.8, label="5% line, extended")
    if fit:
        _tests(axes, fit, np.geomspace(low, high, 40))
    _loading(axes, demand, first, None if has_end else last)
    log_ticks(axes.xaxis)
    log_ticks(axes.yaxis)
    return picture_of(axes, 2)


def specimen_lives(flaws: Population, ranges: Floats, probability: float) -> Floats:
    """The knee and the cut-off are at the same stress for every specimen."""
    table = flaws.table
    logs = math.log(_shift(flaws, probability)) - flaws.curve.log_damage(ranges)
    if table.knee_slope:
        logs += (table.knee_slope - table.slope) * np.log(np.maximum(table.knee_range / ranges, 1))
    return np.where(ranges < table.cut_off_range, np.inf, np.exp(logs.clip(-500, 500)))


def _shift(flaws: Population, probability: float) -> float:
    return math.exp(np.clip(flaws.scatter.log_damage(log_hazard_at(probability)), -500, 500))


def _tests(axes: Axes, fit: Fit, stress: Floats) -> None:
    sample, band = fit.sample, np.exp(fit.band(stress).clip(-100, 100))
    axes.fill_betweenx(stress, *band, color=BLUE, alpha=0.15, lw=0, label="95% confidence in 5%")
    kinds = (sample.failed, "o", DARK, "test: failure"), (~sample.failed, ">", "white", "test: run-out")
    for own, marker, face, label in kinds:
        if own.any():
            points, dense = (sample.cycles[own], sample.ranges[own]), bool(own.sum() > _MOST_TESTS)
            axes.plot(*points, marker, ms=5, color=DARK, mfc=face, alpha=0.8, label=label, rasterized=dense)


def _loading(axes: Axes, demand: Demand, first: float, endless: float | None) -> None:
    if demand.largest:
        axes.axhline(demand.largest, color=ORANGE, lw=1, ls="-.", label="largest range")
    if not len(demand.ranges):
        return
    if endless:
        axes.axhline(demand.ranges[0], color=ORANGE, lw=2, label="loading, at its largest")
        return
    kept = np.unique(np.geomspace(1, len(demand.ranges), _MOST_STEPS).round().astype(int) - 1)
    kept = kept if len(demand.ranges) > _MOST_STEPS else np.arange(len(demand.ranges))
    cycles, ranges = demand.cycles[kept], demand.ranges[kept]
    label = "equivalent range" if demand.is_equivalent else "loading"
    axes.step([min(first, cycles[0]), *cycles], [ranges[0], *ranges], where="pre", color=ORANGE, lw=2, label=label)
    axes.plot(cycles[-1], ranges[-1], "s", ms=6, color=ORANGE)
