"""Write a mesh as a CalculiX deck, so that another solver can check ours."""

from collections.abc import Iterable, Mapping

from femfatigue.arrays import Indices
from femfatigue.mesh.element import ELEMENTS
from femfatigue.mesh.solid import Faces, Mesh

_TYPES = {"tet10": ("C3D10", "432-1-"), "hex20": ("C3D20", "643512")}
"""The element's name there, and its number for each of our six faces."""
_STEP = """*MATERIAL, NAME=steel
*ELASTIC
210000, 0.3
*SOLID SECTION, ELSET=body, MATERIAL=steel
*STEP
*STATIC
*BOUNDARY
x0, 1
y0, 2
z0, 3
*DSLOAD
{surface}, P, {pressure}
*EL FILE
S, NOE
*END STEP
"""


def mesh_deck(mesh: Mesh, node_sets: Mapping[str, Indices], surfaces: Mapping[str, Faces]) -> str:
    """The mesh is all tet10 or all hex20."""
    name, sides = _TYPES[ELEMENTS[mesh.kinds[0]].name]
    lines = [
        "*NODE",
        *(f"{n + 1}, {x:.9g}, {y:.9g}, {z:.9g}" for n, (x, y, z) in enumerate(mesh.points.round(9) + 0.0)),
    ]
    lines.append(f"*ELEMENT, TYPE={name}, ELSET=body")
    lines += [_listed([number, *nodes]) for number, nodes in enumerate(mesh.cells + 1, 1)]
    for label, nodes in node_sets.items():
        lines += [f"*NSET, NSET={label}", _listed(nodes + 1)]
    for label, faces in surfaces.items():
        lines += [f"*SURFACE, NAME={label}", *(f"{face // 6 + 1}, S{sides[face % 6]}" for face in faces.numbers)]
    return "\n".join(lines) + "\n"


def mirror_planes(mesh: Mesh) -> dict[str, Indices]:
    return {f"{name}0": (abs(mesh.points[:, axis]) < 1e-9).nonzero()[0] for axis, name in enumerate("xyz")}


def pressure_step(surface: str, pressure: float) -> str:
    """Steel in mm and MPa, held on its mirror planes."""
    return _STEP.format(surface=surface, pressure=pressure)


def _listed(numbers: Iterable[int]) -> str:
    words = list(map(str, numbers))
    return ",\n".join(", ".join(words[start : start + 16]) for start in range(0, len(words), 16))
