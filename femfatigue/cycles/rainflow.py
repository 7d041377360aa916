"""Rainflow counting at every point, compiled. Numba's cache watches only a function's own file, so all is in one.

A stress is six coordinates here: the five of its deviator, whose length is the Von Mises stress, and its trace. A
path is `basis` (6, k) times `samples` (k, time), and repeats, so that every cycle closes.
"""

import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable

from femfatigue.arrays import Floats, Indices
from femfatigue.cycles.rules import CRITICAL_PLANE, GOODMAN, LONGEST_CHORD, UNCORRECTED, Law, Levels

HARMLESS = 1e-290
"""Cycles that do no damage count as this part of their range. The life stays unbounded, and the peak can be found."""
_STRAIGHT = 1e-4
"""Of its peak: how far an influence line may be moved to spare it some of its points."""
_PLANES, _FIRST_TURN, _LAST_TURN = 80, 0.14, 0.002
_LEAST_MARGIN = 0.01
_ROOT_3 = math.sqrt(3)

Function = TypeVar("Function", bound=Callable[..., Any])
Paths = tuple[Floats, Floats, Indices, Floats, Floats]
"""The basis, the samples, where each path starts in them, how often each occurs, and the steady stress."""
Room = tuple[Floats, Indices, Floats, Indices, Indices]
"""Arrays to work in: one twice as long as the longest path, and those of `close_cycles`."""


_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz", "arcp"}}


def _compiled(function: Function) -> Function:
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # There is no folder to keep the compiled code in.
        return cast(Function, numba.njit(**_OPTIONS)(function))


def _inner(function: Function) -> Function:
    """Compiled only as a part of its callers, which is quicker."""
    return register_jitable(**_OPTIONS)(function)


@_compiled
def close_cycles(series: Floats, turns: Indices, heights: Floats, starts: Indices, ends: Indices) -> int:
    """Put the two turning points of each cycle of a repeating series in `starts` and `ends`, and give their count.

    All four arrays are room to work in, and must be longer than the series by 3.
    """
    one = np.uint64(1)  # An unsigned index is not checked for counting from the end, which halves the time.
    found, last, rising = one, series[0], True
    turns[0], heights[0] = 0, last
    for time in range(one, np.uint64(len(series))):
        # With no branch to guess, noise costs no more than a smooth series. A level stretch counts as falling.
        value = series[time]
        turns[found], heights[found] = time - one, last
        found += np.uint64((value > last) != rising)
        rising, last = value > last, value
    turns[found], heights[found] = len(series) - 1, last
    length = int(np.int64(found)) + 1
    highest = int(np.argmax(heights[:length]))

    # Starting from the highest peak and ending on it leaves no residue. The stack grows down from the end of `starts`.
    bottom = top = np.uint64(len(starts) - 1)
    starts[top], count, last, before = turns[highest], one - one, heights[highest], -np.inf
    for step in range(highest + 1, highest + length + 1):
        turn = np.uint64(step if step < length else step - length)
        value = heights[turn]
        if value == last:
            continue
        # The ends of the series, and level stretches, may lie on a straight run.
        dropped = np.uint64(top < bottom and (value > last) == (last > before))
        while True:
            if dropped:
                top += dropped
                last = series[np.uint64(starts[min(top, bottom)])]
                before = series[np.uint64(starts[min(top + one, bottom)])]
            if top >= bottom or abs(value - last) < abs(last - before):
                break
            starts[count], ends[count] = starts[top + one], starts[top]
            count, dropped = count + one, one + one
        top -= one
        starts[top], before, last = turns[turn], last, value
    return int(np.int64(count))


@_inner
def _farthest(points: Floats, first: int, last: int, origin: Floats, squares: Floats) -> int:
    """Also leaves the squares of the distances."""
    a, b, c, d, e = origin[0], origin[1], origin[2], origin[3], origin[4]
    u, v, w = points[0, first:last], points[1, first:last], points[2, first:last]
    x, y = points[3, first:last], points[4, first:last]
    for i in range(last - first):
        squares[i] = (u[i] - a) ** 2 + (v[i] - b) ** 2 + (w[i] - c) ** 2 + (x[i] - d) ** 2 + (y[i] - e) ** 2
    best, largest = 0, squares[0]
    for i in range(last - first):
        if squares[i] > largest:
            best, largest = i, squares[i]
    return first + best


