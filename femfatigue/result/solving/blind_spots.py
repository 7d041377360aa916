"""Errors that one more degree does not show, as shares of the hazard in each cell."""

import math
from collections.abc import Sequence

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.result.gauge import Gauge
from femfatigue.result.integral import Integral
from femfatigue.stresses.forces import Forces
from femfatigue.stresses.problem import Problem

_RESOLVED = 1 / 3
"""A load that covers this much of the faces under it is seen by their elements."""
_UNDER_PRESSURE = 0.7
"""The Von Mises stress under a patch, over its pressure."""
_SAMPLED_POSITIONS = 16


def of_curved_surfaces(problem: Problem, gauge: Gauge, integrals: Sequence[Integral]) -> Floats:
    """A parabola through an arc of θ radians ripples the stress by about θ² / 25, which adds half the square of k
    times that. Flat facets that meet at θ are off the arc by θ² / 12 of its radius.
    """
    exponent = sum(gauge.at_points(part).sum() * gauge.exponent(part) for part in integrals)
    ripple = exponent * problem.selector.edges.bends() ** 2
    return np.asarray(gauge.in_cells(integrals) * (ripple / 12 if problem.mesh.faceted else (ripple / 25) ** 2 / 2))


def of_averaging(problem: Problem, changes: Floats) -> Floats:
    """Where a cell is much larger than the averaging length, each degree shows only a part of what is missed."""
    length = problem.case.averaging_length
    return np.asarray(
        2 * changes * np.maximum(problem.mesh.cell_sizes / (2 * length) - 1, 0) if length else 0 * changes
    )


def of_small_loads(problem: Problem, gauge: Gauge, integrals: Sequence[Integral]) -> Floats:
    """The hazard under patches that are much smaller than their faces, from their pressure, to half their width."""
    case, missed = problem.case, np.zeros(len(problem.mesh.cells))
    loads = [(forces, 1.0) for name, forces in problem.fixed_loads.items() if not case.loads[name].steady]
    if case.moving_name:
        route, share = problem.route, case.share(case.vehicle)
        # Each sampled position stands for its stretch of the path.
        repeats = route.length / _SAMPLED_POSITIONS / min(case.vehicle.footprint[0], route.length)
        centres = route.length * (np.arange(_SAMPLED_POSITIONS) + 0.5) / _SAMPLED_POSITIONS
        loads += [(route.unit_forces(centre).times(share), repeats) for centre in centres]
    for forces, repeats in loads:
        if forces.patch and forces.patch.covered < _RESOLVED:
            missed += repeats * sum(_under(forces, part, gauge, case.averaging_length or 0) for part in integrals)
    return missed


def _under(forces: Forces, part: Integral, gauge: Gauge, averaging_length: float) -> Floats:
    assert forces.patch is not None
    patch, count = forces.patch, len(part.mesh.cells)
    in_cells = np.bincount(forces.cells, np.linalg.norm(forces.vectors, axis=2).sum(axis=1), count)
    if not in_cells.any():
        return np.zeros(count)
    sizes = np.bincount(part.cells, part.cubature.weights.sum(axis=1), count)
    sums = np.bincount(part.cells, (part.cubature.weights * part.cubature.severity).sum(axis=1), count)
    severity: Floats = sums / np.maximum(sizes, 1e-300)
    local = _UNDER_PRESSURE * in_cells.sum() / patch.area * patch.width / math.hypot(patch.width, 3 * averaging_length)
    if counter := part.population.counter:
        local = counter.of_a_spike(local)
    added = gauge.of_a_specimen(part, np.hypot(severity, local)) - gauge.of_a_specimen(part, severity)
    measure = patch.area * (1 if part.population.on_surface else patch.width / 2) / part.population.specimen_size
    return np.asarray((sizes > 0) * added * measure * in_cells / in_cells.sum())
