"""How often the fit's 95% intervals hold the truth: `python benchmarks/intervals.py [CAMPAIGNS]`."""

import math
import sys
from contextlib import suppress

import numpy as np

from femfatigue.fitting.fit import CYCLES, LIMITS, PROBABILITY, Curves, fit_curve
from femfatigue.fitting.sample import Sample
from femfatigue.fitting.shapes import SHAPES

SLOPE, STRENGTH, SCATTERS = 3.0, 200.0, {"weibull": 1.5, "lognormal": 0.25}
LEVELS = 200, 260, 340, 440
STRUCTURE, SERVICE_STRESS = 60_000, 100.0
PLANS = (20, math.inf), (20, 8e6), (20, 3e6), (8, math.inf), (100, 8e6)
"""Specimens, and the cycles at which a test is stopped."""


def campaign(random, name, specimens, limit):
    shape, ranges = SHAPES[name], np.resize(LEVELS, specimens)
    residuals = shape.quantile(random.random(specimens)) - shape.quantile(PROBABILITY)
    lives = CYCLES * (STRENGTH / ranges) ** SLOPE * np.exp(shape.scale(SCATTERS[name]) * residuals)
    return Sample.of(ranges, np.minimum(lives, limit), lives < limit)


def measure(name, specimens, limit, campaigns):
    random, shape = np.random.default_rng(1), SHAPES[name]
    tail = -math.expm1(math.log1p(-PROBABILITY) / STRUCTURE)
    truth = Curves(*np.array([[SLOPE], [math.log(STRENGTH)], [SCATTERS[name]]]))
    true = np.array([SLOPE, SCATTERS[name], STRENGTH, truth.log_life(shape, SERVICE_STRESS, tail)[0]])
    fits = []
    for _ in range(campaigns):
        with suppress(ValueError):
            fit = fit_curve(campaign(random, name, specimens, limit), name)
            life = np.quantile(fit.draws.log_life(shape, SERVICE_STRESS, tail), LIMITS)
            fits.append(([*fit.intervals.values(), life], fit.sample.failures, fit.misfit is not None))
    limits, failures, misfits = map(np.array, zip(*fits, strict=True))
    covered = ((limits[..., 0] <= true) & (true <= limits[..., 1])).mean(axis=0)
    shares = [1 - failures.mean() / specimens, *covered, (true[3] < limits[:, 3, 0]).mean(), misfits.mean()]
    return [name, str(specimens), *(f"{share:.1%}" for share in shares), str(campaigns - len(fits))]


if __name__ == "__main__":
    print(
        "| scatter | specimens | run-outs | slope | scatter | strength | structure's life | life below its interval "
        "| misfit warned | refused |"
    )
    print("| --- " * 10 + "|")
    for name in SHAPES:
        for plan in PLANS:
            print("|", " | ".join(measure(name, *plan, int(sys.argv[1]) if sys.argv[1:] else 2000)), "|", flush=True)
