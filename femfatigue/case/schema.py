"""The tables of a case and the rules that tie them together. Values are in m, MN and MPa once checked."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, model_validator

from femfatigue.case import values
from femfatigue.case.values import listing, require

LARGEST_EXPONENT = 1000


class Conflict(ValueError):
    """Values that are each possible, but not together. `key` leads from the table to the one to change."""

    def __init__(self, key: str, complaint: str) -> None:
        super().__init__(complaint)
        self.key = key


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Structure(Table):
    shape: Literal["i-beam"]
    length: values.Length
    height: values.Length
    flange_width: values.Length
    flange_thickness: values.Length
    web_thickness: values.Length
    model: Literal["finite-element", "thin-wall", "cartiaux"] = "finite-element"
    element_size: values.Length | None = None
    divisions: (
        Annotated[
            tuple[values.Count, values.Count, values.Count], listing(3, "[along, up, across], such as [80, 4, 2]")
        ]
        | None
    ) = None

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        # The margin takes in a plate that vanishes but for the rounding of a unit's conversion.
        if 2 * self.flange_thickness >= self.height * (1 - 1e-9):
            raise Conflict(
                "flange_thickness",
                f"two flanges of {self.flange_thickness:g} m leave no web in a height of {self.height:g} m. "
                "Make it less than half of height, and check the units of both.",
            )
        if self.web_thickness >= self.flange_width * (1 - 1e-9):
            raise Conflict(
                "web_thickness",
                f"a web of {self.web_thickness:g} m leaves no flange in a width of {self.flange_width:g} m. "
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


class MovingLoad(Table):
    force: values.Force
    direction: values.Direction
    path: Literal["span"]
    footprint: Annotated[
        tuple[values.Extent, values.Extent], listing(2, '[along, across], such as ["1 m", "12 mm"]')
    ] = (0.0, 0.0)
    step: values.Length | None = None

    @property
    def is_vertical(self) -> bool:
        return abs(self.direction[0]) + abs(self.direction[2]) < 1e-9


class Fatigue(Table):
    strength: values.Stress
    cycles: values.Positive
    probability: values.Probability
    slope: values.Exponent
    weibull_modulus: values.Exponent
    specimen_size: values.Volume

    @model_validator(mode="after")
    def _exponent_is_within_limit(self) -> Self:
        if self.slope * self.weibull_modulus > LARGEST_EXPONENT:
            raise Conflict(
                "weibull_modulus",
                f"times slope it must be at most {LARGEST_EXPONENT}. Give the modulus of the specimens' lives, which "
                "is that of their strengths divided by slope.",
            )
        return self


class Output(Table):
    probabilities: Annotated[tuple[values.Probability, ...], listing(None, "[0.001, 0.01]")] = ()


class Case(Table):
    structure: Structure
    material: Material | None = None
    loads: dict[str, MovingLoad]
    fatigue: Fatigue
    output: Output = Output()

    @property
    def load_key(self) -> str:
        return f"loads.{next(iter(self.loads))}"

    @property
    def load(self) -> MovingLoad:
        return next(iter(self.loads.values()))

    @model_validator(mode="after")
    def _load_fits_structure(self) -> Self:
        if len(self.loads) != 1:
            raise Conflict("loads", f"there are {len(self.loads)}. Give one moving load, as [loads.vehicle].")
        if self.load.footprint[1] > self.structure.flange_width * (1 + 1e-9):
            raise Conflict(
                f"{self.load_key}.footprint",
                f"it is {self.load.footprint[1]:g} m across, on a flange of {self.structure.flange_width:g} m. "
                "Give [along, across], with across at most flange_width.",
            )
        if abs(self.load.direction[0]) > 1e-9:
            raise Conflict(
                f"{self.load_key}.direction",
                "the beam is held along x at one point, where a force along x would give an infinite stress. "
                "Make the first component 0.",
            )
        return self

    @model_validator(mode="after")
    def _model_has_what_it_needs(self) -> Self:
        if self.structure.model != "finite-element":
            if not self.load.is_vertical:
                raise Conflict(
                    f"{self.load_key}.direction",
                    'beam theory takes a vertical load only. Write [0, -1, 0], or use model = "finite-element".',
                )
        elif not all(self.load.footprint):
            raise Conflict(
                f"{self.load_key}.footprint",
                "finite elements need one, since a point or line load gives a solid an infinite stress. Write the "
                'loaded area as footprint = ["1 m", "12 mm"], or set model = "thin-wall" under [structure].',
            )
        elif self.material is None:
            raise Conflict(
                "material",
                'finite elements need this table. Add [material] with youngs_modulus = "210 GPa" and '
                "poisson_ratio = 0.3, or your own values.",
            )
        return self
