"""Input decks of Abaqus and CalculiX."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from femfatigue.arrays import Indices
from femfatigue.errors import InputError
from femfatigue.formats.abaqus.assembly import Instance, split_assembly
from femfatigue.formats.abaqus.cards import Card, read_cards
from femfatigue.formats.abaqus.scope import Face, Model, Scope
from femfatigue.formats.abaqus.sets import SetReader
from femfatigue.formats.batches import SortedElements, batches_of
from femfatigue.formats.contents import Contents
from femfatigue.formats.deck_text import garbage_collection_paused

_MAKES_MESH = re.compile(r"N(GEN|FILL|COPY|MAP)|EL(GEN|COPY)|IMPERFECTION|IMPORT|ADJUST|SYMMETRICMODELGENERATION")
_CHANGES_STRESSES = re.compile(
    r"BOUNDARY|(C|D|DS|CONNECTOR)LOAD|TEMPERATURE|INITIALCONDITIONS|BASEMOTION|CONNECTORMOTION|INERTIARELIEF"
    r"|CONTACT(PAIR)?|TIE|(KINEMATIC|DISTRIBUTING|SHELLTOSOLID)?COUPLING|EQUATION|MPC|RIGIDBODY|EMBEDDEDELEMENT"
    r"|FASTENER|FOUNDATION|PRE-TENSIONSECTION|CYCLICSYMMETRYMODEL|SUBMODEL|MODELCHANGE"
)
_PREPOMAX_UNIT = re.compile(r"Unit system: (MM|M|IN)_")


@garbage_collection_paused()
def read(path: Path) -> Contents:
    cards = read_cards(path)
    _require_plain_mesh(cards)
    instances, outside = split_assembly(cards)
    model = Model()
    inner = [_read_instance(instance, model) for instance in instances]
    root = Scope(model, instances=inner)
    root.read_mesh(outside)
    SetReader(root).read(outside)
    contents = _contents(model, list(_names(root, inner)), root, inner)
    ignored = [card.title for card in cards if _changes_stresses(card)]
    unused = dict.fromkeys([*ignored, *_structural_elements(model), *model.unused])
    return replace(contents, unused=list(unused), unit=_unit(cards))


def _require_plain_mesh(cards: list[Card]) -> None:
    for card in cards:
        if _MAKES_MESH.fullmatch(card.keyword):
            raise card.heading.fault(
                f"makes or moves nodes or elements with {card.title}, which is not supported",
                "Import the deck into a preprocessor and export it with every node and element written out.",
            )
    if not any(card.keyword == "NODE" for card in cards):
        raise InputError("is not an Abaqus or CalculiX mesh: it has no *NODE. Give the deck that holds the mesh.")


def _changes_stresses(card: Card) -> bool:
    """OP=NEW with no data only clears earlier loads."""
    return bool(_CHANGES_STRESSES.fullmatch(card.keyword)) and ("OP" not in card.options or any(card.lines()))


def _read_instance(instance: Instance, model: Model) -> Scope:
    scope, start = Scope(model, instance.name), len(model.points)
    scope.read_mesh(instance.cards)
    model.points[start:] = instance.placed(np.array(model.points[start:]).reshape(-1, 3)).tolist()
    SetReader(scope).read(instance.cards)
    return scope


def _names(root: Scope, inner: list[Scope]) -> Iterator[tuple[str, Scope, str]]:
    """Each name for the user, with the scope and the key of the sets that it stands for."""
    yield from ((name, root, key) for key, name in root.spellings.items())
    owners = Counter(key for scope in (root, *inner) for key in scope.spellings)
    for scope in inner:
        for key, name in scope.spellings.items():
            yield f"{scope.name}.{name}", scope, key
            if owners[key] == 1 and key not in root.nodes.instances:
                yield name, scope, key


def _contents(model: Model, names: list[tuple[str, Scope, str]], root: Scope, inner: list[Scope]) -> Contents:
    groups = {
        scope.name: _rows(row for row in scope.elements.labels.values() if model.elements[row][0].dimension == 3)
        for scope in inner
        if scope.name.casefold() not in root.elements.sets
    }
    groups |= {name: _rows(scope.elements.sets.get(key, ())) for name, scope, key in names}
    nodes = {name: _rows(found) for name, scope, key in names if (found := scope.nodes.sets.get(key))}
    faces = {name: _corners(surface) for name, scope, key in names if (surface := scope.surfaces.sets.get(key))}
    points = np.array(model.points).reshape(-1, 3)
    contents = SortedElements(batches_of(model.elements)).contents("Abaqus or CalculiX input", points, groups)
    return replace(contents, node_sets={**contents.node_sets, **nodes}, face_sets={**contents.face_sets, **faces})


def _rows(members: Iterable[int]) -> Indices:
    return np.sort(np.fromiter(members, np.intp))


def _corners(faces: set[Face]) -> Indices:
    return np.array([(*face, -1)[:4] for face in sorted(faces)], np.intp)


def _structural_elements(model: Model) -> list[str]:
    """Meshers write trusses and 2-D elements with no section, only to mark edges and faces."""
    counts = Counter(
        shape.name
        for member, (shape, _) in enumerate(model.elements)
        if shape.dimension < 3
        and (member in model.with_section or (shape.dimension == 1 and not shape.name.endswith("truss")))
    )
    return [f"{count:,} {name} element{'s' * (count > 1)}" for name, count in counts.items()]


def _unit(cards: list[Card]) -> str | None:
    heading = "".join(line.text for card in cards if card.keyword == "HEADING" for line in card.lines())
    found = _PREPOMAX_UNIT.search(heading)
    return found[1].lower() if found else None
