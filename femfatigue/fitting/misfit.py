"""Whether the tests contradict one straight line with one scatter."""

import math

import numpy as np
from scipy.special import fdtrc

from femfatigue.arrays import Floats
from femfatigue.fitting.likelihood import Likelihood

_SIGNIFICANCE = 0.005
_FEWEST_FAILURES = 8


def misfit(line: Likelihood, best: Floats, height: float) -> str | None:
    """Tries a line that bends, and a scatter that changes with the stress, each by the ratio of likelihoods."""
    if line.sample.failures < _FEWEST_FAILURES:
        return None
    stress = line.sample.centred[0] / np.ptp(line.sample.centred[0])
    residuals = line.design @ best
    findings = []
    if bend := _needed(line, best, height, stress**2, np.zeros_like(stress)):
        findings.append(
            "the curve flattens towards low stresses, as it does near a fatigue limit"
            if bend < 0
            else "the curve steepens towards low stresses, so the line overrates lives there"
        )
    if fan := _needed(line, best, height, stress * residuals, stress * best[0]):
        findings.append(
            "the scatter grows towards low stresses, as it does near a fatigue limit"
            if fan > 0
            else "the scatter grows towards high stresses"
        )
    if not findings:
        return None
    return (
        f"One straight line with one scatter does not fit these tests: {'; and '.join(findings)}. The intervals leave "
        "that error out. Look at the plot, and fit only the levels nearest to the stresses in service."
    )


def _needed(line: Likelihood, best: Floats, height: float, term: Floats, rate: Floats) -> float:
    """The coefficient of one more term in the residual, or 0 if chance explains it."""
    rates = np.column_stack([np.broadcast_to(line.rates, line.design.shape), rate])
    wider = Likelihood(line.sample, line.shape, np.column_stack([line.design, term]), rates)
    parameters, higher = wider.maximum(np.append(best, 0))
    # As in least squares, where this is exact: χ² would cry wolf at small samples.
    freedom = line.sample.failures - 3
    statistic = freedom * math.expm1(min(2 * (higher - height) / line.sample.failures, 100))
    return float(parameters[-1]) if fdtrc(1, freedom, statistic) < _SIGNIFICANCE else 0.0
