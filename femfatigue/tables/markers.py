"""The numbers that loggers write where they have no value."""

import numpy as np

from femfatigue.arrays import Flags, Floats

HUGE = 1e30
"""Markers such as 1e37, 9.91e37 and the largest float lie beyond it, and nothing that is measured does."""
_NINES = 999.9, 999.99, 9999, 9999.9, 9999.99, 9999.999, 99999, 99999.9, 999999
_OF_RECORDS = (
    *(-nines for nines in _NINES),
    *(-999, -999.25, -999.999, -9999.25, -9999999, -99999999, -1e6, -1e9, -1e10, -1e20, 1e20, 9999999, 99999999),
    *(-6999, 6999, -7999, 7999, -8888, -32768, -32767, 32767, 65535, -(2**31), 2**31 - 1, 2**32 - 1),
)


def markers_in(values: Floats, signed: bool) -> Flags:
    """Where a usual marker stands out from the other values. One that they come close to is a true value."""
    found = np.asarray((values >= HUGE) | (values <= -HUGE))
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    usual = [marker for marker in (*_NINES, *(_OF_RECORDS if signed else ())) if low <= marker <= high]
    if not (present := {marker: at for marker in usual if len(at := np.flatnonzero(values == marker))}):
        return found
    is_other = ~found & ~np.isnan(values)
    for places in present.values():
        is_other[places] = False
    others = values[is_other]
    for marker, places in present.items():
        found[places] = _stands_out(marker, len(places), others) if signed else _dwarfs(marker, others)
    return found


def _stands_out(marker: float, count: int, others: Floats) -> bool:
    if not len(others):
        return True
    low, high = others.min(), others.max()
    # The longer a record is, the closer its extreme lies to the next value.
    reach = (high - low) * np.clip(3 / np.sqrt(len(others)), 0.02, 0.5)
    if not low - reach <= marker <= high + reach:
        return True
    if count < 5:
        return False
    _, repeats = np.unique(others[np.abs(others - marker) < 0.02 * abs(marker)], return_counts=True)
    return len(repeats) >= 10 and bool(count > 4 + 4 * repeats.max())


def _dwarfs(marker: float, others: Floats) -> bool:
    """Counts and lives spread over decades, so only a marker far above many values is one."""
    return len(others) >= 3 and bool(marker > 5 * others.max() and others.max() < 30 * np.median(others))
