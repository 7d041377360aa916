"""The shape of the package."""

import re
import subprocess
import sys

import femfatigue
from cases import ROOT

STAGES = [
    "tables",
    "fitting",
    "case",
    "formats",
    "mesh",
    "stresses",
    "cycles",
    "weakest_link",
    "result",
    "files",
    "job",
    "studies",
    "validation",
    "cli",
]


def imports_of(stage):
    files = [*(ROOT / "femfatigue" / stage).rglob("*.py"), *(ROOT / "femfatigue").glob(f"{stage}.py")]
    assert files
    text = "\n".join(file.read_text(encoding="utf-8") for file in files)
    return set(re.findall(r"^\s*(?:from|import) (?:femfatigue\.)?(\w+)", text, re.MULTILINE))


def test_imports_run_one_way():
    for index, stage in enumerate(STAGES):
        assert imports_of(stage) & set(STAGES[index + 1 :]) == set(), stage


def test_the_fatigue_mathematics_knows_no_mesh_solver_or_plot():
    assert imports_of("weakest_link") & {"mesh", "stresses", "skfem", "meshio", "matplotlib", "pyvista"} == set()


def test_the_command_starts_without_heavy_libraries():
    script = "import sys, femfatigue.cli; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert {"numpy", "scipy", "pydantic", "pint"}.isdisjoint(loaded)


def test_every_public_name_exists():
    assert all(hasattr(femfatigue, name) for name in femfatigue.__all__)
