"""The tables of a case. Values are in m, MN and MPa once checked."""

from typing import Annotated, Any, Self

from femfatigue.case import values
from femfatigue.case.base import Table
from femfatigue.case.cycles import Cycles
from femfatigue.case.fatigue import Fatigue
from femfatigue.case.loads import UNITS, Load
from femfatigue.case.service import Service
from femfatigue.case.structure import Material, Structure, Support
from femfatigue.case.values import ONE_OR_MORE, listing, require

MOST_POPULATIONS, MOST_PROBES = 20, 1000


class Output(Table):
    probabilities: Annotated[tuple[values.Probability, ...], listing(None, "[0.001, 0.01]")] = ()
    """Further failure probabilities at which to give the life."""
    reference_load: str | None = None
    """Where several loads vary: the one that Q is stated for."""


class Case(Table):
    structure: Structure
    """The body: one of `shape`, `mesh` and `cad`."""
    material: Annotated[tuple[Material, ...], ONE_OR_MORE] = ()
    """Linear elastic. For several, write `[[material]]` before each. Beam theory and imported stresses need none."""
    supports: Annotated[tuple[Support, ...], ONE_OR_MORE] = ()
    """Write `[[supports]]` before each. The I-beam without any is simply supported: both end sections in y and z, and
    one point in x."""
    loads: Annotated[dict[str, Load], require(bool, "there are none. Give one, such as [loads.vehicle].")]
    """Each load is a table with a name of your choice. It is fixed in place, moving or imported."""
    cycles: Cycles = Cycles()
    """Without this table, all loads go together, and every cycle takes them from nothing to their value and back."""
    fatigue: Annotated[
        tuple[Fatigue, ...],
        ONE_OR_MORE,
        require(
            lambda tables: 1 <= len(tables) <= MOST_POPULATIONS,
            f"give one [fatigue] table, or from 1 to {MOST_POPULATIONS} [[fatigue]] tables.",
        ),
    ]
    """One population of flaws, with its S-N curve, its scatter and its place. For several, write `[[fatigue]]` before
    each."""
    probes: Annotated[
        dict[str, values.Point], require(lambda probes: len(probes) <= MOST_PROBES, f"give at most {MOST_PROBES}.")
    ] = {}  # noqa: RUF012 (Pydantic copies it.)
    """`NAME = [x, y, z]`: points at which to give the stress and the displacement."""
    service: Service | None = None
    """The service so far and ahead, for the remaining life."""
    output: Output = Output()
    """What else to give."""
    _factor: float = 1.0

    @property
    def factor(self) -> float:
        """On all the loads, where they are counted into the severity."""
        return self._factor

    def times(self, factor: float) -> Self:
        scaled = self.model_copy()
        scaled._factor = factor
        return scaled

    @property
    def varying(self) -> list[str]:
        """The loads that are not steady; under a history, in the order of its channels."""
        names = [name for name, load in self.loads.items() if not load.steady]
        return [name for name in self.cycles.channels if name in names] + [
            n for n in names if n not in self.cycles.channels
        ]

    @property
    def counts_passages(self) -> bool:
        """Whether a moving load's passage is counted by rainflow, and not by its peak."""
        return bool(self.moving_name) and (self.cycles.kind == "traffic" or self.cycles.counting == "rainflow")

    @property
    def scales(self) -> bool:
        """Whether the damage is that of one cycle of the unit load, times Σ P^α. If not, the loads are counted in."""
        return self.cycles.kind not in ("history", "traffic") and all(flaws.is_power_law for flaws in self.fatigue)

    @property
    def needs_steady_stress(self) -> bool:
        return any(flaws.mean_stress for flaws in self.fatigue) and len(self.varying) < len(self.loads)

    @property
    def moving_name(self) -> str | None:
        return next((name for name, load in self.loads.items() if load.path), None)

    @property
    def vehicle(self) -> Load:
        """The moving load, for a case that has one."""
        return self.loads[str(self.moving_name)]

    @property
    def vehicle_key(self) -> str:
        return f"loads.{self.moving_name}"

    @property
    def is_imported(self) -> bool:
        return any(load.field is not None for load in self.loads.values())

    @property
    def is_plain_beam(self) -> bool:
        """The paper's problem: the simply supported I-beam of one material, crossed by one load over its web."""
        alone = len(self.loads) == 1 and self.moving_name is not None and not self.supports and len(self.material) < 2
        plain = not any(material.on for material in self.material) and not self.averaging_length
        return alone and plain and self.vehicle.path == "span" and not self.vehicle.track

    @property
    def averaging_length(self) -> float | None:
        return self.fatigue[0].averaging_length

    @property
    def reference(self) -> Load | None:
        """The load that Q is stated for."""
        if self.output.reference_load is not None:
            return self.loads[self.output.reference_load]
        return self.loads[self.varying[0]] if len(self.varying) == 1 else None

    @property
    def unit_load(self) -> str | None:
        if self.is_imported:
            return "as imported"
        return f"1 {UNITS[self.reference.quantity]}" if self.reference and self.reference.quantity else None

    @property
    def magnitude(self) -> float:
        """The loads as written, over the unit load. With no unit load, the loads as written stand in for it."""
        return abs(self.reference.value) if self.reference else 1.0

    @property
    def cycle_range(self) -> float:
        """The range of one cycle of the loads as written, over the unit load."""
        return self.magnitude * abs(1 - (self.cycles.ratio or 0))

    @property
    def severity_factor(self) -> float:
        """Takes the severity to a range under the loads as written."""
        return self.cycle_range if self.scales else 1.0

    def share(self, load: Load) -> float:
        """A load's size within the unit load. A steady one stays as it is written."""
        if load.steady:
            return load.value
        return load.value / self.magnitude if self.magnitude else float(load is self.reference)

    def key(self, table: str, index: int, key: str) -> str:
        items: Any = getattr(self, table)
        return f"{table}.{key}" + (f", item {index + 1}" if len(items) > 1 else "")
