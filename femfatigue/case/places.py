"""A case's `on`: a region's name, a box, or the smooth face through a point."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import PlainValidator, model_validator

from femfatigue.case import values
from femfatigue.case.base import Conflict, Table
from femfatigue.case.written import Written
from femfatigue.quantities import LENGTH, parse_quantity


def _limits(value: Any) -> tuple[float, float]:
    ends = value if isinstance(value, list | tuple) else [value, value]
    if len(ends) != 2:
        raise ValueError('this is one length or a pair. Write it as "10 mm" or ["0 mm", "10 mm"].')
    low, high = sorted(parse_quantity(end, LENGTH) for end in ends)
    return low, high


Limits = Annotated[
    tuple[float, float],
    PlainValidator(_limits),
    Written(values.Coordinate | tuple[values.Coordinate, values.Coordinate]),
]


class Where(Table):
    x: Limits | None = None
    """One value of x, or a range. Without it the box takes in every x."""
    y: Limits | None = None
    """The same in y."""
    z: Limits | None = None
    """The same in z."""
    face_at: values.Point | None = None
    """In place of a box: the smooth face through this point."""

    @model_validator(mode="after")
    def _is_one_or_the_other(self) -> Self:
        if self.face_at and (self.x or self.y or self.z):
            raise Conflict("face_at", "this picks a face on its own. Remove it, or remove x, y and z.")
        if not (self.face_at or self.x or self.y or self.z):
            raise ValueError('this table is empty. Write it as { x = "0 mm" } or { face_at = [x, y, z] }.')
        return self


def _place(value: Any) -> str | Where:
    if not isinstance(value, str | Mapping | Where):
        raise ValueError(
            'this is one place. Give a region\'s name in quotes, { x = "0 mm" } or { face_at = [x, y, z] }.'
        )
    return value if isinstance(value, str) else Where.model_validate(value)


Place = Annotated[str | Where, PlainValidator(_place), Written({"title": "place"})]
