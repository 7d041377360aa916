"""Which rows of a grid are data, and which columns they have."""

import re
from collections import Counter
from dataclasses import dataclass
from string import ascii_letters

import numpy as np

from femfatigue.arrays import Flags
from femfatigue.tables.cells import cell_at, is_no_value, is_number, is_stamp, is_word
from femfatigue.tables.extent import extent
from femfatigue.tables.grid import Grid, Rows
from femfatigue.tables.headings import header_of
from femfatigue.tables.sample import body_of, is_blank, is_comment, is_rule
from femfatigue.tables.shape import Shape, is_total
from femfatigue.tables.units import is_unit

MOST_COLUMNS = 2000


@dataclass(frozen=True)
class Layout:
    headings: list[str]
    spans: list[range]
    """The cells that make up each column."""
    numeric: list[int]
    rows: Rows
    sampled: list[int]
    """Those of `rows` that are in the grid's sample."""
    blanks: Rows
    """Empty rows that stand for missing values."""
    short: int | None
    """The first row that lacks a cell, if spaces part them, so that there is no telling which."""


def layout_of(grid: Grid) -> Layout:
    if any(len(grid.cells(index)) > MOST_COLUMNS for index in grid.sample):
        raise ValueError(f"it has more columns than the limit of {MOST_COLUMNS:,}. Give each sample a row of its own.")
    shape = Shape.of([grid.cells(index) for index in body_of(grid.sample)])
    top, first, last = extent(grid, shape)
    header = header_of(grid, shape, top, first)
    repeated = {_pattern(grid.cells(index)) for index in grid.sample if index < first}
    repeated = {pattern for pattern in repeated if any(map(is_word, pattern))}

    def is_data(index: int) -> bool:
        text, cells = grid.text(index), grid.cells(index)
        if is_comment(text) or is_blank(text) or (is_rule(text) and len(header.spans) > 1):
            return False
        return bool(cells) and (shape.fits(cells) or _pattern(cells) not in repeated)

    sampled = [index for index in grid.sample if first <= index <= last and is_data(index)]
    cells = [grid.cells(index) for index in sampled]
    _require_a_heading(grid, header.names, first)

    surplus = sum(len(span) - 1 for span in header.spans)
    width = _width(grid, shape, cells, len(header.names) + surplus if header.names else None)
    spans = [span for span in header.spans if span.stop <= width]
    spans += [range(place, place + 1) for place in range(spans[-1].stop if spans else 0, width)]
    numeric = [index for index, span in enumerate(spans) if len(span) == 1 and _is_numeric(cells, span.start)]
    if grid.separator == " " and len(spans) - 1 not in numeric and spans[-1].start > shape.numbers[-1]:
        spans[-1] = range(spans[-1].start, MOST_COLUMNS)

    lines = np.arange(first, last + 1, dtype=np.int32)
    kept, blank, doubted = _sorted_out(grid, shape, lines, width)
    short = None
    for index in sorted({*lines[doubted].tolist(), *sampled}):
        kept[index - first], blank[index - first] = is_data(index), is_blank(grid.text(index))
        if kept[index - first]:
            _require_plain(grid, shape, index, width)
            if short is None and grid.separator == " " and len(grid.cells(index)) <= shape.numbers[-1]:
                short = index
    is_single = sum(map(bool, cells[0])) == len(numeric) == 1 == len(spans) - numeric[0]
    headings = [" ".join(cell_at(header.names, index).split()) for index in range(len(spans))]
    return Layout(headings, spans, numeric, lines[kept], sampled, _gaps(grid, lines, kept, blank, is_single), short)


