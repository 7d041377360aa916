"""The paper's plots of the I-beam."""

import math
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray
from scipy import optimize, special, stats
from scipy.interpolate import interp1d

from femfatigue import Result

HEIGHTS = [0, 0.15, 0.3, 0.45, 0.6575]
"""m above the neutral axis."""
LOADS = [0.15, 0.2, 0.25, 0.35]
"""MN."""
VARIATIONS = [0, 0.2, 0.5, 1]
CYCLES = np.geomspace(1e4, 3e8, 300)
TOP, JUNCTION = 0.6575, 0.5975
PAPER, THIN_WALL, SOLID = "the paper's stresses, point load", "thin-wall theory, 1 m", "finite elements, 1 m"

Floats = NDArray[np.float64]


def severity(paper: Result, thin_wall: Result, solid: Result) -> Figure:
    figure = Figure(figsize=(11, 4.4), layout="constrained")
    left, right = figure.subplots(1, 2, sharey=True)
    for axes, result, style in (left, paper, "-"), (right, thin_wall, "-"), (right, solid, "--"):
        x, y, values = _middle_plane(result)
        for height, colour in zip(HEIGHTS, _colours(HEIGHTS), strict=True):
            axes.plot(x, interp1d(y, values, axis=0)(height), style, color=colour, label=f"y = {height} m")
        axes.set(xlabel="x (m)", xlim=(0, 20))
    left.set(ylabel="severity at z = 0 (MPa for 1 MN)", title=PAPER, ylim=(0, 140))
    right.set_title(f"{THIN_WALL} (lines); finite elements (dashes)")
    left.legend(ncols=3, loc="lower center")
    return figure


def constant_loads(paper: Result, solid: Result) -> Figure:
    figure = Figure(figsize=(8, 4.6), layout="constrained")
    _survival(figure.subplots(), paper, solid, {f"P = {load} MN": {"factor": load / 0.25} for load in LOADS})
    return figure


def random_loads(paper: Result, solid: Result) -> Figure:
    figure = Figure(figsize=(8, 8), layout="constrained")
    top, bottom = figure.subplots(2)
    loads = np.linspace(0.002, 1, 500)
    for variation, colour in zip(VARIATIONS, _colours(VARIATIONS), strict=True):
        if variation:
            top.plot(loads, _load_law(variation).pdf(loads), color=colour, label=f"c = {variation}")
        else:
            top.axvline(0.25, color=colour, label="c = 0")
    top.set(xlabel="load P (MN)", ylabel="density (1/MN)", xlim=(0, 1), ylim=(0, 10))
    top.set_title("Loads with a mean of 0.25 MN whose cube is Gamma")
    top.legend()
    _survival(bottom, paper, solid, {f"c = {c}": {"cycles": _gamma(c)} for c in VARIATIONS})
    return figure


def equivalent_load(paper: Result, solid: Result) -> Figure:
    figure = Figure(figsize=(8, 4.6), layout="constrained")
    axes = figure.subplots()
    for result, name, count, styles in (paper, PAPER, 21, ("-", "--")), (solid, SOLID, 6, ("o", "x")):
        variations = np.linspace(0, 1, count)
        ratios = [result.with_loading(cycles=_gamma(c)).summary["equivalent_load_ratio"] for c in variations]
        for key, p, style, colour in zip(("p05", "p50"), (0.05, 0.5), styles, ("C3", "C0"), strict=True):
            values = [ratio[key] for ratio in ratios]
            axes.plot(variations, values, style, color=colour, fillstyle="none", label=f"p = {p}: {name}")
    axes.set(xlabel="coefficient of variation c", ylabel="equivalent load / mean load", title="The equivalent load")
    axes.legend()
    return figure


