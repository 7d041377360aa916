"""Read one column of a long text at compiled speed. Whatever is not plainly a number is left to the careful reader."""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from femfatigue.arrays import Floats
from femfatigue.compiled import exactly_compiled

_REACH = 120
_EXACT = [Fraction(10) ** power for power in range(-_REACH, _REACH + 1)]
_TENS = np.array([float(power) for power in _EXACT])
_TENS_REST = np.array([float(power - Fraction(float(power))) for power in _EXACT])
_TAB, _RETURN, _SPACE, _QUOTE, _PLUS, _MINUS, _ZERO, _NINE, _E, _N, _A = b'\t\r "+-09ena'
_APOSTROPHE, _LOWER = ord("'"), 32

Codes = NDArray[np.uint8]


@exactly_compiled
def scan(
    codes: Codes,
    starts: NDArray[np.int32],
    lines: NDArray[np.int32],
    separator: int,
    place: int,
    mark: int,
    counted: bool,
) -> tuple[Floats, NDArray[np.int16]]:
    """For each line, the number in the cell at `place`, and how many cells it has up to its last filled one.

    The number is infinite where the cell is empty or says NaN, and NaN where this cannot tell. The count is -1 where
    it cannot tell, and is whole only if `counted`. A `separator` or decimal `mark` of 0 is none.
    """
    values, counts = np.full(len(lines), np.inf), np.zeros(len(lines), np.int16)
    for row in range(len(lines)):
        at, end = starts[lines[row]], starts[lines[row] + 1] - 1
        while end > at and codes[end - 1] == _RETURN:
            end -= 1
        cell, count, odd = 0, 0, False
        while at < end and not odd and (counted or cell <= place):
            while at < end and (codes[at] == _SPACE or (codes[at] == _TAB and separator == _SPACE)):
                at += 1
            quoted = at < end and codes[at] == _QUOTE
            first = at = at + quoted
            stop = _QUOTE if quoted else separator
            while at < end:
                code = codes[np.uint64(at)]
                if code == stop:
                    break
                if not _APOSTROPHE < code < 127:
                    if code == _TAB and stop == _SPACE:
                        break
                    odd |= (code < _SPACE) | (code > 126) | (code == _QUOTE) | (code == _APOSTROPHE)
                at += 1
            last = at
            if quoted:
                at += 1
                odd |= bool(at > end or separator == 0 or (at < end and codes[at] != separator))
            while last > first and codes[last - 1] == _SPACE:
                last -= 1
            if last > first:
                count = cell + 1
                if cell == place:
                    values[row] = _number(codes, first, last, mark)
            at, cell = at + 1, cell + 1
        if odd or count > 30_000:
            values[row], count = np.nan, -1
        counts[row] = count
    return values, counts


@exactly_compiled
def _number(codes: Codes, at: int, end: int, mark: int) -> float:
    if end - at == 3 and codes[at] | _LOWER == _N and codes[at + 1] | _LOWER == _A and codes[at + 2] | _LOWER == _N:
        return np.inf
    sign = -1.0 if codes[at] == _MINUS else 1.0
    at += codes[at] == _MINUS or codes[at] == _PLUS
    whole, rest, weight, power, digits, marked = 0, 0.0, 1.0, 0, 0, False
    while at < end:
        code = codes[np.uint64(at)]
        if _ZERO <= code <= _NINE:
            digits += 1
            if whole < 10**17:
                whole, power = 10 * whole + (code - _ZERO), power - marked
            else:
                weight /= 10
                rest, power = rest + weight * (code - _ZERO), power + (not marked)
        elif code == mark and not marked:
            marked = True
        else:
            break
        at += 1
    if at < end:
        if codes[at] | _LOWER != _E or not 2 <= end - at <= 6:
            return np.nan
        direction, exponent = -1 if codes[at + 1] == _MINUS else 1, 0
        at += 1 + (codes[at + 1] == _MINUS or codes[at + 1] == _PLUS)
        if at == end:
            return np.nan
        while at < end:
            if not _ZERO <= codes[at] <= _NINE:
                return np.nan
            at, exponent = at + 1, 10 * exponent + (codes[at] - _ZERO)
        power += direction * exponent
    if digits == 0 or abs(power) > _REACH:
        return np.nan
    if whole < 2**53 and abs(power) <= 22:  # Both factors are exact, so one operation rounds rightly.
        return float(sign * (whole * _TENS[_REACH + power] if power >= 0 else whole / _TENS[_REACH - power]))
    return float(sign * _rounded(whole, rest, power))


@exactly_compiled
def _rounded(whole: int, rest: float, power: int) -> float:
    """(whole + rest) × 10^power by Dekker's exact product, or NaN if it lies too near the middle of two floats."""
    high, ten = float(whole), _TENS[_REACH + power]
    low = (whole - int(high)) + rest
    a, b = 134217729.0 * high, 134217729.0 * ten
    a, b = a - (a - high), b - (b - ten)
    product = high * ten
    error = ((a * b - product) + a * (ten - b) + (high - a) * b) + (high - a) * (ten - b)
    error += high * _TENS_REST[_REACH + power] + low * ten
    value = product + error
    return float(value) if value + ((product - value) + error) * 1.000001 == value else np.nan
