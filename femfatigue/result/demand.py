"""The loading at a population's hottest point, in the terms of its S-N curve."""

from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.result.counting import record_of
from femfatigue.result.integral import Integral
from femfatigue.result.ranges import NO_RANGE
from femfatigue.result.spectrum import spectrum_of


@dataclass(frozen=True, eq=False)
class Demand:
    ranges: Floats
    """In MPa, falling."""
    cycles: Floats
    """How many cycles reach each range or a larger one."""
    is_equivalent: bool
    """Whether each range stands for all the cycles of a passage, vehicle or repeat, on the curve's upper line."""
    largest: float | None = None
    """Beside an equivalent range, the largest that is counted."""


def demand_of(part: Integral, damaging: Floats, largest_range: Floats | None, age: float) -> Demand:
    """Up to `age`, in the life's unit. The fields are at the nodes, and `largest_range` is for the loads as written."""
    case, history = part.population.case, part.population.case.cycles.history
    hottest = part.hottest(damaging) * case.severity_factor
    largest = None if largest_range is None else _where_hottest(part, damaging, largest_range)
    factors, counts = spectrum_of(case)
    if case.cycles.blocks:
        passes, rest = divmod(age, float(counts.sum()))
        counts = passes * counts + np.clip(rest - (np.cumsum(counts) - counts), 0, counts)
    else:
        counts = age * counts / counts.sum()

    if case.scales:
        return _falling(hottest * factors, counts, case.counts_passages)
    assert largest is not None
    if history and record_of(history).proportions is not None:
        ranges = record_of(history).cycles[0]
        return _falling(largest * ranges / (ranges.max(initial=0) or 1), np.full(len(ranges), age), False)
    if history or case.counts_passages:
        return _falling(np.array([hottest]), np.array([age]), True, largest)
    return _falling(largest * factors / ((factors.max() or 1) if case.cycles.blocks else 1), counts, False)


def _where_hottest(part: Integral, damaging: Floats, values: Floats) -> float:
    nodes = part.flawed_nodes if len(part.flawed_nodes) else np.unique(part.mesh.cells[part.cells])
    return float(values[nodes[(damaging if damaging[nodes].max() > NO_RANGE else values)[nodes].argmax()]])


def _falling(ranges: Floats, counts: Floats, is_equivalent: bool, largest: float | None = None) -> Demand:
    kept = (ranges > NO_RANGE) & (counts > 0)
    order = np.argsort(-ranges[kept])
    return Demand(ranges[kept][order], np.cumsum(counts[kept][order]), is_equivalent, largest)
