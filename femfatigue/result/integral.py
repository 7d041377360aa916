"""Each population's hazard on any stress source."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy.special import logsumexp

from femfatigue.arrays import Floats, Indices
from femfatigue.case.schema import Case
from femfatigue.cycles.counter import Counter, Swing
from femfatigue.mesh.selection import Selector
from femfatigue.mesh.sizing import Grid
from femfatigue.mesh.solid import Mesh
from femfatigue.progress import Progress, silent
from femfatigue.result.populations import Population
from femfatigue.result.sampling import sample
from femfatigue.stresses.beam_theory import BeamTheoryStresses, Theory
from femfatigue.stresses.measure import FlawMeasure
from femfatigue.stresses.source import StressSource
from femfatigue.weakest_link.cubature import Cubature, adapt, power
from femfatigue.weakest_link.hazard import Hazard, WeibullHazard, hazard_of
from femfatigue.weakest_link.scatter import Scatter, Weibull, log_hazard_at

THEORY_TOLERANCE = 5e-5
COUNTED_TOLERANCE, CUT_OFF_TOLERANCE = 1e-3, 1e-4
"""The tightest on a severity that jumps: where a path's longest chord changes its ends, or at a cut-off."""
LOWEST_PROBABILITY = 1e-6
"""Down to which a life is accurate, unless the case asks for less."""
_MOST_PASSES = 5


@dataclass(frozen=True, eq=False)
class Integral:
    population: Population
    measure: FlawMeasure
    cubature: Cubature

    @property
    def mesh(self) -> Mesh:
        return self.measure.pieces.mesh

    @cached_property
    def specimens(self) -> Floats:
        """The points' weights, in specimens."""
        return self.cubature.weights / self.population.specimen_size

    @property
    def cells(self) -> Indices:
        """The mesh's cell for each patch."""
        return self.measure.pieces.cells[self.cubature.cells]

    @cached_property
    def flawed_nodes(self) -> Indices:
        """The nodes that lie where there are flaws."""
        pieces = self.measure.pieces
        flawed = np.bincount(self.cubature.cells, self.cubature.weights.sum(axis=1)) > 0
        rows, vertices = pieces.mesh.cells[pieces.cells[pieces.whole :]], pieces.vertices[..., :3]
        reached = np.zeros(rows.shape, bool)
        for vertex in vertices.swapaxes(0, 1):
            reached |= np.abs(pieces.mesh.points[rows] - vertex[:, None]).max(axis=2) < pieces.mesh.tolerance
        nodes = np.zeros(pieces.mesh.size, bool)
        nodes[pieces.nodes[flawed[: pieces.whole]]] = nodes[rows[reached & flawed[pieces.whole :, None]]] = True
        return np.flatnonzero(nodes)

    def hottest(self, nodal_severity: Floats) -> float:
        """The largest severity where there are flaws, at a node or an integration point."""
        return float(nodal_severity[self.flawed_nodes].max(initial=self.cubature.severity[self.specimens > 0].max()))

    def largest_at_nodes(self, values: Floats) -> float:
        """Among the nodes where there are flaws; if those lie between nodes, among the nodes around them."""
        return float(values[self.flawed_nodes if len(self.flawed_nodes) else self.mesh.cells[self.cells]].max())

    @cached_property
    def log_damage(self) -> Floats:
        """At the points, for one cycle of the severity."""
        return self.population.curve.log_damage(self.cubature.severity)

    @cached_property
    def hazard(self) -> Hazard:
        if not self.specimens.any():
            raise self.population.fault(
                "flaw_density",
                "it is zero wherever it was sampled. Make it positive somewhere, and give a narrow band as on",
            )
        return hazard_of(self.log_damage.ravel(), self.specimens.ravel(), self.population.scatter)

    def hazards_in_bands(self, floors: Floats, scatter: Scatter) -> list[Hazard]:
        """One for each band of severity. `floors` are their least severities, rising from 0."""
        severity, specimens = self.cubature.severity.ravel(), self.specimens.ravel()
        band, log_damage = (
            np.searchsorted(floors, severity, side="right") - 1,
            self.population.curve.log_damage(severity),
        )
        return [hazard_of(log_damage[band == i], specimens[band == i], scatter) for i in range(len(floors))]

    def resampled(self, source: StressSource, alternate: bool = False) -> "Integral":
        """With other stresses at the same points, or with their `alternate` states."""
        return self.with_severity(self.sampled(source, self.population.counter, alternate))

    def sampled(self, source: StressSource, counter: Counter | None, alternate: bool = False) -> Floats:
        return sample(source, self.measure, counter, self.cubature.cells, self.cubature.local, alternate=alternate)[1]

    def with_severity(self, severity: Floats) -> "Integral":
        return replace(self, cubature=replace(self.cubature, severity=severity))


