"""Draw a surface into pixels with NumPy alone, so that no OpenGL is needed."""

from itertools import product

import numpy as np

from femfatigue.arrays import Floats, Indices

_DIRECTIONS = np.array([(x, y, z) for y, z, x in product((0.4, -0.4), (1, -1), (-0.8, 0.8))])


def best_direction(areas: Floats, density: Floats) -> Floats:
    """Of eight slanting directions, the first that faces nearly the most failures. `areas` are outward vectors."""
    seen = density @ np.maximum(areas @ _DIRECTIONS.T, 0)
    return np.asarray(_DIRECTIONS[np.argmax(seen >= 0.8 * seen.max())])


def screen_axes(direction: Floats) -> Floats:
    """Rows: to the right, upwards with y up, and towards the viewer."""
    right = np.cross([0, 1, 0], direction)
    axes = np.array([right, np.cross(direction, right), direction])
    return np.asarray(axes / np.linalg.norm(axes, axis=1, keepdims=True))


def rasterise(triangles: Floats, width: int, height: int) -> Floats:
    """(height, width, values): those of the nearest triangle at each pixel, and NaN where there is none.

    `triangles` is (triangles, 3, 3 + values). Each corner has a column, a row, a nearness and then its values.
    """
    by_row = np.take_along_axis(triangles, np.argsort(triangles[..., 1])[..., None], axis=1)
    owners, rows = _whole_numbers(by_row[:, 0, 1], by_row[:, 2, 1], height)
    low, middle, high = by_row[owners].swapaxes(0, 1)
    below = (rows < middle[:, 1])[:, None]
    one = _between(low, high, 1, rows)
    other = _between(np.where(below, low, middle), np.where(below, middle, high), 1, rows)
    lines, columns = _whole_numbers(np.minimum(one[:, 0], other[:, 0]), np.maximum(one[:, 0], other[:, 0]), width)
    samples, pixels = _between(one[lines], other[lines], 0, columns), rows[lines] * width + columns

    nearest = np.full(height * width, -np.inf)
    np.maximum.at(nearest, pixels, samples[:, 2])
    seen = samples[:, 2] == nearest[pixels]
    image = np.full((height * width, triangles.shape[2] - 3), np.nan)
    image[pixels[seen]] = samples[seen, 3:]
    return image.reshape(height, width, -1)


def _whole_numbers(low: Floats, high: Floats, limit: int) -> tuple[Indices, Indices]:
    """Every whole number below `limit` in each interval [low, high), after the index of its interval."""
    first, end = (np.ceil(bound).clip(0, limit).astype(np.intp) for bound in (low, high))
    counts = end - first
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) + (first - np.cumsum(counts) + counts)[owners]


def _between(start: Floats, end: Floats, axis: int, at: Indices) -> Floats:
    fraction = (at - start[:, axis]) / (end[:, axis] - start[:, axis])
    return np.asarray(start + fraction[:, None] * (end - start))
