"""The tests with their fitted field, and a probability plot of the residuals."""

import io
import math
import warnings
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from femfatigue.arrays import Floats
from femfatigue.case.tests_table import Tests
from femfatigue.errors import InputError
from femfatigue.files.layout import printable
from femfatigue.fitting.fit import CYCLES, PROBABILITY, Fit

_FORMATS = "png", "svg", "pdf"
_FAILURE, _RUN_OUT, _CURVE = "#222222", "#c2571a", "#1f66a8"
_PERCENTS = 0.01, 0.1, 1, 5, 20, 50, 80, 95, 99.9


def draw_fit(tests: Tests, path: Path) -> None:
    """The format goes by the path's suffix."""
    if (suffix := path.suffix.lower().removeprefix(".")) not in _FORMATS:
        raise InputError(f"{path}: a plot is written as PNG, SVG or PDF. End its name with .png, .svg or .pdf.")
    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # A file's name may hold letters that the font lacks.
        fit_figure(tests).savefig(picture, format=suffix, dpi=130)
    try:
        path.write_bytes(picture.getvalue())
    except OSError as error:
        raise InputError(f"{path}: the plot cannot be written there ({error.strerror}). Name another file.") from None


def fit_figure(tests: Tests) -> Figure:
    fit, figure = tests.fit, Figure(figsize=(11, 5.3), layout="constrained")
    field, residuals = figure.subplots(1, 2, width_ratios=[3, 2])
    _field(field, fit)
    _residuals(residuals, fit)
    ratio = "" if tests.ratio is None else f" at R = {tests.ratio:g}"
    figure.suptitle(
        f"{printable(Path(tests.read.file).name):.50}{ratio}: slope {fit.slope:.3g}, "
        f"{'Weibull modulus' if fit.weibull_modulus else 'log10 std'} {fit.scatter:.3g}, "
        f"strength {fit.strength:.4g} MPa",
        parse_math=False,
    )
    figure.legend(loc="outside lower center", ncols=7, frameon=False, handletextpad=1.0)
    for axes in field, residuals:
        axes.grid(color="0.9")
        axes.set_axisbelow(True)
    return figure


def _field(axes: Axes, fit: Fit) -> None:
    sample, (low, high) = fit.sample, fit.tested
    shows_strength = low / 2 < fit.strength < high * 2
    if shows_strength:
        low, high = min(low, fit.strength), max(high, fit.strength)
    margin = (high / low) ** 0.1
    stress = np.geomspace(low / margin, high * margin, 60)
    axes.set(xscale="log", yscale="log", xlabel="cycles", ylabel="stress range (MPa)", ylim=stress[[0, -1]])

    failed = sample.failed
    axes.plot(sample.cycles[failed], sample.ranges[failed], "o", color=_FAILURE, ms=4, alpha=0.7, label="failure")
    _run_outs(axes, fit)
    curves = {p: _cycles(fit.best.log_life(fit.shape, stress, p)[:, 0]) for p in (PROBABILITY, 0.5, 0.95)}
    for (probability, cycles), style in zip(curves.items(), ("-", "--", ":"), strict=True):
        axes.plot(cycles, stress, style, color=_CURVE, lw=1.4, label=f"{probability:.0%} fail")
    band = _cycles(fit.band(stress))
    axes.fill_betweenx(stress, *band, color=_CURVE, alpha=0.15, lw=0, label="95% confidence in the 5% curve")
    if shows_strength:
        axes.plot(CYCLES, fit.strength, "D", color=_CURVE, mfc="white", label="strength")

    shortest, longest = sample.cycles.min(), max(sample.cycles.max(), CYCLES * shows_strength)
    axes.set_xlim(max(min(band.min(), shortest / 2, longest / 20), shortest / 30), longest * 5)
    axes.yaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 5, 10]) if high < 4 * low else LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.xaxis.set_minor_formatter(NullFormatter())


def _run_outs(axes: Axes, fit: Fit) -> None:
    sample = fit.sample
    cycles, ranges, counts = (values[~sample.failed] for values in (sample.cycles, sample.ranges, sample.counts))
    if cycles.size:
        # The arrow starts at the middle of its marker, which is where the test was stopped.
        arrow = [(0, 0), (1, 0), (0.7, 0.2), (1, 0), (0.7, -0.2), (1, 0)]
        axes.plot(cycles, ranges, ls="", marker=arrow, ms=26, color=_RUN_OUT, mfc="none", label="run-out")
        axes.plot(cycles, ranges, "o", ms=4, color=_RUN_OUT, mfc="white")
    for stress in np.unique(ranges):
        level = ranges == stress
        if (count := counts[level].sum()) > 1 and cycles[level].max() < 1.3 * cycles[level].min():
            tip = cycles[level].max(), stress
            axes.annotate(f"{count:.0f}", tip, (16, -3), textcoords="offset points", color=_RUN_OUT, fontsize="small")


def _residuals(axes: Axes, fit: Fit) -> None:
    """The straight line is the fitted scatter. Run-outs have no point, but move the failures beyond them."""
    sample, shape = fit.sample, fit.shape
    residuals = np.log(sample.cycles) - fit.best.log_life(shape, sample.ranges, 0.5)[:, 0]
    order = np.lexsort((~sample.failed, residuals))
    residuals, failed, counts = residuals[order], sample.failed[order], sample.counts[order]
    at_risk = counts[::-1].cumsum()[::-1]
    survival = np.cumprod(1 - failed * counts / at_risk)
    # The middle of each step of Kaplan and Meier's estimate.
    heights = shape.quantile(1 - (survival + np.append(1, survival[:-1]))[failed] / 2)

    ends = np.array([min(heights[0], shape.quantile(0.01)) - 0.3, max(heights[-1], shape.quantile(0.95)) + 0.3])
    axes.plot(np.exp(residuals[failed]), heights, "o", color=_FAILURE, ms=4, alpha=0.7)
    axes.plot(np.exp(shape.scale(fit.scatter) * (ends - shape.quantile(0.5))), ends, color=_CURVE, lw=1.4)
    axes.set_yticks(shape.quantile(np.array(_PERCENTS) / 100), [f"{percent:g}%" for percent in _PERCENTS])
    paper = "Weibull" if fit.weibull_modulus else "normal"
    axes.set(xscale="log", xlabel="life over the fitted median", ylabel=f"share failed, on {paper} paper", ylim=ends)
    decades = math.log10(axes.get_xlim()[1] / axes.get_xlim()[0])
    axes.xaxis.set_major_locator(
        MaxNLocator(6) if decades < 0.8 else LogLocator(subs=(1, 2, 5) if decades < 2.7 else (1,))
    )
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())


def _cycles(logarithms: Floats) -> Floats:
    return np.exp(np.clip(logarithms, -100, 100))
