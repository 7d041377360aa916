"""A problem's displacements on its mesh, and with one more degree. It is factorised only if one is not yet kept."""

from contextlib import ExitStack
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse

from femfatigue.arrays import Floats, Indices
from femfatigue.kept import NOTHING, Kept
from femfatigue.machine import available_memory
from femfatigue.mesh.enrichment import EnrichedBasis
from femfatigue.progress import Progress
from femfatigue.stresses.assembly import upper_stiffness
from femfatigue.stresses.averaging import averaged
from femfatigue.stresses.correction import corrected
from femfatigue.stresses.finite_element import FiniteElementStresses
from femfatigue.stresses.in_service import InService
from femfatigue.stresses.interpolated import InterpolatedStresses
from femfatigue.stresses.memory import factor_cost
from femfatigue.stresses.mixing import Mix
from femfatigue.stresses.passage import Passage
from femfatigue.stresses.problem import Problem
from femfatigue.stresses.statics import Stiffness, factorised, solve_displacements

MOST_DIRECT_OPERATIONS = 4e11
"""Up to here the richer basis is factorised. Beyond, it is solved by iteration."""


class Solutions:
    """Close it to free the factors. One that `enriches` gets ready for `enriched` before it factorises."""

    def __init__(
        self, problem: Problem, solver: str, progress: Progress, kept: Kept = NOTHING, enriches: bool = True
    ) -> None:
        self.problem, self.progress, self._solver, self._kept = problem, progress, solver, kept
        self._enriches, self._factors = enriches, ExitStack()
        self._own = Kept()
        self._upper: sparse.csr_array | None = None

    def close(self) -> None:
        self._factors.close()
        self._own, self._upper = Kept(), None

    def plain(self, passage: Passage | None) -> tuple[FiniteElementStresses, FiniteElementStresses, InService]:
        """Under the unit load, under the steady loads, and the two as the flaws see them."""
        case = self.problem.case
        positions = passage.positions() if passage else np.arange(len(case.cycles.channels) or 1.0, dtype=float)

        def varying() -> FiniteElementStresses:
            stiffness, loads = self._stiffness(), self.problem.varying_loads(self.problem.mesh, positions)
            return self._stresses(*stiffness.mixed_displacements(loads, self.progress))

        elastic = self._kept.get(passage, varying)
        steady = self._kept.get(
            "steady", lambda: self._stresses(self._stiffness().displacements(self.problem.steady_load()))
        )

        def seen() -> InService:
            for_the_mean = self._averaged(steady) if case.needs_steady_stress else None
            return InService(self._averaged(elastic), positions, for_the_mean, passage.alternate() if passage else None)

        return elastic, steady, self._kept.get((passage, case.needs_steady_stress), seen)

    def enriched(
        self, elastic: FiniteElementStresses, source: InService, tried: Indices
    ) -> tuple[FiniteElementStresses, InService, Floats, bool]:
        """These two in some states with one more degree, the reactions in those, and whether it settled."""
        positions = source.positions[tried]
        key = "enriched", positions.tobytes()
        richer, reactions, settled = self._kept.get(key, partial(self._enriched, elastic.only(tried), positions))

        def seen() -> InService:
            return replace(source, varying=self._averaged(richer), positions=positions, alternate=None)

        return richer, self._kept.get((key, source), seen), reactions, settled

    def _enriched(
        self, elastic: FiniteElementStresses, positions: Floats
    ) -> tuple[FiniteElementStresses, Floats, bool]:
        problem, stiffness, richer = self.problem, self._stiffness(), self._richer()
        fixed, loads = np.flatnonzero(richer.held(problem.held)), problem.varying_loads(richer, positions)
        plain = elastic.nodal(slice(None))
        reactions = stiffness.reactions(plain, loads[: len(plain)])
        found = None if self._upper is None else corrected(self._upper, fixed, loads, plain, stiffness)
        del stiffness
        self.close()
        better, settled = found or (solve_displacements(richer, problem.material, fixed, loads, self._solver), True)
        return FiniteElementStresses(richer, problem.material, better), reactions, settled

    def _richer(self) -> EnrichedBasis:
        return self._own.get("richer", partial(EnrichedBasis, self.problem.mesh))

    def _stiffness(self) -> Stiffness:
        return self._own.get("stiffness", self._factorise)

    def _factorise(self) -> Stiffness:
        problem = self.problem
        if self._enriches:
            size, operations = factor_cost(problem.mesh, 3 * self._richer().size, self._solver)
            if operations >= MOST_DIRECT_OPERATIONS or size >= available_memory() / 4:
                # Assembling takes more memory than the matrix keeps, so it comes before the factors are there.
                self.progress("Assembling the stiffness", None)
                self._upper = upper_stiffness(self._richer(), problem.material).tocsr()
                self._upper.eliminate_zeros()
        fixed = np.flatnonzero(problem.held)
        return self._factors.enter_context(
            factorised(problem.mesh, problem.material, fixed, self._solver, self.progress)
        )

    def _stresses(self, displacements: Floats, mix: Mix | None = None) -> FiniteElementStresses:
        return FiniteElementStresses(self.problem.mesh, self.problem.material, displacements, mix)

    def _averaged(self, elastic: FiniteElementStresses) -> FiniteElementStresses | InterpolatedStresses:
        length = self.problem.case.averaging_length
        return averaged(elastic, elastic.basis, length, self.problem.held, self._solver) if length else elastic
