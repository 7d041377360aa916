"""A table of fatigue tests with the options for reading it, and the field fitted to it."""

import math
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationInfo

from femfatigue.case.base import Conflict
from femfatigue.case.series import Read, picks_one, reading
from femfatigue.errors import InputError
from femfatigue.fitting.fit import CYCLES, PROBABILITY, Fit, fit_curve
from femfatigue.fitting.sample import Sample
from femfatigue.fitting.shapes import SHAPES
from femfatigue.quantities import STRESS, is_number, parse_number, parse_unit
from femfatigue.tables.errors import Unclear
from femfatigue.tables.specimens import Specimens, read_specimens
from femfatigue.tables.specimens.stresses import GIVEN_AS
from femfatigue.tables.specimens.survey import Choices
from femfatigue.tables.table import DataTable, read_table


@dataclass(frozen=True, eq=False)
class Tests:
    __test__ = False  # Not a class of tests for pytest to collect.

    fit: Fit
    read: Read
    specimens: Specimens

    @property
    def ratio(self) -> float | None:
        return self.specimens.ratio

    @property
    def warnings(self) -> list[tuple[str, str]]:
        """Those of the reading, and those of the fit."""
        return [*self.specimens.warnings, *self.fit.warnings]

    def entries(self) -> dict[str, Any]:
        fit, sample = self.fit, self.fit.sample
        return {
            "specimens": sample.specimens,
            "run_outs": sample.specimens - sample.failures,
            "slope": fit.slope,
            fit.shape.key: fit.scatter,
            "strength": fit.strength,
            "cycles": CYCLES,
            "probability": PROBABILITY,
            "intervals": {
                key: [limit if math.isfinite(limit) else None for limit in limits]
                for key, limits in fit.intervals.items()
            },
            "log_likelihood": fit.log_likelihood,
            "tested": list(fit.tested),
            **({} if self.ratio is None else {"ratio": self.ratio}),
            "given_as": self.specimens.given_as,
            "columns": dict(self.read.columns),
            "read_as": dict(self.specimens.read_as),
            "warnings": [{"code": code, "message": message} for code, message in self.warnings],
        }


def fitted_tests(value: Any, info: ValidationInfo) -> Tests:
    if isinstance(value, Tests):
        return value
    if not isinstance(value, Mapping | str | os.PathLike):
        raise ValueError('this is a table of tests. Write its path in quotes, or { file = "tests.csv" } with options.')
    options = value if isinstance(value, Mapping) else {"file": value}
    checked = _checked(options)
    try:
        with reading(options, info, "stress", "cycles", "count", others=tuple(_CHECKS)) as table:
            return _fitted(table, checked)
    except Conflict as conflict:
        if isinstance(value, Mapping):
            raise
        raise ValueError(str(conflict).replace("Beside file, set", 'Write { file = "...", ... } and set')) from None


def fit_file(path: Path, options: Mapping[str, Any]) -> Tests:
    """For the command, whose messages name flags."""
    try:
        checked = _checked({"file": path, **options})
        return _fitted(read_table(path, options.get("decimal"), options.get("sheet")), checked)
    except Conflict as conflict:
        raise InputError(f"--{conflict.key.replace('_', '-')}: {conflict}") from None
    except ValueError as error:
        raise InputError(f"{path}: {error.for_command() if isinstance(error, Unclear) else error}") from None


def _fitted(table: DataTable, options: Mapping[str, Any]) -> Tests:
    choices = Choices(**{key: value for key, value in options.items() if key not in ("file", "sheet", "scatter")})
    found = read_specimens(table, choices)
    sample = Sample.of(found.ranges, found.cycles, found.failed, found.counts)
    read = Read(os.fspath(options["file"]), len(found.ranges), tuple(found.columns.items()))
    return Tests(fit_curve(sample, options.get("scatter", "weibull")), read, found)


def _checked(options: Mapping[str, Any]) -> dict[str, Any]:
    checked = dict(options)
    for key, check in _CHECKS.items():
        if key in options:
            try:
                checked[key] = check(options[key])
            except ValueError as error:
                raise Conflict(key, str(error)) from None
    if checked.get("status") is False and "run_out" in checked:
        raise Conflict("run_out", "this is a word in the status column, and status says that there is none. Keep one.")
    return checked


def _one_of(*known: str) -> Callable[[Any], Any]:
    def check(value: Any) -> Any:
        if value not in known:
            raise ValueError(f"{value!r:.60} is not known. Use {' or '.join(map(repr, known))}.".replace("'", '"'))
        return value

    return check


def _status(value: Any) -> Any:
    if not (value is False or picks_one(value)):
        raise ValueError("this picks a column. Give its heading in quotes, its number from 1, or false for none.")
    return value


def _unit(value: Any) -> Any:
    parse_unit(value, STRESS)
    return value


def _ratio(value: Any) -> float:
    if (ratio := parse_number(value)) == 1:
        raise ValueError("at a ratio of 1 the stress is constant. Give the minimum stress over the maximum.")
    return ratio


def _run_out(value: Any) -> tuple[str, ...]:
    words = value if isinstance(value, list | tuple) else [value]
    if not words or not all(isinstance(word, str | bool) or is_number(word) for word in words):
        raise ValueError(
            'this is what marks a run-out in the status column. Give it as in the file, such as "RO" or 0.'
        )
    return tuple(map(str, words))


def _limit(value: Any) -> float:
    if (limit := parse_number(value)) < 1:
        raise ValueError("this is the number of cycles at which tests were stopped. Give one such as 1e7.")
    return limit


_CHECKS: dict[str, Callable[[Any], Any]] = {
    "status": _status,
    "unit": _unit,
    "given_as": _one_of(*GIVEN_AS),
    "ratio": _ratio,
    "run_out": _run_out,
    "run_out_at": _limit,
    "scatter": _one_of(*SHAPES),
}
