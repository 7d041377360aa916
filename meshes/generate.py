"""Write the example meshes beside this file: `python meshes/generate.py`. Lengths are in mm.

bracket.step needs the `cad` extra, and notched.frd needs CalculiX's `ccx`.
"""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.mesh.selection import Selector
from femfatigue.validation.blocks import block_mesh
from femfatigue.validation.deck import mesh_deck, mirror_planes, pressure_step

HERE = Path(__file__).parent


def notched(scale: float) -> str:
    """An eighth of a flat bar, 80 × 30 × 4, with a half-round notch of radius 5 in each edge."""

    def bar(u: Floats, v: Floats, w: Floats) -> tuple[Floats, Floats, Floats]:
        # Rays run from the notch to the bar's axis and to its end, closest together at the notch's root.
        bend, out = 2 / 3, np.expm1(2.5 * v) / np.expm1(2.5)
        angle = np.pi / 2 * u * (1 + u) / 2
        x = np.minimum(u / bend * (1 + 2 * u / bend) / 3, 1) * 40
        y = np.maximum(u - bend, 0) / (1 - bend) * 15
        notch = 5 * np.sin(angle), 15 - 5 * np.cos(angle)
        return scale * (notch[0] + out * (x - notch[0])), scale * (notch[1] + out * (y - notch[1])), scale * 2 * w

    mesh = block_mesh("hex20", (12, 8, 2), bar)
    grip = Selector(mesh).faces_within(np.flatnonzero(np.isclose(mesh.points[:, 0], 40 * scale)), mesh.surface)
    return mesh_deck(mesh, mirror_planes(mesh), {"grip": grip})


def solve_with_calculix(deck: str, results: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "job.inp").write_text(deck + pressure_step("grip", -100))
        subprocess.run(["ccx", "job"], cwd=folder, check=True, capture_output=True)
        shutil.copy(Path(folder, "job.frd"), results)


def bracket(path: Path) -> None:
    """An angle, 80 × 60 × 40 and 10 thick, with an inner radius of 8 and a hole near its tip."""
    from netgen import occ

    angle = occ.Box((0, 0, 0), (80, 60, 40)) - occ.Box((10, 10, 0), (80, 60, 40))
    corner = next(edge for edge in angle.edges if np.allclose(list(edge.center), [10, 10, 20]))
    (angle.MakeFillet([corner], 8) - occ.Cylinder((65, 0, 20), occ.Y, r=6, h=10)).WriteStep(str(path))


if __name__ == "__main__":
    (HERE / "notched.inp").write_text(notched(1))
    (HERE / "notched-large.inp").write_text(notched(4))
    solve_with_calculix(notched(1), HERE / "notched.frd")
    bracket(HERE / "bracket.step")
