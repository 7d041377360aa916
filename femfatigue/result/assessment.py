"""From a case to its result, in two steps: the stresses, which are slow, and then the loading, which is quick."""

import json
from dataclasses import dataclass, replace

from femfatigue.arrays import Floats
from femfatigue.case.schema import Case
from femfatigue.progress import Progress, silent
from femfatigue.result.bands import BAND_ERROR, in_bands, needs_bands
from femfatigue.result.comparison import Comparison, compare
from femfatigue.result.counting_checks import of_counting
from femfatigue.result.failure_map import map_failures
from femfatigue.result.fit_spread import spread_of
from femfatigue.result.integral import quadrature_error
from femfatigue.result.loading import ageing_of, failures_under, life_under
from femfatigue.result.ranges import at_nodes, vehicle_shares
from femfatigue.result.result import Result
from femfatigue.result.solving.solution import Solution, solve
from femfatigue.result.summary import Outcome, Stressed, summarise
from femfatigue.result.trust import of_curves, of_densities
from femfatigue.weakest_link.life import Life


@dataclass(frozen=True, eq=False)
class Assessment:
    """A result, with what its files and its table need besides."""

    case: Case
    result: Result
    life: Life
    density: Floats
    """At each node of each cell."""
    ranges: dict[str, Floats]
    """Further fields at the nodes, where cycles are counted."""
    load: float
    """The loads, over the unit load."""


def condense(case: Case, solution: Solution, progress: Progress, compares: bool = True) -> Stressed:
    """All that any loading needs of a solution. The stresses themselves can then be let go."""
    found, source, ageing = solution.findings, solution.source, None
    progress("Summing up", None)
    own = found.integrals
    comparison = compare(case, own) if compares else Comparison({}, None, [])
    if needs_bands(case):
        integrals, ageing = in_bands(source, own, progress)
        error = found.error + max(quadrature_error(integrals) - quadrature_error(own), 0)
        error += BAND_ERROR * (integrals is not own)
        found = replace(found, integrals=integrals, error=error)
    nodes, integrals = at_nodes(source, found.integrals, progress), found.integrals
    warnings = [*of_densities(integrals), *of_counting(source, integrals), *of_curves(integrals, nodes)]
    found = replace(found, warnings=found.warnings + warnings)
    return Stressed(
        found,
        nodes,
        comparison,
        own,
        ageing,
        vehicle_shares(source, integrals),
        [spread_of(source, part) for part in integrals],
    )


def assess(case: Case, stressed: Stressed, factor: float = 1) -> Assessment:
    """`factor` multiplies all the loads. Where they are counted into the severity, it must be the case's own."""
    mesh, integrals, nodes = stressed.findings.mesh, stressed.findings.integrals, stressed.nodes
    ageing = stressed.ageing or ageing_of(case, integrals, factor)
    life = life_under(ageing, case)
    failures = failures_under(ageing, life, integrals)
    where = map_failures(integrals, ageing.floors, failures, nodes.damaging)
    ranges = nodes.ranges(factor * case.cycle_range if case.scales else 1)
    shares = [sum(float(band.probabilities.sum()) for band in bands) for bands in failures]
    summary = summarise(case, factor, stressed, Outcome(ageing, life, shares, where.probability, ranges))
    arrays = mesh.points, nodes.severity, where.probability, where.probability / mesh.cell_volumes
    load = factor * case.magnitude
    result = Result(*arrays, ranges, json.dumps(summary, allow_nan=False), case, stressed, life, where.density, load)
    return Assessment(case, result, life, where.density, ranges, load)


def reassess(before: Case, stressed: Stressed, case: Case, factor: float) -> Assessment:
    """For another loading. The stresses are gone, so one that has to be counted anew is solved anew."""
    counting = [(own.counts_passages, own.cycles.equivalent_stress) for own in (before, case)]
    if not (before.scales and case.scales and counting[0] == counting[1]):
        case = case.times(1 if case.scales else factor)
        stressed = condense(case, solve(case, silent), silent)
    return assess(case, stressed, factor)
