"""The life at 5% against each parameter of a study."""

import io
import re
import warnings
from collections.abc import Sequence

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from femfatigue.files.layout import shortened
from femfatigue.files.report.drawing import BLUE, log_ticks
from femfatigue.studies.parameters import NAME, Parameter
from femfatigue.studies.store import PLOTS
from femfatigue.studies.table import Row

_MOST_NAMED, _MOST_TICKS, _MOST_PLOTS = 10, 40, 30
_DOUBTS = {"unconverged", "singular", "short-life", "linear-elements", "distorted"}


def plots_of(parameters: Sequence[Parameter], rows: Sequence[Row]) -> dict[str, bytes]:
    """PNG files by their names, for the parameters that vary among the cases with a result."""
    done = [index for index, row in enumerate(rows) if row.summary]
    varying, plots = [own for own in parameters if len({own.values[i] for i in done}) > 1], dict[str, bytes]()
    with matplotlib.style.context(["default", {"text.parse_math": False}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # A name may hold letters that the font lacks.
        for parameter in varying[:_MOST_PLOTS]:
            stem = re.sub(r"[^A-Za-z0-9_.]", "_", parameter.key)[:80].lower()
            name = PLOTS.replace("*", f"{stem}-{len(plots) + 1}" if PLOTS.replace("*", stem) in plots else stem)
            picture = io.BytesIO()
            life_figure(parameter, varying, rows).savefig(picture, format="png", dpi=130)
            plots[name] = picture.getvalue()
    return plots


def life_figure(parameter: Parameter, varying: Sequence[Parameter], rows: Sequence[Row]) -> Figure:
    """Cases that differ in nothing else make one line."""
    figure = Figure(figsize=(7.5, 4.6), layout="constrained")
    axes = figure.subplots()
    lives = {index: life for index, row in enumerate(rows) if row.summary and (life := row.summary["life"]["p05"])}
    places = _places(axes, parameter, list(lives))
    # A listed case's name says nothing that the keys which it sets do not say.
    others = [own for own in varying if own is not parameter and not _follows(own, parameter, varying)]
    units = {index: row.summary["life"]["unit"] for index, row in enumerate(rows) if row.summary}
    is_mixed = len(set(units.values())) > 1
    lines: dict[tuple[str, ...], list[int]] = {}
    for index in lives:
        words = [f"{own.text(index)} {own.unit}".strip() if own.text(index) else "unset" for own in others]
        lines.setdefault((*[f"in {units[index]}"] * is_mixed, *words), []).append(index)

    named, is_numeric = 1 < len(lines) <= _MOST_NAMED, all(not isinstance(parameter.values[i], str) for i in lives)
    doubted = [index for index in lives if _DOUBTS & set(rows[index].codes)]
    for label, members in lines.items():
        members.sort(key=places.__getitem__)
        style = {"label": " " + shortened(", ".join(label), 40)} if named else {"color": BLUE}
        (line,) = axes.plot(
            [places[index] for index in members],
            [lives[index] for index in members],
            "o-" if is_numeric else "o",
            linewidth=1.5 if len(lines) <= _MOST_NAMED else 0.6,
            markersize=6 if len(lives) <= 60 else 3,
            **style,  # type: ignore[arg-type]
        )
        own = [index for index in members if index in doubted]
        axes.plot(
            *([values[index] for index in own] for values in (places, lives)),
            "o",
            mfc="white",
            color=line.get_color(),
            ms=line.get_markersize(),
        )

    unit = " or ".join(dict.fromkeys(units.values()))
    axes.set(xlabel=shortened(parameter.heading, 80), ylabel=f"life at 5% ({unit})", axisbelow=True)
    axes.grid(color="0.9")
    axes.spines[["top", "right"]].set_visible(False)
    if lives:
        axes.set_yscale("log")
        axes.set_ylim(min(lives.values()) / 1.25, max(lives.values()) * 1.25)
        log_ticks(axes.yaxis)
    if named:
        title = "\n".join(shortened(own.key, 40) for own in others[:6])
        figure.legend(loc="outside right upper", frameon=False, title=title, fontsize=9, title_fontsize=9)
    notes = ["Hollow: a warning doubts the life."] * bool(doubted)
    notes += [f"Not shown: {left:,} failed or unbounded."] if (left := len(rows) - len(lives)) else []
    axes.set_title(" ".join(notes), fontsize=9, loc="left")
    return figure


def _follows(other: Parameter, parameter: Parameter, varying: Sequence[Parameter]) -> bool:
    """Whether it adds nothing: the name where the keys tell the cases apart, and against the name, what it sets."""
    if parameter.key == NAME:
        return len(set(zip(parameter.values, other.values, strict=True))) == len(set(parameter.values))
    keyed = set(zip(*(own.values for own in varying if own.key != NAME), strict=True))
    return other.key == NAME and len(keyed) == len(set(zip(*(own.values for own in varying), strict=True)))


def _places(axes: Axes, parameter: Parameter, shown: list[int]) -> dict[int, float]:
    """Along the axis: the numbers themselves, or else a place for each distinct value."""
    numbers = {index: value for index in shown if not isinstance(value := parameter.values[index], str)}
    if len(numbers) == len(shown):
        if numbers and 0 < 100 * min(numbers.values()) <= max(numbers.values()):
            axes.set_xscale("log")
            axes.set_xlim(min(numbers.values()) / 1.3, max(numbers.values()) * 1.3)
            log_ticks(axes.xaxis)
        return numbers
    order = {text: place for place, text in enumerate(dict.fromkeys(map(parameter.text, shown)))}
    ticks = list(order)[:: 1 + (len(order) - 1) // _MOST_TICKS]
    slant = {"rotation": 35 if len(ticks) < 15 else 90, "ha": "right", "rotation_mode": "anchor"}
    is_crowded = len(ticks) * max(map(len, ticks)) > 50
    labels = [shortened(text, 30) or "unset" for text in ticks]
    axes.set_xticks([order[text] for text in ticks], labels, fontsize=9, **(slant if is_crowded else {}))  # type: ignore[arg-type]
    axes.set_xlim(-0.5, len(order) - 0.5)
    return {index: order[parameter.text(index)] for index in shown}
