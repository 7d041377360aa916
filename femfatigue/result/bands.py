"""Blocks and random loads where the damage is not one field times a number: with a knee, a cut-off or a mean stress.

A population's points are then sorted into bands of like severity. Within a band the damage does factor, and each band
ages at its own pace under each load. Over a whole pass of the blocks, or on average, all paces are the same.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.case.schema import Case
from femfatigue.cycles.blocks import Blocks, Repeated
from femfatigue.cycles.load_laws import GroupedLoads
from femfatigue.cycles.random_loads import RandomLoading
from femfatigue.cycles.rules import damage_groups
from femfatigue.progress import Progress
from femfatigue.result.counting import counter_of
from femfatigue.result.integral import CUT_OFF_TOLERANCE, Integral, integrate_population
from femfatigue.result.loading import Ageing, life_under
from femfatigue.result.spectrum import spectrum_of
from femfatigue.stresses.measure import MeasuredStresses
from femfatigue.stresses.source import StressSource
from femfatigue.weakest_link.scatter import log_hazard_at

BAND_ERROR = 0.003
"""On the hazard, for taking a band to age at one pace. It counts where the life may end in the first pass."""
_EDGES = np.r_[0.002, 0.007, np.arange(1, 64) / 64, 1 - 0.5 ** np.arange(7, 18, 2)]
"""As parts of the population's hazard."""
_SAMPLES, _MOST_FITS, _JUMPS = 24, 3, 6
_MOST_BLOCK_GROUPS, _LOAD_GROUPS, _MOST_RATES = 400, 96, 5_000_000
_AGES = np.array([0.001, 0.05, 0.5, 0.95])


def needs_bands(case: Case) -> bool:
    return not case.scales and bool(np.ptp(spectrum_of(case)[0])) and case.cycle_range * case.factor > 0


def in_bands(source: StressSource, integrals: list[Integral], progress: Progress) -> tuple[list[Integral], Ageing]:
    """If the life may end in the first pass of the blocks, the points are fitted again, to the blocks that it meets."""
    case = integrals[0].population.case
    ageing = _banded(source, integrals)
    if not case.cycles.blocks:
        return integrals, ageing
    counts = spectrum_of(case)[1]
    ages = np.zeros(len(_AGES))
    for _ in range(_MOST_FITS):
        before, ages = ages, life_under(ageing, case).quantile(_AGES)
        if not 0 < ages[0] < counts.sum() or np.allclose(ages, before, rtol=0.2):
            break
        integrals = [
            integrate_population(
                source, part.measure, replace(part.population, counts=met), CUT_OFF_TOLERANCE, progress
            )
            for part, met in zip(integrals, _met(counts, ages, ageing), strict=True)
        ]
        ageing = _banded(source, integrals)
    return integrals, ageing


def _met(counts: Floats, ages: Floats, ageing: Ageing) -> list[Floats]:
    """For each population, the blocks' cycles up to these ages, weighted so that each age does like damage."""
    ages = np.r_[np.minimum(ages, counts.sum()), counts.sum()]
    so_far = np.clip(ages[:, None] - (np.cumsum(counts) - counts), 0, counts)
    exposures = ageing.log_exposures(ages)[[rows.stop - 1 for rows in ageing.rows]]
    weights = np.exp(np.clip(exposures[:, -1:] - exposures, 0, 60))
    return list(weights @ so_far)


def _banded(source: StressSource, integrals: Sequence[Integral]) -> Ageing:
    case = integrals[0].population.case
    factors, counts = spectrum_of(case)
    steepest = max(flaws.knee_slope or flaws.slope for flaws in case.fatigue)
    distinct, groups = np.unique(factors, return_inverse=True)
    if len(distinct) > (most := _MOST_BLOCK_GROUPS if case.cycles.blocks else _LOAD_GROUPS):
        groups = damage_groups(factors, counts, steepest, most)
    edges = _EDGES[:: 1 + len(_EDGES) * len(integrals) * len(factors) // _MOST_RATES]

    hazards, floors, rates = [], [], []
    for part in integrals:
        flaws, severity = part.population, part.cubature.severity.ravel()
        own_floors, points = _bands(severity, _over_the_life(part), edges[:0] if flaws.table.is_power_law else edges)
        hazards += part.hazards_in_bands(own_floors, flaws.scatter)
        floors.append(own_floors)
        rates.append(_paces(source, part, points, groups))
    if case.cycles.blocks:
        return Ageing(Blocks([Repeated(counts, row[groups]) for row in np.vstack(rates)]), hazards, floors)
    law = GroupedLoads(np.bincount(groups, counts).astype(float), np.vstack(rates))
    return Ageing(RandomLoading(law, 1, np.ones(len(hazards)), case.cycles.seed or 0), hazards, floors)


def _over_the_life(part: Integral) -> Floats:
    """Each point's share of the population's hazard, early and late in life."""
    flaws, exposures = part.population, part.hazard.log_exposure(log_hazard_at([0.01, 0.95]))
    log_damage = flaws.curve.log_damage(part.cubature.severity.ravel())
    logs = np.minimum(flaws.scatter.log_hazard(log_damage + exposures[:, None]), 300)
    hazards = np.exp(logs) * part.specimens.ravel()
    return np.asarray((hazards / np.maximum(hazards.sum(axis=1, keepdims=True), 1e-300)).sum(axis=0))


def _bands(severity: Floats, hazard: Floats, edges: Floats) -> tuple[Floats, Indices]:
    """Each band's least severity, and (bands, samples): points that are spread over it as its hazard is."""
    order = np.flatnonzero(hazard > 0) if hazard.any() else np.array([severity.argmax()])
    order = order[np.argsort(severity[order])]
    rising, totals = severity[order], np.cumsum(np.maximum(hazard[order], 1e-300))
    # A load that reaches the cut-off leaves a gap in the severities, and the paces on its two sides differ.
    gaps = np.diff(np.log(rising + 1e-300)) * np.sqrt(np.minimum(totals[:-1], totals[-1] - totals[:-1]))
    at_gaps = 1 + np.argsort(-gaps)[: min(_JUMPS, len(edges))]
    floors = np.unique(rising[np.r_[np.searchsorted(totals, edges * totals[-1]), at_gaps]])
    floors = floors[floors > rising[0]]
    ends = np.r_[0, totals[np.searchsorted(rising, floors) - 1], totals[-1]]
    levels = ends[:-1, None] + np.diff(ends)[:, None] * (np.arange(_SAMPLES) + 0.5) / _SAMPLES
    return np.r_[0, floors], order[np.searchsorted(totals, levels)]


def _paces(source: StressSource, part: Integral, points: Indices, groups: Indices) -> Floats:
    """(bands, groups): the damage of a cycle of each group of loads, over that which the severity stands for."""
    flaws, chunk = part.population, MeasuredStresses(source, part.measure).chunk(*part.cubature.at(points.ravel()))
    factors, weights = flaws.spectrum
    members = [groups == group for group in range(groups.max() + 1)]
    ranges = np.hstack(
        [counter_of(flaws.case, flaws.table, None, (factors[own], weights[own]))(chunk) for own in members]
    )
    damage = (ranges / np.maximum(ranges.max(axis=1, keepdims=True), 1e-300)) ** flaws.table.slope
    damage[~damage.any(axis=1)] = 1
    paces = damage / (damage @ np.bincount(groups, weights) / weights.sum())[:, None]
    return np.asarray(paces.reshape(*points.shape, -1).mean(axis=1))
