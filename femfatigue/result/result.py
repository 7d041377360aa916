"""What a run gives back."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from femfatigue.arguments import checked, non_negative, probabilities
from femfatigue.arrays import Floats
from femfatigue.case.reader import with_cycles
from femfatigue.case.schema import Case
from femfatigue.errors import InputError
from femfatigue.mesh.export import vtk_cells
from femfatigue.quantities import parse_number
from femfatigue.result.caution import issue
from femfatigue.result.legends import COPIES, LENGTH_UNIT
from femfatigue.result.summary import Stressed
from femfatigue.weakest_link.life import Life

if TYPE_CHECKING:
    import pyvista


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A structure's life and where it fails. Made by `run`; its arrays are read-only."""

    points: Floats
    """(nodes, 3): the mesh's nodes, in m."""
    severity: Floats
    """(nodes,): the largest Von Mises stress, in MPa, for the summary's `unit_load` or else the loads as written."""
    failure_probability: Floats
    """(cells,): the probability that failure starts in each cell. They sum to 1."""
    failure_density: Floats
    """(cells,): that probability for each m³."""
    _ranges: dict[str, Floats]
    _summary: str
    _case: Case
    _stressed: Stressed
    _life: Life
    _smooth_density: Floats
    _load: float

    def __post_init__(self) -> None:
        for array in self.points, self.severity, self.failure_probability, self.failure_density:
            array.setflags(write=False)

    def __repr__(self) -> str:
        lives = ", ".join(f"{self.quantile(p):.4g} at {p:.0%}" for p in (0.05, 0.5, 0.95))
        return f"<femfatigue.Result: life in {self.summary['life']['unit']} {lives}>"

    def _repr_html_(self) -> str:
        from femfatigue.result.notebook import result_html

        return result_html(self.summary, self._case, self._load, self._stressed.findings.mesh, self._smooth_density)

    @property
    def summary(self) -> dict[str, Any]:
        """What `summary.json` holds, as a new dictionary."""
        summary: dict[str, Any] = json.loads(self._summary)
        return summary

    def survival(self, cycles: ArrayLike) -> Any:
        """The probability of no crack after so many cycles: a float for a number, an array for an array."""
        return np.exp(-self._life.hazard(non_negative("cycles", cycles)))

    def quantile(self, probability: ArrayLike) -> Any:
        """The life at which the probability of failure reaches this: infinite if it never does."""
        return self._life.quantile(probabilities(probability))[()]

    def with_loading(self, *, factor: float = 1, cycles: Mapping[str, Any] | None = None) -> "Result":
        """The result for `factor` times the case's loads, or for another `[cycles]` table.

        It solves again only for traffic, a history, another way of counting, or a curve that is not one straight line.
        """
        from femfatigue.result.assessment import reassess  # It makes Results, so it imports this module.

        if not isinstance(cycles, Mapping | None):
            raise InputError('cycles: this is a [cycles] table. Give a dictionary, such as {"kind": "blocks", ...}.')
        case = self._case if cycles is None else with_cycles(self._case, cycles)
        factor = float(non_negative("factor", checked("factor", parse_number, factor)))
        result = reassess(self._case, self._stressed, case, factor).result
        issue(result.summary["warnings"])
        return result

    @property
    def grid(self) -> "pyvista.UnstructuredGrid":
        """What `fields.vtu` holds, in the mesh's own unit of length, as a new PyVista grid."""
        import pyvista

        mesh = self._stressed.findings.mesh
        nodes, counts, types = vtk_cells(mesh)
        grid = pyvista.UnstructuredGrid(
            np.insert(nodes, np.cumsum(counts) - counts, counts), types, self.points / mesh.unit
        )
        for name, values in ({"severity": self.severity} | self._ranges).items():
            grid.point_data[name] = values.copy()
        grid.cell_data["failure_probability"] = self.failure_probability.copy()
        grid.cell_data["failure_density"] = self.failure_density * mesh.unit**3
        for name, value in self._constants.items():
            grid.field_data[name] = [value]
        grid.set_active_scalars("failure_density")
        return grid

    @property
    def _constants(self) -> dict[str, float]:
        """The grid's field data."""
        return {LENGTH_UNIT: float(self._stressed.findings.mesh.unit), COPIES: float(self._case.structure.copies)}
