"""A case's `[structure]`, `[material]` and `[[supports]]`."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, model_validator

from femfatigue.case import values
from femfatigue.case.base import Conflict, Table
from femfatigue.case.places import Place
from femfatigue.case.values import listing, require

_DIMENSIONS = "length", "height", "flange_width", "flange_thickness", "web_thickness"
_KEYS = {
    "shape": (*_DIMENSIONS, "divisions"),
    "mesh": ("unit", "order"),
    "cad": ("tolerance", "max_elements"),
}


class Structure(Table):
    shape: Literal["i-beam"] | None = None
    length: values.Length | None = None
    height: values.Length | None = None
    flange_width: values.Length | None = None
    flange_thickness: values.Length | None = None
    web_thickness: values.Length | None = None
    model: Literal["finite-element", "thin-wall", "cartiaux"] = "finite-element"
    divisions: (
        Annotated[
            tuple[values.Count, values.Count, values.Count], listing(3, "[along, up, across], such as [80, 4, 2]")
        ]
        | None
    ) = None
    mesh: values.File | None = None
    unit: values.LengthUnit | None = None
    order: (
        Annotated[values.Count, require(lambda order: order == 2, "elements can be raised to 2. Write that.")] | None
    ) = None
    cad: values.File | None = None
    tolerance: (
        Annotated[values.Number, require(lambda part: 1e-4 <= part < 1, "give 0.0001 to 1. Write 1% as 0.01.")] | None
    ) = None
    max_elements: values.Count | None = None
    element_size: values.Length | None = None
    copies: values.Count = 1

    @property
    def dimensions(self) -> tuple[float, ...]:
        """The I-beam's L, h, b, e and f."""
        return tuple(getattr(self, key) for key in _DIMENSIONS)

    @model_validator(mode="after")
    def _is_of_one_sort(self) -> Self:
        sorts = [sort for sort in _KEYS if getattr(self, sort)]
        if not sorts:
            raise Conflict("shape", 'missing. Add shape = "i-beam", mesh = "FILE" or cad = "FILE" under [structure].')
        if len(sorts) > 1:
            raise Conflict(sorts[1], f"{sorts[0]} already gives the structure. Keep one of the two.")
        for sort, keys in _KEYS.items():
            for key in keys:
                if sort not in sorts and getattr(self, key) is not None:
                    raise Conflict(key, f"this goes with {sort}, not with {sorts[0]}. Remove it.")
        if self.mesh and self.unit is None:
            raise Conflict("unit", 'missing. A mesh holds bare numbers: add their length unit, as in unit = "mm".')
        if not self.shape and self.model != "finite-element":
            raise Conflict("model", 'beam theory is for shape = "i-beam". Remove it.')
        return self

    @model_validator(mode="after")
    def _is_a_possible_beam(self) -> Self:
        if not self.shape:
            return self
        for key in _DIMENSIONS:
            if getattr(self, key) is None:
                raise Conflict(key, 'missing. Add it under [structure]; "femfatigue new DIR" writes an example.')
        _, height, width, flange, web = self.dimensions
        # The margin takes in a plate that vanishes but for the rounding of a unit's conversion.
        if 2 * flange >= height * (1 - 1e-9):
            raise Conflict(
                "flange_thickness",
                f"two flanges of {flange:g} m leave no web in a height of {height:g} m. "
                "Make it less than half of height, and check the units of both.",
            )
        if web >= width * (1 - 1e-9):
            raise Conflict(
                "web_thickness",
                f"a web of {web:g} m leaves no flange in a width of {width:g} m. "
                "Make it less than flange_width, and check the units of both.",
            )
        if self.divisions and self.element_size:
            raise Conflict("element_size", "divisions already sets the mesh. Keep one of the two.")
        return self


class Material(Table):
    youngs_modulus: values.Stress
    poisson_ratio: Annotated[
        values.Number, require(lambda ratio: -1 < ratio < 0.5, "this must lie between -1 and 0.5. Steel's is 0.3.")
    ]
    on: Place | None = None


class Support(Table):
    on: Place
    fix: Annotated[
        tuple[Literal["x", "y", "z"], ...],
        listing(None, '["x", "y", "z"]'),
        BeforeValidator(lambda axes: list(axes) if isinstance(axes, str) and not axes.strip("xyz") else axes),
        require(bool, 'this holds nothing. Name the directions, as in ["x", "y", "z"].'),
    ]