@_inner
def _apart(points: Floats, one: int, other: int) -> float:
    square = 0.0
    for row in range(5):
        square += (points[row, one] - points[row, other]) ** 2
    return math.sqrt(square)


@_compiled
def longest_chord(points: Floats, first: int, last: int, squares: Floats, direction: Floats) -> None:
    """Set the five first of `direction` to that of the longest chord between these columns of `points`.

    A chord longer than a known one has an end outside the sphere on that one. And a point reaches no farther than
    another does plus their distance, which rules out most of the rest.
    """
    one = other = first
    for _ in range(2):
        for row in range(5):
            direction[row] = points[row, other]
        one, other = other, _farthest(points, first, last, direction, squares)
    longest = _apart(points, one, other)
    for row in range(5):
        direction[row] = (points[row, one] + points[row, other]) / 2
    _farthest(points, first, last, direction, squares)
    radius, tried, reach = (longest / 2) ** 2 * (1 + 1e-9), one, longest
    for i in range(first, last):
        if squares[i - first] > radius and reach + _apart(points, i, tried) > longest:
            for row in range(5):
                direction[row] = points[row, i]
            far = _farthest(points, first, last, direction, squares[last - first :])
            tried, reach = i, _apart(points, i, far)
            if reach > longest:
                one, other, longest = i, far, reach
    for row in range(5):
        direction[row] = (points[row, other] - points[row, one]) / longest if longest else 0


@_inner
def _signed_von_mises(a: float, b: float, c: float, d: float, e: float, trace: float) -> float:
    """With the sign of the principal stress that is largest in size."""
    size = math.sqrt(a * a + b * b + c * c + d * d + e * e)
    if size == 0:
        return 0
    xx, yy, zz = 2 * a / 3, b / _ROOT_3 - a / 3, -b / _ROOT_3 - a / 3
    determinant = xx * yy * zz + 2 * c * d * e / _ROOT_3**3 - (xx * d * d + yy * e * e + zz * c * c) / 3
    middle = -2 / 3 * size * math.sin(math.asin(min(max(13.5 * determinant / size**3, -1.0), 1.0)) / 3)
    return size if 2 * trace / 3 - middle >= -1e-9 * size else -size


@_inner
def _power(base: float, exponent: float) -> float:
    if exponent == 3:
        return base * base * base
    return base * base if exponent == 2 else float(base**exponent)


@_inner
def _corrected(law: Law, span: float, mean: float) -> float:
    """The range that does the same damage at the curve's own stress ratio."""
    if law.correction == GOODMAN:
        own_mean = span / 2 * max((1 + law.ratio) / (1 - law.ratio), 0)
        return span / max(1 - (max(mean, 0) - own_mean) / law.ultimate_strength, _LEAST_MARGIN)
    return math.sqrt(max(mean + span / 2, 0) * span * (1 - law.ratio))


@_inner
def _weight(law: Law, levels: Levels, span: float) -> float:
    """Of a cycle at all the levels, in cycles of its largest range on the curve's upper line."""
    knee = np.searchsorted(levels.ranges, max(law.knee, law.cut_off) / span)
    weight = levels.above[knee]
    if law.knee and knee:
        lower = levels.below[knee] - levels.below[np.searchsorted(levels.ranges, law.cut_off / span)]
        weight += lower * _power(span * levels.ranges[-1] / law.knee, law.knee_slope - law.slope)
    return float(weight)


@_inner
def _summed(series: Floats, starts: Indices, ends: Indices, spans: Floats, slope: float) -> tuple[float, float]:
    """The largest range, and how many cycles of it do the damage of all."""
    largest = total = 0.0
    for cycle in range(len(starts)):
        spans[cycle] = abs(series[starts[cycle]] - series[ends[cycle]])
        largest = max(largest, spans[cycle])
    for cycle in range(len(starts)):
        total += _power(spans[cycle] / largest, slope)
    return largest, total


