"""`femfatigue view`, and what `fields.vtu` tells a viewer. No test here needs a display."""

import json
import re
import shutil
import sys

import meshio
import numpy as np
import pytest
import pyvista

from cases import as_toml, run, small_solid_case, theory_case
from femfatigue.cli import main
from femfatigue.files.scene import caption_of, read_scene
from femfatigue.files.table import result_table
from femfatigue.files.window import Window
from femfatigue.job import execute
from femfatigue.validation.blocks import block_mesh
from solids import BEND, at, bar_mesh, bent, solid_case

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")


@pytest.fixture(scope="module")
def bar(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bar")
    case = solid_case(folder, bar_mesh("mixed", (3, 2, 1)), {"bend": BEND}, structure={"copies": 4})
    return folder / "case-results", run(case, folder / "case-results", report=False, positions=True)


@pytest.fixture
def no_opengl(monkeypatch):
    """VTK is held to EGL, which is given no driver."""
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.setenv("VTK_DEFAULT_OPENGL_WINDOW", "vtkEGLRenderWindow")
    monkeypatch.setenv("__EGL_VENDOR_LIBRARY_FILENAMES", "none")


def refusal(capfd, path):
    assert main(["view", str(path)]) == 2
    printed = capfd.readouterr()
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    return printed.err


def unit_of(attributes, name):
    array = attributes.GetArray(name)
    return array.GetInformation().Get(array.UNITS_LABEL())


def test_the_fields_open_on_the_failure_density_and_state_their_units(bar):
    grid = pyvista.read(bar[0] / "fields.vtu")
    assert (grid.GetCellData().GetScalars().GetName(), grid.GetPointData().GetScalars()) == ("failure_density", None)
    assert unit_of(grid.GetCellData(), "failure_density") == "1/mm^3"
    assert unit_of(grid.GetPointData(), "severity") == "MPa for 1 MN*m of load"
    for own in grid, bar[1].grid:
        assert {name: list(own.field_data[name]) for name in own.field_data.keys()} == {  # noqa: SIM118
            "length_unit_in_m": [0.001],
            "copies": [4],
        }
    assert np.abs(grid.compute_cell_sizes()["Volume"]) @ grid["failure_density"] == pytest.approx(1)


def test_the_series_names_its_components(bar):
    data = pyvista.read(bar[0] / "positions" / "position-0000.vtu").GetPointData()
    roles = [own.GetName() for own in (data.GetScalars(), data.GetVectors(), data.GetTensors())]
    assert roles == ["von_mises", "displacement", "stress"]
    assert [unit_of(data, name) for name in roles] == ["MPa", "mm", "MPa"]
    assert [data.GetTensors().GetComponentName(at) for at in range(6)] == ["XX", "YY", "ZZ", "XY", "YZ", "XZ"]


def test_meshio_reads_the_fields_too(tmp_path):
    result = run(solid_case(tmp_path), tmp_path, report=False)
    assert meshio.read(tmp_path / "fields.vtu").point_data["severity"] == pytest.approx(result.severity)


def test_curved_cells_are_shown_curved_with_the_hot_spots_in_their_unit(tmp_path):
    mesh = block_mesh("hex20", (1, 1, 1), bent)
    stress = {"S": np.outer(mesh.points[:, 0], [50, 0, 0, 0, 0, 0])}
    case = solid_case(tmp_path, mesh, {"S": {"field": "S", "field_unit": "MPa"}}, at_points=stress)
    result = run({key: table for key, table in case.items() if key != "supports"}, tmp_path, report=False)
    scene = read_scene(tmp_path / "fields.vtu", caption_of(result.summary))
    assert scene.surface.volume == pytest.approx(mesh.cell_volumes.sum(), rel=0.005)  # Flat faces lose 16%.
    assert scene.spots[0, :2] == pytest.approx([3, 0])
    assert scene.peaks["severity"] == pytest.approx(150)


def test_space_steps_through_the_arrays_each_on_its_own_scale(bar):
    folder, result = bar
    plotter = pyvista.Plotter(off_screen=True)
    window, seen = Window(plotter, read_scene(folder / "fields.vtu", caption_of(result.summary))), []
    for _ in range(4):
        (title,), mapper = plotter.scalar_bars.keys(), plotter.actors["body"].mapper
        seen.append((title.split("\n")[0], mapper.lookup_table.log_scale, pytest.approx(mapper.scalar_range)))
        window.next_array()
    density, share = result.failure_density.max() * 1e-9, result.failure_probability.max()
    assert seen[:3] == [
        ("failure_density (1/mm^3)", True, (density / 100, density)),
        ("failure_probability", True, (share / 100, share)),
        ("severity (MPa for 1 MN*m of load)", False, (0, result.severity.max())),
    ]
    assert seen[3][0] == seen[0][0]

    upwards = np.sign(window.scene.spots[0, 1])
    for side, words in (upwards, " 1: 50% "), (-upwards, " 1: 50%, behind "):
        plotter.view_vector((0, side, 0), viewup=(0, 0, 1))
        window.marks.reword()
        assert window.marks.labels[0].GetInput() == words


@on_linux
def test_without_a_display_it_names_the_other_ways(bar, capfd, no_opengl):
    message = refusal(capfd, bar[0])
    for words in "no display", "report.html", "ParaView", str(bar[0] / "fields.vtu"):
        assert words in message


@on_linux
def test_without_opengl_it_says_so(bar, capfd, no_opengl, monkeypatch):
    monkeypatch.setenv("DISPLAY", "none")
    assert "OpenGL" in refusal(capfd, bar[0] / "fields.vtu")


def test_a_run_needs_no_opengl(tmp_path, no_opengl):
    result = run(theory_case(), tmp_path)
    assert result.quantile(0.05) == run(theory_case()).quantile(0.05)
    assert (tmp_path / "failure_density.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("name", "cause"), [(".", "holds no summary.json"), ("case.toml", "does not exist"), ("mesh.vtu", "is a file")]
)
def test_a_path_with_no_result_is_refused_with_the_remedy(bar, capfd, name, cause):
    message = refusal(capfd, bar[0].parent / name)
    assert f"{cause}. Give the folder of results that femfatigue run" in message
    assert (f"Did you mean {bar[0]}?" in message) == (name != "mesh.vtu")


@pytest.mark.parametrize("name", ["summary.json", "fields.vtu"])
def test_a_damaged_result_is_refused(bar, tmp_path, capfd, monkeypatch, name):
    monkeypatch.setenv("DISPLAY", "none")
    shutil.copytree(bar[0], tmp_path, dirs_exist_ok=True)
    (tmp_path / name).write_bytes((bar[0] / name).read_bytes()[:400])
    message = refusal(capfd, tmp_path)
    assert message.startswith(f"femfatigue: {tmp_path / name}: ")
    assert "Write the results again" in message


def test_a_run_gives_the_error_in_the_life_too(tmp_path, capsys):
    (path := tmp_path / "beam.toml").write_text(as_toml(small_solid_case()))
    assert main(["run", str(path), "--no-report"]) == 0
    error = json.loads((tmp_path / "beam-results" / "summary.json").read_text())["Q_error"]
    shown = re.search(r"In the life, that is an error of ([\d.]+)%", capsys.readouterr().out)
    assert (1 + float(shown[1]) / 100) ** 1.5 - 1 == pytest.approx(error, rel=0.05)


def test_no_error_in_the_life_is_claimed_at_a_singularity(tmp_path):
    case = solid_case(tmp_path, loads={"point": {"on": at(100, 0, 0), "force": "1 kN", "direction": [1, 0, 0]}})
    assessment = execute(case, None, False, False, False)
    for text in result_table(assessment), assessment.result._repr_html_():
        assert "does not hold at a singularity" in text
        assert "In the life" not in text
