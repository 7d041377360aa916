"""From a case to its result, in two steps: the stresses, which are slow, and then the loading, which is quick."""

import json
from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.case.schema import Case
from femfatigue.cycles.severity import sample_severity
from femfatigue.progress import Progress
from femfatigue.result.comparison import compare
from femfatigue.result.failure_map import map_failures
from femfatigue.result.loading import failures_under, life_under, loading_of
from femfatigue.result.result import Result
from femfatigue.result.solution import Solution
from femfatigue.result.summary import Stressed, summarise
from femfatigue.weakest_link.life import Life


@dataclass(frozen=True, eq=False)
class Assessment:
    """A result, with what its files and its table need besides."""

    case: Case
    result: Result
    life: Life
    nodal_density: Floats


def condense(case: Case, solution: Solution, progress: Progress) -> Stressed:
    """All that any loading needs of a solution. The stresses themselves can then be let go."""
    mesh = solution.mesh
    at_nodes = sample_severity(solution.source, np.arange(len(mesh.cells)), mesh.element.nodes[None], progress)[1]
    progress("Comparing with beam theory", None)
    comparison = compare(case, [part.population for part in solution.integrals], solution.integrals)
    severity = mesh.nodal_mean(at_nodes)
    return Stressed(mesh, severity, solution.integrals, comparison, solution.error, solution.counts, solution.warnings)


def assess(case: Case, stressed: Stressed) -> Assessment:
    mesh, loading = stressed.mesh, loading_of(case)
    life = life_under(loading, stressed.integrals)
    failures = failures_under(loading, life, stressed.integrals)
    where = map_failures(stressed.integrals, failures, stressed.severity)
    summary = summarise(case, stressed, loading, life, failures, where.probability)
    arrays = mesh.points, stressed.severity, where.probability, where.probability / mesh.cell_volumes
    result = Result(*arrays, json.dumps(summary, allow_nan=False), case, stressed, life)
    return Assessment(case, result, life, where.nodal_density)
