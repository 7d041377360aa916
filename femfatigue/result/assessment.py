"""From a case to its result."""

import json
import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from scipy.special import softmax

from femfatigue.arrays import Floats
from femfatigue.case.schema import Case
from femfatigue.cycles.curve import Basquin
from femfatigue.cycles.severity import sample_severity
from femfatigue.progress import Progress
from femfatigue.result import trust
from femfatigue.result.comparison import compare
from femfatigue.result.figures import bounded, q_entries
from femfatigue.result.result import Result
from femfatigue.result.solution import Solution, solve
from femfatigue.weakest_link.life import WeibullLife

FORMAT = 1


@dataclass(frozen=True, eq=False)
class Assessment:
    """A result, with what its files and its table need besides."""

    case: Case
    result: Result
    solution: Solution
    life: WeibullLife
    nodal_density: Floats
    """(nodes,): the failure density, for each m³."""


def assess(case: Case, progress: Progress) -> Assessment:
    fatigue, force = case.fatigue, abs(case.load.force)
    modulus, exponent = fatigue.weibull_modulus, fatigue.slope * fatigue.weibull_modulus
    solution = solve(case, exponent, progress)
    mesh, cubature = solution.mesh, solution.cubature

    # H(n) = −ln(1 − p) / λ_ref · ∫ D^m, and D = n (P s)^α · the damage of one cycle of 1 MPa.
    curve = Basquin(fatigue.strength, fatigue.cycles, fatigue.slope)
    log_specimens = math.log(-math.log1p(-fatigue.probability)) - math.log(fatigue.specimen_size)
    log_integral = cubature.log_integral(exponent)
    life = WeibullLife(log_specimens + modulus * curve.log_damage(force) + log_integral, modulus)
    log_factor = log_specimens + modulus * curve.log_damage(1)

    cells = np.arange(len(mesh.cells))
    probability = np.bincount(cubature.cells, softmax(cubature.log_terms(exponent)).sum(axis=1), len(cells)).astype(
        float
    )
    severity = mesh.nodal_mean(sample_severity(solution.source, cells, mesh.element.nodes[None], progress)[1])
    peak, volume = float(max(severity.max(), cubature.severity.max())), float(mesh.cell_volumes.sum())
    warnings = solution.warnings + trust.of_inputs(case, volume, force * peak, float(life.quantile(np.array(0.05))))

    progress("Comparing with beam theory", None)
    summary = {
        "format": FORMAT,
        "size": {"volume": volume, "nodes": len(mesh.points), "elements": len(cells), **solution.counts},
        "unit_load": "1 MN",
        **q_entries(log_factor + log_integral),
        "Q_error": solution.error,
        "max_severity": peak,
        "life": _lives(life, case.output.probabilities),
        "regions": {name: float(probability[part].sum()) for name, part in mesh.volume_regions.items()},
        "comparison": compare(case, exponent, log_factor),
        "warnings": [asdict(warning) for warning in warnings],
    }
    text = json.dumps(summary, indent=2, allow_nan=False)
    result = Result(mesh.points, severity, probability, probability / mesh.cell_volumes, text, mesh, life)
    nodal_density = (severity / peak) ** exponent * math.exp(min(exponent * math.log(peak) - log_integral, 600))
    return Assessment(case, result, solution, life, nodal_density)


def _lives(life: WeibullLife, probabilities: tuple[float, ...]) -> dict[str, Any]:
    low, median, high, *asked = map(bounded, life.quantile(np.array([0.05, 0.5, 0.95, *probabilities])))
    quantiles = [{"probability": p, "life": cycles} for p, cycles in zip(probabilities, asked, strict=True)]
    return {
        "unit": "cycles",
        "p05": low,
        "p50": median,
        "p95": high,
        "mean": bounded(life.mean()),
        "quantiles": quantiles,
    }