def integrate(
    source: StressSource,
    selector: Selector,
    populations: Sequence[Population],
    tolerance: float,
    progress: Progress = silent,
) -> list[Integral]:
    return [integrate_population(source, flaws.measure(selector), flaws, tolerance, progress) for flaws in populations]


def integrate_theory(
    grid: Grid, theory: Theory, footprint: float, populations: Sequence[Population], progress: Progress = silent
) -> tuple[BeamTheoryStresses, list[Integral]]:
    case = populations[0].case
    peak_tolerance = theory_tolerance(case) / max(flaws.steepest_exponent for flaws in populations)
    downward = -case.vehicle.direction[1] * case.share(case.vehicle)
    source = BeamTheoryStresses(
        grid.mesh(), grid.beam, theory, footprint, peak_tolerance, downward, case.counts_passages
    )
    return source, integrate(source, Selector(source.mesh), populations, THEORY_TOLERANCE, progress)


def theory_tolerance(case: Case) -> float:
    """On finding the load's worst positions."""
    return COUNTED_TOLERANCE / 2 if case.counts_passages else THEORY_TOLERANCE


def quadrature_error(integrals: Sequence[Integral]) -> float:
    return max(part.cubature.error for part in integrals)


def lowest_probability(case: Case) -> float:
    return min((LOWEST_PROBABILITY, *case.output.probabilities))


def log_q(integrals: Sequence[Integral]) -> float | None:
    """ln Q, which exists for one Weibull–Basquin law, under loads that vary together."""
    laws = {(part.population.table.slope, part.population.table.weibull_modulus) for part in integrals}
    logs = [
        part.hazard.log_q - part.population.table.slope * part.hazard.scatter.modulus * math.log(loads)
        for part in integrals
        if isinstance(part.hazard, WeibullHazard) and (loads := part.population.unit_loads)
    ]
    return float(logsumexp(logs)) if len(laws) == 1 and len(logs) == len(integrals) else None


def integrate_population(
    source: StressSource, measure: FlawMeasure, flaws: Population, tolerance: float, progress: Progress
) -> Integral:
    has_path = flaws.counter is not None and not isinstance(flaws.counter.path, Swing)
    if jumps := has_path or bool(flaws.table.cut_off_cycles):
        tolerance = max(tolerance, COUNTED_TOLERANCE if has_path else CUT_OFF_TOLERANCE)
    sampler = partial(sample, source, measure, flaws.counter, progress=progress)
    fit, slope = (
        partial(adapt, sampler, len(measure.pieces), skewed=measure.pieces.collapsed, jumps=jumps),
        flaws.table.slope,
    )
    if isinstance(flaws.scatter, Weibull):
        return Integral(flaws, measure, fit(power(slope * flaws.scatter.modulus), tolerance))

    # Any other shape is steeper early in life than late. So the points are fitted to the hazard at three ages, which
    # are found from the points before, until they stay put.
    levels = np.array([log_hazard_at(lowest_probability(flaws.case)), log_hazard_at(0.05), log_hazard_at(0.99)])
    integral = Integral(flaws, measure, fit(power(slope), math.inf))
    for _ in range(_MOST_PASSES):
        exposures = integral.hazard.log_exposure(levels)
        at_ages = partial(_hazards_over_levels, flaws, exposures, levels, integral.cubature.severity.max())
        integral = Integral(flaws, measure, fit(at_ages, tolerance))
        if np.abs(integral.hazard.log_hazard(exposures) - levels).max() < 1:
            break
    return integral


def _hazards_over_levels(flaws: Population, exposures: Floats, levels: Floats, peak: float, severity: Floats) -> Floats:
    log_damage = flaws.curve.log_damage(severity)
    logs = [flaws.scatter.log_hazard(log_damage + age) - level for age, level in zip(exposures, levels, strict=True)]
    # A shape with a threshold is zero almost everywhere. This negligible term still points towards the peak.
    guide = power(10)(severity / peak) - 200
    return np.asarray(np.minimum(np.logaddexp.reduce([*logs, guide], axis=0), 200))
