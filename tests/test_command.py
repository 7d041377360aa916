"""The command and the Python entry point, and the files that they write."""

import dataclasses
import json
import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import pyvista
from matplotlib.image import imread

import femfatigue
from cases import EXAMPLE, KAPPA, ROOT, as_toml, case, codes, run, small_solid_case, theory_case
from femfatigue.cli import main
from femfatigue.files import folder, picture
from femfatigue.mesh.export import surface_facets
from manual import assert_shows, blocks


def saved(directory, tables):
    (directory / "beam.toml").write_text(as_toml(tables))
    return str(directory / "beam.toml")


def contents(directory):
    return {
        path.relative_to(directory).as_posix(): path.read_bytes() for path in directory.rglob("*") if path.is_file()
    }


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """`new`, then `run`, as a user types them."""
    directory = tmp_path_factory.mktemp("demo")
    for words in ["new", "my beam"], ["run", "my beam/case.toml"]:
        done = subprocess.run(
            [sys.executable, "-m", "femfatigue", *words], cwd=directory, capture_output=True, text=True
        )
        assert (done.returncode, done.stderr) == (0, "")
    return directory / "my beam" / "case-results", done.stdout


def test_the_new_case_is_the_example_and_gives_ngsolves_answer(demo):
    out, printed = demo
    summary = json.loads((out / "summary.json").read_text())
    assert (out.parent / "case.toml").read_bytes() == EXAMPLE.read_bytes()
    assert summary["Q"] == pytest.approx(7.54e8 / 3e-5 / KAPPA**1.5, rel=0.01)
    assert codes(summary) == []
    assert sorted(contents(out)) == ["failure_density.png", "fields.vtu", "report.html", "summary.json", "survival.csv"]
    for words in f"{round(summary['life']['p05'], -3):,.0f}", "thin-wall", "cartiaux", "Laplace", "Why they differ":
        assert words in printed


def test_the_manual_shows_what_the_demo_prints(demo):
    shown = next(block for block in blocks(ROOT / "docs" / "first-run.md") if block.language == "text")
    assert_shows(shown.text, demo[1].replace("my beam", "beam"))


def test_the_failure_density_integrates_to_one(demo):
    grid = pyvista.read(demo[0] / "fields.vtu")
    assert set(grid.celltypes) == {pyvista.CellType.QUADRATIC_HEXAHEDRON}
    assert grid["failure_probability"].sum() == pytest.approx(1)
    assert grid.integrate_data()["failure_density"][0] == pytest.approx(1)  # With VTK's own volumes.


def test_the_survival_curve_is_the_papers_formula(demo):
    table = np.genfromtxt(demo[0] / "survival.csv", delimiter=",", names=True)
    hazard = json.loads((demo[0] / "summary.json").read_text())["Q"] * (table["cycles"] * 0.25**3) ** 1.5
    assert table["survival_probability"] == pytest.approx(np.exp(-hazard))
    assert table["failure_probability"][[0, -1]] == pytest.approx([1e-6, 0.9999])


def test_a_crash_of_the_renderer_leaves_the_side_view(tmp_path, monkeypatch):
    def crash(command, **options):
        raise subprocess.CalledProcessError(-11, command)

    monkeypatch.setattr(picture.subprocess, "run", crash)
    run(theory_case(), tmp_path)
    pixels = imread(tmp_path / "failure_density.png")[..., :3]
    assert (np.ptp(pixels, axis=2) > 0.2).mean() > 0.3


def test_pyvista_draws_the_beam():
    result = run(theory_case())
    mesh = result._stressed.findings.mesh
    facets, shades = surface_facets(mesh, result.severity[mesh.cells] / result.severity.max())
    image = next(iter(picture._render(facets, shades, np.array([[-1, 0.3, 1]]))), None)
    if image is None:
        probe = "import pyvista; p = pyvista.Plotter(off_screen=True); p.add_mesh(pyvista.Cube()); p.screenshot()"
        if subprocess.run([sys.executable, "-c", probe], capture_output=True).returncode:
            pytest.skip("this machine has no OpenGL")
    assert (np.ptp(image[..., :3], axis=2) > 0.2).mean() > 0.1


@pytest.mark.parametrize("model", ["finite-element", "thin-wall"])
@pytest.mark.parametrize("way", [-1, 1])
def test_the_series_follows_the_load_as_written(tmp_path, model, way):
    structure = {"model": model, "length": "20 m", "divisions": [20, 2, 1]}
    run(small_solid_case(structure, {"step": "5 m", "direction": [0, way, 0]}), tmp_path, report=False, positions=True)
    entries = ElementTree.parse(tmp_path / "positions.pvd").iter("DataSet")
    files = {float(entry.get("timestep")): entry.get("file") for entry in entries}
    assert list(files) == pyvista.get_reader(tmp_path / "positions.pvd").time_values == [0, 5, 10, 15, 20]

    grid = pyvista.read(tmp_path / files[10])
    bending = 0.25 / 2 * 5 * 0.6575 / 0.03243
    node = grid.find_closest_point([5, -0.6575, 0])
    assert (grid["stress"][node, 0], grid["von_mises"][node]) == pytest.approx((-way * bending, bending), rel=0.02)
    if model == "finite-element":
        assert grid["displacement"][grid.find_closest_point([10, 0, 0]), 1] == pytest.approx(way * 0.00714, rel=0.01)


