"""The benchmark's cases: the paper's I-beam, finer along its span or its path, from a file, and in a study."""

from pathlib import Path

import numpy as np

import beam_cells
from femfatigue.mesh.ibeam import IBeam
from femfatigue.mesh.sizing import EvenGrid
from femfatigue.validation.deck import mesh_deck

DIVISIONS, FOOTPRINT, STEP = (160, 8, 4), 1, 0.125
_EXAMPLE = Path(__file__).parent.parent / "examples" / "i-beam" / "case.toml"
_FROM_A_FILE = """
[structure]
mesh = "beam.inp"
unit = "m"

[[supports]]
on = "ends"
fix = ["y", "z"]

[[supports]]
on = "anchor"
fix = ["x"]
"""


def write_jobs(folder: Path) -> None:
    """beam, positions, unknowns, file and laws, each a .toml file."""
    beam, top = _case(DIVISIONS, STEP), f"{beam_cells.HEIGHT / 2} m"
    path = f'[["0 m", "{top}", "0 m"], ["{beam_cells.LENGTH} m", "{top}", "0 m"]]'
    slopes, moduli = (np.linspace(*ends, 10).round(2).tolist() for ends in ((3, 5.25), (1.1, 2.9)))
    files = {
        "beam.toml": beam,
        "positions.toml": _case(DIVISIONS, STEP / 10),
        "unknowns.toml": _case((10 * DIVISIONS[0], *DIVISIONS[1:]), STEP),
        "file.toml": _FROM_A_FILE + beam[beam.index("[material]") :].replace('"span"', path),
        "beam.inp": _deck(),
        "laws.toml": f'base = "beam.toml"\n[grid]\nfatigue.slope = {slopes}\nfatigue.weibull_modulus = {moduli}\n',
    }
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")


def _case(divisions: tuple[int, ...], step: float) -> str:
    text = _EXAMPLE.read_text(encoding="utf-8").replace("[structure]\n", f"[structure]\ndivisions = {[*divisions]}\n")
    return text.replace('path = "span"\n', f'path = "span"\nstep = "{step} m"\n')


def _deck() -> str:
    sizes = beam_cells.LENGTH, beam_cells.HEIGHT, beam_cells.WIDTH, beam_cells.FLANGE, beam_cells.WEB
    mesh = EvenGrid(IBeam(*sizes), DIVISIONS).mesh()
    ends = np.flatnonzero(np.isin(mesh.points[:, 0].round(9), [0, beam_cells.LENGTH]))
    return mesh_deck(mesh, {"ends": ends, "anchor": np.linalg.norm(mesh.points, axis=1).argmin()[None]}, {})
