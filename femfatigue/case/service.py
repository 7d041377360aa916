"""A case's `[service]` table: the life so far and the years ahead."""

from typing import Annotated, Self

from pydantic import model_validator

from femfatigue.case import values
from femfatigue.case.base import Conflict, Table
from femfatigue.case.values import require
from femfatigue.case.written import within

MOST_YEARS = 1000


class Service(Table):
    survived: Annotated[values.NonNegative, require(lambda n: n < 1e100, "this is beyond any life. Check it.")] = 0.0
    """The cycles, vehicles or repeats so far, with no crack."""
    per_year: (
        Annotated[values.Positive, require(lambda n: 1e-100 < n < 1e100, "this is beyond any use. Check it.")] | None
    ) = None
    """How many a year brings."""
    years: (
        Annotated[
            values.Positive,
            require(lambda years: years <= MOST_YEARS, f"give at most {MOST_YEARS}."),
            within(most=MOST_YEARS),
        ]
        | None
    ) = None
    """How far ahead to give the risk. It needs `per_year`."""

    @model_validator(mode="after")
    def _years_can_be_counted(self) -> Self:
        if self.years and not self.per_year:
            raise Conflict("per_year", "missing. Add how many cycles, vehicles or repeats of the record a year brings.")
        return self
