"""Adaptive integration over cells of a function of the severity s that may be as steep as s^1000.

A patch is a box in a cell's local coordinates, with 3 × 3 × 3 Gauss points. Along each axis, through its heaviest
point, four more samples raise the rule from degree 5 to degree 9, and the change measures the error along that axis.
Two of the four lie on the patch's faces, so a steep layer cannot hide outside the Gauss points. The worst patches are
halved along their worst axis until the errors, added without their signs, are within the tolerance.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import partial
from itertools import product

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.weakest_link.logs import log_sum

Sampler = Callable[[Indices, Floats], tuple[Floats, Floats]]
"""Takes cells and local points, (cells or 1, points, 3). Gives the measure's density and s, both (cells, points)."""
Integrand = Callable[[Floats], Floats]
"""Takes s and gives the logarithm of what is integrated."""

MOST_EXTRA_PATCHES = 200_000
_INHERITED, _PATIENCE = 1 / 4, 200

_GAUSS = 0.5 + np.sqrt(0.15) * np.array([-1.0, 0.0, 1.0])
_GAUSS_WEIGHTS = np.array([5.0, 8.0, 5.0]) / 18
_EXTRA = np.array([0, 1 / 3, 2 / 3, 1])
_FINE_WEIGHTS = np.linalg.solve(np.vander(np.r_[_GAUSS, _EXTRA], increasing=True).T, 1 / np.arange(1, 8))
_TICKS = np.array(list(product(range(3), repeat=3)))
_POINTS, _WEIGHTS = _GAUSS[_TICKS], _GAUSS_WEIGHTS[_TICKS].prod(axis=1)
_STRIDES = np.array([9, 3, 1])
_TINY = np.finfo(float).tiny


def power(exponent: float) -> Integrand:
    """s^exponent."""
    return lambda severity: exponent * np.log(np.maximum(severity, _TINY))


@dataclass(frozen=True, eq=False)
class Cubature:
    """Integration points with positive weights, on which Σ weight · f(s) is the integral."""

    cells: Indices
    """(patches,)."""
    low: Floats
    """(patches, 3): a patch's first corner, in its cell's local coordinates."""
    size: Floats
    """(patches, 3)."""
    weights: Floats
    """(patches, 27)."""
    severity: Floats
    """(patches, 27)."""
    error: float
    """Estimated relative error of the integral."""

    @property
    def local(self) -> Floats:
        """(patches, 27, 3): the points."""
        points = np.tile(self.size, len(_POINTS))
        points *= _POINTS.ravel()
        points += np.tile(self.low, len(_POINTS))
        return points.reshape(len(points), -1, 3)

    @property
    def measure(self) -> Floats:
        """(patches, 27): the measure's density at the points."""
        density: Floats = self.weights / (self.size.prod(axis=1, keepdims=True) * _WEIGHTS)
        return density

    def at(self, points: Indices) -> tuple[Indices, Floats]:
        """The cells and the (points, 1, 3) local places of some points, numbered through all the patches."""
        patches, within = np.divmod(points, len(_POINTS))
        return self.cells[patches], (self.low[patches] + self.size[patches] * _POINTS[within])[:, None]

    def log_integral(self, integrand: Integrand) -> float:
        return float(log_sum(_log_integrand(self.weights, self.severity, integrand)))


@dataclass(frozen=True, eq=False)
class _Patches:
    cells: Indices
    low: Floats
    size: Floats
    weights: Floats
    severity: Floats
    log_integral: Floats
    log_error: Floats
    worst_axis: Indices

    def replacing(self, split: Indices, halves: "_Patches") -> "_Patches":
        names = [field.name for field in fields(self)]
        return _Patches(*(np.concatenate([np.delete(getattr(self, n), split, 0), getattr(halves, n)]) for n in names))


