"""The kinds of value that a case's keys take, each with its check and its remedy."""

import math
import numbers
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, ValidationInfo

from femfatigue.case.fingerprints import note_file
from femfatigue.case.written import Written, quantity, unit_of, within
from femfatigue.quantities import (
    FORCE,
    LENGTH,
    MOMENT,
    STRESS,
    Dimension,
    is_number,
    parse_number,
    parse_quantity,
    parse_unit,
)


def require(holds: Callable[[Any], bool], complaint: str) -> AfterValidator:
    def check(value: Any) -> Any:
        if not holds(value):
            raise ValueError(complaint)
        return value

    return AfterValidator(check)


def listing(count: int | None, example: str) -> BeforeValidator:
    """A list of `count` items, or of any number. From Python, a tuple or an array will do."""

    def check(value: Any) -> Any:
        items = value.tolist() if hasattr(value, "tolist") else value
        if not isinstance(items, list | tuple) or count not in (None, len(items)):
            raise ValueError(f"this must be a list{f' of {count}' if count else ''}. Write it as {example}.")
        return items

    return BeforeValidator(check)


def _measured_in(dimension: Dimension) -> BeforeValidator:
    return BeforeValidator(partial(parse_quantity, dimension=dimension))


def _count(value: object) -> int:
    number = parse_number(value)
    if not (1 <= number <= 1e15 and number.is_integer()):
        raise ValueError("this is a count. Give a whole number from 1 to 1e15.")
    return int(number)


def _seed(value: object) -> int:
    if not (isinstance(value, numbers.Integral) and is_number(value) and 0 <= int(value) < 2**63):
        raise ValueError("a seed is a whole number, 0 or more. Give one such as 1.")
    return int(value)


def positive_number(value: object) -> float:
    if (number := parse_number(value)) <= 0:
        raise ValueError(_NOT_POSITIVE)
    return number


def life_distribution(value: Any) -> Any:
    """A continuous SciPy distribution of a positive number, with its parameters set."""
    try:
        low, median = float(value.support()[0]), float(value.median())
        usable = 0 < float(value.pdf(median)) < math.inf
    except (AttributeError, TypeError, ValueError):
        usable = False
    if not usable:
        raise ValueError(
            "this must be one continuous SciPy distribution with its parameters, such as scipy.stats.gamma(4). "
            "A case file can give weibull_modulus or log10_std instead."
        )
    if low < 0:
        raise ValueError("this distribution allows a negative life. Give one of positive numbers, or truncate it at 0.")
    return value


def _density(value: object) -> object:
    return value if callable(value) or isinstance(value, str) else positive_number(value)


def _flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise ValueError("this is true or false. Write one of them, without quotes.")
    return value


def file_path(value: object, info: ValidationInfo) -> Path:
    """From the case file's folder, which is the context."""
    if not isinstance(value, str | os.PathLike) or "\0" in os.fspath(value):
        raise ValueError("this is a file's path. Write it in quotes, starting from the case file's folder.")
    path = os.path.expanduser(os.fspath(value).replace("\\", "/"))  # noqa: PTH111 (It never raises.)
    return note_file(os.fspath(value), Path(info.context or ".") / path)


def _normalised(vector: tuple[float, ...]) -> tuple[float, ...]:
    return tuple(component / math.hypot(*vector) for component in vector)


_NOT_POSITIVE = "this must be positive. Give a value above zero."
_POSITIVE = require(lambda value: value > 0, _NOT_POSITIVE)

Number = Annotated[float, BeforeValidator(parse_number)]
Positive = Annotated[Number, _POSITIVE, within(above=0)]
Exponent = Annotated[
    Positive,
    require(lambda value: 0.01 <= value <= 1000, "this is beyond any material's. Give 0.01 to 1000."),
    within(least=0.01, most=1000),
]
Probability = Annotated[
    Number,
    require(lambda value: 0 < value < 1, "a probability must lie strictly between 0 and 1. Write 5% as 0.05."),
    within(above=0, below=1),
]
Count = Annotated[int, BeforeValidator(_count), within(least=1)]
NonNegative = Annotated[
    Number, require(lambda value: value >= 0, "this is negative. Give zero or more."), within(least=0)
]
Seed = Annotated[int, BeforeValidator(_seed), within(least=0)]
LifeDistribution = Annotated[Any, BeforeValidator(life_distribution), Written(None)]
Density = Annotated[Any, BeforeValidator(_density), Written(Positive | str)]
Direction = Annotated[
    tuple[Number, Number, Number],
    listing(3, "[x, y, z], such as [0, -1, 0] for downwards"),
    require(any, "this points nowhere. Give one that is not all zeros, such as [0, -1, 0] for downwards."),
    AfterValidator(_normalised),
]

Length = Annotated[float, _measured_in(LENGTH), _POSITIVE, quantity(LENGTH)]
Extent = Annotated[
    float,
    _measured_in(LENGTH),
    require(lambda value: value >= 0, "this is negative. Give a length of zero or more."),
    quantity(LENGTH),
]
Stress = Annotated[float, _measured_in(STRESS), _POSITIVE, quantity(STRESS)]
Force = Annotated[float, _measured_in(FORCE), quantity(FORCE)]
Pressure = Annotated[float, _measured_in(STRESS), quantity(STRESS)]
Moment = Annotated[float, _measured_in(MOMENT), quantity(MOMENT)]
Coordinate = Annotated[float, _measured_in(LENGTH), quantity(LENGTH)]
Point = Annotated[
    tuple[Coordinate, Coordinate, Coordinate],
    listing(3, '[x, y, z], such as ["0 mm", "5 mm", "0 mm"]'),
    Written({"title": "point"}),
]
LengthUnit = Annotated[float, BeforeValidator(partial(parse_unit, dimension=LENGTH)), unit_of(LENGTH)]
StressUnit = Annotated[float, BeforeValidator(partial(parse_unit, dimension=STRESS)), unit_of(STRESS)]
File = Annotated[Path, BeforeValidator(file_path), Written(str), Written({"title": "path"})]
Flag = Annotated[bool, BeforeValidator(_flag)]
ONE_OR_MORE = BeforeValidator(lambda items: items if isinstance(items, list | tuple) else [items])
