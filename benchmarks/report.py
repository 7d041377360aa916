"""The report's cost: `python benchmarks/report.py time` on the demo, and `size` for meshes of a million unknowns."""

import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from femfatigue.case.reader import read_case
from femfatigue.files.folder import write_results
from femfatigue.progress import silent
from femfatigue.result.assessment import assess, condense
from femfatigue.result.provenance import read_with_provenance
from femfatigue.result.solving.solution import solve
from femfatigue.validation.blocks import block_mesh

DEMO = Path(__file__).parent.parent / "examples" / "i-beam" / "case.toml"
MESHES = {
    "block of hex20": ("hex20", (43, 43, 43)),
    "shell of hex20": ("hex20", (218, 218, 1)),
    "shell of tet10": ("tet10", (167, 167, 1)),
    "shell of tet4": ("tet4", (408, 408, 1)),
}


def added_time() -> None:
    """Imports count, since a run without the report does not make them."""
    case = read_case(DEMO)
    solution = solve(case, silent)
    assessment, seconds = assess(case, condense(case, solution, silent)), []
    with tempfile.TemporaryDirectory() as folder:
        for report in False, True:
            start = _clocks()
            provenance = read_with_provenance(DEMO)[1] if report else None
            write_results(Path(folder), assessment, solution, provenance, False, silent)
            seconds.append(_clocks() - start)
        size = Path(folder, "report.html").stat().st_size
    wall, own, renderer = seconds[1] - seconds[0]
    print(f"The report and its pictures add {wall:.1f} s, and it has {size / 1e6:.2f} MB.")
    print(f"Processor time: {own:.1f} s, and {renderer:.1f} s beside it in the renderer.")


def sizes() -> None:
    """Of the 3-D view and its stills: the rest of the page does not grow with the mesh.

    Nodes are shaken, cells shuffled, and one field is noise that jumps from cell to cell, all of which packs badly.
    """
    from femfatigue.files.report.scene import Field, scene_of

    rng = np.random.default_rng(0)
    for name, (kind, counts) in MESHES.items():
        mesh = block_mesh(kind, counts, _curved(0.5 if name.startswith("block") else 0.005))
        mesh.points[:] += rng.normal(0, 1e-4, mesh.points.shape)
        rng.shuffle(mesh.cells)
        smooth = (np.sin(9 * mesh.points).prod(axis=1)[mesh.cells] + 1) / 2
        noise = np.repeat(rng.random((len(mesh.cells), 1)), mesh.cells.shape[1], axis=1)
        start = time.perf_counter()
        scene = scene_of(mesh, [Field("", "", shade, []) for shade in (noise, smooth)], [], is_beam=False)
        size = len(scene["skin"]) + sum(len(still) for _, still in scene["fields"])
        print(f"{name}: {mesh.points.size:,} unknowns, {size / 1e6:.1f} MB, {time.perf_counter() - start:.0f} s")


def _clocks() -> np.ndarray:
    times = os.times()
    return np.array([time.perf_counter(), times.user + times.system, times.children_user + times.children_system])


def _curved(thickness: float):
    return lambda u, v, w: ((1 + thickness * w) * np.cos(4 * u), (1 + thickness * w) * np.sin(4 * u), -3 * v)


if __name__ == "__main__":
    {"time": added_time, "size": sizes}[sys.argv[1]]()
