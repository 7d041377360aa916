"""Sets of nodes and elements, and surfaces."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property

from femfatigue.formats.abaqus.cards import Card, cells_of
from femfatigue.formats.abaqus.elements import sides_of
from femfatigue.formats.abaqus.scope import Face, Member, Register, Scope
from femfatigue.formats.deck_text import Passage

_SIDE_NUMBERS = {f"S{index + 1}": index for index in range(6)}
_COMBINATIONS: dict[str, Callable[..., set[Face]]] = {
    "UNION": set.union,
    "INTERSECTION": set.intersection,
    "DIFFERENCE": set.difference,
}


class SetReader:
    def __init__(self, scope: Scope) -> None:
        self._scope, self._model = scope, scope.model

    def read(self, cards: list[Card]) -> None:
        """Like the solvers, take each kind of keyword in turn, so that a surface may come before its sets."""
        for keyword, read in ("ELSET", self._element_set), ("NSET", self._node_set), ("SURFACE", self._surface):
            for card in cards:
                if card.keyword == keyword:
                    read(card)
        for card in cards:
            if card.keyword.endswith("SECTION"):
                self._model.with_section.update(self._scope.elements.find_set(card.options.get("ELSET", "")) or ())

    def _element_set(self, card: Card) -> None:
        self._scope.add(self._scope.elements, card.required("ELSET"), self._listed(self._scope.elements, card))

    def _node_set(self, card: Card) -> None:
        if "ELSET" in card.options:
            elements = _named(_within(self._scope.elements, card), card.required("ELSET"), card.heading)
            members = {node for element in elements for node in self._model.elements[element][1]} - {-1}
        else:
            members = self._listed(self._scope.nodes, card)
        self._scope.add(self._scope.nodes, card.required("NSET"), members)

    def _listed(self, register: Register[int], card: Card) -> set[int]:
        register = _within(register, card)
        generated = any(option and "GENERATE".startswith(option) for option in card.options)
        members: set[int] = set()
        for line in card.lines():
            if generated:
                members.update(_generate(register.labelled().labels, line))
            else:
                for cell in cells_of(line):
                    members.update(self._members(register, cell, line, card))
        return members

    def _members(self, register: Register[int], cell: str, line: Passage, card: Card) -> Iterable[int]:
        if not register.is_label(cell):
            return _named(register, cell, line)
        member = register.find_label(cell, line)
        if member is None:
            # The solvers only warn, and decks that were trimmed by hand rely on it.
            name = card.options.get("NAME") or card.options.get(card.keyword)
            self._model.unused.append(f"{register.noun}s that {name} lists but that are not defined")
        return () if member is None else (member,)

    def _surface(self, card: Card) -> None:
        scope, name, kind = self._scope, card.required("NAME"), card.choice("TYPE", "ELEMENT")
        rows = [(line, cells) for line in card.lines() if (cells := cells_of(line))]
        if "COMBINE" in card.options:
            self._combine(card, [cell for _, cells in rows for cell in cells])
        elif "CROP" in card.options or kind not in ("NODE", "ELEMENT"):
            self._model.unused.append(f"the surface {name}")
        elif kind == "NODE":
            for line, cells in rows:
                scope.add(scope.nodes, name, list(self._members(scope.nodes, cells[0], line, card)))
        else:
            for line, (cell, *side) in rows:
                for element in self._members(scope.elements, cell, line, card):
                    scope.add(scope.surfaces, name, self._faces(element, "".join(side[:1]).upper(), line))

    def _combine(self, card: Card, names: list[str]) -> None:
        surfaces = [found for name in names if (found := self._scope.surfaces.find_set(name)) is not None]
        operation = _COMBINATIONS.get(card.choice("COMBINE", "") or "UNION")
        if operation and surfaces and len(surfaces) == len(names):
            self._scope.add(self._scope.surfaces, card.required("NAME"), operation(*surfaces))
        else:
            self._model.unused.append(f"the surface {card.required('NAME')}")

    def _faces(self, element: int, side: str, line: Passage) -> list[Face]:
        shape, nodes = self._model.elements[element]
        if shape.dimension < 3:
            whole = shape.dimension == 2 and side in ("", "SPOS", "SNEG", "S1", "S2")
            return [tuple(sorted(nodes[: len(shape.order)]))] if whole else []
        faces = list(self._solid_faces(element))
        if side in ("", "INTERIOR"):
            return [face for face in faces if len(face) > 2 and (self._face_counts[face] > 1) == bool(side)]
        if side.startswith("E"):
            return []
        if _SIDE_NUMBERS.get(side, len(faces)) >= len(faces):
            raise line.fault(f"names the face {side:.40}, which a {shape.name} element does not have")
        return [face for face in [faces[_SIDE_NUMBERS[side]]] if len(face) > 2]

    def _solid_faces(self, element: int) -> Iterator[Face]:
        shape, nodes = self._model.elements[element]
        return (tuple(sorted({nodes[corner] for corner in side})) for side in sides_of(shape))

    @cached_property
    def _face_counts(self) -> Counter[Face]:
        register, elements = self._scope.elements, self._model.elements
        members = (member for each in (register, *register.instances.values()) for member in each.labels.values())
        return Counter(
            face for member in members if elements[member][0].dimension == 3 for face in self._solid_faces(member)
        )


def _within(register: Register[int], card: Card) -> Register[int]:
    instance = card.options.get("INSTANCE")
    if instance and instance.casefold() not in register.instances:
        raise card.heading.fault(f"names the instance {instance!r:.90}, which is not defined")
    return register.instances[instance.casefold()] if instance else register


def _named(register: Register[Member], name: str, line: Passage) -> set[Member]:
    members = register.find_set(name)
    if members is None:
        raise line.fault(f"names the {register.noun} set {name!r:.90}, which is not defined above it")
    return members


def _generate(labels: dict[int, int], line: Passage) -> Iterable[int]:
    """A range may span gaps in the labels, and be far longer than the model."""
    numbers = [line.whole(cell) for cell in cells_of(line)]
    if not numbers:
        return ()
    first, last, step = (*numbers, 1, 1)[:3]
    if not 2 <= len(numbers) <= 3 or step < 1 or last < first:
        raise line.fault("is not a range for GENERATE, which is a first label, a last label and a step")
    span = range(first, last + 1, step)
    if (last - first) // step > len(labels):
        return (member for label, member in labels.items() if label in span)
    return (labels[label] for label in span if label in labels)
