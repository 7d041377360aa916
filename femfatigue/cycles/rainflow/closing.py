"""Close the cycles of one series."""

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.compiled import compiled


@compiled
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
