"""The longest chord of a path in five dimensions."""

import math

from femfatigue.arrays import Floats
from femfatigue.compiled import compiled, inner


@inner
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


@inner
def _apart(points: Floats, one: int, other: int) -> float:
    square = 0.0
    for row in range(5):
        square += (points[row, one] - points[row, other]) ** 2
    return math.sqrt(square)


@compiled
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
