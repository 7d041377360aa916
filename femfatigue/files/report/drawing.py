"""What the report's charts share. They hold none of the user's text: that is in the page, beside them."""

import base64
import io
import math
from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from femfatigue.files.report.numbers import number, power_of_ten

BLUE, ORANGE, DARK, GREY = "#1f66a8", "#c2571a", "#222222", "#777777"
STYLE: list[Any] = ["default", {"svg.hashsalt": "femfatigue", "legend.fontsize": 9, "legend.frameon": False}]


def new_axes(across: str, upwards: str, height: float = 3.3) -> Axes:
    axes = Figure(figsize=(4.7, height), layout="constrained").subplots()
    axes.set(xlabel=across, ylabel=upwards, axisbelow=True)
    axes.grid(color="0.9")
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def log_ticks(axis: Axis, percent: bool = False) -> None:
    """For a logarithmic axis whose limits are set."""
    low, high = axis.get_view_interval()
    decades = math.log10(high) - math.log10(low)
    if decades < 0.8:
        axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    elif decades < 2.6:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if decades < 1.6 else (1, 3)))
    else:
        axis.set_major_locator(LogLocator(numticks=8))
    axis.set_minor_locator(NullLocator())
    plain = low > 1e-4 and high < 1e5
    axis.set_major_formatter(
        FuncFormatter(lambda value, _: f"{number(100 * value)}%" if percent else _tick(value, plain))
    )


def picture_of(axes: Axes, legend_columns: int = 0, kind: str = "svg") -> str:
    figure, picture = axes.figure, io.BytesIO()
    assert isinstance(figure, Figure)
    if legend_columns:
        figure.legend(loc="outside lower center", ncols=legend_columns, columnspacing=1.2)
    blank = dict.fromkeys(["Date", "Creator"] if kind == "svg" else ["Software"])
    figure.savefig(picture, format=kind, dpi=170, metadata=blank)
    return f"data:image/{kind}{'+xml' * (kind == 'svg')};base64,{base64.b64encode(picture.getvalue()).decode()}"


def _tick(value: float, plain: bool) -> str:
    if plain or value <= 0:
        return number(value)
    mantissa, exponent = f"{value:.2e}".split("e")
    return f"{float(mantissa):g}×{power_of_ten(int(exponent))}".removeprefix("1×")
