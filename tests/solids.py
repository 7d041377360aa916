"""Cases on mesh files that the tests write. Lengths are in mm."""

from dataclasses import replace

import numpy as np

from femfatigue.files.paraview import write_mesh
from femfatigue.mesh.build import build_mesh
from femfatigue.mesh.element import KINDS
from femfatigue.validation.blocks import block_contents, block_mesh
from femfatigue.validation.solids import LAW

EVERY_KIND = [*KINDS, "mixed"]
QUADRATIC = ["tet10", "pyramid13", "wedge15", "hex20", "hex27", "mixed"]
STEEL = {"youngs_modulus": "210 GPa", "poisson_ratio": 0.3}
LEFT, RIGHT = {"x": "0 mm"}, {"x": "100 mm"}
PULL = {"on": RIGHT, "force": "30 kN", "direction": [1, 0, 0]}
BEND = {"on": RIGHT, "moment": "100 Nm", "direction": [0, 0, 1]}
CLAMPED = [{"on": LEFT, "fix": ["x", "y", "z"]}]


def mm(*values):
    return [f"{value} mm" for value in values]


def at(*values):
    return dict(zip("xyz", mm(*values), strict=True))


def bar(u, v, w):
    return 100 * u, 20 * v - 10, 10 * w - 5


def bent(u, v, w):
    return (2 + u) * np.cos(v), (2 + u) * np.sin(v), w + 0.2 * u


def bar_mesh(kind="hex20", counts=(4, 2, 2)):
    return block_mesh(kind, counts, bar)


def angle_mesh(count=3):
    """An angle of 60 × 60 × 10 with legs 20 wide, and a sharp inner corner at (20, 20)."""
    contents = block_contents("hex20", (3 * count, 3 * count, 1), lambda u, v, w: (60 * u, 60 * v, 10 * w))
    (block,) = contents.blocks
    kept = contents.points[block.nodes].mean(axis=1)[:, :2].min(axis=1) < 20
    return build_mesh(replace(contents, blocks=[replace(block, nodes=block.nodes[kept])]), 1).mesh


def solid_case(folder, mesh=None, loads=None, fatigue=None, structure=None, at_points=None, in_cells=None, **tables):
    """By default a bar of 100 × 20 × 10 in tension, held so that nothing disturbs its stress."""
    write_mesh(folder / "mesh.vtu", mesh or bar_mesh(), at_points or {}, in_cells or {})
    supports = [{"on": LEFT, "fix": ["x"]}, {"on": at(0, 0, 0), "fix": ["y", "z"]}, {"on": at(0, 10, 0), "fix": ["z"]}]
    return {
        "structure": {"mesh": str(folder / "mesh.vtu"), "unit": "mm", **(structure or {})},
        "material": STEEL,
        "supports": supports,
        "loads": loads or {"pull": PULL},
        "fatigue": LAW | {"weibull_modulus": 1.5} | (fatigue or {}),
    } | tables


def imported_case(folder, fields, steady=(), fatigue=None, counts=(4, 2, 2), **tables):
    """The bar as one specimen, with a load for each field: a stress in MPa, or a function that gives it at points."""
    mesh = bar_mesh(counts=counts)
    at_points = {
        name: np.array(np.broadcast_to(field(mesh.points) if callable(field) else field, (mesh.size, 6)), float)
        for name, field in fields.items()
    }
    loads = {name: {"field": name, "field_unit": "MPa", "steady": name in steady} for name in fields}
    law = {"specimen_size": "20000 mm^3"} | (fatigue or {})
    tables = solid_case(folder, mesh, loads, law, at_points=at_points, **tables)
    tables["fatigue"] = {key: value for key, value in tables["fatigue"].items() if value is not None}
    return {key: table for key, table in tables.items() if key != "supports"}


def along_x(stress):
    return [stress, 0, 0, 0, 0, 0]


def bending(stress):
    """With this stress at the top of the bar."""
    return lambda points: np.outer(points[:, 1] / 10, along_x(stress))
