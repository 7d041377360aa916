"""The multiples of the loads as written that a case's cycles bring."""

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.case.schema import Case
from femfatigue.case.series import Series
from femfatigue.cycles.load_laws import GammaLoads, LognormalLoads, ObservedLoads


def law_of(case: Case) -> GammaLoads | LognormalLoads | ObservedLoads | None:
    """None unless the loads are random."""
    cycles = case.cycles
    if isinstance(cycles.distribution, Series):
        return ObservedLoads(*map(np.array, cycles.distribution.columns))
    if not cycles.variation or cycles.variation <= 1e-9:
        return None
    if cycles.distribution == "gamma":
        return GammaLoads(cycles.variation, case.fatigue[0].slope)
    return LognormalLoads(cycles.variation)


def spectrum_of(case: Case) -> tuple[Floats, Floats]:
    """Factors, and the cycles of each: blocks in their order, or the probabilities of random loads."""
    if case.cycles.blocks:
        factors, counts = map(np.array, case.cycles.blocks.columns)
        return factors[counts > 0], counts[counts > 0]
    law = law_of(case)
    return law.levels() if law else (np.ones(1), np.ones(1))
