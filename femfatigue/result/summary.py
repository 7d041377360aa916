"""The contents of `summary.json`."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.case.schema import Case
from femfatigue.cycles.severity import DEVIATOR
from femfatigue.result import trust
from femfatigue.result.comparison import Comparison
from femfatigue.result.figures import NAMED_LIVES, bounded, q_entries
from femfatigue.result.fit_spread import Spread, intervals
from femfatigue.result.hot_spots import hot_spots
from femfatigue.result.integral import Integral, log_q
from femfatigue.result.loading import Ageing, equivalent_load
from femfatigue.result.ranges import AtNodes
from femfatigue.result.records import history_entries, table_entries, vehicle_entries
from femfatigue.result.service import of_service, service_entries
from femfatigue.result.solving.probes import Reading
from femfatigue.result.solving.solution import Findings
from femfatigue.result.spectrum import spectrum_of
from femfatigue.weakest_link.life import Life, total_log_hazard
from femfatigue.weakest_link.monte_carlo import SampledLife
from femfatigue.weakest_link.scatter import log_hazard_at

FORMAT = 1


@dataclass(frozen=True, eq=False)
class Stressed:
    """A structure under a unit load."""

    findings: Findings
    nodes: AtNodes
    comparison: Comparison
    compared: list[Integral]
    """The integrals that the comparison is with."""
    ageing: Ageing | None
    """Where the damage does not factor."""
    vehicles: Floats | None
    """(populations, vehicles): shares of the damage."""
    spreads: list[Spread | None]


@dataclass(frozen=True, eq=False)
class Outcome:
    """The same structure under its loading."""

    ageing: Ageing
    life: Life
    shares: list[float]
    """Of the failures, for each population."""
    in_cells: Floats
    """Of the failures, for each cell."""
    ranges: dict[str, Floats]


def summarise(case: Case, factor: float, stressed: Stressed, outcome: Outcome) -> dict[str, Any]:
    found, nodes, load = stressed.findings, stressed.nodes, factor * case.magnitude
    mesh, integrals, life, ageing = found.mesh, found.integrals, outcome.life, outcome.ageing
    hottest = [part.hottest(own) for part, own in zip(integrals, nodes.damaging, strict=True)]
    lives = _lives(life, case)
    if outcome.ranges:
        most_severe = max(part.largest_at_nodes(nodes.severity) for part in integrals)
        peak = max(part.largest_at_nodes(outcome.ranges["largest_range"]) for part in integrals)
    else:
        most_severe = max(hottest)
        peak = most_severe * factor * case.cycle_range * (max(spectrum_of(case)[0]) if case.cycles.blocks else 1)
    service = case.service and service_entries(case.service, life)
    life_limits, risk_limits = intervals(case, factor, integrals, stressed.spreads, life)
    lives |= {"intervals": life_limits} if life_limits else {}
    if service and "failure_probability" in service and risk_limits:
        service["failure_probability_interval"] = risk_limits
    warnings = [
        *found.warnings,
        *trust.of_inputs(integrals, peak, _in_cycles(lives["p05"], case, peak, hottest)),
        *trust.of_loading(case, load, life),
        *(of_service(service) if service else []),
    ]
    for_unit_load = {"unit_load": case.unit_load, **q_entries(log_q(integrals)), "max_severity": most_severe}
    populations = _populations(integrals, hottest, outcome, lives["p05"])
    volumes = [entry for entry in populations if "effective_volume" in entry]
    optional = {
        "effective_volume": max(volumes, key=lambda entry: entry["share"])["effective_volume"] if volumes else None,
        "comparison": stressed.comparison.entries(stressed.compared, load if case.scales else 1),
        "vehicles": lives["p05"] and vehicle_entries(case, stressed.vehicles, outcome.shares),
        "history": history_entries(case, integrals[0].population.mix),
        "service": service,
        "fit": next((flaws.tests.entries() for flaws in case.fatigue if flaws.tests), None),
        "convergence": found.study and found.study.entries(lives["p05"]),
        "loads": {
            name: own | {key: [factor * part for part in own[key]] for key in own.keys() & {"force"}}
            for name, own in found.loads.items()
        },
        "probes": {name: _probe(reading, factor) for name, reading in found.probes.items()},
        "tables": table_entries(case),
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
        **({"max_range": peak} if outcome.ranges else {}),
        "Q_error": found.error,
        "life": lives,
        "hottest_point_life": _hottest_point_lives(integrals, hottest, ageing),
        **_random_loads(case, factor * case.cycle_range, integrals, life, lives),
        "regions": {name: float(outcome.in_cells[part].sum()) for name, part in mesh.volume_regions.items()},
        "hot_spots": hot_spots(
            integrals,
            np.max(nodes.damaging, axis=0),
            outcome.in_cells,
            outcome.ranges and {"severity": nodes.severity} | outcome.ranges,
        ),
        "populations": populations,
        **{key: value for key, value in optional.items() if value},
        "warnings": [asdict(warning) for warning in warnings],
    }


def _in_cycles(life: float | None, case: Case, peak: float, hottest: list[float]) -> float | None:
    """A life in vehicles or in repeats, as so many cycles of the largest range."""
    if life is None or case.cycles.life_unit == "cycles" or not peak:
        return life
    return life * math.exp(min(case.fatigue[0].slope * math.log(max(hottest[0] / peak, 1)), 300))


def _probe(reading: Reading, factor: float) -> dict[str, Any]:
    stress = factor * reading.stress
    moved = {} if reading.displacement is None else {"displacement": (factor * reading.displacement).tolist()}
    return {"stress": stress.tolist(), "von_mises": float(np.linalg.norm(DEVIATOR @ stress))} | moved


def _hottest_point_lives(integrals: Sequence[Integral], hottest: list[float], ageing: Ageing) -> dict[str, Any]:
    """Classical Miner: the first population's hottest point whose damage reaches 1 on its curve at each probability."""
    levels = log_hazard_at([NAMED_LIVES["p05"], NAMED_LIVES["p50"]])
    needed = np.array(
        [
            part.population.scatter.log_damage(levels) - part.population.curve.log_damage(np.array(peak))
            for part, peak in zip(integrals, hottest, strict=True)
        ]
    )
    lives = ageing.loading.reaching_on_average(np.repeat(needed, list(map(len, ageing.floors)), axis=0))
    first = lives[[rows.stop - 1 for rows in ageing.rows]].min(axis=0)
    return dict(zip(NAMED_LIVES, map(bounded, first), strict=False))


