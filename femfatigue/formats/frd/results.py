"""Blocks of results at the nodes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.formats.contents import Field
from femfatigue.formats.deck_text import Passage
from femfatigue.formats.frd.records import Cursor, Table, coding_of
from femfatigue.formats.node_labels import Nodes

_TENSOR = "XX", "YY", "ZZ", "XY", "YZ", "XZ"


@dataclass(frozen=True, eq=False)
class Result:
    name: str
    time: float
    """Or the frequency of a mode, or a buckling factor."""
    columns: list[int]
    table: Table


def read_result(cursor: Cursor, header: Passage) -> Result:
    time, count = header.real(header.text[12:24]), header.whole(header.text[24:36])
    title = _line(cursor, " -4")
    name = title.text[5:13].strip()
    described = [_line(cursor, " -5").text for _ in range(title.whole(title.text[13:18]))]
    # A component that the viewer is to compute, such as the length of a vector, is not stored.
    components = [text[5:13].strip() for text in described if text[33:38].strip() != "1"]
    if not components:
        raise title.fault("starts results that have no components", "Export the file again.")
    table = cursor.table(coding_of(header, 73), count, len(components), f"in its {name} results")
    # A mode's shape has no size, so it must not pass for the last step of a loading.
    name += {"2": "_MODE", "4": "_BUCKLING"}.get(header.text[56:58].strip(), "")
    return Result(name, time, _columns(components), table)


def _line(cursor: Cursor, key: str) -> Passage:
    line = cursor.line("in its results")
    if not line.text.startswith(key):
        raise line.fault("is cut short or damaged in the heading of some results", "Export the file again.")
    return line


def _columns(components: list[str]) -> list[int]:
    """A tensor's in the order xx, yy, zz, xy, yz, xz."""
    axes = ["".join(sorted(name[-2:].upper())) for name in components]
    return list(map(axes.index, _TENSOR)) if sorted(axes) == sorted(_TENSOR) else list(range(len(axes)))


def fields_of(results: Sequence[Result], nodes: Nodes) -> dict[str, Field]:
    steps: dict[str, list[Result]] = {}
    for result in results:
        alike = steps.get(result.name, [result])[0].table.width == result.table.width
        steps.setdefault(result.name if alike else f"{result.name}_{result.table.width}", []).append(result)
    return {name: _field(each, nodes) for name, each in steps.items()}


def _field(steps: list[Result], nodes: Nodes) -> Field:
    def read(index: int) -> Floats:
        labels, stored = steps[index].table.values()
        rows = nodes.rows(labels)
        values = np.full((len(nodes.points), stored.shape[1]), np.nan)
        values[rows[rows >= 0]] = stored[rows >= 0][:, steps[index].columns]
        return values

    return Field("nodes", steps[0].table.width, [step.time for step in steps], read)
