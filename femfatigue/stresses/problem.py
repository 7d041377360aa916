"""A case's materials, supports and loads on one mesh."""

from collections.abc import Iterable
from copy import copy
from typing import Self

import numpy as np
from scipy import sparse

from femfatigue.arrays import Floats
from femfatigue.case.schema import Case
from femfatigue.errors import InputError
from femfatigue.mesh.selection import Selector
from femfatigue.mesh.solid import Basis
from femfatigue.mesh.soundness import place
from femfatigue.stresses.forces import Forces, unit_forces
from femfatigue.stresses.material import Elastic
from femfatigue.stresses.route import Route
from femfatigue.stresses.supports import held_nodes, require_held


class Problem:
    """Making one checks all that can be checked without solving."""

    def __init__(self, case: Case, selector: Selector) -> None:
        self.case, self.selector, self.mesh = case, selector, selector.mesh
        self.held = held_nodes(case, selector)
        self.material = _materials(case, selector)
        self.fixed_loads: dict[str, Forces] = {}
        """Each at its share of the unit load, or as written if it is steady."""
        for name, load in case.loads.items():
            if load.on is not None:
                where = selector.select(load.on, key := f"loads.{name}.on")
                self.fixed_loads[name] = unit_forces(self.mesh, load, where, key).times(case.share(load))
        require_held(self.mesh, self.held)

    def for_case(self, case: Case) -> Self:
        """For a case with the same structure and loads."""
        if case is self.case:
            return self
        other = copy(self)
        other.case = case
        return other

    @property
    def route(self) -> Route:
        case = self.case
        return self.selector.kept.get(
            Route, lambda: Route(self.selector, case.vehicle, path_of(case), case.vehicle_key)
        )

    def varying_loads(self, basis: Basis, positions: Floats) -> sparse.csc_array:
        """(unknowns, states): the unit load, with any moving part at each of these distances along its path.

        Under a history each load is a state of its own, and `positions` numbers them.
        """
        if self.case.cycles.history:
            return sparse.hstack([self._sum(basis, [self.case.varying[int(one)]]) for one in positions], format="csc")
        fixed = self._sum(basis, (name for name in self.fixed_loads if not self.case.loads[name].steady))
        if not self.case.moving_name:
            return fixed
        share = self.case.share(self.case.vehicle)
        columns = [fixed + share * self.route.unit_forces(centre).column(basis) for centre in positions]
        return sparse.hstack(columns, format="csc")

    def steady_load(self) -> sparse.csc_array:
        return self._sum(self.mesh, (name for name in self.fixed_loads if self.case.loads[name].steady))

    def _sum(self, basis: Basis, names: Iterable[str]) -> sparse.csc_array:
        return sum((self.fixed_loads[name].column(basis) for name in names), sparse.csc_array((3 * basis.size, 1)))


def path_of(case: Case) -> Floats:
    """(points, 3)."""
    if case.vehicle.path != "span":
        return np.array(case.vehicle.path)
    length, height, *_ = case.structure.dimensions
    return np.array([[0, height / 2, 0], [length, height / 2, 0]])


def _materials(case: Case, selector: Selector) -> Elastic:
    """One with no `on` fills what the others leave. In a box, a cell goes by its centre."""
    mesh = selector.mesh
    centres = np.average(mesh.points[mesh.cells], axis=1, weights=np.repeat(mesh.is_node[..., None], 3, axis=2))
    of_cells = np.full(len(mesh.cells), -1)
    for index, material in enumerate(case.material):
        if material.on is not None:
            where = selector.select(material.on, key := case.key("material", index, "on"))
            cells = where.cells[where.box.holds(centres[where.cells], mesh.tolerance)] if where.box else where.cells
            if not len(cells):
                raise InputError(f"{key}: this selects no element. Name a volume.")
            if (taken := of_cells[cells].max()) >= 0:
                raise InputError(
                    f"{key}: some of these elements are already of material {taken + 1}. Give each one only."
                )
            of_cells[cells] = index
    of_cells[of_cells < 0] = next((index for index, material in enumerate(case.material) if material.on is None), -1)
    if len(bare := np.flatnonzero(of_cells < 0)):
        first = place(mesh, centres[bare[0]])
        raise InputError(
            f"material: {len(bare):,} elements have none, the first at {first}. Add one with no on for them."
        )
    moduli, ratios = np.array([(material.youngs_modulus, material.poisson_ratio) for material in case.material]).T
    return Elastic(moduli, ratios, of_cells if len(moduli) > 1 else None)
