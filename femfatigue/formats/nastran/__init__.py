"""Nastran's bulk data, alone or within a whole deck."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from femfatigue.arrays import Indices
from femfatigue.errors import InputError
from femfatigue.formats.batches import (
    UPRIGHTS_FIRST_HEX20,
    UPRIGHTS_FIRST_WEDGE15,
    Shape,
    SortedElements,
    batches_of,
    face,
    solid,
)
from femfatigue.formats.contents import Contents
from femfatigue.formats.deck_text import garbage_collection_paused
from femfatigue.formats.nastran.cards import Card, read_cards
from femfatigue.formats.nastran.grids import Grids
from femfatigue.formats.nastran.sets import Sets, read_sets

_SOLIDS = {
    "CTETRA": (solid("tet4"), solid("tet10")),
    "CPYRAM": (solid("pyramid5"), solid("pyramid13")),
    "CPYRA": (solid("pyramid5"), solid("pyramid13")),
    "CPENTA": (solid("wedge6"), UPRIGHTS_FIRST_WEDGE15),
    "CHEXA": (solid("hex8"), UPRIGHTS_FIRST_HEX20),
}
_SHELLS = {name: face(f"{name} shell", 3) for name in ("CTRIA3", "CTRIA6", "CTRIAR")} | {
    name: face(f"{name} shell", 4) for name in ("CQUAD", "CQUAD4", "CQUAD8", "CQUADR", "CSHEAR")
}
_OTHER_ELEMENTS = re.compile(
    r"C(BAR|BEAM3?|BEND|ROD|ONROD|TUBE|BUSH([12]D)?|ELAS\d|DAMP\d|VISC|GAP|WELD|FAST|SEAM|MASS\d|ONM\d|CONEAX)"
    r"|C(TRIAX6?|QUADX\d?|TRAX\d|PLST[NS]\d|RAC2D|TRIA[12]|QUAD[12]|TRMEM|QDMEM\d?)|GENEL"
)
_UNUSABLE = re.compile(r"C(HEXA?\d+F?|IHEX\d|WEDGE|IFHEX|IFPENT|HEXCZ|PENTCZ|GASK\d+|HACAB|HACBR|RAC3D|DUM\d|TETRAF)")
_MAKES_MESH = re.compile(r"=.*|EGRID|GRID[BGU]|CGEN|SPCG")
_CHANGES_STRESSES = re.compile(
    r"RBE\w+|RBAR1?|RROD|RSPLINE|RSSCON|RTRPLT1?|RJOINT|MPC|SPC[1D]?|SUPORT1?|DMIG|BOLT\w*|BC(TSET|TABL\w|ONECT|BODY1?)"
    r"|BGSET|CONTACT|TIE|(FORCE|MOMENT|ACCEL|RFORCE)\d?|PLOAD\w*|GRAV|TEMPD?|[RT]LOAD\d|DAREA|DEFORM"
)
_UNIT = re.compile(r"(?:[A-Z]+-)(MM|CM|M|IN|FT)(?:-[A-Z]+)?")


@garbage_collection_paused()
def read(path: Path) -> Contents:
    cards = read_cards(path)
    first_cards = {card.name: card for card in reversed(cards)}
    if not {"GRID", "EGRID"} & {name.partition(" ")[0] for name in first_cards}:
        raise InputError("is not a Nastran mesh: it has no GRID cards. Give the file that holds the bulk data.")
    for card in reversed(first_cards.values()):
        _require_usable(card)
    grids = Grids(cards)
    elements, labels, properties = _elements(cards, grids)
    node_sets, element_sets = read_sets(cards, grids.rows, labels)
    contents = SortedElements(batches_of(elements)).contents(
        "Nastran", grids.points(), _rows(properties | element_sets)
    )
    names = Counter(card.name for card in cards)
    others = {name: count for name, count in names.items() if _OTHER_ELEMENTS.fullmatch(name)}
    return replace(
        contents,
        node_sets=_rows(node_sets),
        others={**contents.others, **others},
        unused=_unused(names, others),
        unit=_unit(cards),
    )


def _require_usable(card: Card) -> None:
    word = card.name.partition(" ")[0]
    if _UNUSABLE.fullmatch(card.name):
        remedy = "Remove them, or mesh that part with CTETRA, CPENTA or CHEXA."
        raise card.line.fault(f"has {card.name} elements, which cannot be integrated", remedy)
    if _MAKES_MESH.fullmatch(card.name):
        remedy = "Import the deck into a preprocessor and export it with every card written out."
        raise card.line.fault(f"makes further cards with {card.name:.20}, which is not supported", remedy)
    if word != card.name and word.rstrip("*") in ("GRID", "GRDSET", *_SOLIDS):
        raise card.line.fault("has fields that are neither in columns of 8 nor separated by commas")
    if len(word) > 1 and word.isascii() and word.isdecimal():
        raise card.line.fault("starts with a number, not with the name of a card or a mark of continuation")


def _elements(cards: list[Card], grids: Grids) -> tuple[list[tuple[Shape, list[int]]], dict[int, int], Sets]:
    """Solids and shells, their places by label, and their places by property."""
    elements: list[tuple[Shape, list[int]]] = []
    labels: dict[int, int] = {}
    properties: Sets = {}
    fluids = {card.text(0) for card in cards if card.name == "PSOLID" and card.text(6).endswith("FLUID")}
    for card in cards:
        if card.name in _SOLIDS or card.name in _SHELLS:
            if card.text(1) in fluids and card.name in _SOLIDS:
                raise card.line.fault("has fluid elements, which cannot be integrated", "Export the structure alone.")
            element = _solid(card, grids) if card.name in _SOLIDS else _shell(card, grids)
            member = labels.setdefault(card.whole(0), len(elements))
            if member == len(elements):
                elements.append(element)
            elif elements[member] != element:
                raise card.line.fault(f"defines element {card.whole(0)} a second time", "Renumber the elements.")
            properties.setdefault(f"property_{card.text(1) or card.text(0)}", set()).add(member)
    return elements, labels, properties


def _shell(card: Card, grids: Grids) -> tuple[Shape, list[int]]:
    shape = _SHELLS[card.name]
    return shape, grids.rows_in(card, 2, shape.node_count)


def _solid(card: Card, grids: Grids) -> tuple[Shape, list[int]]:
    linear, quadratic = _SOLIDS[card.name]
    corners = grids.rows_in(card, 2, linear.node_count)
    start, stop = 2 + linear.node_count, 2 + quadratic.node_count
    # OptiStruct may add a line for the material's axes.
    if "CORDM" in card.fields:
        del card.fields[card.fields.index("CORDM") :]
    if any(card.fields[stop:]):
        raise card.line.fault(f"has a {card.name} with more than {quadratic.node_count} nodes")
    middles = grids.rows_in(card, start, stop - start, default=0) if any(card.fields[start:]) else [-1]
    return (quadratic, corners + middles) if max(middles) >= 0 else (linear, corners)


def _rows(sets: Sets) -> dict[str, Indices]:
    return {name: np.array(sorted(members), np.intp) for name, members in sets.items() if members}


def _unused(names: Counter[str], others: dict[str, int]) -> list[str]:
    """Meshers write shells and bars with no property, only to mark faces and edges."""
    if not {"PBAR", "PBARL", "PBRSECT"} & names.keys():
        others = {name: count for name, count in others.items() if name != "CBAR"}
    if {"PSHELL", "PCOMP", "PCOMPG", "PSHEAR"} & names.keys():
        others = {f"{name} shell": names[name] for name in _SHELLS if name in names} | others
    return [
        *(name for name in names if _CHANGES_STRESSES.fullmatch(name)),
        *(f"{count:,} {name} element{'s' * (count > 1)}" for name, count in others.items()),
        *["the cards after ENDDATA"] * ("ENDDATA" in names),
    ]


def _unit(cards: list[Card]) -> str | None:
    """NX states a system such as MN-MM."""
    systems = (card.text(1) for card in cards if card.name == "PARAM" and card.text(0) == "UNITSYS")
    found = _UNIT.fullmatch(next(systems, ""))
    return found[1].lower() if found else None
