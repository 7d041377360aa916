"""The block of elements."""

import struct
from collections.abc import Iterator
from typing import NamedTuple

from femfatigue.errors import InputError
from femfatigue.formats.batches import UPRIGHTS_FIRST_HEX20, UPRIGHTS_FIRST_WEDGE15, Shape, face, line, solid
from femfatigue.formats.deck_text import Passage
from femfatigue.formats.frd.records import Cursor, coding_of, label_width

_SHAPES = {
    1: solid("hex8"),
    2: solid("wedge6"),
    3: solid("tet4"),
    4: UPRIGHTS_FIRST_HEX20,
    5: UPRIGHTS_FIRST_WEDGE15,
    6: solid("tet10"),
    7: face("triangle", 3),
    8: face("triangle", 6),
    9: face("quadrilateral", 4),
    10: face("quadrilateral", 8),
    11: line("beam", 2),
    12: line("beam", 3),
}
_WITHIN = "in its elements"


class Element(NamedTuple):
    label: int
    shape: Shape
    material: int
    nodes: list[int]


def read_elements(cursor: Cursor, header: Passage) -> Iterator[Element]:
    coding = coding_of(header, 73)
    return _binary(cursor, header.whole(header.text[6:36])) if coding > 1 else _text(cursor, coding)


def _binary(cursor: Cursor, count: int) -> Iterator[Element]:
    for _ in range(count):
        label, kind, _, material = struct.unpack("<4i", cursor.take(16, _WITHIN))
        shape = _shape(label, kind)
        nodes = struct.unpack(f"<{shape.node_count}i", cursor.take(4 * shape.node_count, _WITHIN))
        yield Element(label, shape, material, list(nodes))


def _text(cursor: Cursor, coding: int) -> Iterator[Element]:
    width = label_width(coding)
    for first, more in cursor.table(coding, 0, 0, _WITHIN).records():
        label, rest = first.whole(first.text[3 : 3 + width]), first.text[3 + width :]
        shape = _shape(label, first.whole(rest[:5]))
        nodes = [
            row.whole(row.text[start : start + width])
            for row in more
            for start in range(3, len(row.text.rstrip()), width)
        ]
        if len(nodes) != shape.node_count:
            cause = f"gives a {shape.name} element {len(nodes)} nodes, not {shape.node_count}"
            raise first.fault(cause, "Export the file again.")
        yield Element(label, shape, first.whole(rest[10:15].strip() or "0"), nodes)


def _shape(label: int, kind: int) -> Shape:
    if kind not in _SHAPES:
        raise InputError(f"gives element {label} the type {kind}, which cannot be integrated. Export it again.")
    return _SHAPES[kind]
