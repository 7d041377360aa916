"""The nodes and elements of one instance, or of the deck outside any. Each scope has its own labels and names."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.formats.abaqus.cards import Card
from femfatigue.formats.abaqus.elements import corner_count, element_rows, shape_of
from femfatigue.formats.batches import Shape
from femfatigue.formats.deck_text import Passage
from femfatigue.formats.placing import axes_through, from_cylindrical

Member = TypeVar("Member")
Face = tuple[int, ...]
"""Its corners, sorted."""


@dataclass
class Model:
    """What all scopes add to."""

    points: list[list[float]] = field(default_factory=list)
    elements: list[tuple[Shape, list[int]]] = field(default_factory=list)
    with_section: set[int] = field(default_factory=set)
    unused: list[str] = field(default_factory=list)


@dataclass
class Register(Generic[Member]):
    """A scope's nodes, elements or surfaces."""

    noun: str
    labels: dict[int, int] = field(default_factory=dict)
    sets: dict[str, set[Member]] = field(default_factory=dict)
    """By names in lower case."""
    instances: dict[str, "Register[Member]"] = field(default_factory=dict)

    def find_label(self, cell: str, where: Passage) -> int | None:
        owner, label = self._owner(cell)
        return owner.labelled().labels.get(where.whole(label))

    def find_set(self, cell: str) -> set[Member] | None:
        key = cell.casefold()
        if key in self.sets:
            return self.sets[key]
        owner, name = self._owner(key)
        if owner is not self:
            return owner.sets.get(name)
        found = [inner.sets[key] for inner in self.instances.values() if key in inner.sets]
        return found[0] if len(found) == 1 else None

    def is_label(self, cell: str) -> bool:
        return self._owner(cell)[1].isdecimal()

    def labelled(self) -> "Register[Member]":
        """CalculiX ignores parts, so its decks use a single instance's labels from outside it."""
        return next(iter(self.instances.values())) if len(self.instances) == 1 and not self.labels else self

    def _owner(self, cell: str) -> tuple["Register[Member]", str]:
        """Split Instance.Name or Assembly.Instance.Name."""
        words = cell.replace('"', "").strip().split(".")
        for start in range(min(2, len(words) - 1)):
            if owner := self.instances.get(words[start].casefold()):
                return owner, ".".join(words[start + 1 :])
        return self, cell


class Scope:
    def __init__(self, model: Model, name: str = "", instances: Iterable["Scope"] = ()) -> None:
        self.model, self.name = model, name
        inner = {scope.name.casefold(): scope for scope in instances}
        self.nodes: Register[int] = Register("node", instances={key: each.nodes for key, each in inner.items()})
        self.elements: Register[int] = Register(
            "element", instances={key: each.elements for key, each in inner.items()}
        )
        self.surfaces: Register[Face] = Register(
            "surface", instances={key: each.surfaces for key, each in inner.items()}
        )
        self.spellings: dict[str, str] = {}

    def add(self, register: Register[Member], name: str, members: Iterable[Member]) -> None:
        if name:
            self.spellings.setdefault(name.casefold(), name)
            register.sets.setdefault(name.casefold(), set()).update(members)

    def read_mesh(self, cards: list[Card]) -> None:
        origin, axes = np.zeros(3), np.eye(3)
        for card in cards:
            if card.keyword == "SYSTEM":
                origin, axes = _system(card)
            elif card.keyword == "NODE":
                labels, points = _nodes(card)
                rows = list(map(self._place_node, labels, (origin + points @ axes).tolist()))
                self.add(self.nodes, card.options.get("NSET", ""), rows)
        for card in cards:
            if card.keyword == "ELEMENT":
                self.add(self.elements, card.options.get("ELSET", ""), self._read_elements(card))

    def _place_node(self, label: int, point: list[float]) -> int:
        """As in both solvers, the last definition of a node holds."""
        row = self.nodes.labels.setdefault(label, len(self.model.points))
        self.model.points[row : row + 1] = [point]
        return row

    def _read_elements(self, card: Card) -> list[int]:
        shape, elements, members = shape_of(card), self.model.elements, []
        rows, corners = self.nodes.labelled().labels, corner_count(shape)
        for line, (label, *cells) in element_rows(card, shape):
            try:
                nodes = [rows[int(cell)] for cell in cells]
            except (KeyError, ValueError):
                nodes = [self._node(cell, line, place < corners) for place, cell in enumerate(cells)]
            member = self.elements.labels.setdefault(line.whole(label), len(elements))
            if member == len(elements):
                elements.append((shape, nodes))
            elif elements[member] != (shape, nodes):
                raise line.fault(f"defines element {label.strip()} a second time", "Renumber the elements.")
            members.append(member)
        return members

    def _node(self, cell: str, line: Passage, required: bool) -> int:
        if not required and cell.strip() in ("", "0"):
            return -1
        row = self.nodes.find_label(cell, line)
        if row is None:
            remedy = "Export the file again with all of its nodes."
            raise line.fault(f"uses node {cell.strip():.40}, which is not defined", remedy)
        return row


def reals_of(line: Passage) -> list[float]:
    return [line.real(cell) for cell in line.text.rstrip(", \t").split(",")]


def _nodes(card: Card) -> tuple[list[int], Floats]:
    system = card.choice("SYSTEM", "R")
    if system not in ("R", "C"):
        raise card.heading.fault(f"gives nodes in SYSTEM={system:.40}", "Export them in rectangular coordinates.")
    labels, points = [], []
    for line in card.lines():
        label, x, y, z, *_ = (line.text + ",,,").split(",")
        labels.append(line.whole(label))
        points.append((line.real(x), line.real(y), line.real(z)))
    local = np.array(points).reshape(-1, 3)
    return labels, from_cylindrical(local) if system == "C" else local


def _system(card: Card) -> tuple[Floats, Floats]:
    """From up to three points: the origin, one on the x axis, and one in the xy plane."""
    lines = [reals_of(line) for line in card.lines()]
    values = [value for line in lines for value in line + [0.0] * (-len(line) % 3)][:9]
    origin, on_axis, in_plane = np.pad(np.array(values), (0, 9 - len(values))).reshape(3, 3)
    if len(values) <= 3:
        return origin, np.eye(3)
    if len(values) == 9:
        return origin, axes_through(on_axis - origin, in_plane - origin, card.heading)
    x, y, _ = on_axis - origin
    return origin, axes_through(np.array([x, y, 0]), np.array([-y, x, 0]), card.heading)
