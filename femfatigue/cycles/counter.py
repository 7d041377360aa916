"""From the stresses at some points to their equivalent range: the one range that does the damage of all their cycles.

It is read on the S-N curve's upper line, so that the later stages see one cycle and one slope, whatever the loading,
the knee or the mean stress.
"""

from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.cycles.record import Record
from femfatigue.cycles.rules import LONGEST_CHORD, Law, Levels
from femfatigue.cycles.severity import DEVIATOR, von_mises
from femfatigue.stresses.source import Chunk

_THERE_AND_BACK = np.array([[0.0, 1.0]])
_COORDINATES = np.vstack([DEVIATOR, [1, 1, 1, 0, 0, 0]])
"""The deviator's five, and the trace."""
_JUMP = 1e-7
"""The part of the path over which a jump in an influence line is spread."""


@dataclass(frozen=True, eq=False)
class Swing:
    """One field goes from nothing to its value and back."""

    mix: Floats | None = None
    """(states,): what that field is made of. By default, it is each point's state with the largest Von Mises stress."""


@dataclass(frozen=True, eq=False)
class Following:
    """The states follow a record."""

    record: Record
    mix: Floats
    """(states, channels): the factor on each state for one unit of each channel."""


@dataclass(frozen=True, eq=False)
class Crossing:
    """Vehicles cross one at a time. The states are those of a unit load on its way."""

    loads: Floats
    """(axles,), of all vehicles in turn."""
    offsets: Floats
    """(axles,): each one's distance behind its vehicle's first."""
    firsts: Indices
    """(vehicles + 1,)."""
    shares: Floats
    approach: float | None
    """Over what distance a load comes on before the path starts, and goes off after it. A loop has none."""


@dataclass(frozen=True, eq=False)
class Counter:
    path: Swing | Following | Crossing
    method: int
    law: Law
    levels: Levels
    usual_level: float = 1
    """The largest of the levels' ranges, or under random loads their mean."""
    steady_factor: float = 1

    def __call__(self, chunk: Chunk) -> Floats:
        return self.figures(chunk)[..., 0]

    @property
    def needs_only_the_peak(self) -> bool:
        """Whether the figures follow from the largest Von Mises stress alone."""
        swings = isinstance(self.path, Swing) and self.path.mix is None
        return swings and self.method == LONGEST_CHORD and not self.law.correction

    def of_peaks(self, peaks: Floats) -> Floats:
        """`figures`, where it `needs_only_the_peak`."""
        from femfatigue.cycles.rainflow.points import count_record

        field, found = np.zeros((peaks.size, 6, 1)), np.empty((peaks.size, 3))
        field[:, 0, 0] = peaks.ravel()
        rules = self.method, self.law, self.levels, found
        count_record(field, np.zeros((peaks.size, 6)), _THERE_AND_BACK, _THERE_AND_BACK, *rules)
        found[:, 1] *= self.usual_level
        return found.reshape(*peaks.shape, 3)

    def of_a_spike(self, stress: float) -> float:
        """The equivalent range where each load gives this stress, a moving one for a moment. For rough estimates."""
        if isinstance(self.path, Crossing):
            states = np.array([0, stress, 0])
        else:
            states = np.full(1 if self.path.mix is None else len(self.path.mix), stress)
        tensor = np.multiply.outer(np.eye(6)[0], states)[None, :, None]
        return float(self(Chunk(np.zeros((1, 1, 3)), np.ones((1, 1)), tensor, np.array([0, 1e-3, 2e-3])))[0, 0])

    def figures(self, chunk: Chunk, by_vehicle: bool = False) -> Floats:
        """(cells, points, 3): the equivalent range, the largest range, and under a correction the highest stress.

        `by_vehicle` adds the equivalent range of each vehicle's share.
        """
        from femfatigue.cycles.rainflow.points import count_record, count_vehicles

        path, (cells, points) = self.path, chunk.measure.shape
        steady = np.zeros((cells * points, 6))
        if chunk.steady is not None:
            steady = self.steady_factor * _coordinates(chunk.steady)[..., 0]
        found = np.empty((len(steady), 3 + (len(path.shares) if by_vehicle and isinstance(path, Crossing) else 0)))
        rules = self.method, self.law, self.levels, found
        if isinstance(path, Crossing):
            vehicles = path.loads, path.offsets, path.firsts, path.shares
            lines, places = _influence_lines(chunk, path.approach)
            count_vehicles(lines, places, steady, vehicles, *rules)
        elif isinstance(path, Following):
            fields = _coordinates(chunk.stress @ path.mix)
            count_record(fields, steady, path.record.samples, path.record.outline, *rules)
        else:
            field = _coordinates(_peak_state(chunk.stress) if path.mix is None else chunk.stress @ path.mix[:, None])
            count_record(field, steady, _THERE_AND_BACK, _THERE_AND_BACK, *rules)
        found[:, 1] *= self.usual_level
        return found.reshape(cells, points, -1)


def _coordinates(stress: Floats) -> Floats:
    """(cells × points, 6, states)."""
    return np.ascontiguousarray(_COORDINATES @ stress.swapaxes(1, 2)).reshape(-1, 6, stress.shape[3])


def _peak_state(stress: Floats) -> Floats:
    return np.take_along_axis(stress, von_mises(stress).argmax(axis=2)[:, None, :, None], axis=3)


def _influence_lines(chunk: Chunk, approach: float | None) -> tuple[Floats, Floats]:
    assert chunk.positions is not None
    places = chunk.positions.reshape(-1, chunk.positions.shape[-1])
    if approach is not None:
        places = np.hstack([places[:, :1] - approach, places, places[:, -1:] + approach])
    apart = _JUMP * np.ptp(places[0]) * np.arange(places.shape[1])
    lines = np.zeros((*chunk.measure.shape, 6, places.shape[1]))
    on_the_path = lines if approach is None else lines[..., 1:-1]
    if isinstance(chunk.tensors, np.ndarray):
        np.matmul(_COORDINATES, chunk.tensors.swapaxes(1, 2), out=on_the_path)
    else:
        chunk.tensors.write(_COORDINATES, on_the_path)
    return lines.reshape(-1, 6, places.shape[1]), np.maximum.accumulate(places - apart, axis=1) + apart
