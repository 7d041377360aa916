"""The contents of `summary.json`."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.case.cycles import Series
from femfatigue.case.schema import Case
from femfatigue.cycles.blocks import Blocks
from femfatigue.mesh.solid import Mesh
from femfatigue.result import trust
from femfatigue.result.comparison import Comparison
from femfatigue.result.figures import bounded, q_entries
from femfatigue.result.integral import Integral, log_q
from femfatigue.result.loading import Loading, equivalent_load
from femfatigue.weakest_link.failure_point import Failures
from femfatigue.weakest_link.life import Life
from femfatigue.weakest_link.monte_carlo import SampledLife

FORMAT = 1
_NAMED = {"p05": 0.05, "p50": 0.5, "p95": 0.95}


@dataclass(frozen=True, eq=False)
class Stressed:
    """A structure under a unit load."""

    mesh: Mesh
    severity: Floats
    """(nodes,)."""
    integrals: list[Integral]
    comparison: Comparison
    error: float
    counts: dict[str, int]
    warnings: list[trust.Caution]


def summarise(
    case: Case, stressed: Stressed, loading: Loading, life: Life, failures: Sequence[Failures], in_cells: Floats
) -> dict[str, Any]:
    mesh, integrals = stressed.mesh, stressed.integrals
    peak = float(max(stressed.severity.max(), *(part.cubature.severity.max() for part in integrals)))
    lives = _lives(life, case.output.probabilities)
    largest = loading.largest if isinstance(loading, Blocks) else loading.mean
    warnings = [
        *stressed.warnings,
        *trust.of_inputs(integrals, largest * peak, lives["p05"]),
        *trust.of_loading(case, life),
    ]
    return {
        "format": FORMAT,
        "size": {
            "volume": float(mesh.cell_volumes.sum()),
            "nodes": len(mesh.points),
            "elements": len(mesh.cells),
            **stressed.counts,
        },
        "unit_load": "1 MN",
        **q_entries(log_q(integrals)),
        "Q_error": stressed.error,
        "max_severity": peak,
        "life": lives,
        **_random_loads(case, integrals, life, lives),
        "regions": {name: float(in_cells[part].sum()) for name, part in mesh.volume_regions.items()},
        "populations": _populations(integrals, failures, loading, lives["p05"]),
        "comparison": stressed.comparison.entries(integrals, abs(case.load.force)),
        **_tables(case),
        "warnings": [asdict(warning) for warning in warnings],
    }


def _lives(life: Life, asked: tuple[float, ...]) -> dict[str, Any]:
    probabilities = np.array([*_NAMED.values(), *asked])
    lives = list(map(bounded, life.quantile(probabilities)))
    quantiles = [{"probability": p, "life": cycles} for p, cycles in zip(asked, lives[3:], strict=True)]
    entries: dict[str, Any] = {"unit": "cycles", **dict(zip(_NAMED, lives, strict=False)), "mean": bounded(life.mean())}
    if isinstance(life, SampledLife):
        relative = life.standard_error(probabilities)
        errors = [None if cycles is None else cycles * error for cycles, error in zip(lives, relative, strict=True)]
        entries["standard_error"] = dict(zip(_NAMED, errors, strict=False))
        quantiles = [entry | {"standard_error": error} for entry, error in zip(quantiles, errors[3:], strict=True)]
    return entries | {"quantiles": quantiles}


def _random_loads(case: Case, integrals: Sequence[Integral], life: Life, lives: dict[str, Any]) -> dict[str, Any]:
    if case.cycles.kind != "random" or lives["p50"] is None:
        return {}
    ratios = {key: equivalent_load(integrals, _NAMED[key], lives[key]) / abs(case.load.force) for key in ("p05", "p50")}
    sampled = {"sequences": life.sequences, "seed": case.cycles.seed or 0} if isinstance(life, SampledLife) else None
    return {"equivalent_load_ratio": ratios} | ({"monte_carlo": sampled} if sampled else {})


def _populations(
    integrals: Sequence[Integral], failures: Sequence[Failures], loading: Loading, short_life: float | None
) -> list[dict[str, Any]]:
    entries = [
        {
            "name": part.population.name,
            "share": float(own.probabilities.sum()),
            "specimens": float(part.specimens.sum()),
        }
        for part, own in zip(integrals, failures, strict=True)
    ]
    if short_life is not None:
        exposures = loading.log_exposures if isinstance(loading, Blocks) else loading.mean_log_exposures
        for entry, part, exposure in zip(entries, integrals, exposures(np.array([short_life])), strict=True):
            flaws, hottest = part.population, part.cubature.severity[part.specimens > 0].max()
            log_hazard = flaws.scatter.log_hazard(flaws.curve.log_damage(hottest) + exposure)[0]
            entry["tail_probability"] = -math.expm1(-math.exp(min(log_hazard, 10)))
    return entries


def _tables(case: Case) -> dict[str, Any]:
    read = [
        {"file": series.file, "rows": len(series.columns[0]), "columns": dict(series.headings)}
        for series in (case.cycles.blocks, case.cycles.distribution)
        if isinstance(series, Series) and series.file
    ]
    return {"tables": read} if read else {}
