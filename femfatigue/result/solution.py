"""A case's stresses under a unit load, by whichever model it names, with the points that integrate them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.case.schema import Case
from femfatigue.mesh.solid import Mesh
from femfatigue.progress import Progress
from femfatigue.result import trust
from femfatigue.result.convergence import converge
from femfatigue.result.integral import THEORY_TOLERANCE, Integral, integrate_theory
from femfatigue.result.plan import first_plan, require_room
from femfatigue.result.populations import populations_of
from femfatigue.stresses.source import Frame, StressSource

_FRAMES = 101
_FRAMES_WITH_A_STEP = 1001


@dataclass(frozen=True, eq=False)
class Solution:
    mesh: Mesh
    source: StressSource
    integrals: list[Integral]
    error: float
    """Estimated relative error of the hazard."""
    counts: dict[str, int]
    """What the summary's `size` holds beyond the mesh's own figures."""
    warnings: list[trust.Caution]
    frames: Callable[[], Iterator[Frame]]
    """The unit load crossing the beam, for looking at."""


def solve(case: Case, progress: Progress) -> Solution:
    most_frames = _FRAMES_WITH_A_STEP if case.load.step else _FRAMES
    if case.structure.model == "finite-element":
        solid = converge(case, progress)
        source, shown = solid.source, _spread(solid.positions, most_frames)
        return Solution(
            source.mesh,
            source,
            solid.integrals,
            solid.error,
            {"unknowns": source.mesh.points.size, "positions": len(solid.positions)},
            trust.of_solid(case, solid),
            partial(source.frames, shown, solid.positions[shown]),
        )

    grid, passage = first_plan(case)
    require_room(case, grid, passage, None)
    theory, integrals = integrate_theory(
        grid, case.structure.model, case.load.footprint[0], populations_of(case), progress
    )
    positions = np.linspace(0, grid.beam.length, min(passage.steps + 1, most_frames))
    frames = partial(theory.frames, positions, upward=case.load.direction[1] > 0)
    error = max(part.cubature.error for part in integrals) + THEORY_TOLERANCE
    return Solution(theory.mesh, theory, integrals, error, {}, trust.of_theory(grid.beam, error), frames)


def _spread(positions: Floats, most: int) -> Indices:
    """All the positions, or this many of them from end to end."""
    return np.linspace(0, len(positions) - 1, min(most, len(positions))).round().astype(np.intp)
