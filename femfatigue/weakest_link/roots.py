"""Invert a function that never falls."""

from collections.abc import Callable

import numpy as np

from femfatigue.arrays import Floats


def first_reaching(
    function: Callable[[Floats], Floats], levels: Floats, low: float, high: float, halvings: int = 62
) -> Floats:
    """The least argument at which the function reaches each level, or `high`.

    Bisection, because these functions may be flat, infinite or stepped.
    """
    below, above = np.full(np.shape(levels), float(low)), np.full(np.shape(levels), float(high))
    for _ in range(halvings):
        middle = (below + above) / 2
        reached = function(middle) >= levels
        below, above = np.where(reached, below, middle), np.where(reached, middle, above)
    return above
