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
    15: solid("pyramid5"),
    16: solid("pyramid13"),
}
_WITHIN = "in its elements"


class Element(NamedTuple):
    label: int
    shape: Shape
    material: int
    nodes: list[int]


def read_elements(cursor: Cursor, header: Passage) -> Iterator[Element]:
    coding = coding_of(header, 73)
    return _binary(cursor) if coding > 1 else _text(cursor, coding)


def _binary(cursor: Cursor) -> Iterator[Element]:
    """The heading's count leaves out the layers of composite shells, so read on until text comes."""
    while not cursor.data.startswith((b"    1", b"    2C", b"    3C", b"  100C", b" 9999"), cursor.position):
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
        # Old versions give the start of the material's name in place of its number.
        material = rest[10:15].strip()
        yield Element(label, shape, int(material) if material.isdecimal() else 0, nodes)


def _shape(label: int, kind: int) -> Shape:
    if kind not in _SHAPES:
        raise InputError(f"gives element {label} the type {kind}, which cannot be integrated. Export it again.")
    return _SHAPES[kind]
