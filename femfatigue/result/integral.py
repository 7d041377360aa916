"""The integral of s^k over any stress source."""

from functools import partial

from femfatigue.cycles.severity import sample_severity
from femfatigue.mesh.sizing import Grid
from femfatigue.progress import Progress, silent
from femfatigue.stresses.beam_theory import BeamTheoryStresses, Theory
from femfatigue.stresses.source import StressSource
from femfatigue.weakest_link.cubature import Cubature, adapt

THEORY_TOLERANCE = 5e-5
"""On the quadrature, and again on finding the load's worst position."""


def integrate(source: StressSource, exponent: float, tolerance: float, progress: Progress = silent) -> Cubature:
    return adapt(partial(sample_severity, source, progress=progress), source.cell_count, exponent, tolerance)


def integrate_theory(
    grid: Grid, theory: Theory, footprint: float, exponent: float, progress: Progress = silent
) -> tuple[BeamTheoryStresses, Cubature]:
    source = BeamTheoryStresses(grid.mesh(), grid.beam, theory, footprint, THEORY_TOLERANCE / exponent)
    return source, integrate(source, exponent, THEORY_TOLERANCE, progress)