def adapt(
    sample: Sampler, cell_count: int, integrand: Integrand, tolerance: float, skewed: bool = False, jumps: bool = False
) -> Cubature:
    """Points for the integral. If the limit on patches stops it short of the tolerance, `error` shows that.

    `skewed` is for collapsed cells, whose lines along one axis differ too much for one of them to speak for all.
    Where the severity `jumps`, halving gains little and the errors mostly cancel, so the tolerance eases as it goes on.
    """
    examine = partial(_examine, sample, integrand, skewed)
    patches = examine(np.arange(cell_count), np.zeros((1, 3)), np.ones((1, 3)))
    while True:
        log_error = log_sum(patches.log_error)
        error = float(np.exp(np.minimum(log_error - log_sum(patches.log_integral), 700)))
        room = cell_count + MOST_EXTRA_PATCHES - len(patches.cells)
        if error <= tolerance * (1 + jumps * (len(patches.cells) - cell_count) / _PATIENCE) or room <= 0:
            return Cubature(patches.cells, patches.low, patches.size, patches.weights, patches.severity, error)

        worst_first = np.argsort(-patches.log_error)
        carried = np.cumsum(np.exp(patches.log_error[worst_first] - log_error))
        last = worst_first[np.searchsorted(carried, min(0.9, 1 - 0.7 * tolerance / error))]
        # Mirror images go together, or else round-off would choose between them and units would change the answer.
        split = worst_first[: min(np.sum(patches.log_error > patches.log_error[last] - 1e-3), room)]
        shift = patches.size[split] * np.eye(3)[patches.worst_axis[split]] / 2
        low = np.concatenate([patches.low[split], patches.low[split] + shift])
        size = np.tile(patches.size[split] - shift, (2, 1))
        halves = examine(np.tile(patches.cells[split], 2), low, size)
        patches = patches.replacing(split, _doubted(halves, patches.log_integral[split], patches.worst_axis[split]))


def _doubted(halves: _Patches, log_whole: Floats, axis: Indices) -> _Patches:
    """Hold each half's error to a part of what the halving changed. Across a kink, its own estimate can vanish."""
    floor = np.tile(_log_difference(np.logaddexp(*halves.log_integral.reshape(2, -1)), log_whole), 2) + np.log(
        _INHERITED
    )
    worst_axis = np.where(floor > halves.log_error, np.tile(axis, 2), halves.worst_axis)
    return replace(halves, log_error=np.maximum(floor, halves.log_error), worst_axis=worst_axis)


def _log_difference(first: Floats, second: Floats) -> Floats:
    """ln |e^first − e^second|."""
    difference: Floats = np.maximum(first, second) + np.log(1e-16 - np.expm1(-np.abs(first - second)))
    return difference


def _examine(
    sample: Sampler, integrand: Integrand, skewed: bool, cells: Indices, low: Floats, size: Floats
) -> _Patches:
    """Integrate over boxes and estimate the error. `low` and `size` may be one row, for the same box in each cell."""
    count = len(cells)
    measure, severity = sample(cells, low[:, None] + size[:, None] * _POINTS)
    log_values = _log_integrand(measure, severity, integrand)

    def along_lines(through: Indices) -> tuple[Floats, Floats]:
        """(patches, axis): ln of each line's integral, by its three own points and with four new ones."""
        own = (through[:, None] - _STRIDES * _TICKS[through])[..., None] + _STRIDES[:, None] * np.arange(3)
        new = np.where(np.eye(3, dtype=bool)[:, None], _EXTRA[:, None], _POINTS[through, None, None])
        new_values = _log_integrand(*sample(cells, low[:, None] + size[:, None] * new.reshape(count, -1, 3)), integrand)
        own_values = log_values[np.arange(count)[:, None, None], own]
        lines = np.concatenate([own_values, new_values.reshape(count, 3, -1)], axis=2)
        return _log_mean(own_values, _GAUSS_WEIGHTS), _log_mean(lines, _FINE_WEIGHTS)

    heaviest = log_values.argmax(axis=1)
    coarse, fine = along_lines(heaviest)
    log_change = np.abs(fine - coarse)
    if skewed:
        others = along_lines((_TICKS[heaviest] + 1 + (_TICKS[heaviest] == 0)) % 3 @ _STRIDES)
        log_change = np.maximum(log_change, np.logaddexp(0, _log_difference(*others) - coarse))

    weights = size.prod(axis=1, keepdims=True) * _WEIGHTS
    log_integral = log_sum(log_values + np.log(weights), axis=1)
    log_error = _log_difference(log_integral + log_change.sum(axis=1), log_integral)
    low, size = np.broadcast_to(low, (count, 3)), np.broadcast_to(size, (count, 3))
    return _Patches(cells, low, size, measure * weights, severity, log_integral, log_error, log_change.argmax(axis=1))


def _log_mean(logs: Floats, weights: Floats) -> Floats:
    """Over a short last axis, which NumPy reduces far more slowly than a first one."""
    return log_sum(np.ascontiguousarray(np.moveaxis(logs + np.log(weights), -1, 0)), axis=0)


def _log_integrand(measure: Floats, severity: Floats, integrand: Integrand) -> Floats:
    log_values: Floats = np.log(np.maximum(measure, _TINY)) + integrand(severity)
    return log_values
