"""A case's `[structure]`, `[material]` and `[[supports]]`."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, model_validator

from femfatigue.case import values
from femfatigue.case.base import Conflict, Table
from femfatigue.case.places import Place
from femfatigue.case.values import listing, require
from femfatigue.case.written import Written, within

_DIMENSIONS = "length", "height", "flange_width", "flange_thickness", "web_thickness"
_KEYS = {
    "shape": (*_DIMENSIONS, "divisions"),
    "mesh": ("unit", "order"),
    "cad": ("tolerance", "max_elements"),
}
_Axes = (
    Annotated[tuple[Literal["x", "y", "z"], ...], Written({"minItems": 1})]
    | Annotated[str, Written({"pattern": "^[xyz]+$"})]
)


class Structure(Table):
    ways = ("shape", *_DIMENSIONS), ("mesh", "unit"), ("cad",)

    shape: Literal["i-beam"] | None = None
    """The built-in beam, with its five dimensions. x runs along the span from 0, y up from the neutral axis, and z
    across from the middle of the web."""
    length: values.Length | None = None
    """I-beam: the span."""
    height: values.Length | None = None
    """I-beam: over both flanges."""
    flange_width: values.Length | None = None
    """I-beam: the whole width of a flange."""
    flange_thickness: values.Length | None = None
    """I-beam: of each flange."""
    web_thickness: values.Length | None = None
    """I-beam: of the web."""
    model: Literal["finite-element", "thin-wall", "cartiaux"] = "finite-element"
    """I-beam: what gives the stresses. The last two are beam theories, and `cartiaux` is the paper's."""
    divisions: (
        Annotated[
            tuple[values.Count, values.Count, values.Count], listing(3, "[along, up, across], such as [80, 4, 2]")
        ]
        | None
    ) = None
    """I-beam: `[along, up the web, across each half flange]`, for an even mesh. With neither this nor `element_size`,
    the mesh refines itself."""
    mesh: values.File | None = None
    """A solid mesh, or a file of results."""
    unit: values.LengthUnit | None = None
    """Mesh: the unit of its coordinates. There is no default."""
    order: (
        Annotated[
            values.Count,
            require(lambda order: order == 2, "elements can be raised to 2. Write that."),
            Written(Literal[2]),
        ]
        | None
    ) = None
    """Mesh: makes linear elements quadratic."""
    cad: values.File | None = None
    """A STEP file. It needs the `cad` extra."""
    tolerance: (
        Annotated[
            values.Number,
            require(lambda part: 1e-4 <= part < 1, "give 0.0001 to 1. Write 1% as 0.01."),
            within(least=1e-4, below=1),
        ]
        | None
    ) = None
    """CAD: refine until `Q_error` is below this. The default is 0.01."""
    max_elements: values.Count | None = None
    """CAD: refine up to so many elements. The default is 50,000."""
    element_size: values.Length | None = None
    """The largest size of an element. A mesh from a file is split until it is met."""
    copies: values.Count = 1
    """The model is one of so many equal parts. The hazard and Q are for all of them."""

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
    """Young's modulus, of an isotropic material."""
    poisson_ratio: Annotated[
        values.Number,
        require(lambda ratio: -1 < ratio < 0.5, "this must lie between -1 and 0.5. Steel's is 0.3."),
        within(above=-1, below=0.5),
    ]
    """Poisson's ratio."""
    on: Place | None = None
    """Where this material is. One without `on` fills what the others leave."""


class Support(Table):
    on: Place
    """What is held."""
    fix: Annotated[
        tuple[Literal["x", "y", "z"], ...],
        listing(None, '["x", "y", "z"]'),
        BeforeValidator(lambda axes: list(axes) if isinstance(axes, str) and not axes.strip("xyz") else axes),
        require(bool, 'this holds nothing. Name the directions, as in ["x", "y", "z"].'),
        Written(_Axes),
    ]
    """The directions in which it cannot move, as `["x", "y"]` or `"xy"`. A plane of symmetry is held in its normal
    direction."""
