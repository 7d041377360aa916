"""Time femfatigue beside CalculiX on a blocky part of tet10 with 200,000 unknowns, as whole processes.

    python benchmarks/part.py

It needs `ccx`. CalculiX's stresses are then imported, to compare the lives. Exits with 1 if femfatigue is the slower,
takes over 4 GB, or differs by 2%.
"""

import json
import os
import sys
import tempfile
from pathlib import Path

import numpy as np

from femfatigue.mesh.selection import Selector
from femfatigue.validation.blocks import block_mesh
from femfatigue.validation.deck import mesh_deck, mirror_planes, pressure_step
from timing import timed

MOST_BYTES, AGREEMENT = 4e9, 0.02
LAW = """
[fatigue]
strength = "200 MPa"
cycles = 2000000
probability = 0.05
slope = 3
weibull_modulus = 1.5
specimen_size = "30 cm^3"
"""
SOLVED = """
structure = { mesh = "part.inp", unit = "mm" }
material = { youngs_modulus = "210 GPa", poisson_ratio = 0.3 }
supports = [{ on = "x0", fix = ["x"] }, { on = "y0", fix = ["y"] }, { on = "z0", fix = ["z"] }]
loads.inside = { on = "bore", pressure = "60 MPa" }
"""
IMPORTED = """
structure = { mesh = "part.frd", unit = "mm" }
loads.inside = { field = "STRESS", field_unit = "MPa" }
"""


def deck() -> str:
    """A quarter of a thick tube, about as long as it is wide."""
    mesh = block_mesh(
        "tet10",
        (20, 20, 20),
        lambda u, v, w: (20 * 2**u * np.cos(v * np.pi / 2), 20 * 2**u * np.sin(v * np.pi / 2), 30 * w),
    )
    bore = Selector(mesh).faces_within(np.flatnonzero(np.isclose(np.hypot(*mesh.points.T[:2]), 20)), mesh.surface)
    return mesh_deck(mesh, mirror_planes(mesh), {"bore": bore}) + pressure_step("bore", 60)


def ours(folder: Path, case: str) -> tuple[float, float, float]:
    (folder / "case.toml").write_text(case + LAW)
    seconds, peak, _ = timed([sys.executable, "-m", "femfatigue", "run", "case.toml", "--no-report"], folder)
    return seconds, peak, json.loads((folder / "case-results" / "summary.json").read_text())["life"]["p05"]


def main() -> int:
    with tempfile.TemporaryDirectory() as name:
        (Path(name) / "part.inp").write_text(deck())
        own = ours(Path(name), SOLVED)
        seconds, peak, _ = timed(["ccx", "part"], Path(name), OMP_NUM_THREADS=str(os.cpu_count()))
        theirs = seconds, peak, ours(Path(name), IMPORTED)[2]
    print("| program | time (s) | time ratio | peak memory (GB) | life at 5% |\n" + "| --- " * 5 + "|")
    for program, (seconds, peak, life) in ("femfatigue", own), ("CalculiX", theirs):
        print(f"| {program} | {seconds:.0f} | {seconds / own[0]:.2f} | {peak / 1e9:.2f} | {life:.4e} |")
    return int(own[0] > theirs[0] or own[1] > MOST_BYTES or abs(theirs[2] / own[2] - 1) > AGREEMENT)


if __name__ == "__main__":
    sys.exit(main())
