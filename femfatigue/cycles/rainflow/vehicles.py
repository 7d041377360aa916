"""A vehicle's path, from the influence line of a unit load."""

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.compiled import inner
from femfatigue.cycles.rainflow.paths import Room

_STRAIGHT = 1e-4
"""Of its peak: how far an influence line may be moved to spare it some of its points."""


@inner
def straighten(line: Floats, places: Floats, kept: Indices, pending: Indices, squares: Floats) -> int:
    """Put in `kept` those points of an influence line that it cannot do without, by Douglas and Peucker's method."""
    allowed = 0.0
    for i in range(len(places)):
        allowed = max(allowed, line[0, i] ** 2 + line[1, i] ** 2 + line[2, i] ** 2 + line[3, i] ** 2 + line[4, i] ** 2)
    count, waiting = 1, 1
    kept[0], pending[0] = 0, len(places) - 1
    while waiting:
        first, last = kept[count - 1], pending[waiting - 1]
        squares[first:last] = 0
        where, misses = places[first:last], squares[first:last]
        for row in range(6):
            own, slope = line[row, first:last], (line[row, last] - line[row, first]) / (places[last] - places[first])
            start, origin = own[0], where[0]
            for i in range(last - first):
                misses[i] += (own[i] - start - slope * (where[i] - origin)) ** 2
        worst = int(np.argmax(misses))
        if worst and misses[worst] > _STRAIGHT**2 * allowed:
            pending[waiting], waiting = first + worst, waiting + 1
        else:
            kept[count], count, waiting = last, count + 1, waiting - 1
    return count


@inner
def superpose(knots: Floats, loads: Floats, offsets: Floats, room: Room, samples: Floats, time: int) -> int:
    """Add a vehicle's path from this time on: a sample whenever an axle is on a knot, since all between is straight.

    A knot is its place and the change of the slope there. The last lies beyond reach, and holds the first stress.
    """
    arrivals, ahead, now = room[2], room[1], knots[0, 0]
    for axle in range(len(loads)):
        arrivals[axle], ahead[axle] = now + offsets[axle], 0
    first, load = knots[-1], loads[0]
    a, b, c, d, e, f = (
        load * first[1],
        load * first[2],
        load * first[3],
        load * first[4],
        load * first[5],
        load * first[6],
    )
    da = db = dc = dd = de = df = 0.0
    end = time + (len(knots) - 1) * len(loads)
    for sample in range(np.uint64(time), np.uint64(end)):
        leading, front = 0, arrivals[0]
        for axle in range(len(loads)):
            leading, front = axle if arrivals[axle] < front else leading, min(arrivals[axle], front)
        step, now = front - now, front
        a, b, c, d, e, f = a + step * da, b + step * db, c + step * dc, d + step * dd, e + step * de, f + step * df
        samples[0, sample], samples[1, sample], samples[2, sample] = a, b, c
        samples[3, sample], samples[4, sample], samples[5, sample] = d, e, f
        at, load = np.uint64(ahead[leading]), loads[leading]
        da, db, dc = da + load * knots[at, 1], db + load * knots[at, 2], dc + load * knots[at, 3]
        dd, de, df = dd + load * knots[at, 4], de + load * knots[at, 5], df + load * knots[at, 6]
        ahead[leading] += 1
        arrivals[leading] = knots[at + np.uint64(1), 0] + offsets[leading]
    return end
