"""A case's `[fatigue]` table: one population of flaws, with its law and its place."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Self

from pydantic import PlainValidator, model_validator

from femfatigue.case import values
from femfatigue.case.base import Conflict, Table
from femfatigue.case.places import Place
from femfatigue.case.values import require
from femfatigue.quantities import AREA, VOLUME, parse_quantity

LARGEST_EXPONENT = 1000
_SCATTERS = "weibull_modulus", "log10_std", "scatter"


@dataclass(frozen=True)
class Size:
    value: float
    is_area: bool


def _size(text: object) -> Size:
    size = None
    with suppress(ValueError):
        size = Size(parse_quantity(text, AREA), is_area=True)
    try:
        size = size or Size(parse_quantity(text, VOLUME), is_area=False)
    except ValueError as error:
        raise ValueError(f'{error} For flaws on the surface, give an area such as "{AREA.example}".') from None
    values.positive_number(size.value)
    return size


class Fatigue(Table):
    strength: values.Stress
    cycles: values.Positive
    probability: values.Probability
    slope: values.Exponent
    weibull_modulus: values.Exponent | None = None
    log10_std: (
        Annotated[
            values.Positive, require(lambda std: 0.01 <= std <= 5, "this is beyond any material's. Give 0.01 to 5.")
        ]
        | None
    ) = None
    scatter: values.LifeDistribution = None
    specimen_size: Annotated[Size, PlainValidator(_size)]
    on: Place | None = None
    exclude: Annotated[tuple[Place, ...], values.ONE_OR_MORE] = ()
    averaging_length: values.Length | None = None
    flaw_density: values.Density = 1.0
    name: str | None = None

    @model_validator(mode="after")
    def _has_one_scatter(self) -> Self:
        given = [key for key in _SCATTERS if getattr(self, key) is not None]
        if not given:
            raise Conflict(
                "weibull_modulus", "missing. Give the scatter of the specimens' lives, as this or as log10_std."
            )
        if len(given) > 1:
            raise Conflict(given[1], f"{given[0]} already sets the scatter. Keep one of the two.")
        if self.slope * (self.weibull_modulus or 0) > LARGEST_EXPONENT:
            raise Conflict(
                "weibull_modulus",
                f"times slope it must be at most {LARGEST_EXPONENT}. Give the modulus of the specimens' lives, which "
                "is that of their strengths divided by slope.",
            )
        return self
