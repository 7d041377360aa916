"""The search for the critical plane."""

import math

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.compiled import inner
from femfatigue.cycles.rainflow.paths import Paths, Room, equivalent_range
from femfatigue.cycles.rules import Law, Levels

_PLANES, _FIRST_TURN, _LAST_TURN = 80, 0.14, 0.002
_ROOT_3 = math.sqrt(3)


@inner
def _face(normal: Floats, way: Floats) -> None:
    """Set `way` to the weights that give the normal stress on a plane."""
    x, y, z = normal[0], normal[1], normal[2]
    square = x * x + y * y + z * z
    way[0], way[1], way[5] = x * x / square - 1 / 3, (y * y - z * z) / square / _ROOT_3, 1 / 3
    way[2], way[3], way[4] = 2 * x * y / square / _ROOT_3, 2 * y * z / square / _ROOT_3, 2 * x * z / square / _ROOT_3


@inner
def critical_plane(paths: Paths, method: int, ways: Floats, law: Law, levels: Levels, room: Room) -> None:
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
        values[plane] = equivalent_range(paths, zero, count, method, ways, law, levels, room)[0]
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
                tried = equivalent_range(paths, zero, count, method, ways, law, levels, room)[0]
                if tried > value * (1 + 1e-7):
                    size = math.sqrt(trial[0] ** 2 + trial[1] ** 2 + trial[2] ** 2)
                    value, normal[0], normal[1], normal[2] = tried, trial[0] / size, trial[1] / size, trial[2] / size
            turn /= 1 if value > before else 2
        if value > record:
            best, record = seed, value
    _face(normals[best], ways[-1])
