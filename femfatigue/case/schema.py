"""The tables of a case and the rules that tie them together. Values are in m, MN and MPa once checked."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, model_validator

from femfatigue.case import values
from femfatigue.case.base import Conflict, Table
from femfatigue.case.cycles import Cycles
from femfatigue.case.fatigue import Fatigue
from femfatigue.case.values import listing, require

VOLUME_REGIONS = "web", "flanges"
FACE_REGIONS = "top", "bottom", "left_end", "right_end"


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


class Output(Table):
    probabilities: Annotated[tuple[values.Probability, ...], listing(None, "[0.001, 0.01]")] = ()


class Case(Table):
    structure: Structure
    material: Material | None = None
    loads: dict[str, MovingLoad]
    cycles: Cycles = Cycles()
    fatigue: Annotated[
        tuple[Fatigue, ...],
        BeforeValidator(lambda tables: tables if isinstance(tables, list | tuple) else [tables]),
        require(lambda tables: 1 <= len(tables) <= 20, "give one [fatigue] table, or from 1 to 20 [[fatigue]] tables."),
    ]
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

    def fatigue_key(self, index: int, key: str) -> str:
        return f"fatigue.{key}" + (f", item {index + 1}" if len(self.fatigue) > 1 else "")

    @model_validator(mode="after")
    def _flaws_fit_structure(self) -> Self:
        for index, flaws in enumerate(self.fatigue):
            if flaws.on not in (None, *VOLUME_REGIONS, *FACE_REGIONS):
                known = ", ".join(VOLUME_REGIONS + FACE_REGIONS)
                raise Conflict(
                    self.fatigue_key(index, "on"), f"there is no region {flaws.on!r:.40}. Use one of {known}."
                )
            if flaws.on in FACE_REGIONS and not flaws.specimen_size.is_area:
                raise Conflict(
                    self.fatigue_key(index, "on"),
                    f"{flaws.on} is a face, but specimen_size is a volume. Give an area, or name web or flanges.",
                )
            if flaws.specimen_size.is_area and self.structure.model == "cartiaux":
                raise Conflict(
                    self.fatigue_key(index, "specimen_size"),
                    "an area puts the flaws on the surface, and the cartiaux model has no surface stresses: it leaves "
                    'shear on free faces. Give a volume, or use model = "thin-wall" or "finite-element".',
                )
        if self.cycles.distribution == "gamma" and len({flaws.slope for flaws in self.fatigue}) > 1:
            raise Conflict(
                "cycles.distribution",
                '"gamma" is the law of P^slope, and the slopes differ. Use "lognormal" or observed loads.',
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
