"""The stresses at the nodes that a result shows, and each vehicle type's share of the damage."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.cycles.severity import peak_severity, peak_von_mises, sample_severity
from femfatigue.progress import Progress
from femfatigue.result.gauge import Gauge
from femfatigue.result.integral import Integral
from femfatigue.stresses.in_service import InService
from femfatigue.stresses.source import Chunk, StressSource

NO_RANGE = 1e-200
"""An equivalent range below this is that of cycles which do no damage."""
_VEHICLE_SAMPLES = 2_000_000


@dataclass(frozen=True, eq=False)
class AtNodes:
    """Each is (nodes,), the mean over the cells that meet there."""

    severity: Floats
    """The largest Von Mises stress under the unit load."""
    damaging: list[Floats]
    """For each population, the severity that its damage goes by: that one, or its equivalent range."""
    largest_range: Floats | None = None
    """Where cycles are counted."""
    highest: Floats | None = None
    """The mean stress plus half the range, where the mean is corrected for."""

    def ranges(self, factor: float) -> dict[str, Floats]:
        """For the result's fields. `factor` takes them to the loads as written."""
        if self.largest_range is None:
            return {}
        equivalent = np.max(self.damaging, axis=0)
        return {
            "equivalent_range": factor * np.where(equivalent > NO_RANGE, equivalent, 0),
            "largest_range": factor * self.largest_range,
        }


def at_nodes(source: StressSource, integrals: Sequence[Integral], progress: Progress) -> AtNodes:
    mesh, case = integrals[0].mesh, integrals[0].population.case
    counters = [part.population.counter for part in integrals if part.population.counter]

    def figures(chunk: Chunk) -> Floats:
        # A history's loads are states of their own, and as written they act together.
        peak = peak_von_mises(chunk.stress.sum(axis=3, keepdims=True)) if case.cycles.history else peak_severity(chunk)
        return np.concatenate([peak[..., None], *(counter.figures(chunk) for counter in counters)], axis=2)

    cells = np.arange(len(mesh.cells))

    def peaks() -> Floats:
        return sample_severity(source, cells, mesh.local_nodes(cells), progress)[1]

    if all(counter.needs_only_the_peak for counter in counters):
        peak = source.kept.get("at nodes", peaks) if isinstance(source, InService) else peaks()
        found = np.concatenate([peak[..., None], *(counter.of_peaks(peak) for counter in counters)], axis=2)
    else:
        found = sample_severity(source, cells, mesh.local_nodes(cells), progress, figures)[1]
    severity, *counted = map(mesh.nodal_mean, np.moveaxis(found, 2, 0))
    if not counters:
        return AtNodes(severity, [severity] * len(integrals))
    return AtNodes(severity, counted[::3], np.max(counted[1::3], axis=0), np.max(counted[2::3], axis=0))


def vehicle_shares(source: StressSource, integrals: Sequence[Integral]) -> Floats | None:
    """(populations, vehicles): each one's share of Miner's damage, averaged over the points as the hazard is spread."""
    if not (fleet := integrals[0].population.case.cycles.vehicles):
        return None
    shares, count = [], int(np.clip(_VEHICLE_SAMPLES / len(fleet.vehicles), 200, 4000))
    for part, (cells, local) in zip(integrals, Gauge(integrals).sample(count), strict=True):
        assert part.population.counter is not None
        counted = partial(part.population.counter.figures, by_vehicle=True)
        ranges = sample_severity(source, cells, local, severity=counted)[1][:, 0, 3:]
        damage = (ranges / np.maximum(ranges.max(axis=1, keepdims=True), 1e-300)) ** part.population.table.slope
        shares.append(np.mean(damage / np.maximum(damage.sum(axis=1, keepdims=True), 1), axis=0))
    return np.array(shares)
