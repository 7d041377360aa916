"""Count a record, or traffic, at each of many points."""

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.compiled import compiled, inner
from femfatigue.cycles.rainflow.chord import longest_chord
from femfatigue.cycles.rainflow.paths import Paths, Room, equivalent_range
from femfatigue.cycles.rainflow.planes import critical_plane
from femfatigue.cycles.rainflow.vehicles import straighten, superpose
from femfatigue.cycles.rules import CRITICAL_PLANE, LONGEST_CHORD, Law, Levels


@inner
def _count(paths: Paths, method: int, ways: Floats, law: Law, levels: Levels, room: Room, found: Floats) -> None:
    """Fill `found`: the three figures of `equivalent_range`, and as far as it goes on, each path's equivalent range."""
    if method == CRITICAL_PLANE:
        critical_plane(paths, method, ways, law, levels, room)
    for part in range(len(found) - 2):
        first, last = (part - 1, part) if part else (0, len(paths[3]))
        equivalent, largest, highest = equivalent_range(paths, first, last, method, ways, law, levels, room)
        if part:
            found[part + 2] = equivalent
        else:
            found[0], found[1], found[2] = equivalent, largest, highest


@inner
def _room(length: int) -> Room:
    size = length + 3
    return (
        np.empty(2 * length),
        np.empty(size, np.intp),
        np.empty(size),
        np.empty(size, np.intp),
        np.empty(size, np.intp),
    )


@compiled
def count_record(
    fields: Floats,
    steady: Floats,
    samples: Floats,
    outline: Floats,
    method: int,
    law: Law,
    levels: Levels,
    found: Floats,
) -> None:
    """At each point, `fields` (points, 6, k) follow `samples`. The longest chord ends on two of `outline`."""
    room, ways, corners = _room(samples.shape[1]), np.zeros((2, 6)), np.empty((5, outline.shape[1]))
    starts, once = np.array([0, samples.shape[1]]), np.ones(1)
    ways[-1, 5] = 1
    for point in range(len(fields)):
        if method == LONGEST_CHORD:
            for row in range(5):
                corners[row] = 0
                for channel in range(len(outline)):
                    for corner in range(outline.shape[1]):
                        corners[row, corner] += fields[point, row, channel] * outline[channel, corner]
            longest_chord(corners, starts[0], outline.shape[1], room[0], ways[0])
        _count((fields[point], samples, starts, once, steady[point]), method, ways, law, levels, room, found[point])


@compiled
def count_vehicles(
    lines: Floats,
    places: Floats,
    steady: Floats,
    vehicles: tuple[Floats, Floats, Indices, Floats],
    method: int,
    law: Law,
    levels: Levels,
    found: Floats,
) -> None:
    """At each point, superpose each vehicle from `lines` (points, 6, k), the stresses with a unit load at `places`.

    `vehicles` holds the axles' loads, their distances behind the first, where each vehicle starts, and its share.
    """
    (loads, offsets, firsts, shares), size, most = vehicles, lines.shape[2], 1
    for vehicle in range(len(shares)):
        most = max(most, firsts[vehicle + 1] - firsts[vehicle])
    room, ways, identity = _room(size * most), np.zeros((len(shares) + 1, 6)), np.zeros((6, 6))
    for row in range(6):
        identity[row, row] = 1
    kept, pending = np.empty(size, np.intp), np.empty(size, np.intp)
    knots, samples, starts = np.zeros((size + 1, 7)), np.empty((6, 0)), np.zeros(len(shares) + 1, np.intp)
    ways[-1, 5] = 1
    for point in range(len(lines)):
        line, where = lines[point], places[point if len(places) > 1 else 0]
        count = straighten(line, where, kept, pending, room[0])
        knots[: count + 1] = 0
        for knot in range(count):
            this, after = kept[knot], kept[min(knot + 1, count - 1)]
            knots[knot, 0], per_length = where[this], 1 / (where[after] - where[this]) if after > this else 0
            for row in range(6):
                slope = (line[row, after] - line[row, this]) * per_length
                knots[knot, 1 + row] += slope
                knots[knot + 1, 1 + row] -= slope
        knots[count, 0] = 1e300
        for row in range(6):
            knots[count, 1 + row] = line[row, 0]
        if samples.shape[1] < count * len(loads):
            samples = np.empty((6, count * len(loads)))
        for vehicle in range(len(shares)):
            first, last, time = firsts[vehicle], firsts[vehicle + 1], starts[vehicle]
            end = superpose(knots[: count + 1], loads[first:last], offsets[first:last], room, samples, time)
            starts[vehicle + 1] = end
            if method == LONGEST_CHORD:
                longest_chord(samples, time, end, room[0], ways[vehicle])
        _count((identity, samples, starts, shares, steady[point]), method, ways, law, levels, room, found[point])
