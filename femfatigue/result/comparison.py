"""The same beam by both beam theories and by Laplace's method."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from femfatigue.case.schema import Case
from femfatigue.mesh.sizing import EvenGrid
from femfatigue.result.figures import q_entries
from femfatigue.result.integral import Integral, integrate_theory, log_q
from femfatigue.result.laplace import LaplaceDoesNotApply, hot_points
from femfatigue.result.loading import constant_log_life
from femfatigue.result.solving.plan import beam_of
from femfatigue.weakest_link.cubature import power
from femfatigue.weakest_link.scatter import log_hazard_at

# Planes through midspan and the neutral axis, where the severity has kinks. The cubature does the rest.
_DIVISIONS = 8, 2, 1


@dataclass(frozen=True, eq=False)
class Comparison:
    theories: dict[str, list[Integral]]
    laplace: dict[str, Any] | None
    notes: list[str]

    def entries(self, own: Sequence[Integral], force: float) -> dict[str, Any]:
        """The summary's `comparison`. Life ratios are at 5%, under a constant `force`."""
        level, log_force = log_hazard_at(0.05), math.log(force or 1)
        entries: dict[str, Any] = {}
        for name, integrals in self.theories.items():
            change = constant_log_life(integrals, log_force, level) - constant_log_life(own, log_force, level)
            entries[name] = q_entries(log_q(integrals)) | {"life_ratio": math.exp(np.clip(change, -700, 700))}
        return (
            entries
            | ({"laplace": self.laplace} if self.laplace else {})
            | ({"notes": self.notes} if self.notes else {})
        )


def compare(case: Case, own: list[Integral]) -> Comparison:
    populations = [part.population for part in own]
    if not case.is_plain_beam:
        notes = ["Beam theory and Laplace do not apply: they are for one load that crosses the plain beam."]
        return Comparison({}, None, notes if case.structure.shape else [])
    if not case.vehicle.is_vertical:
        return Comparison({}, None, ["Beam theory and Laplace do not apply: they are for a vertical load."])
    grid, model, footprint = EvenGrid(beam_of(case), _DIVISIONS), case.structure.model, case.vehicle.footprint[0]
    thin_wall = own if model == "thin-wall" else integrate_theory(grid, "thin-wall", footprint, populations)[1]
    if not case.scales:
        notes = ["cartiaux and Laplace do not apply: they are for single loads on a straight S-N curve."]
        return Comparison({"thin-wall": thin_wall}, None, notes)
    if any(flaws.on_surface for flaws in populations):
        return Comparison(
            {"thin-wall": thin_wall}, None, ["cartiaux and Laplace do not apply to flaws on the surface."]
        )

    cartiaux = own if (model, footprint) == ("cartiaux", 0) else integrate_theory(grid, "cartiaux", 0, populations)[1]
    theories = {"thin-wall": thin_wall, "cartiaux": cartiaux}
    try:
        return Comparison(theories, _laplace(case, cartiaux), [])
    except LaplaceDoesNotApply as reason:
        return Comparison(theories, None, [f"Laplace does not apply to this beam: {reason}."])


def _laplace(case: Case, cartiaux: list[Integral]) -> dict[str, Any]:
    table, exact_log_q = case.fatigue[0], log_q(cartiaux)
    if cartiaux[0].population.counter:
        raise LaplaceDoesNotApply("it needs one cycle of the peak stress for each passage")
    if (
        len(case.fatigue) > 1
        or table.on
        or table.exclude
        or callable(table.flaw_density)
        or not table.weibull_modulus
        or exact_log_q is None
    ):
        raise LaplaceDoesNotApply("it needs one Weibull population, spread evenly through the volume")
    exponent = table.slope * table.weibull_modulus
    support, span = points = hot_points(beam_of(case), exponent)
    approximate = float(np.logaddexp(support.log_integral(exponent), span.log_integral(exponent)))
    log_ratio = approximate + math.log(table.flaw_density) - cartiaux[0].cubature.log_integral(power(exponent))
    return q_entries(exact_log_q + log_ratio) | {
        "ratio": math.exp(log_ratio),
        "support_share": math.exp(support.log_integral(exponent) - approximate),
        "support_web_share": support.web_share,
        "span_web_share": span.web_share,
        "hot_points": [
            {"position": [point.x, point.y, 0], "severity": point.severity, "lengths": point.lengths}
            for point in points
        ],
    }
