"""Counting by the `rainflow` package and plain NumPy, with none of our code. Paths are (time, 6) stresses."""

import numpy as np
import rainflow
from scipy.spatial.distance import pdist, squareform


def tensors(path):
    return np.asarray(path)[..., [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]


def deviators(path):
    """Nine numbers, whose length is the Von Mises stress."""
    full = tensors(path)
    deviator = full - np.trace(full, axis1=-2, axis2=-1)[..., None, None] * np.eye(3) / 3
    return np.sqrt(1.5) * deviator.reshape(*full.shape[:-2], 9)


def cycles_of(series):
    """Range, count, and the times of both ends. A series that repeats is one from its highest peak to the next."""
    times = np.roll(np.arange(len(series)), -np.argmax(series))
    times = np.r_[times[0], times, times[0], times[0]]
    found = [(span, count, times[i], times[j]) for span, _, count, i, j in rainflow.extract_cycles(series[times])]
    return [cycle for cycle in found if cycle[0] > 0]


def on_longest_chord(path):
    points = deviators(path)
    one, other = divmod(squareform(pdist(points)).argmax(), len(points))
    return points @ (points[one] - points[other]) / (np.linalg.norm(points[one] - points[other]) or 1)


def signed_von_mises(path):
    principal = np.linalg.eigvalsh(tensors(path))
    return np.linalg.norm(deviators(path), axis=1) * np.where(principal[:, 0] + principal[:, 2] >= 0, 1, -1)


def damage(series, wear, means=None):
    """`wear` takes a range and a mean."""
    means = series if means is None else means
    return sum(count * wear(span, (means[i] + means[j]) / 2) for span, count, i, j in cycles_of(series))


def eurocode_wear(span, category=71):
    knee = category * 0.4 ** (1 / 3)
    below = np.where(span >= knee * 0.05**0.2, (span / knee) ** 5 / 5e6, 0)
    return np.where(span >= knee, (span / category) ** 3 / 2e6, below)


def crossing(influence, axles, gaps, length, step):
    """`influence` takes the positions of a unit load, on the span or off it, and gives (positions, 6)."""
    offsets = np.cumsum([0, *gaps])
    fronts = np.arange(-1, length + offsets[-1] + 1, step)
    return sum(axle * influence(fronts - offset) for axle, offset in zip(axles, offsets, strict=True))
