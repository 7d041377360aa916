"""What the arrays of `fields.vtu` mean, and their units."""

from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.result.wording import exact_unit

LENGTH_UNIT, COPIES = "length_unit_in_m", "copies"
"""The names of two numbers in the grid's field data."""
COLOURS, DECADES = "magma_r", 2


@dataclass(frozen=True)
class Legend:
    meaning: str
    unit: str
    logarithmic: bool = False


def legends(length: float, unit_load: str | None) -> dict[str, Legend]:
    """`length` is the mesh's unit in m, and `unit_load` the summary's."""
    load = {None: "under the loads as written", "as imported": "as imported"}.get(unit_load, f"for {unit_load} of load")
    return {
        "failure_density": Legend(
            "Probability of the first crack, for each unit of volume", f"1/{exact_unit(length)}^3", logarithmic=True
        ),
        "failure_probability": Legend("Probability that the first crack starts in the cell", "1", logarithmic=True),
        "severity": Legend("Largest Von Mises stress", f"MPa {load}"),
        "largest_range": Legend("Largest stress range of any cycle", "MPa"),
        "equivalent_range": Legend("Stress range that does the same damage in one cycle", "MPa"),
    }


def density_shade(density: Floats) -> tuple[Floats, float]:
    """From 0 to 1 on a logarithmic scale, and the density at 1."""
    top = max(float(density.max()), 1e-290)
    return 1 + np.log10(np.maximum(density / top, 10.0**-DECADES)) / DECADES, top
