"""The rules that tie `[cycles]` to the loads, the probes and the material."""

from femfatigue.case.base import Conflict
from femfatigue.case.history import Channel, gauge_unit
from femfatigue.case.loads import DIMENSIONS
from femfatigue.case.schema import Case
from femfatigue.quantities import parse_unit


def require_cycles_fit(case: Case) -> None:
    cycles = case.cycles
    if cycles.kind == "traffic":
        _traffic_has_its_lane(case)
    elif case.moving_name and case.vehicle.force is None:
        raise Conflict(f"{case.vehicle_key}.force", "missing. Add it: only under traffic do the axles take its place.")
    if cycles.kind == "history":
        _each_load_has_a_channel(case)
    if cycles.counting and not case.moving_name and cycles.kind != "history":
        raise Conflict("cycles.counting", "this is for the passage of a moving load, and there is none. Remove it.")
    if case.moving_name and not case.counts_passages and cycles.equivalent_stress != "longest-chord":
        raise Conflict("cycles.equivalent_stress", 'this is what rainflow counts. Add counting = "rainflow".')


def _traffic_has_its_lane(case: Case) -> None:
    if not case.moving_name:
        raise Conflict("cycles.kind", "traffic needs a moving load to follow. Give one a path and a footprint.")
    for name in case.varying:
        if name != case.moving_name:
            raise Conflict(f"loads.{name}", "under traffic only the vehicles vary. Add steady = true, or remove it.")
    if case.vehicle.is_loop:
        raise Conflict(f"{case.vehicle_key}.path", "vehicles come and go, and this is a loop. Give it two ends.")
    if case.vehicle.value < 0:
        raise Conflict(f"{case.vehicle_key}.force", "the axles take its place, and act along direction. Remove it.")


def _each_load_has_a_channel(case: Case) -> None:
    if case.moving_name:
        raise Conflict(
            f"{case.vehicle_key}.path",
            "a history drives loads that are fixed in place. Give this one an on in place of its path, on finite "
            'elements; or use kind = "traffic".',
        )
    assert case.cycles.history is not None
    for (name, channel), headed in zip(case.cycles.channels.items(), case.cycles.history.headed, strict=True):
        if name not in case.loads:
            raise Conflict(f"cycles.channels.{name}", f"no load has this name. Use one of {', '.join(case.loads)}.")
        if case.loads[name].steady:
            raise Conflict(f"loads.{name}.steady", "a channel drives this load. Remove one of the two.")
        if not case.loads[name].value:
            raise Conflict(f"loads.{name}.{case.loads[name].quantity}", "a channel scales it. Make it other than zero.")
        if channel.probe is not None:
            _gauge_can_be_read(case, f"cycles.channels.{name}", channel, headed)
        elif channel.unit is not None:
            _unit_is_the_loads(case, name, channel.unit)
    for name in case.varying:
        if name not in case.cycles.channels:
            raise Conflict(f"loads.{name}", "it has no channel. Add one under [cycles], or add steady = true.")


def _unit_is_the_loads(case: Case, name: str, unit: str) -> None:
    key, quantity = f"cycles.channels.{name}.unit", case.loads[name].quantity
    gauge = " For a gauge, add probe and direction." * bool(gauge_unit(unit))
    if quantity is None:
        raise Conflict(
            key, f"imported stresses have no size of their own, so the column is a factor. Remove it.{gauge}"
        )
    try:
        parse_unit(unit, DIMENSIONS[quantity])
    except ValueError as error:
        raise Conflict(key, f"{error}{gauge}") from None


def _gauge_can_be_read(case: Case, key: str, channel: Channel, headed: str | None) -> None:
    if channel.probe not in case.probes:
        raise Conflict(f"{key}.probe", f"no probe is {channel.probe!r:.40}. Add its place under [probes].")
    if (unit := gauge_unit(channel.unit or headed)) is None:
        cause = "missing" if channel.unit is None else f"{channel.unit!r:.40} is neither a strain nor a stress"
        raise Conflict(f"{key}.unit", f'{cause}. Give the gauge\'s unit, such as "um/m", "strain" or "MPa".')
    if unit.is_strain and case.is_imported and len(case.material) != 1:
        raise Conflict(
            "material", "a strain is tied to imported stresses by Hooke's law. Give one [material], that at the gauge."
        )
