"""A case's flaw populations: each one's law, and its measure on a mesh."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.case.fatigue import LARGEST_EXPONENT, Fatigue
from femfatigue.case.schema import Case
from femfatigue.cycles.curve import Basquin
from femfatigue.errors import InputError
from femfatigue.mesh.solid import Faces, Mesh
from femfatigue.stresses.measure import FlawMeasure
from femfatigue.weakest_link.scatter import Scatter, choose_scatter

_SUPPORTS = "left_end", "right_end"


@dataclass(frozen=True, eq=False)
class Population:
    case: Case
    index: int

    @property
    def table(self) -> Fatigue:
        return self.case.fatigue[self.index]

    @property
    def on_surface(self) -> bool:
        return self.table.specimen_size.is_area

    @property
    def name(self) -> str:
        kind = "surface" if self.on_surface else "volume"
        return self.table.name or (f"{self.table.on} {kind}" if self.table.on else kind)

    @cached_property
    def curve(self) -> Basquin:
        return Basquin(self.table.strength, self.table.cycles, self.table.slope)

    @cached_property
    def scatter(self) -> Scatter:
        return choose_scatter(
            self.table.probability, self.table.weibull_modulus, self.table.log10_std, self.table.scatter
        )

    @property
    def steepest_exponent(self) -> float:
        """The power to which stress enters a specimen's hazard, far out in the tail."""
        rise = float(np.diff(self.scatter.log_damage(np.array([-25.0, -24.0])))[0])
        return max(1, self.table.slope / max(rise, self.table.slope / LARGEST_EXPONENT))

    def measure(self, mesh: Mesh) -> FlawMeasure:
        on = self.table.on
        if on and on in mesh.face_regions:
            return FlawMeasure(mesh, mesh.face_regions[on], self.density)
        cells = mesh.volume_regions[on] if on else np.arange(len(mesh.cells))
        if not self.on_surface:
            return FlawMeasure(mesh, cells, self.density)
        held = np.concatenate([mesh.face_regions[name].numbers for name in _SUPPORTS])
        faces = mesh.surface.numbers[np.isin(mesh.surface.cells, cells)]
        return FlawMeasure(mesh, Faces(np.setdiff1d(faces, held)), self.density)

    def density(self, points: Floats) -> Floats:
        given = self.table.flaw_density
        try:
            values = given(*np.moveaxis(points, -1, 0)) if callable(given) else given
            density = np.broadcast_to(np.asarray(values, float), points.shape[:-1])
        except (TypeError, ValueError) as error:
            remedy = "Make it take arrays x, y and z and give one of the same shape"
            raise self.fault("flaw_density", f"the function failed ({error}). {remedy}") from None
        if not np.all((density >= 0) & np.isfinite(density)):
            raise self.fault("flaw_density", "it is negative or not finite somewhere. Make it zero or more")
        return density

    def fault(self, key: str, complaint: str) -> InputError:
        return InputError(f"{self.case.fatigue_key(self.index, key)}: {complaint}.")


def populations_of(case: Case) -> list[Population]:
    return [Population(case, index) for index in range(len(case.fatigue))]