def _gaps(grid: Grid, lines: Rows, kept: Flags, blank: Flags, is_single: bool) -> Rows:
    """In a single column, any blank line. In several, a row of empty cells between two rows of data."""
    if blank.sum() >= max(kept.sum() - 1, 1):  # Some programs leave a blank line after every row.
        return lines[:0].copy()
    if is_single:
        above = [index for index, text in grid.sample.items() if index < lines[0] and not is_comment(text)]
        under = range(above[0] + 1, lines[0]) if len(above) == 1 else ()
        return np.append(np.array([index for index in under if is_blank(grid.text(index))], np.int32), lines[blank])
    if grid.separator == " " or not blank.any():
        return lines[:0].copy()
    is_data, after = kept[~blank], np.flatnonzero(blank) - np.arange(blank.sum())
    between = lines[blank][is_data[after - 1] & is_data[after]].tolist()
    return np.array([index for index in between if (grid.separator or "") in grid.text(index)], np.int32)


def _sorted_out(grid: Grid, shape: Shape, lines: Rows, width: int) -> tuple[Flags, Flags, Flags]:
    """The lines that are plainly data, those that are plainly blank, and the rest."""
    place = shape.numbers[0]
    marked = [cell_at(grid.cells(index), place) for index in grid.sample]
    mark = "," if sum("," in cell for cell in marked) > sum("." in cell for cell in marked) else "."
    values, counts = grid.scan(lines, place, mark, counted=True)
    initials = grid.initials(lines)
    plain = np.isfinite(values) & (counts <= width) & (counts > (shape.numbers[-1] if grid.separator == " " else 0))
    expected = np.zeros(256, bool)
    expected[list(b'0123456789+-., \t;|"' + (ascii_letters.encode() if shape.is_named else b""))] = True
    plain &= expected[initials]
    return plain, counts == 0, ~plain & (counts != 0)


def _pattern(cells: list[str]) -> tuple[str, ...]:
    """What stays the same when a logger writes its header again."""
    return tuple("0" if is_number(cell) or is_stamp(cell) else cell for cell in cells)


def _is_numeric(rows: list[list[str]], place: int) -> bool:
    filled = [cell for cells in rows if (cell := cell_at(cells, place)) and cell.strip("-") and not is_no_value(cell)]
    return 2 * sum(map(is_number, filled)) > len(filled)


def _width(grid: Grid, shape: Shape, rows: list[list[str]], headed: int | None) -> int:
    """How many cells a row may have. More than that may be a number cut in two by its decimal comma."""
    widest = max(map(len, rows))
    if grid.separator is None:
        return max(widest, headed or 0)
    usual = headed or Counter(map(len, rows)).most_common(1)[0][0]
    if grid.separator in ("\t", ";", "|") and not headed:
        return widest
    # Remarks need no heading.
    remarks = [len(cells) for cells in rows if _ends_in_remarks(shape, cells, usual)]
    if grid.separator == " ":
        return usual + (bool(remarks) and usual == shape.numbers[-1] + 1)
    return max([usual, *remarks])


def _ends_in_remarks(shape: Shape, cells: list[str], width: int) -> bool:
    beyond = cells[min(width, shape.numbers[-1] + 1) :]
    return len(cells) > width and not (any(map(is_number, beyond)) or is_unit(cells[width]))


def _require_a_heading(grid: Grid, names: list[str], first: int) -> None:
    if len(names) == 1 and re.fullmatch(r"(?i:about|approx|ca)?\W{0,2}\d\S*( \S{1,3})?", names[0]):
        line = grid.line(max(index for index in grid.sample if index < first))
        raise ValueError(f"line {line} has {names[0]!r:.40}, neither a heading nor a number. Mend it.")


def _require_plain(grid: Grid, shape: Shape, index: int, width: int) -> None:
    cells = grid.cells(index)
    if is_total(cells) and shape.partly_fits(cells):
        raise ValueError(f"line {grid.line(index)} is a total or a statistic, not a record. Remove that line.")
    if shape.is_setting(cells):
        raise ValueError(f"line {grid.line(index)} has {cells[0]!r:.40} among the data. Remove that line.")
    if len(cells) > width and grid.separator is not None and not _ends_in_remarks(shape, cells, width):
        raise ValueError(
            f"line {grid.line(index)} has {len(cells)} cells, not {width}. Remove its stray separator, or any unit "
            "in it, or give every column a heading."
        )
