"""A case's `[fatigue]` table: one population of flaws, with its law and its place."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import PlainValidator, ValidationInfo, model_validator

from femfatigue.case import values
from femfatigue.case.base import Conflict, Table
from femfatigue.case.codes import CATEGORIES, EUROCODE, code_curve
from femfatigue.case.options import TestsFile
from femfatigue.case.places import Place
from femfatigue.case.tests_table import Tests, fitted_tests
from femfatigue.case.values import require
from femfatigue.case.written import Written, quantity, within
from femfatigue.fitting.fit import CYCLES, PROBABILITY
from femfatigue.quantities import AREA, VOLUME, is_number, parse_quantity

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


def _filled(table: Mapping[str, Any], source: str, keys: Mapping[str, Any]) -> dict[str, Any]:
    """The table with the keys that a code or a fit sets. None marks one that must stay out."""
    for key in keys:
        if key in table and key != source:
            raise Conflict(key, f"{source} already sets the curve. Keep one of the two.")
    return {**table, **{key: value for key, value in keys.items() if value is not None}}


def _with_fit(table: Mapping[str, Any], info: ValidationInfo) -> dict[str, Any]:
    if "given_as" in table:
        raise Conflict("given_as", 'for tests this goes with their file: tests = { file = "...", given_as = "..." }.')
    try:
        tests = fitted_tests(table["tests"], info)
    except ValueError as error:
        raise Conflict(f"tests.{error.key}" if isinstance(error, Conflict) else "tests", str(error)) from None
    if tests.ratio is not None and is_number(table.get("ratio")) and abs(table["ratio"] - tests.ratio) > 0.01:
        raise Conflict("ratio", f"the tests were at {tests.ratio:g}. Remove it.")
    fit = tests.fit
    line = {"strength": f"{fit.strength!r} MPa", "cycles": CYCLES, "probability": PROBABILITY, "slope": fit.slope}
    for key in table.keys() & {"knee_cycles", "knee_slope", "cut_off_cycles"}:
        raise Conflict(key, 'tests already sets a straight curve. Remove it, or paste the lines of "femfatigue fit".')
    others = dict.fromkeys(_SCATTERS)
    return {"ratio": tests.ratio} | _filled(
        table, "tests", others | line | {fit.shape.key: fit.scatter, "tests": tests}
    )


class Fatigue(Table):
    ways = ("strength", "cycles", "probability", "slope"), ("curve", "category"), ("tests",)

    strength: values.Stress
    """The stress range at one point of the S-N curve, N = `cycles` · (`strength` / S)^`slope`."""
    cycles: values.Positive
    """The life at that point."""
    probability: values.Probability
    """The share of specimens that has failed by then."""
    slope: values.Exponent
    """Basquin's exponent."""
    knee_cycles: values.Positive | None = None
    """Beyond so many cycles the curve has `knee_slope`."""
    knee_slope: values.Exponent | None = None
    """The exponent beyond the knee, from `slope` to 100."""
    cut_off_cycles: values.Positive | None = None
    """A range below that at so many cycles does no damage."""
    given_as: Literal["range", "amplitude", "maximum"] = "range"
    """What `strength` is. A maximum needs `ratio`."""
    curve: Annotated[str, Written({"examples": [EUROCODE]})] | None = None
    """A code's curve, in place of the point, the slopes, the knee and the cut-off. It gives no scatter."""
    category: Annotated[float, Written({"enum": list(CATEGORIES)})] | None = None
    """The code's detail category: the range in MPa at 2e6 cycles."""
    tests: Annotated[Tests, PlainValidator(fitted_tests), Written(values.File | TestsFile)] | None = None
    """A table of tests to fit, in place of the curve and its scatter."""
    mean_stress: Literal["goodman", "smith-watson-topper"] | None = None
    """A correction for mean stress. It needs `ratio`. Without one, only ranges count."""
    ratio: (
        Annotated[values.Number, require(lambda ratio: ratio != 1, "at 1 there is no range. Give min / max.")] | None
    ) = None
    """The minimum stress over the maximum at which the curve was measured."""
    ultimate_strength: values.Stress | None = None
    """Where Goodman's line ends."""
    weibull_modulus: values.Exponent | None = None
    """The scatter of the specimens' lives: the lower, the wider. The modulus of their strengths is `slope` times as
    large, and at most 1000."""
    log10_std: (
        Annotated[
            values.Positive,
            require(lambda std: 0.01 <= std <= 5, "this is beyond any material's. Give 0.01 to 5."),
            within(least=0.01, most=5),
        ]
        | None
    ) = None
    """In place of `weibull_modulus`: a lognormal scatter, with this standard deviation of log10 N."""
    scatter: values.LifeDistribution = None
    """From Python, in place of `weibull_modulus`: any SciPy distribution of a positive life."""
    specimen_size: Annotated[Size, PlainValidator(_size), Written(str), quantity(VOLUME, AREA, title="volume or area")]
    """The stressed volume of one specimen; or its stressed area, which puts the flaws on the surface."""
    on: Place | None = None
    """Where the flaws are. The default is the whole volume, or all faces that are not supported. With imported
    stresses, give `[[supports]]` to keep surface flaws off planes of symmetry."""
    exclude: Annotated[tuple[Place, ...], values.ONE_OR_MORE] = ()
    """What to leave out. It is not assessed."""
    averaging_length: values.Length | None = None
    """The material length over which the stress is averaged. The same for all populations."""
    flaw_density: values.Density = 1.0
    """How many times as dense as in the specimens the flaws are. Text names a field of the mesh."""
    name: str | None = None
    """What the results call this population."""

    @property
    def range_strength(self) -> float:
        """`strength` as a range. Under a ratio beyond ±1, a maximum is the stress that is largest in size."""
        if self.given_as == "maximum" and self.ratio is not None:
            return self.strength * abs(1 - self.ratio) / max(1, self.ratio)
        return self.strength * (2 if self.given_as == "amplitude" else 1)

    @property
    def knee_range(self) -> float:
        """0 if there is none."""
        return self.range_strength * (self.cycles / self.knee_cycles) ** (1 / self.slope) if self.knee_cycles else 0

    @property
    def cut_off_range(self) -> float:
        """0 if there is none."""
        if not self.cut_off_cycles:
            return 0
        start, cycles = (self.knee_range, self.knee_cycles) if self.knee_cycles else (self.range_strength, self.cycles)
        return float(start * (cycles / self.cut_off_cycles) ** (1 / (self.knee_slope or self.slope)))

    @property
    def is_power_law(self) -> bool:
        return not (self.knee_cycles or self.cut_off_cycles or self.mean_stress)

    @model_validator(mode="before")
    @classmethod
    def _take_the_curve(cls, table: Any, info: ValidationInfo) -> Any:
        if not isinstance(table, Mapping):
            return table
        if "curve" in table:
            if "specimen_size" not in table:
                raise Conflict(
                    "specimen_size",
                    "missing. A code's categories come from large welded specimens, and there is no default: give the "
                    "stressed volume or area that the category stands for.",
                )
            return _filled(table, "curve", code_curve(table["curve"], table.get("category")) | {"tests": None})
        if "category" in table:
            raise Conflict("curve", f'missing. A category is a code\'s: add curve = "{EUROCODE}".')
        if table.get("tests") is not None:
            return _with_fit(table, info)
        return table

    @model_validator(mode="after")
    def _curve_is_whole(self) -> Self:
        if bool(self.knee_cycles) != bool(self.knee_slope):
            key = "knee_slope" if self.knee_cycles else "knee_cycles"
            raise Conflict(
                key, "missing. A knee has knee_cycles, and knee_slope beyond it. A level line is cut_off_cycles."
            )
        if self.knee_slope and not self.slope <= self.knee_slope <= 100:
            raise Conflict("knee_slope", "a curve flattens at its knee. Give a value from slope to 100.")
        if self.knee_cycles and self.knee_cycles < self.cycles:
            raise Conflict(
                "knee_cycles", f"strength and cycles are a point before the knee. Give {self.cycles:g} or more."
            )
        if self.cut_off_cycles and self.cut_off_cycles < (self.knee_cycles or self.cycles):
            raise Conflict(
                "cut_off_cycles", f"the cut-off ends the curve. Give {self.knee_cycles or self.cycles:g} or more."
            )
        if self.ratio is None and (self.mean_stress or self.given_as == "maximum"):
            raise Conflict(
                "ratio", "missing. Add the stress ratio, min / max, at which the curve was measured, such as 0.1."
            )
        if self.mean_stress and (self.ratio or 0) > 1:
            raise Conflict(
                "ratio", "these corrections start from tests that reach into tension. Give a curve from such."
            )
        if (self.mean_stress == "goodman") != bool(self.ultimate_strength):
            cause = 'this is for mean_stress = "goodman". Set that, or remove it.'
            raise Conflict(
                "ultimate_strength", cause if self.ultimate_strength else "missing. Goodman's line ends at it: add it."
            )
        if self.ultimate_strength and self.ultimate_strength <= self.range_strength / (1 - max(self.ratio or 0, -1)):
            raise Conflict("ultimate_strength", "the curve's own stress at cycles is higher. Check both, and ratio.")
        return self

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
