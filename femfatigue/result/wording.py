"""Lives, loads and units in words, alike in the terminal, a notebook and the viewer."""

import math

from femfatigue.case.schema import Case
from femfatigue.case.vehicles import STANDARD

_LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "um": 1e-6, "in": 0.0254, "ft": 0.3048}
_TITLES = {
    "constant": "Life under cycles of {}",
    "blocks": "Life under blocks of multiples of {}",
    "random": "Life under random loads with a mean of {}",
    "history": "Life in repeats of the record",
    "traffic": "Life under {}",
}


def length_unit(size: float) -> tuple[str, float]:
    """The name and size in m of the unit to show lengths in: a mesh's own, if it is a usual one."""
    return next(((name, own) for name, own in _LENGTHS.items() if math.isclose(own, size)), ("m", 1.0))


def exact_unit(size: float) -> str:
    """The name of a unit of length of so many m, however unusual."""
    name, usual = length_unit(size)
    return name if math.isclose(usual, size) else f"({size:g} m)"


def life_text(cycles: float | None) -> str:
    if cycles is None:
        return "unbounded"
    return f"{float(f'{cycles:.4g}'):,.0f}" if 1000 <= cycles < 1e12 else f"{cycles:.4g}"


def position_text(position: list[float], unit: float) -> str:
    return ", ".join(f"{round(value / unit, 7) + 0.0:.4g}" for value in position)


def life_title(case: Case, size: float) -> str:
    """`size` is the loads over the unit load."""
    ratio = f", at a ratio of {case.cycles.ratio:g}" if case.cycles.ratio else ""
    return _TITLES[case.cycles.kind].format(load_text(case, size)) + ratio


def load_text(case: Case, size: float) -> str:
    if fleet := case.cycles.vehicles:
        return fleet.name if fleet.name in STANDARD else "the listed vehicles"
    if case.is_imported or not case.unit_load:
        return "the imported stresses" if case.is_imported else "the loads as written"
    unit = case.unit_load.removeprefix("1 ")
    return f"{size:.4g} {unit}" if size >= 0.1 else f"{1e3 * size:.4g} k{unit[1:]}"


def round_years(count: int, most: int) -> list[int]:
    """Which of so many years to show, from 0: the first, the last, and up to `most` round ones."""
    step = next(step for step in (1, 2, 5, 10, 20, 50, 100, 200) if count <= step * most)
    return [place for place in range(count) if place in (0, count - 1) or (place + 1) % step == 0]
