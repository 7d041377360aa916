"""A case's flaw populations: each one's law, and its measure on a mesh."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.case.fatigue import LARGEST_EXPONENT, Fatigue
from femfatigue.case.places import Place
from femfatigue.case.schema import Case
from femfatigue.cycles.counter import Counter, Swing
from femfatigue.cycles.curve import Basquin
from femfatigue.cycles.severity import Severity, peak_severity
from femfatigue.errors import InputError
from femfatigue.mesh.pieces import Pieces
from femfatigue.mesh.selection import Selector
from femfatigue.mesh.solid import Mesh
from femfatigue.result.counting import Spectrum, counter_of, is_counted
from femfatigue.result.spectrum import spectrum_of
from femfatigue.stresses.measure import FlawMeasure
from femfatigue.stresses.supports import held_faces, held_nodes
from femfatigue.weakest_link.scatter import Scatter, choose_scatter


@dataclass(frozen=True, eq=False)
class Population:
    case: Case
    index: int
    mix: Floats | None = None
    """Under a history, (states, channels): the factor on each state for one unit of each channel."""
    counts: Floats | None = None
    """Weights for the blocks, if the severity is to stand for others than their own counts."""

    @property
    def table(self) -> Fatigue:
        return self.case.fatigue[self.index]

    @property
    def on_surface(self) -> bool:
        return self.table.specimen_size.is_area

    @property
    def specimen_size(self) -> float:
        """How much of the model makes one specimen, when all its copies are counted."""
        return self.table.specimen_size.value / self.case.structure.copies

    @property
    def name(self) -> str:
        kind = "surface" if self.on_surface else "volume"
        return self.table.name or (f"{self.table.on} {kind}" if isinstance(self.table.on, str) else kind)

    @cached_property
    def curve(self) -> Basquin:
        return Basquin(self.table.range_strength, self.table.cycles, self.table.slope)

    @cached_property
    def counter(self) -> Counter | None:
        """None where the severity is the peak Von Mises stress under the unit load."""
        return counter_of(self.case, self.table, self.mix, self.spectrum) if is_counted(self.case) else None

    @property
    def spectrum(self) -> Spectrum:
        factors, counts = spectrum_of(self.case)
        return factors, counts if self.counts is None else self.counts

    @property
    def severity(self) -> Severity:
        return self.counter or peak_severity

    @property
    def unit_loads(self) -> float:
        """How many times its value under the unit load the severity is everywhere, or 0 if there is no such number."""
        counter = self.counter
        if self.case.scales:
            return 1
        if not (counter and self.table.is_power_law and isinstance(counter.path, Swing)):
            return 0
        mix = np.ones(1) if counter.path.mix is None else counter.path.mix
        together = np.allclose(mix, mix[0], rtol=1e-6, atol=0)
        return float(
            together * abs(mix[0]) * counter.levels.ranges[0] * counter.levels.counts[0] ** (1 / self.table.slope)
        )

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

    def measure(self, selector: Selector) -> FlawMeasure:
        """The same one for all populations that lie alike on this mesh."""
        table = self.table
        density = (id(table.flaw_density),) if callable(table.flaw_density) else table.flaw_density
        key = self.index, self.on_surface, repr((table.on, table.exclude, self.case.supports)), density
        return selector.kept.get(key, partial(self._measure, selector))

    def _measure(self, selector: Selector) -> FlawMeasure:
        mesh, on = selector.mesh, self.table.on
        whole = Pieces.of(mesh, mesh.surface if self.on_surface else np.arange(len(mesh.cells)))
        pieces = whole if on is None else self._selected(selector, on, "on")
        if self.on_surface and (on is None or selector.select(on, "on").is_volume):
            supported = held_faces(mesh, held_nodes(self.case, selector), mesh.surface).any(axis=1)
            pieces = pieces.apart_from(mesh.surface.numbers[supported])
        for place in self.table.exclude:
            owners, box = self._selected(selector, place, "exclude").owners, selector.select(place, "exclude").box
            pieces = pieces.without(box) if box else pieces.apart_from(owners)
        if not len(pieces):
            raise self.fault(
                "exclude" if self.table.exclude else "on", "no place is left for the flaws. Leave out less"
            )
        return FlawMeasure(pieces, partial(self.density, mesh))

    def density(self, mesh: Mesh, cells: Indices, local: Floats, points: Floats) -> Floats:
        given = self.table.flaw_density
        if isinstance(given, str):
            return np.maximum(mesh.values(cells, local) @ mesh.scalars[given][cells, :, None], 0)[..., 0]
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
        return InputError(f"{self.case.key('fatigue', self.index, key)}: {complaint}.")

    def _selected(self, selector: Selector, place: Place, key: str) -> Pieces:
        where = selector.select(place, self.case.key("fatigue", self.index, key))
        if len(pieces := Pieces.of(selector.mesh, where.faces if self.on_surface else where.cells).within(where.box)):
            return pieces
        if self.on_surface:
            raise self.fault(key, "this selects no face, and specimen_size is an area. Select faces, or give a volume")
        area = "Give an area, or select a volume" if key == "on" else "Select a volume, such as a box around it"
        raise self.fault(key, f"this selects no volume, and specimen_size is one. {area}")


def populations_of(case: Case, mix: Floats | None = None) -> list[Population]:
    return [Population(case, index, mix) for index in range(len(case.fatigue))]