def failure_density(paper: Result, thin_wall: Result, solid: Result) -> Figure:
    figure = Figure(figsize=(9, 7.5), layout="constrained")
    panels = figure.subplots(3, sharex=True)
    kappa = 2e6 * 200**3 / (-math.log(0.95)) ** (1 / 1.5)
    shown = (paper, PAPER, 0.9), (thin_wall, THIN_WALL, 4), (solid, SOLID, 4)
    for axes, (result, name, darkest) in zip(panels, shown, strict=True):
        x, y, values = _middle_plane(result)
        density = values**4.5 / (result.summary["Q"] * 3e-5 * kappa**1.5)
        _quarter(axes, x, y, density, (0, darkest), "density (1/m³)")
        axes.set_title(f"Failure density at z = 0: {name}")
    panels[-1].set_xlabel("x (m)")
    return figure


def hot_points(paper: Result, laplace: dict[float, Any]) -> Figure:
    figure = Figure(figsize=(9, 4.6), layout="constrained")
    axes = figure.subplots()
    _quarter(axes, *_middle_plane(paper), (55, 120), "severity (MPa for 1 MN)")
    for (k, row), style in zip(laplace.items(), ("-", "--", ":"), strict=True):
        support, span = row["hot_points"]
        (x, y, _), (dx, dy, _) = span["position"], span["lengths"]
        look = {"fill": False, "color": "deepskyblue", "linestyle": style, "linewidth": 1.8}
        axes.add_patch(Rectangle((0, 0), *support["lengths"][:2], label=f"k = {k:g}", **look))
        axes.add_patch(Rectangle((x - dx, y - dy), 2 * dx, dy, **look))
    axes.plot(
        [0, x], [0, y], "o", color="deepskyblue", markeredgecolor="k", clip_on=False, zorder=5, label="hot points"
    )
    axes.set(xlabel="x (m)", title="The hot points and their Laplace boxes")
    axes.legend(loc="lower right")
    return figure


def _middle_plane(result: Result) -> tuple[Floats, Floats, Floats]:
    """x, y and the severity at the nodes on z = 0, which form a grid."""
    on_plane = np.abs(result.points[:, 2]) < 1e-9
    (x, column), (y, row) = (np.unique(result.points[on_plane, axis], return_inverse=True) for axis in (0, 1))
    values = np.empty((len(y), len(x)))
    values[row, column] = result.severity[on_plane]
    return x, y, values


def _quarter(axes: Axes, x: Floats, y: Floats, values: Floats, scale: tuple[float, float], label: str) -> None:
    extend = "max" if values.max() > scale[1] else "neither"
    filled = axes.contourf(x, y, values, np.linspace(*scale, 61), cmap="magma_r", extend=extend)
    axes.figure.colorbar(filled, ax=axes, label=label, ticks=MaxNLocator(5))
    axes.axhline(JUNCTION, color="white", linestyle="--", linewidth=0.8)
    axes.set(xlim=(0, 10), ylim=(0, TOP), ylabel="y (m)")


def _survival(axes: Axes, paper: Result, solid: Result, loadings: dict[str, dict[str, Any]]) -> None:
    for (label, loading), colour in zip(loadings.items(), _colours(loadings), strict=True):
        axes.semilogx(CYCLES, paper.with_loading(**loading).survival(CYCLES), color=colour, label=label)
        axes.semilogx(CYCLES, solid.with_loading(**loading).survival(CYCLES), "--", color=colour)
    axes.set(xlabel="passages", ylabel="survival probability", xlim=CYCLES[[0, -1]])
    axes.set_title(f"Survival: the paper's stresses (lines); {SOLID} (dashes)")
    axes.legend()


def _gamma(variation: float) -> dict[str, Any]:
    return {"kind": "random", "distribution": "gamma", "variation": variation}


def _load_law(variation: float) -> Any:
    shape = optimize.brentq(lambda a: special.poch(a, 2 / 3) / special.poch(a, 1 / 3) ** 2 - 1 - variation**2, 0.01, 99)
    return stats.gengamma(shape, 3, scale=0.25 / special.poch(shape, 1 / 3))


def _colours(items: Any) -> Floats:
    return colormaps["viridis"](np.linspace(0, 0.85, len(items)))
