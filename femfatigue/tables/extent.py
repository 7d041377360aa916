"""Where a table's data begin and end. A faulty row of data must never pass for a header or a footer."""

import re
from itertools import pairwise

from femfatigue.tables.cells import is_word
from femfatigue.tables.grid import Grid
from femfatigue.tables.sample import is_blank, is_comment, is_rule
from femfatigue.tables.shape import Shape, is_total

_CLOSING = re.compile(
    r"[:=]|\b(end|rows?|samples|records|lines|page|source|export|generat|creat)|\w+ \w+ \w+", re.IGNORECASE
)


def extent(grid: Grid, shape: Shape) -> tuple[int, int, int]:
    """The indices of the header's first row, and of the first and the last row of data."""
    rows = [index for index, text in grid.sample.items() if not is_comment(text) and not is_rule(text)]
    fitting = [index for index in rows if shape.fits(grid.cells(index))]
    if not (fitting := fitting or [index for index in rows if shape.partly_fits(grid.cells(index))][-1:]):
        raise ValueError("it holds no row of numbers. Save a table as CSV.")
    top = _past_preamble(grid, shape, rows, fitting)
    first = next(index for index in fitting if index >= top)
    return (
        top,
        _first(grid, shape, [index for index in rows if top <= index <= first]),
        _last(grid, shape, [index for index in rows if index >= fitting[-1]]),
    )


def _past_preamble(grid: Grid, shape: Shape, rows: list[int], fitting: list[int]) -> int:
    """Settings, or a summary such as a test machine prints, can look like data above the true headings."""
    top = 0
    seen: list[list[str]] = []
    for index in rows:
        cells = grid.cells(index)
        if index > fitting[-1] or index > fitting[min(50, len(fitting) - 1)]:
            break
        if len(set(cells)) < 2 or not shape.could_head(cells) or cells in seen:
            continue
        if upper := [row for row in fitting if top <= row < index]:
            is_apart = _is_apart(grid, upper[-1], index)
            is_headed = any(len(own) == len(cells) for own in seen)
            is_summary = len(upper) == 1 and not any(len(own) == len(cells) and own[0] for own in seen)
            is_small = is_summary or 10 * len(upper) <= fitting[-1] - index
            are_settings = not is_headed and all(is_word(grid.cells(row)[0]) for row in upper)
            if not ((is_apart and (is_small or are_settings)) or (are_settings and len(shape.numbers) > 1)):
                break
            top = upper[-1] + 1
        seen.append(cells)
    return top


def _first(grid: Grid, shape: Shape, rows: list[int]) -> int:
    """`rows` end with the first whole row of numbers."""
    start = len(rows) - 1
    while start and shape.partly_fits(grid.cells(rows[start - 1])):
        start -= 1
    is_headed = start > 0 and shape.could_head(grid.cells(rows[start - 1]))
    first = start
    for place in range(start, len(rows) - 1):
        cells = grid.cells(rows[place])
        words = sum(map(is_word, shape.measured(cells)))
        if shape.is_setting(cells) or cells[0].endswith((":", "=")) or (shape.is_labelled(cells) and words > 1):
            first = place + 1
        elif place == first and not is_headed:
            is_lone = len(cells) == 1 < len(grid.cells(rows[-1])) and (grid.separator or "\0") not in grid.text(
                rows[place]
            )
            is_prose = grid.separator == " " and words > 0
            counts_columns = cells == ["", *map(str, range(len(cells) - 1))]
            first += shape.is_labelled(cells) or is_prose or counts_columns or (is_lone and place < start + 3)
    return rows[first]


def _last(grid: Grid, shape: Shape, rows: list[int]) -> int:
    """`rows` begin with the last whole row of numbers."""
    last, is_apart = rows[0], False
    for above, index in pairwise(rows):
        cells = grid.cells(index)
        is_apart = is_apart or _is_apart(grid, above, index)
        if is_total(cells) or cells[0].endswith((":", "=")):
            is_data = is_total(cells) and not is_apart and shape.partly_fits(cells)
        elif shape.partly_fits(cells):
            is_prose = (
                grid.separator == " "
                and any(map(is_word, shape.measured(cells)))
                and len(cells) != len(grid.cells(last))
            )
            is_data = not (shape.is_labelled(cells) and (is_apart or is_prose or shape.is_setting(cells)))
        elif len(cells) == 1:
            is_spoilt = (
                re.match(r"\W?\d", cells[0]) if is_apart else not shape.is_labelled(cells) or re.search(r"\d", cells[0])
            )
            is_data = len(grid.cells(last)) == 1 and bool(is_spoilt) and not _CLOSING.search(cells[0])
        else:
            is_data = not is_apart and grid.separator != " " and (shape.is_named or not shape.is_labelled(cells))
        last = index if is_data else last
    return last


def _is_apart(grid: Grid, above: int, below: int) -> bool:
    return any(is_blank(text) or is_rule(text) for text in map(grid.text, range(above + 1, below)))
