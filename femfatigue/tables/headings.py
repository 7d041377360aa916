"""Find the columns' names and units among the lines above the data."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from femfatigue.tables.cells import cell_at, is_number, is_stamp, is_word
from femfatigue.tables.grid import Grid
from femfatigue.tables.sample import is_comment, is_rule
from femfatigue.tables.separators import split
from femfatigue.tables.shape import Shape
from femfatigue.tables.units import is_unit, plain_unit, split_heading

_BRACKETED = re.compile(r"[(\[].*[)\]]")
_UNITS_LABEL = re.compile(r"(y_)?(units?|einheit(en)?)(_label)?:?", re.IGNORECASE)
_OF_CYCLES = re.compile(
    r"[x×]? ?(10\^?\d+|10[³⁶]|1e\d)( ?cycles)?|(k|kilo|M|mega)-?cycles|(thousand|million)s?.*", re.I
)
_NAME_OR_UNIT = re.compile(r"[Ntmg%]|(?i:cycles?|counts?|segments)")
_REMARKS = re.compile(r"(comment|note|remark|status|result|outcome|flag|run-?_?out|censor)\w*", re.IGNORECASE)
_SEQUEL = re.compile(r"[(\[].*[)\]]|\d+|out|range|amplitude|ratio|to|failure|in", re.IGNORECASE)
"""Words that go on with a heading, and begin none."""
_NAMES_THEN_UNITS = "TOA5", "HBM_CATMAN"
"""How files begin whose first whole row has the names, and the next the units."""


@dataclass(frozen=True)
class Header:
    names: list[str]
    """Empty if there are none."""
    spans: list[range]
    """For the first columns, the cells that make up each. Spaces can part a time stamp into several."""


def header_of(grid: Grid, shape: Shape, top: int, first: int) -> Header:
    above = [index for index, text in grid.sample.items() if top <= index < first and not is_rule(text)]
    typical = next((cells for i in grid.sample if i >= first and shape.fits(cells := grid.cells(i) or [""])), [])
    groupings = _groupings(typical) if grid.separator == " " else [[range(i, i + 1) for i in range(len(typical))]]
    for commented in False, True:
        lines = [index for index in above if is_comment(grid.sample[index]) == commented]
        found = []
        for spans in groupings:
            rows = {index: _spread(_cells(grid, index, shape, spans), spans) for index in lines}
            if commented:
                rows = {index: cells for index, cells in rows.items() if len(cells) == len(typical)}
            if named := _names(grid, shape, rows):
                found.append((named[0], Header(_gathered(named[1], spans), spans)))
        if found:
            return max(found, key=lambda own: own[0])[1]
    return Header(
        _partial_names(grid, shape, [index for index in above if not is_comment(grid.sample[index])], first),
        groupings[-1],
    )


def _names(grid: Grid, shape: Shape, rows: dict[int, list[str]]) -> tuple[int, list[str]] | None:
    """The row of names, and the names with their units."""
    labelled = [cells for cells in rows.values() if len(cells) > 1 and _UNITS_LABEL.fullmatch(cells[0])]
    order = list(rows)
    following = dict(pairwise(order))
    whole = [index for index in order if shape.could_head(rows[index]) and rows[index] not in labelled]
    if (opening := next(iter(grid.sample.values())).lstrip('"')).startswith(_NAMES_THEN_UNITS):
        for index in whole:
            if index in following and index != next(iter(grid.sample)):
                units = [
                    "" if opening.startswith("TOA5") and own in ("TS", "RN") else own for own in rows[following[index]]
                ]
                return index, _merged(rows[index], units)
    with_units = [
        i for i in whole if i in following and _are_units(rows[following[i]]) and not _are_units(rows[i], True)
    ]
    if with_units:
        index = with_units[-1]
        below = [own for own in order if own > following[index]]
        # Other names below them are the true ones if they follow values or a blank line.
        breaks = [own for own in below if own - 1 not in rows or any(map(is_number, rows[own - 1]))]
        if not any(own in whole and _variety(rows[own]) >= _variety(rows[index]) for own in breaks):
            return index, _merged(rows[index], rows[following[index]])
    if not whole:
        return None
    index = whole[-1]
    while len(rows[index]) > 1 and _variety(rows[index]) == 1 and index - 1 in whole:
        index -= 1
    return index, _merged(rows[index], ["", *labelled[-1][1:]] if labelled else [])


def _partial_names(grid: Grid, shape: Shape, above: list[int], first: int) -> list[str]:
    """The row just above the data, if it names some columns, or names them by numbers."""
    cells = grid.cells(above[-1]) if above else []
    if len(cells) < 2 or shape.is_setting(cells) or cells[0].endswith((":", "=")):
        is_lone = len(cells) == 1 and shape.numbers == [0] and len(grid.cells(first)) > 1 and is_word(cells[0])
        return cells if is_lone else []
    own = grid.cells(first)
    if len(cells) == len(own) - 1 and own[0] == "1" and grid.text(first).startswith('"'):
        return ["", *cells]  # R names no column of row numbers.
    if grid.separator == " " and len(cells) != len(own):
        return []
    if len(above) > 1 and _are_units(cells) and len(names := grid.cells(above[-2])) > 1:
        return _merged(names, cells)
    return cells if first - above[-1] == 1 or len(cells) >= len(own) else []


def _cells(grid: Grid, index: int, shape: Shape, spans: list[range]) -> list[str]:
    text = grid.sample[index]
    if is_comment(text):
        text = re.sub(r"^\s*(#+|%+|//) *|(?<=  )# ", "", text)
    elif grid.separator != " ":
        return grid.cells(index)
    if grid.separator != " ":
        return split(text, "\t" if grid.separator is None else grid.separator)
    tokens = [token.strip('"') for token in re.findall(r'"[^"]*"|(?:[(\[][^()\[\]]*[)\]]|\S)+', text)]
    readings = [
        split(re.sub(r"\s{2,}", "\t", text.strip()), "\t"),
        tokens if all(map(_BRACKETED.fullmatch, tokens)) else _attached(tokens, _BRACKETED.fullmatch),
        tokens,
        _attached(tokens, _SEQUEL.fullmatch),
        _attached(tokens, lambda token: _SEQUEL.fullmatch(token) or is_unit(token)),
        [name.strip() for name in re.findall(r"(?<![^)\]])[^()\[\]]++(?:[(\[][^()\[\]]*[)\]]|$)", text.strip())],
    ]
    if len(readings[1]) < len(tokens):
        del readings[2]
    names, measured = readings[1], sum(span.start <= shape.numbers[-1] for span in spans)
    # A last column of remarks may be empty in most rows, or have several words.
    if len(names) == len(spans) + 1 and _REMARKS.fullmatch(names[-1]) and len(readings[0]) != len(spans):
        return names
    fitting = (cells for cells in readings if len(cells) == len(spans))
    return next(fitting, names if measured <= len(names) < len(spans) else [])


def _attached(tokens: list[str], follows: Callable[[str], object]) -> list[str]:
    names: list[str] = []
    for token in tokens:
        if names and follows(token):
            names[-1] += f" {token}"
        else:
            names.append(token)
    return names


def _groupings(cells: list[str]) -> list[list[range]]:
    """Each cell a column; a date and a time each one; a date with its time one."""

    def grouped(apart: bool) -> list[range]:
        spans, start = [], 0
        while start < len(cells):
            ends = [
                end for end in range(start + 2, min(start + 6, len(cells) + 1)) if is_stamp(" ".join(cells[start:end]))
            ]
            ends = [end for end in ends if not (apart and any(":" in cell for cell in cells[start + 1 : end]))]
            spans.append(range(start, start := max(ends, default=start + 1)))
        return spans

    return [[range(place, place + 1) for place in range(len(cells))], grouped(True), grouped(False)]


def _spread(names: list[str], spans: list[range]) -> list[str]:
    return [name for name, span in zip(names, spans, strict=False) for _ in span] + names[len(spans) :]


def _gathered(names: list[str], spans: list[range]) -> list[str]:
    return [names[span.start] for span in spans if span.start < len(names)] + names[spans[-1].stop if spans else 0 :]


def _are_units(cells: list[str], surely: bool = False) -> bool:
    """Unless `surely`, a row will do whose every cell could be a name too."""
    filled = [cell for cell in cells if cell and not _UNITS_LABEL.fullmatch(cell)]
    doubtful = [cell for cell in filled if _NAME_OR_UNIT.fullmatch(cell)]
    sure = [
        cell
        for cell in filled
        if cell not in doubtful
        and (_BRACKETED.fullmatch(cell) or _OF_CYCLES.fullmatch(cell) or is_unit(cell) or cell == "-")
    ]
    known = len(sure) + len(doubtful)
    if surely:
        return len(sure) == len(filled)
    return bool(filled) and (known == len(filled) or (bool(sure) and 2 * known >= len(filled)))


def _variety(cells: list[str]) -> int:
    return len(set(filter(None, cells)))


def _merged(names: list[str], units: list[str]) -> list[str]:
    def heading(name: str, unit: str) -> str:
        if plain_unit(unit.strip("()[]")) in (None, split_heading(name)[1]) or _UNITS_LABEL.fullmatch(unit):
            return name
        return f"{name} {unit if _BRACKETED.fullmatch(unit) else f'[{unit}]'}".strip()

    return [heading(name, cell_at(units, place)) for place, name in enumerate(names)]