def _lives(life: Life, case: Case) -> dict[str, Any]:
    asked = case.output.probabilities
    probabilities = np.array([*NAMED_LIVES.values(), *asked])
    lives = list(map(bounded, life.quantile(probabilities)))
    quantiles = [{"probability": p, "life": cycles} for p, cycles in zip(asked, lives[3:], strict=True)]
    entries: dict[str, Any] = {
        "unit": case.cycles.life_unit,
        **dict(zip(NAMED_LIVES, lives, strict=False)),
        "mean": bounded(life.mean()),
    }
    if isinstance(life, SampledLife):
        relative = life.standard_error(probabilities)
        errors = [None if cycles is None else cycles * error for cycles, error in zip(lives, relative, strict=True)]
        entries["standard_error"] = dict(zip(NAMED_LIVES, errors, strict=False))
        quantiles = [entry | {"standard_error": error} for entry, error in zip(quantiles, errors[3:], strict=True)]
    return entries | {"quantiles": quantiles}


def _random_loads(
    case: Case, load: float, integrals: Sequence[Integral], life: Life, lives: dict[str, Any]
) -> dict[str, Any]:
    if case.cycles.kind != "random" or not (lives["p05"] and lives["p50"]):
        return {}
    keys = ("p05", "p50") if case.scales else ()
    ratios = {key: equivalent_load(integrals, NAMED_LIVES[key], lives[key]) / load for key in keys}
    sampled = {"sequences": life.sequences, "seed": case.cycles.seed or 0} if isinstance(life, SampledLife) else None
    return {key: own for key, own in {"equivalent_load_ratio": ratios, "monte_carlo": sampled}.items() if own}


def _populations(
    integrals: Sequence[Integral], hottest: list[float], outcome: Outcome, short_life: float | None
) -> list[dict[str, Any]]:
    entries = [
        {"name": part.population.name, "share": share, "specimens": float(part.specimens.sum())}
        | ({"fit": tests.entries()} if (tests := part.population.table.tests) and len(integrals) > 1 else {})
        for part, share in zip(integrals, outcome.shares, strict=True)
    ]
    if short_life:
        ageing, exposures = outcome.ageing, outcome.ageing.log_exposures(np.array([short_life]))
        for entry, part, peak, rows in zip(entries, integrals, hottest, ageing.rows, strict=True):
            flaws = part.population
            at_peak = flaws.scatter.log_hazard(flaws.curve.log_damage(np.array(peak)) + exposures[rows][-1])[0]
            entry["tail_probability"] = -math.expm1(-math.exp(min(at_peak, 10)))
            if np.isfinite(whole := total_log_hazard(ageing.hazards[rows], exposures[rows])[0]) and np.isfinite(
                at_peak
            ):
                size = flaws.table.specimen_size.value * math.exp(min(whole - at_peak, 600))
                entry["effective_area" if flaws.on_surface else "effective_volume"] = size
    return entries
