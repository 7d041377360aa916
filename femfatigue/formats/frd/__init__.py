"""CalculiX's results, as text or binary."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.formats.batches import SortedElements, batches_of
from femfatigue.formats.contents import Contents
from femfatigue.formats.deck_text import Passage
from femfatigue.formats.frd.elements import Element, read_elements
from femfatigue.formats.frd.records import Cursor, coding_of, cut_short
from femfatigue.formats.frd.results import Result, fields_of, read_result
from femfatigue.formats.node_labels import Nodes


@dataclass
class _Blocks:
    nodes: list[tuple[Indices, Floats]] = field(default_factory=list)
    elements: list[Element] = field(default_factory=list)
    results: list[Result] = field(default_factory=list)
    materials: dict[int, str] = field(default_factory=dict)

    def add(self, cursor: Cursor, header: Passage) -> None:
        key = header.text[:6].strip()
        if key in ("2C", "3C") and self.results:
            raise header.fault("starts a second mesh after some results", "Export the results of one mesh.")
        if key == "2C":
            coding = coding_of(header, 73)
            count = header.whole(header.text[6:36]) if coding > 1 else 0
            self.nodes.append(cursor.table(coding, count, 3, "in its nodes").values())
        elif key == "3C":
            self.elements += read_elements(cursor, header)
        elif key == "100C":
            self.results.append(read_result(cursor, header))
        elif header.text.startswith("    1UMAT") and header.text[9:14].strip().isdecimal():
            self.materials[int(header.text[9:14])] = header.text[14:].strip()
        elif self.nodes and key not in ("", "-3", "1C", "1U", "1P"):
            if cursor.position >= len(cursor.data):
                raise cut_short("before its last line, 9999")
            raise header.fault("does not start a block of nodes, elements or results", "Export the file again.")


def read(path: Path) -> Contents:
    cursor, blocks = Cursor(path), _Blocks()
    while (header := cursor.line("before its last line, 9999")).text.strip() != "9999":
        blocks.add(cursor, header)
    if not blocks.nodes:
        raise cut_short("before its nodes")
    nodes = Nodes(*(np.concatenate(column) for column in zip(*blocks.nodes, strict=True)))
    labels = np.array([element.label for element in blocks.elements], np.intp)
    batches = [
        replace(batch, nodes=nodes.of_elements(labels[batch.members], batch.nodes))
        for batch in batches_of([(element.shape, element.nodes) for element in blocks.elements])
    ]
    contents = SortedElements(batches).contents("CalculiX results", nodes.points, _materials(blocks))
    return replace(contents, fields=fields_of(blocks.results, nodes))


def _materials(blocks: _Blocks) -> dict[str, Indices]:
    groups: dict[str, list[int]] = {}
    for member, element in enumerate(blocks.elements):
        if element.shape.dimension == 3 and element.material > 0:
            name = blocks.materials.get(element.material) or f"material_{element.material}"
            groups.setdefault(name, []).append(member)
    return {name: np.array(members, np.intp) for name, members in groups.items()}
