"""Checks on the arguments of public functions."""

import numbers
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from femfatigue.arrays import Floats
from femfatigue.errors import InputError

MOST_SAMPLES = 10_000_000
Checked = TypeVar("Checked")


def checked(name: str, check: Callable[[Any], Checked], value: Any) -> Checked:
    try:
        return check(value)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None


def probabilities(values: ArrayLike) -> Floats:
    array = _array("probability", values)
    if not np.all((array > 0) & (array < 1)):
        raise InputError("probability: it must lie strictly between 0 and 1. Write 5% as 0.05.")
    return array


def non_negative(name: str, values: ArrayLike) -> Floats:
    array = _array(name, values)
    if not np.all((array >= 0) & np.isfinite(array)):
        raise InputError(f"{name}: a value is negative or not finite. Give zero or more.")
    return array


def counts(name: str, value: Any, least: int = 1) -> int:
    """A count of samples, or with `least` 0 a seed."""
    most = MOST_SAMPLES if least else 2**63
    if not (isinstance(value, numbers.Real) and least <= float(value) <= most and float(value).is_integer()):
        raise InputError(f"{name}: {value!r:.30} will not do. Give a whole number from {least} to {most:,}.")
    return int(value)  # type: ignore[call-overload, no-any-return]


def _array(name: str, values: ArrayLike) -> Floats:
    try:
        return np.asarray(values, float)
    except (TypeError, ValueError):
        raise InputError(f"{name}: this is not numeric. Give a plain number or an array of them.") from None
