"""The same beam by both beam theories and by Laplace's method."""

import math
from typing import Any

import numpy as np

from femfatigue.case.schema import Case
from femfatigue.mesh.sizing import EvenGrid
from femfatigue.result.figures import q_entries
from femfatigue.result.integral import integrate_theory
from femfatigue.result.laplace import LaplaceDoesNotApply, hot_points
from femfatigue.result.plan import beam_of
from femfatigue.stresses.beam_theory import Theory

# Planes through midspan and the neutral axis, where the severity has kinks. The cubature does the rest.
_DIVISIONS = 8, 2, 1


def compare(case: Case, exponent: float, log_factor: float) -> dict[str, Any]:
    """The summary's `comparison`. Q is exp(`log_factor`) times the integral."""
    if not case.load.is_vertical:
        return {"notes": ["Beam theory and Laplace do not apply: they are for a vertical load."]}
    grid = EvenGrid(beam_of(case), _DIVISIONS)

    def log_integral(theory: Theory, footprint: float) -> float:
        return integrate_theory(grid, theory, footprint, exponent)[1].log_integral(exponent)

    exact = log_integral("cartiaux", 0)
    comparison: dict[str, Any] = {
        "thin-wall": q_entries(log_factor + log_integral("thin-wall", case.load.footprint[0])),
        "cartiaux": q_entries(log_factor + exact),
    }
    try:
        support, span = hot_points(grid.beam, exponent)
    except LaplaceDoesNotApply as reason:
        return comparison | {"notes": [f"Laplace does not apply to this beam: {reason}."]}
    approximate = float(np.logaddexp(support.log_integral(exponent), span.log_integral(exponent)))
    comparison["laplace"] = q_entries(log_factor + approximate) | {
        "ratio": math.exp(approximate - exact),
        "support_share": math.exp(support.log_integral(exponent) - approximate),
        "support_web_share": support.web_share,
        "span_web_share": span.web_share,
    }
    return comparison
