"""A case's `[loads.NAME]`: fixed in place, moving, or imported."""

import math
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import PlainValidator, TypeAdapter, model_validator

from femfatigue.case import values
from femfatigue.case.base import Conflict, Table
from femfatigue.case.places import Place
from femfatigue.case.values import listing
from femfatigue.quantities import FORCE, MOMENT, STRESS

MOST_PATH_POINTS = 500
DIMENSIONS = {"force": FORCE, "pressure": STRESS, "moment": MOMENT}
UNITS = {key: dimension.unit for key, dimension in DIMENSIONS.items()}
# For each kind of load, the keys that it needs and those that it may have.
_KEYS = {
    "a moving load": (("direction", "path"), ("force", "footprint", "step", "track")),
    "imported stresses": (("field", "field_unit"), ("result_step", "steady")),
    "a force": (("force", "direction", "on"), ("steady",)),
    "a pressure": (("pressure", "on"), ("steady",)),
    "a moment": (("moment", "direction", "on"), ("steady",)),
}
_POINTS: TypeAdapter[tuple[values.Point, ...]] = TypeAdapter(
    Annotated[tuple[values.Point, ...], listing(None, '"span" on the I-beam, or [[x, y, z], [x, y, z], ...]')]
)


def _path(value: Any) -> Literal["span"] | tuple[values.Point, ...]:
    if isinstance(value, str) and value == "span":
        return "span"
    points = _POINTS.validate_python(value)
    if not 2 <= len(points) <= MOST_PATH_POINTS or any(math.dist(*pair) == 0 for pair in pairwise(points)):
        raise ValueError(f"give from 2 to {MOST_PATH_POINTS} points, each apart from the one before.")
    return points


class Load(Table):
    on: Place | None = None
    """Where a force, a pressure or a moment acts."""
    force: values.Force | None = None
    """The total on the model, without its copies. It is spread evenly over the faces; over the volume, for a region of
    elements; or else over the nodes. Under traffic, the axles take its place."""
    pressure: values.Pressure | None = None
    """Positive inwards."""
    moment: values.Moment | None = None
    """Spread linearly about the faces' centre."""
    direction: values.Direction = (0.0, 0.0, 0.0)
    """`[x, y, z]` of a force, or the axis of a moment. Its length does not matter."""
    path: Annotated[Literal["span"] | tuple[values.Point, ...], PlainValidator(_path)] | None = None
    """Moving: `"span"` on the I-beam, or points on the surface. The footprint's centre follows it, and what overhangs
    its ends is not on the structure. A path that ends where it starts is a loop. It may bend by up to 135° at a
    point."""
    footprint: Annotated[
        tuple[values.Extent, values.Extent], listing(2, '[along, across], such as ["1 m", "12 mm"]')
    ] = (0.0, 0.0)
    """Moving: the loaded area, `[along, across]`. Beam theory may leave it out for a point load, and ignores
    `across`."""
    step: values.Length | None = None
    """Moving: the longest distance between positions. The default is refined until its error is small. Beam theory
    moves the load continuously."""
    track: values.Length | None = None
    """Moving: two wheels this far apart share the force."""
    field: str | None = None
    """Imported: the name of a stress field in the structure's `mesh`."""
    field_unit: values.StressUnit | None = None
    """Imported: the unit of that field."""
    result_step: values.Count | None = None
    """Imported: which of the file's stored steps, from 1, increments included. The default is the last."""
    steady: values.Flag = False
    """The load is constant in time, as dead weight is. It shows in the probes and moves the mean stress, but no
    range."""

    @property
    def quantity(self) -> str | None:
        """The key that gives its size. Imported stresses have none."""
        return "force" if self.path else next((key for key in UNITS if getattr(self, key) is not None), None)

    @property
    def value(self) -> float:
        """1 for imported stresses, and for a moving load whose force is left to the traffic."""
        given = getattr(self, self.quantity) if self.quantity else None
        return 1.0 if given is None else float(given)

    @property
    def is_loop(self) -> bool:
        return isinstance(self.path, tuple) and math.dist(self.path[0], self.path[-1]) < 1e-6 * math.dist(
            *self.path[:2]
        )

    @property
    def is_vertical(self) -> bool:
        return abs(self.direction[0]) + abs(self.direction[2]) < 1e-9

    @model_validator(mode="after")
    def _keys_suit_its_kind(self) -> Self:
        given = [key for key, field in Load.model_fields.items() if getattr(self, key) != field.default]
        if self.path or (self.on is None and {"footprint", "step", "track"} & set(given)):
            kind = "a moving load"
        elif self.field is not None or self.field_unit:
            kind = "imported stresses"
        elif self.quantity:
            kind = f"a {self.quantity}"
        else:
            raise Conflict("force", "missing. Give the load's force, pressure or moment, or a field to import.")
        needed, optional = _KEYS[kind]
        for key in given:
            if key not in needed + optional:
                raise Conflict(key, f"this is not for {kind}, which takes {', '.join(needed + optional)}. Remove it.")
        for key in needed:
            if key not in given:
                raise Conflict(key, f"missing. Add it: {kind} must have {', '.join(needed)}.")
        return self
