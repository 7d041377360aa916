"""Sums of numbers that are kept as logarithms."""

import numpy as np

from femfatigue.arrays import Floats


def log_sum(logs: Floats, axis: int | None = None) -> Floats:
    """ln Σ exp(logs). SciPy's `logsumexp` takes several times as long, and this is much of an integral's time."""
    largest = np.max(logs, axis=axis, keepdims=True, initial=-np.inf)
    largest[~np.isfinite(largest)] = 0
    terms = logs - largest
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(np.exp(terms, out=terms).sum(axis=axis)) + largest.squeeze(axis))
