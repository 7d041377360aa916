"""What the summary says of the tables, the traffic and the history that a case brings."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.case.schema import Case
from femfatigue.case.series import Series
from femfatigue.result.counting import record_of


def table_entries(case: Case) -> list[dict[str, Any]]:
    cycles = case.cycles
    return [
        {"file": own.read.file, "rows": own.read.rows, "columns": dict(own.read.columns)}
        | ({"mean": own.mean} if isinstance(own, Series) and own is cycles.distribution else {})
        for own in (cycles.blocks, cycles.distribution, cycles.history, cycles.vehicles)
        if own and not isinstance(own, str) and own.read
    ]


def vehicle_entries(case: Case, shares: Floats | None, populations: Sequence[float]) -> list[dict[str, Any]]:
    """`shares` is (populations, vehicles), and `populations` their shares of the failures."""
    if shares is None or case.cycles.vehicles is None:
        return []
    types: dict[str, Floats] = {}
    for vehicle, damage in zip(case.cycles.vehicles.vehicles, np.array(populations) @ shares, strict=True):
        types[vehicle.name] = types.get(vehicle.name, 0) + np.array([vehicle.share, damage])
    return [{"name": name, "share": float(own[0]), "damage_share": float(own[1])} for name, own in types.items()]


def history_entries(case: Case, mix: Floats | None) -> dict[str, Any]:
    if mix is None or case.cycles.history is None:
        return {}
    record = record_of(case.cycles.history)
    loads = {}
    for name, row in zip(case.varying, mix, strict=True):
        values = case.factor * case.share(case.loads[name]) * (row @ record.samples)
        loads[name] = {"min": float(values.min()), "max": float(values.max())}
    counted = {} if record.proportions is None else {"cycles": len(record.cycles[0])}
    return {"samples": record.samples.shape[1], "proportional": bool(counted), **counted, "loads": loads}