def test_bad_input_exits_2_with_one_line_and_writes_nothing(tmp_path, capsys):
    assert main(["run", saved(tmp_path, case({"length": 20})), "--out", str(tmp_path / "a" / "b")]) == 2
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert "beam.toml: structure.length: " in printed.err
    assert [path.name for path in tmp_path.iterdir()] == ["beam.toml"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["run", "missing.toml"], "Check the path"),
        (["run", "."], "is a folder"),
        (["run", "case.toml", "--out", "case.toml/out"], "is a file"),
        (["new", "."], "already exists"),
        (["new", "case.toml"], "cannot be written"),
    ],
)
def test_a_wrong_path_is_refused_and_harms_nothing(tmp_path, monkeypatch, capsys, words, message):
    monkeypatch.chdir(tmp_path)
    Path("case.toml").write_text(as_toml(theory_case()))
    before = contents(tmp_path)
    assert main(words) == 2
    assert message in capsys.readouterr().err
    assert contents(tmp_path) == before


@pytest.fixture
def earlier(tmp_path):
    run(theory_case(load={"step": "10 m"}), tmp_path, report=False, positions=True)
    (tmp_path / "positions" / "notes.txt").write_text("mine")
    return contents(tmp_path)


def test_a_run_that_is_stopped_leaves_earlier_results_whole(tmp_path, earlier, monkeypatch):
    def stop(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(folder, "write_fields", stop)
    with pytest.raises(KeyboardInterrupt):
        run(theory_case("cartiaux"), tmp_path)
    assert contents(tmp_path) == earlier


@pytest.mark.parametrize("failing", [0, 2, 7, 9])
def test_a_locked_file_leaves_earlier_results_whole(tmp_path, earlier, monkeypatch, failing):
    calls = iter(range(100))

    def replace(source, target):
        if next(calls) == failing:
            raise PermissionError(13, "Permission denied")
        os.rename(source, target)  # noqa: PTH104

    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(femfatigue.InputError, match="Permission denied"):
        run(theory_case("cartiaux"), tmp_path, report=False)
    assert contents(tmp_path) == earlier


def test_a_new_run_removes_the_old_ones_files_and_no_others(tmp_path, earlier):
    run(theory_case("cartiaux"), tmp_path, report=False)
    assert sorted(contents(tmp_path)) == ["fields.vtu", "positions/notes.txt", "summary.json", "survival.csv"]


@pytest.mark.parametrize("changes", [{"load": {"force": "0 N"}}, {"fatigue": {"weibull_modulus": 100}}])
def test_extreme_results_are_printed_and_written(tmp_path, capsys, changes):
    assert main(["run", saved(tmp_path, theory_case(**changes))]) == 0
    written = capsys.readouterr().out + (tmp_path / "beam-results" / "survival.csv").read_text()
    assert "nan" not in written
    assert "inf" not in written.replace("rainflow", "")


def test_python_gives_what_the_command_writes(tmp_path):
    path = saved(tmp_path, theory_case())
    result = femfatigue.run(path)
    assert [file.name for file in tmp_path.iterdir()] == ["beam.toml"]
    main(["run", path, "--no-report"])
    assert result.summary == json.loads((tmp_path / "beam-results" / "summary.json").read_text())
    written = pyvista.read(tmp_path / "beam-results" / "fields.vtu")
    for name in "severity", "failure_probability", "failure_density":
        assert np.array_equal(result.grid[name], written[name])
    assert np.array_equal(result.grid.cells, written.cells)


def test_a_result_cannot_be_changed():
    result = run(theory_case())
    result.summary["life"].clear()
    assert "p05" in result.summary["life"]
    with pytest.raises(ValueError, match="read-only"):
        result.severity[0] = 0
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.severity = None


def test_python_hears_of_warnings_and_bad_arguments():
    with pytest.warns(UserWarning, match="short-life"):
        result = femfatigue.run(theory_case(load={"force": "25 MN"}))
    for method, argument in (result.quantile, 5), (result.survival, -1), (femfatigue.run, 3):
        with pytest.raises(femfatigue.InputError):
            method(argument)


def test_progress_shows_on_a_terminal(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    main(["run", saved(tmp_path, small_solid_case()), "--no-report"])
    assert "factorising" in capsys.readouterr().err


def test_output_that_is_cut_short_gives_no_traceback():
    command = [sys.executable, "-m", "femfatigue", "inspect", str(EXAMPLE.parent.parent / "fitted" / "tests.csv")]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as job:
        job.stdout.close()
        assert job.stderr.read() == b""
