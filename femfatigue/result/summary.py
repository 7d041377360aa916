"""The contents of `summary.json`."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.case.schema import Case
from femfatigue.case.series import Series
from femfatigue.cycles.blocks import Blocks
from femfatigue.cycles.severity import DEVIATOR
from femfatigue.result import trust
from femfatigue.result.comparison import Comparison
from femfatigue.result.figures import bounded, q_entries
from femfatigue.result.hot_spots import hot_spots
from femfatigue.result.integral import Integral, log_q
from femfatigue.result.loading import Loading, equivalent_load
from femfatigue.result.solving.probes import Reading
from femfatigue.result.solving.solution import Findings
from femfatigue.weakest_link.failure_point import Failures
from femfatigue.weakest_link.life import Life
from femfatigue.weakest_link.monte_carlo import SampledLife
from femfatigue.weakest_link.scatter import log_hazard_at

FORMAT = 1
_NAMED = {"p05": 0.05, "p50": 0.5, "p95": 0.95}


@dataclass(frozen=True, eq=False)
class Stressed:
    """A structure under a unit load."""

    findings: Findings
    severity: Floats
    """(nodes,)."""
    comparison: Comparison


def summarise(
    case: Case,
    factor: float,
    stressed: Stressed,
    loading: Loading,
    life: Life,
    failures: Sequence[Failures],
    in_cells: Floats,
) -> dict[str, Any]:
    found, load = stressed.findings, factor * case.magnitude
    mesh, integrals = found.mesh, found.integrals
    hottest = [part.hottest(stressed.severity) for part in integrals]
    lives = _lives(life, case.output.probabilities)
    largest = loading.largest if isinstance(loading, Blocks) else loading.mean
    warnings = [
        *found.warnings,
        *trust.of_inputs(integrals, largest * max(hottest), lives["p05"]),
        *trust.of_loading(case, load, life),
    ]
    for_unit_load = {"unit_load": case.unit_load, **q_entries(log_q(integrals)), "max_severity": max(hottest)}
    populations = _populations(integrals, hottest, failures, loading, lives["p05"])
    volumes = [entry for entry in populations if "effective_volume" in entry]
    optional = {
        "effective_volume": max(volumes, key=lambda entry: entry["share"])["effective_volume"] if volumes else None,
        "comparison": stressed.comparison.entries(integrals, load),
        "convergence": found.study and found.study.entries(lives["p05"]),
        "loads": {
            name: own | {key: [factor * part for part in own[key]] for key in own.keys() & {"force"}}
            for name, own in found.loads.items()
        },
        "probes": {name: _probe(reading, factor) for name, reading in found.probes.items()},
    }
    return {
        "format": FORMAT,
        "size": {
            "volume": float(mesh.cell_volumes.sum()),
            "nodes": mesh.size,
            "elements": len(mesh.cells),
            **found.counts,
        },
        **(for_unit_load if case.unit_load else {}),
        "Q_error": found.error,
        "life": lives,
        "hottest_point_life": _hottest_point_lives(integrals, hottest, loading),
        **_random_loads(case, load, integrals, life, lives),
        "regions": {name: float(in_cells[part].sum()) for name, part in mesh.volume_regions.items()},
        "hot_spots": hot_spots(integrals, stressed.severity, in_cells),
        "populations": populations,
        **{key: value for key, value in optional.items() if value},
        **_tables(case),
        "warnings": [asdict(warning) for warning in warnings],
    }


def _probe(reading: Reading, factor: float) -> dict[str, Any]:
    stress = factor * reading.stress
    moved = {} if reading.displacement is None else {"displacement": (factor * reading.displacement).tolist()}
    return {"stress": stress.tolist(), "von_mises": float(np.linalg.norm(DEVIATOR @ stress))} | moved


def _hottest_point_lives(integrals: Sequence[Integral], hottest: list[float], loading: Loading) -> dict[str, Any]:
    """Classical Miner: the first population's hottest point whose damage reaches 1 on its curve at each probability."""
    levels = log_hazard_at([_NAMED["p05"], _NAMED["p50"]])
    needed = np.array(
        [
            part.population.scatter.log_damage(levels) - part.population.curve.log_damage(np.array(peak))
            for part, peak in zip(integrals, hottest, strict=True)
        ]
    )
    return dict(zip(_NAMED, map(bounded, loading.reaching_on_average(needed).min(axis=0)), strict=False))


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


def _random_loads(
    case: Case, load: float, integrals: Sequence[Integral], life: Life, lives: dict[str, Any]
) -> dict[str, Any]:
    if case.cycles.kind != "random" or not (lives["p05"] and lives["p50"]):
        return {}
    ratios = {key: equivalent_load(integrals, _NAMED[key], lives[key]) / load for key in ("p05", "p50")}
    sampled = {"sequences": life.sequences, "seed": case.cycles.seed or 0} if isinstance(life, SampledLife) else None
    return {"equivalent_load_ratio": ratios} | ({"monte_carlo": sampled} if sampled else {})


def _populations(
    integrals: Sequence[Integral],
    hottest: list[float],
    failures: Sequence[Failures],
    loading: Loading,
    short_life: float | None,
) -> list[dict[str, Any]]:
    entries = [
        {
            "name": part.population.name,
            "share": float(own.probabilities.sum()),
            "specimens": float(part.specimens.sum()),
        }
        for part, own in zip(integrals, failures, strict=True)
    ]
    if short_life:
        exposures = loading.log_exposures if isinstance(loading, Blocks) else loading.mean_log_exposures
        for entry, part, peak, exposure in zip(
            entries, integrals, hottest, exposures(np.array([short_life])), strict=True
        ):
            flaws = part.population
            at_peak = flaws.scatter.log_hazard(flaws.curve.log_damage(np.array(peak)) + exposure)[0]
            entry["tail_probability"] = -math.expm1(-math.exp(min(at_peak, 10)))
            if np.isfinite(whole := part.hazard.log_hazard(exposure)[0]) and np.isfinite(at_peak):
                size = flaws.table.specimen_size.value * math.exp(min(whole - at_peak, 600))
                entry["effective_area" if flaws.on_surface else "effective_volume"] = size
    return entries


def _tables(case: Case) -> dict[str, Any]:
    read = [
        {"file": series.file, "rows": len(series.columns[0]), "columns": dict(series.headings)}
        | ({"mean": series.mean} if series is case.cycles.distribution else {})
        for series in (case.cycles.blocks, case.cycles.distribution)
        if isinstance(series, Series) and series.file
    ]
    return {"tables": read} if read else {}