@_inner
def _added(total: float, scale: float, span: float, count: float, slope: float) -> tuple[float, float]:
    """Miner's sum is kept as so many cycles of its largest range, so that no slope overflows it."""
    if count <= 0 or span <= 0:
        return total, scale
    if span > scale:
        return total * _power(scale / span, slope) + count, span
    return total + count * _power(span / scale, slope), scale


@_inner
def _along(paths: Paths, path: int, weights: Floats, time: int) -> float:
    """The mean stress's own component at one time, the steady stress left out."""
    basis, samples, starts = paths[0], paths[1], paths[2]
    value = 0.0
    for channel in range(len(samples)):
        for row in range(6):
            value += weights[row] * basis[row, channel] * samples[channel, starts[path] + time]
    return value


@_inner
def _project(paths: Paths, path: int, weights: Floats, signed: bool, series: Floats) -> int:
    basis, samples, first, last = paths[0], paths[1], paths[2][path], paths[2][path + 1]
    if signed:
        stress = np.empty(6)
        for time in range(last - first):
            for row in range(6):
                stress[row] = 0
                for channel in range(len(samples)):
                    stress[row] += basis[row, channel] * samples[channel, first + time]
            series[time] = _signed_von_mises(stress[0], stress[1], stress[2], stress[3], stress[4], stress[5])
        return int(last - first)
    for channel in range(len(samples)):
        part, own = 0.0, samples[channel, first:last]
        for row in range(6):
            part += weights[row] * basis[row, channel]
        if channel == 0:
            for time in range(last - first):
                series[time] = part * own[time]
        elif part:
            for time in range(last - first):
                series[time] += part * own[time]
    return int(last - first)


@_inner
def _equivalent(
    paths: Paths, first: int, last: int, method: int, ways: Floats, law: Law, levels: Levels, room: Room
) -> tuple[float, float, float]:
    """Over these paths: the equivalent range, the largest counted range, and under a correction the highest stress.

    The last row of `ways` weighs the coordinates for the mean stress. Each other does so for one path's ranges.
    """
    series, turns, heights, starts, ends = room
    total = scale = largest = highest = steady = 0.0
    for row in range(6):
        steady += ways[-1, row] * paths[4][row]
    for path in range(first, last):
        way = ways[-1 if method == CRITICAL_PLANE else path]
        length = _project(paths, path, way, method not in (LONGEST_CHORD, CRITICAL_PLANE), series)
        count = close_cycles(series[:length], turns, heights, starts, ends)
        if law.correction == UNCORRECTED and not law.knee and not law.cut_off:
            # On a straight curve the path's cycles are summed in a plain loop, and go on as one.
            span, weight = _summed(series, starts[:count], ends[:count], heights, law.slope)
            largest, own = max(largest, span), span * levels.ranges[-1]
            total, scale = _added(total, scale, own, paths[3][path] * weight * levels.above[0], law.slope)
            continue
        for cycle in range(count):
            span = abs(series[starts[cycle]] - series[ends[cycle]])
            largest, mean = max(largest, span), 0.0
            if law.correction != UNCORRECTED:
                mean = (_along(paths, path, ways[-1], starts[cycle]) + _along(paths, path, ways[-1], ends[cycle])) / 2
            for level in range(1 if law.correction == UNCORRECTED else len(levels.ranges)):
                if law.correction == UNCORRECTED:
                    own = span * levels.ranges[-1]
                    weight = _weight(law, levels, span)
                else:
                    own, centre = span * levels.ranges[level], mean * levels.means[level] + steady
                    highest = max(highest, centre + own / 2) if levels.counts[level] > 1e-9 else highest
                    own = _corrected(law, own, centre)
                    weight = levels.counts[level] * (own >= law.cut_off)
                    weight *= _power(own / law.knee, law.knee_slope - law.slope) if 0 < own < law.knee else 1
                total, scale = _added(total, scale, own, paths[3][path] * weight, law.slope)
    return max(scale * total ** (1 / law.slope), HARMLESS * largest), largest, highest


