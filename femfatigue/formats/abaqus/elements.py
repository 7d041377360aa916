"""The types of elements, and the lines that list their nodes."""

import re
from collections.abc import Iterator

from femfatigue.formats.abaqus.cards import Card
from femfatigue.formats.batches import Shape, face, line, solid
from femfatigue.formats.deck_text import Passage

_SOLIDS = {
    "4": solid("tet4"),
    "5": solid("pyramid5"),
    "6": solid("wedge6"),
    "8": solid("hex8"),
    "10": solid("tet10"),
    "13": solid("pyramid13"),
    "15": solid("wedge15"),
    "15V": solid("wedge18"),
    "20": solid("hex20"),
    "27": solid("hex27", (26, 24, 23, 25, 21, 22, 20)),
}
_FEWEST_NODES = {"wedge18": 15, "hex27": 21}
_SOLID = re.compile(r"(?:C|DC|DCC|Q)3D(15V|\d+)[A-Z]*")
_FACES = {
    r"(?:S|DS|STRI)([34689])(?:[A-Z]+5?|5)?": "shell",
    r"M3D([34689])[A-Z]*": "membrane",
    r"(?:SFM3D|R3D|F3D(?=3))([3468])[A-Z]*": "surface",
    r"(?:CPS|CPEG?|DC2D|DCC2D|AC2D|COH2D|CINP[ES]|GKP[ES]|WARP2D)([3468])[A-Z]*": "plane",
    r"(?:CG?AX|DCAX|DCCAX|ACAX|COHAX|CINAX|GKAX)([3468])[A-Z]*": "axisymmetric",
}
_LINES = {
    r"(?:B|PIPE|ELBOW)[23][13][A-Z]*|FRAME[23]D": ("beam", 2),
    r"(?:B|PIPE|ELBOW)[23]2[A-Z]*": ("beam", 3),
    r"(?:T[23]D|DC1D)2[A-Z]*": ("truss", 2),
    r"(?:T[23]D|DC1D)3[A-Z]*": ("truss", 3),
    r"MASS|ROTARYI|HEATCAP|DCOUP[23]D|SPRING1|DASHPOT1": ("point", 1),
    r"(?:SPRING|DASHPOT)[2A]|CONN[23]D2|D?GAP[A-Z]*|JOINT(?:C|[23]D)|ITS[A-Z]+": ("connector", 2),
    r"RB?[23]D2|RAX2|(?:SAX|DSAX|MG?AX|SFMG?AX)[12]T?|F(?:2D|AX)2": ("line", 2),
    r"D": ("network", 3),
}
_UNUSABLE = {
    r"COH3D.*": "cohesive",
    r"CIN3D.*": "infinite",
    r"V?U.*": "user",
    r"GK3D.*": "gasket",
    r"SC[68].*|CSS8": "continuum shell",
    r"AC3D.*": "acoustic",
    r"(?:FC?|EC)3D.*": "fluid",
}

_TET_FACES = (0, 1, 2), (0, 3, 1), (1, 3, 2), (2, 3, 0)
_PYRAMID_FACES = (0, 1, 2, 3), (0, 4, 1), (1, 4, 2), (2, 4, 3), (3, 4, 0)
_WEDGE_FACES = (0, 1, 2), (3, 5, 4), (0, 3, 4, 1), (1, 4, 5, 2), (2, 5, 3, 0)
_HEX_FACES = (0, 1, 2, 3), (4, 7, 6, 5), (0, 4, 5, 1), (1, 5, 6, 2), (2, 6, 7, 3), (3, 7, 4, 0)
_SIDES = {"tet": _TET_FACES, "pyramid": _PYRAMID_FACES, "wedge": _WEDGE_FACES, "hex": _HEX_FACES}


def shape_of(card: Card) -> Shape:
    card.required("TYPE")
    name = card.choice("TYPE", "")
    if (found := _SOLID.fullmatch(name)) and found[1] in _SOLIDS:
        return _SOLIDS[found[1]]
    for pattern, family in _FACES.items():
        if found := re.fullmatch(pattern, name):
            return face(f"{name} {family}", int(found[1]))
    for pattern, (family, node_count) in _LINES.items():
        if re.fullmatch(pattern, name):
            return line(f"{name} {family}", node_count)
    family = next((f" {family}" for pattern, family in _UNUSABLE.items() if re.fullmatch(pattern, name)), "")
    raise card.heading.fault(
        f"has {name:.40}{family} elements, which cannot be integrated",
        "Remove them, or mesh that part with ordinary solids such as C3D10 or C3D20.",
    )


def sides_of(shape: Shape) -> tuple[tuple[int, ...], ...]:
    """The corners of a solid's faces S1, S2 and so on."""
    return _SIDES[shape.name.rstrip("0123456789")]


def corner_count(shape: Shape) -> int:
    """How many of the first nodes must be given."""
    if shape.dimension == 3:
        return max(map(max, sides_of(shape))) + 1
    return len(shape.order) if shape.dimension == 2 else 0


def element_rows(card: Card, shape: Shape) -> Iterator[tuple[Passage, list[str]]]:
    """Each element's last line, and its label and nodes."""
    width = shape.node_count + 1
    fewest = _FEWEST_NODES.get(shape.name, shape.node_count) + 1
    cells: list[str] = []
    for row in card.lines():
        text = row.text.rstrip()
        cells += text.rstrip(", \t").split(",")
        if shape.dimension == 1:
            # A beam may name a further node to orient it, and a connector to the ground leaves one out.
            cells = (cells + [""] * width)[:width]
        # CalculiX needs no comma to go on to the next line.
        elif len(cells) < width and (text.endswith(",") or 8 <= len(cells) < fewest):
            continue
        elif text.endswith(",") and row.text.count(",") == len(cells):
            # CalculiX ignores what is left of a quadratic element's first line after its type was changed.
            del cells[width:]
        if not fewest <= len(cells) <= width:
            raise row.fault(f"gives a {card.choice('TYPE', '')} element {len(cells) - 1} nodes, not {width - 1}")
        yield row, cells + [""] * (width - len(cells))
        cells = []
    if cells:
        raise row.fault("is cut short in the middle of an element", "Export the file again.")
