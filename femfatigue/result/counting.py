"""A case's cycles and S-N curve as a counter, where the peak Von Mises stress of the unit load will not do."""

from weakref import WeakKeyDictionary

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.case.fatigue import Fatigue
from femfatigue.case.history import History
from femfatigue.case.schema import Case
from femfatigue.cycles import rules
from femfatigue.cycles.counter import Counter, Crossing, Following, Swing
from femfatigue.cycles.record import Record
from femfatigue.errors import InputError

MOST_WORK = 1e12
"""Samples of paths, summed over the integration points: about an hour's work."""
_POINTS_PER_CELL, _SAMPLES_PER_AXLE = 100, 150
_METHODS = {
    "longest-chord": (rules.LONGEST_CHORD, 1),
    "signed-von-mises": (rules.SIGNED_VON_MISES, 5),
    "critical-plane": (rules.CRITICAL_PLANE, 150),
}
"""Each with its relative cost."""
_CORRECTIONS = {None: rules.UNCORRECTED, "goodman": rules.GOODMAN, "smith-watson-topper": rules.SMITH_WATSON_TOPPER}
_RECORDS: WeakKeyDictionary[History, Record] = WeakKeyDictionary()

Spectrum = tuple[Floats, Floats]


def is_counted(case: Case) -> bool:
    return not case.scales or case.counts_passages or case.cycles.equivalent_stress == "critical-plane"


def record_of(history: History) -> Record:
    """One for all meshes and populations, so that it is counted once."""
    return _RECORDS.setdefault(history, Record(history.samples))


def counter_of(case: Case, table: Fatigue, mix: Floats | None, spectrum: Spectrum) -> Counter:
    """For one cycle, vehicle or repeat of the record. `mix` ties a history's channels to the states."""
    law = rules.Law(
        float(table.slope),
        float(table.knee_range),
        float(table.knee_slope or 0),
        float(table.cut_off_range),
        _CORRECTIONS[table.mean_stress],
        float(table.ratio or 0),
        float(table.ultimate_strength or 0),
    )
    path: Swing | Following | Crossing = _crossing(case) if case.counts_passages else Swing()
    ranges = means = counts = np.ones(1)
    usual = None
    if case.cycles.history:
        assert mix is not None
        record = record_of(case.cycles.history)
        if record.proportions is None:
            path = Following(record, mix)
        else:
            # A swing's own mean is half its field.
            path, ranges, means = Swing(mix @ record.proportions), record.cycles[0], 2 * record.cycles[1]
            counts = np.ones(len(ranges))
    elif not case.scales and not case.cycles.vehicles:
        factors, counts = spectrum
        ranges, means = case.cycle_range * factors, case.magnitude * (1 + (case.cycles.ratio or 0)) * factors
        counts, usual = counts / counts.sum(), case.cycle_range if case.cycles.kind == "random" else None
    usual = float(ranges.max(initial=0)) if usual is None else usual
    levels = rules.levels_of(law, case.factor * ranges, case.factor * means, counts)
    return Counter(path, _METHODS[case.cycles.equivalent_stress][0], law, levels, case.factor * usual, case.factor)


def require_countable(case: Case, cell_count: int) -> None:
    """Refuse a count that would take hours."""
    cycles = case.cycles
    if cycles.vehicles:
        samples = _SAMPLES_PER_AXLE * sum(len(vehicle.axles) for vehicle in cycles.vehicles.vehicles)
        key, remedy = "vehicles", "Group like vehicles, and give each group a share"
    elif cycles.history and record_of(cycles.history).proportions is None:
        samples, key, remedy = cycles.history.samples.shape[1], "channels", "Take a shorter record"
    else:
        return
    cost = _METHODS[cycles.equivalent_stress][1]
    if (work := samples * cost * cell_count * _POINTS_PER_CELL * len(case.fatigue)) > MOST_WORK:
        raise InputError(
            f"cycles.{key}: counting these in {cell_count:,} elements is {work / MOST_WORK:.3g} times the limit on "
            f"work, which is about an hour's. {remedy}; or take a coarser mesh"
            f"{', or the default equivalent_stress' * (cost > 1)}."
        )


def _crossing(case: Case) -> Crossing:
    approach = None if case.vehicle.is_loop else case.vehicle.footprint[0] / 2
    if not case.cycles.vehicles:
        return Crossing(np.ones(1), np.zeros(1), np.arange(2), np.ones(1), approach)
    vehicles = case.cycles.vehicles.vehicles
    return Crossing(
        np.concatenate([vehicle.axles for vehicle in vehicles], dtype=float),
        np.concatenate([np.cumsum([0.0, *vehicle.gaps]) for vehicle in vehicles]),
        np.cumsum([0, *(len(vehicle.axles) for vehicle in vehicles)]),
        np.array([vehicle.share for vehicle in vehicles], float),
        approach,
    )