@_inner
def _face(normal: Floats, way: Floats) -> None:
    """Set `way` to the weights that give the normal stress on a plane."""
    x, y, z = normal[0], normal[1], normal[2]
    square = x * x + y * y + z * z
    way[0], way[1], way[5] = x * x / square - 1 / 3, (y * y - z * z) / square / _ROOT_3, 1 / 3
    way[2], way[3], way[4] = 2 * x * y / square / _ROOT_3, 2 * y * z / square / _ROOT_3, 2 * x * z / square / _ROOT_3


@_inner
def _critical_plane(paths: Paths, method: int, ways: Floats, law: Law, levels: Levels, room: Room) -> None:
    """Set the last of `ways` to the most damaged plane's: try an even spread, then climb from the three best."""
    normals, values, count = np.empty((_PLANES, 3)), np.empty(_PLANES), len(paths[3])
    zero = count - count  # A literal 0 would have the counter compiled a second time.
    for plane in range(_PLANES):
        height, angle = (plane + 0.5) / _PLANES, plane * math.pi * (3 - math.sqrt(5))
        across = math.sqrt(1 - height**2)
        normals[plane, 0], normals[plane, 1], normals[plane, 2] = (
            across * math.cos(angle),
            across * math.sin(angle),
            height,
        )
        _face(normals[plane], ways[-1])
        values[plane] = _equivalent(paths, zero, count, method, ways, law, levels, room)[0]
    best, record, trial = 0, -1.0, np.empty(3)
    for _ in range(3):
        seed = int(np.argmax(values))
        normal, value, turn = normals[seed], values[seed], _FIRST_TURN
        if value < 0.8 * record:
            break
        for plane in range(_PLANES):
            cosine = normals[plane, 0] * normal[0] + normals[plane, 1] * normal[1] + normals[plane, 2] * normal[2]
            values[plane] = -1 if abs(cosine) > 0.9 else values[plane]
        while turn > _LAST_TURN:
            before = value
            for move in range(6):
                trial[0], trial[1], trial[2] = normal[0], normal[1], normal[2]
                trial[move // 2] += turn if move % 2 else -turn
                _face(trial, ways[-1])
                tried = _equivalent(paths, zero, count, method, ways, law, levels, room)[0]
                if tried > value * (1 + 1e-7):
                    size = math.sqrt(trial[0] ** 2 + trial[1] ** 2 + trial[2] ** 2)
                    value, normal[0], normal[1], normal[2] = tried, trial[0] / size, trial[1] / size, trial[2] / size
            turn /= 1 if value > before else 2
        if value > record:
            best, record = seed, value
    _face(normals[best], ways[-1])


@_inner
def _count(paths: Paths, method: int, ways: Floats, law: Law, levels: Levels, room: Room, found: Floats) -> None:
    """Fill `found`: the three figures of `_equivalent`, and as far as it goes on, each path's equivalent range."""
    if method == CRITICAL_PLANE:
        _critical_plane(paths, method, ways, law, levels, room)
    for part in range(len(found) - 2):
        first, last = (part - 1, part) if part else (0, len(paths[3]))
        equivalent, largest, highest = _equivalent(paths, first, last, method, ways, law, levels, room)
        if part:
            found[part + 2] = equivalent
        else:
            found[0], found[1], found[2] = equivalent, largest, highest


@_inner
def _room(length: int) -> Room:
    size = length + 3
    return (
        np.empty(2 * length),
        np.empty(size, np.intp),
        np.empty(size),
        np.empty(size, np.intp),
        np.empty(size, np.intp),
    )


@_compiled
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


@_inner
def _straighten(line: Floats, places: Floats, kept: Indices, pending: Indices, squares: Floats) -> int:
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


@_inner
def _superpose(knots: Floats, loads: Floats, offsets: Floats, room: Room, samples: Floats, time: int) -> int:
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


@_compiled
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
        count = _straighten(line, where, kept, pending, room[0])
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
            end = _superpose(knots[: count + 1], loads[first:last], offsets[first:last], room, samples, time)
            starts[vehicle + 1] = end
            if method == LONGEST_CHORD:
                longest_chord(samples, time, end, room[0], ways[vehicle])
        _count((identity, samples, starts, shares, steady[point]), method, ways, law, levels, room, found[point])
