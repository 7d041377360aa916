"""From a case to its result, in two steps: the stresses, which are slow, and then the loading, which is quick."""

import json
from dataclasses import dataclass, replace

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.case.schema import Case
from femfatigue.cycles.severity import sample_severity
from femfatigue.progress import Progress
from femfatigue.result.comparison import compare
from femfatigue.result.failure_map import map_failures
from femfatigue.result.loading import failures_under, life_under, loading_of
from femfatigue.result.result import Result
from femfatigue.result.solving.solution import Solution
from femfatigue.result.summary import Stressed, summarise
from femfatigue.result.trust import of_densities
from femfatigue.weakest_link.life import Life


@dataclass(frozen=True, eq=False)
class Assessment:
    """A result, with what its files and its table need besides."""

    case: Case
    result: Result
    life: Life
    density: Floats
    """At each node of each cell."""
    load: float
    """The loads, over the unit load."""


def condense(case: Case, solution: Solution, progress: Progress) -> Stressed:
    """All that any loading needs of a solution. The stresses themselves can then be let go."""
    found, mesh, cells = solution.findings, solution.findings.mesh, np.arange(len(solution.findings.mesh.cells))
    severity = mesh.nodal_mean(sample_severity(solution.source, cells, mesh.local_nodes(cells), progress)[1])
    progress("Summing up", None)
    comparison = compare(case, [part.population for part in found.integrals], found.integrals)
    return Stressed(replace(found, warnings=found.warnings + of_densities(found.integrals)), severity, comparison)


def assess(case: Case, stressed: Stressed, factor: float = 1) -> Assessment:
    """`factor` multiplies all the loads."""
    mesh, integrals, loading = stressed.findings.mesh, stressed.findings.integrals, loading_of(case, factor)
    life = life_under(loading, integrals)
    failures = failures_under(loading, life, integrals)
    where = map_failures(integrals, failures, stressed.severity)
    summary = summarise(case, factor, stressed, loading, life, failures, where.probability)
    arrays = mesh.points, stressed.severity, where.probability, where.probability / mesh.cell_volumes
    result = Result(*arrays, json.dumps(summary, allow_nan=False), case, stressed, life)
    return Assessment(case, result, life, where.density, factor * case.magnitude)
