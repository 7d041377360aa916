"""Whether the tests contradict one straight line with one scatter."""

import math

import numpy as np
from scipy.special import fdtrc

from femfatigue.arrays import Floats
from femfatigue.fitting.likelihood import Likelihood, straight_line
from femfatigue.fitting.shapes import SHAPES

_BEND_CHANCE, _FAN_CHANCE = 0.015, 0.005
"""How often each is found in tests that have neither."""
_FEWEST_FAILURES = 8
_CLEARLY_LIKELIER = math.log(100)


def misfit(line: Likelihood, best: Floats, height: float) -> str | None:
    """Tries a line that bends, and a scatter that changes with the stress, each by the ratio of likelihoods."""
    if line.sample.failures < _FEWEST_FAILURES:
        return None
    stress = line.sample.centred[0] / np.ptp(line.sample.centred[0])
    residuals = line.design @ best
    findings = []
    if bend := _needed(line, best, height, stress**2, np.zeros_like(stress), _BEND_CHANCE):
        findings.append(
            "the curve flattens towards low stresses" if bend < 0 else "lives at low stresses fall short of the line"
        )
    if fan := _needed(line, best, height, stress * residuals, stress * best[0], _FAN_CHANCE):
        findings.append(f"the scatter grows towards {'low' if fan > 0 else 'high'} stresses")
    if not findings:
        return None
    cause = ", as near a fatigue limit" if bend <= 0 <= fan else ""
    return (
        f"One straight line with one scatter does not fit these tests: {' and '.join(findings)}{cause}. The intervals "
        "leave that error out. Look at the plot, and fit only the levels nearest to the stresses in service."
    )


def likelier_shape(line: Likelihood, height: float) -> str | None:
    other = next(shape for shape in SHAPES.values() if shape is not line.shape)
    rival, start = straight_line(line.sample, other)
    if (gain := rival.maximum(start)[1] - height) < _CLEARLY_LIKELIER:
        return None
    return (
        f"A {other.name} scatter fits these tests better, by {gain:.1f} in log-likelihood. A large part's life rests "
        "on the scatter's lower tail, where weibull gives the shorter life. To compare, set scatter (--scatter) to "
        f'"{other.name}".'
    )


def _needed(line: Likelihood, best: Floats, height: float, term: Floats, rate: Floats, chance: float) -> float:
    """The coefficient of one more term in the residual, or 0 if chance explains it."""
    rates = np.column_stack([np.broadcast_to(line.rates, line.design.shape), rate])
    wider = Likelihood(line.sample, line.shape, np.column_stack([line.design, term]), rates)
    parameters, higher = wider.maximum(np.append(best, 0))
    # As in least squares, where this is exact: χ² would cry wolf at small samples.
    freedom = line.sample.failures - 3
    statistic = freedom * math.expm1(min(2 * (higher - height) / line.sample.failures, 100))
    return float(parameters[-1]) if fdtrc(1, freedom, statistic) < chance else 0.0
