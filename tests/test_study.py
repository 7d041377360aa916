"""A study gives what single runs give, from as few solutions as it can."""

import json
import shutil
import sys
from importlib.util import find_spec

import numpy as np
import pytest

from cases import ROOT, as_toml, case, run, small_solid_case, theory_case
from femfatigue import SolveError
from femfatigue.case.reader import read_case, read_tables
from femfatigue.cli import main
from femfatigue.result.solving.sharing import structure_key
from femfatigue.stresses import statics
from femfatigue.studies import work
from femfatigue.studies.members import Checker, grouped
from femfatigue.studies.parameters import Parameter
from femfatigue.studies.plan import read_study
from femfatigue.studies.plots import life_figure
from femfatigue.studies.table import Row
from solids import BEND, PULL, bending, imported_case, solid_case
from studies import rows_of, write_study

KNEE = {"knee_cycles": 5e6, "knee_slope": 5}
LAWS = [
    {},
    {"fatigue": {"slope": 5, "weibull_modulus": 3}},
    {"fatigue": {"log10_std": 0.2}, "without": "fatigue.weibull_modulus"},
    {"fatigue": {"specimen_size": "10 cm^2"}},
    {"fatigue": {"on": {"x": ["0 mm", "80 mm"]}, "flaw_density": 2}},
    {"fatigue": KNEE},
    {"fatigue": {"mean_stress": "goodman", "ultimate_strength": "900 MPa", "ratio": 0}},
    {"cycles": {"kind": "random", "distribution": "gamma", "variation": 0.2}},
    {"service": {"survived": 1000, "per_year": 100, "years": 10}, "structure": {"copies": 2}},
]
PASSING = [{"cycles": {"counting": "rainflow"}}, {"cycles": {"kind": "traffic", "vehicles": "FLM4-long"}}]


def outcomes_of(path):
    """By the workers' own code, but in this process, in the study's order."""
    checker, found = Checker(), {}
    members = [checker.member(variant) for variant in read_study(path)]
    for group in grouped(members):
        work.work(work.Parcel.of(group), found.__setitem__)
    return [found[member.digest] for member in members]


@pytest.fixture
def factorised(monkeypatch):
    """The sizes of the matrices."""
    sizes, factorise = [], statics.factorise
    monkeypatch.setattr(statics, "factorise", lambda upper, by: sizes.append(upper.shape[0]) or factorise(upper, by))
    return sizes


STRUCTURES = {
    "beam": lambda folder: (small_solid_case(), [*LAWS, *PASSING, {"loads.vehicle.force": "1 MN"}], 2),
    "any solid, crossed": lambda folder: (small_solid_case(load={"track": "0.1 m"}), [*LAWS[:4], *PASSING], 2),
    "mesh": lambda folder: (solid_case(folder, loads={"bend": BEND, "dead": PULL | {"steady": True}}), LAWS, 2),
    "imported": lambda folder: (imported_case(folder, {"S": bending(100)}), LAWS, 0),
}


@pytest.mark.parametrize("structure", STRUCTURES)
def test_cases_on_one_structure_share_its_solutions_and_agree_with_single_runs(tmp_path, factorised, structure):
    base, cases, solutions = STRUCTURES[structure](tmp_path)
    path = write_study(tmp_path, base, cases=cases)
    shared = [outcome["summary"] for outcome in outcomes_of(path)]
    crossed = structure == "any solid, crossed"
    assert len(set(factorised)) == solutions
    assert len(factorised) < 2 * len(cases) if crossed else len(factorised) == solutions

    for variant, ours in zip(read_study(path), shared, strict=True):
        alone = run(variant.tables).summary
        assert ours["life"]["p05"] == pytest.approx(alone["life"]["p05"], rel=1e-8)
        if crossed:  # The estimate is then from the steepest law's positions. It may be more careful, but hardly less.
            assert 0.8 < ours["Q_error"] / alone["Q_error"] < 2
        else:
            assert ours["Q_error"] == pytest.approx(alone["Q_error"], rel=1e-4, abs=1e-9)
        assert ours["hot_spots"][0]["position"] == pytest.approx(alone["hot_spots"][0]["position"])
        assert [own["code"] for own in ours["warnings"]] == [own["code"] for own in alone["warnings"]]
        assert ours.get("service", {}).get("failure_probability") == pytest.approx(
            alone.get("service", {}).get("failure_probability")
        )
    assert len({own["life"]["p05"] for own in shared}) > len(cases) / 2


@pytest.mark.skipif(not find_spec("netgen"), reason="It needs the cad extra.")
def test_a_milder_law_takes_the_cad_part_s_mesh_from_the_steepest(tmp_path, factorised):
    base = read_tables(ROOT / "examples" / "bracket" / "case.toml")
    base["structure"] |= {"cad": str(ROOT / "meshes" / "bracket.step"), "tolerance": 0.5}
    mild, steep = (own["summary"] for own in outcomes_of(write_study(tmp_path, base, grid={"fatigue.slope": [3, 5]})))
    assert mild["size"] == steep["size"]
    assert len(factorised) == len(set(factorised))
    alone = run(base | {"fatigue": base["fatigue"] | {"slope": 3}}).summary
    assert mild["Q"] == pytest.approx(alone["Q"], rel=mild["Q_error"] + alone["Q_error"])


def test_whatever_changes_the_unit_stresses_keeps_cases_apart(tmp_path):
    (tmp_path / "record.csv").write_text("a,b\n0,0\n1,2\n-1,1\n")
    two = solid_case(tmp_path, loads={"pull": PULL, "bend": BEND})
    channels = {"pull": {"column": "a"}, "bend": {"column": "b"}}
    history = {"kind": "history", "file": tmp_path / "record.csv"}
    others = [
        case(),
        case({"length": "21 m"}),
        case({"divisions": [8, 2, 1]}),
        case(load={"step": "1 m"}),
        case(load={"force": "-0.25 MN"}),
        case(load={"footprint": ["2 m", "12 mm"]}),
        case(fatigue={"averaging_length": "1 mm"}),
        case(material={"youngs_modulus": "210 GPa", "poisson_ratio": 0.2}),
        two,
        two | {"loads": {"pull": PULL | {"force": "1 kN"}, "bend": BEND}},
        two | {"loads": {"pull": PULL | {"steady": True}, "bend": BEND}},
        two | {"output": {"reference_load": "pull"}},
        two | {"supports": [{"on": {"x": "0 mm"}, "fix": "xyz"}]},
        two | {"structure": two["structure"] | {"unit": "cm"}},
        two | {"structure": two["structure"] | {"mesh": "other.vtu"}},
        two | {"fatigue": two["fatigue"] | {"flaw_density": "pores"}},
        two | {"cycles": history | {"channels": channels}},
        two | {"cycles": history | {"channels": dict(reversed(channels.items()))}},
    ]
    assert len({structure_key(read_case(tables)) for tables in others}) == len(others)


def test_a_parcel_holds_all_files_that_the_mesh_needs(tmp_path):
    for folder in "deck", "parts":
        (tmp_path / folder).mkdir()
    shutil.copy(ROOT / "meshes" / "notched.inp", tmp_path / "parts")
    (tmp_path / "deck" / "main.inp").write_text("*INCLUDE, INPUT=../parts/notched.inp\n")
    base = read_tables(ROOT / "examples" / "notched" / "small.toml")
    base["structure"]["mesh"] = "deck/main.inp"
    (variant,) = read_study(write_study(tmp_path, base, cases=[{}]))
    parcel, found = work.Parcel.of([member := Checker().member(variant)]), {}
    for folder in "deck", "parts":
        shutil.rmtree(tmp_path / folder)
    work.work(parcel, found.__setitem__)
    assert found[member.digest]["summary"]["Q"] == pytest.approx(run(ROOT / "examples/notched/small.toml").summary["Q"])


def test_a_structure_that_cannot_be_solved_is_tried_once(tmp_path, monkeypatch):
    tried = []

    def fail(*_):
        tried.append(1)
        raise SolveError("singular")

    monkeypatch.setattr(statics, "factorise", fail)
    path = write_study(tmp_path, small_solid_case(), grid={"fatigue.slope": [3, 4, 5]})
    assert (outcomes_of(path), len(tried)) == ([{"error": "singular"}] * 3, 1)


def test_bad_cases_get_their_rows_and_text_stays_text(tmp_path, capsys):
    base = solid_case(tmp_path)
    cases = [
        {"name": "=1+1", "fatigue.on": "nowhere", "fatigue.slope": 9},
        {"name": "Träger $\\frac$\x1b"},
        {"fatigue.slope": -1},
        {"file": "none.toml"},
        {"name": "-", "loads.pull.force": "-60 kN"},
    ]
    rows = rows_of(write_study(tmp_path, base, cases=cases), status=1)
    assert [row["name"] for row in rows] == ["'=1+1", "Träger $\\frac$?", "case 3", "none.toml", "'-"]
    assert [row["error"].partition(":")[0] for row in rows[:3]] == ["fatigue.on", "", "fatigue.slope"]
    assert "none.toml: cannot be read" in rows[3]["error"]
    assert [row["loads.pull.force (kN)"] for row in rows] == ["30", "30", "30", "", "-60"]
    life = run(base).summary["life"]["p05"]
    assert [float(row["life_p05"] or 0) for row in rows] == pytest.approx([0, life, 0, 0, life / 8], rel=1e-5)
    printed, complaint = capsys.readouterr()
    assert "3 of 5 cases failed" in complaint
    assert "\x1b" not in printed


def test_only_what_has_changed_is_run_again(tmp_path, monkeypatch):
    ran, summary = [], work._summary
    monkeypatch.setattr(work, "_summary", lambda own, *rest: ran.append(own.fatigue[0].slope) or summary(own, *rest))
    (tmp_path / "loads.csv").write_text("load\n1\n2\n")
    base = solid_case(tmp_path, cycles={"kind": "random", "distribution": {"file": "loads.csv"}})

    def slopes_run(*slopes):
        ran.clear()
        rows = rows_of(write_study(tmp_path, base, grid={"fatigue.slope": list(slopes)}))
        assert all(float(row["life_p05"]) > 0 for row in rows)
        return sorted(ran), rows

    first = slopes_run(3, 4)
    assert (first[0], slopes_run(3, 4)) == ([3, 4], ([], first[1]))
    (tmp_path / "study-results" / first[1][0]["summary"]).write_text('{"format": 1, "li')
    assert slopes_run(3, 4, 5, 5)[0] == [3, 5]
    for name, more in ("loads.csv", "3\n"), ("mesh.vtu", "\n"):
        with (tmp_path / name).open("a") as file:
            file.write(more)
        assert slopes_run(3)[0] == [3]
    assert not list((tmp_path / "study-results").glob("*.png"))


def test_the_example_sweeps_web_and_span_on_a_local_cluster(tmp_path, capsys):
    shutil.copy(ROOT / "examples" / "i-beam" / "study.toml", tmp_path)
    (tmp_path / "case.toml").write_text(as_toml(theory_case()))
    rows, out = rows_of(tmp_path / "study.toml", "--workers", "2"), tmp_path / "study-results"
    assert (len(rows), rows[6]["structure.length (m)"], rows[6]["structure.web_thickness (mm)"]) == (12, "20", "16")
    alone = run(theory_case(structure={"web_thickness": "16 mm"})).summary
    assert float(rows[6]["life_p05"]) == pytest.approx(alone["life"]["p05"], rel=1e-5)
    assert json.loads((out / rows[6]["summary"]).read_text())["Q"] == pytest.approx(alone["Q"])
    plots = ["life-by-structure.length.png", "life-by-structure.web_thickness.png"]
    assert sorted(path.name for path in out.glob("*.png")) == plots
    assert capsys.readouterr().err == ""


def test_a_plot_has_a_line_for_each_value_of_the_other_keys():
    web, span = Parameter("web", [12.0, 8.0, 12.0, 8.0], "mm"), Parameter("span", [15.0, 15.0, 20.0, 20.0], "m")
    rows = [Row({"life": {"p05": life, "unit": "cycles"}, "warnings": []}) for life in (9e6, 3e6, 2e6)]
    figure = life_figure(web, [web, span], [*rows, Row(error="bad")])
    drawn = {line.get_label().strip(): np.array(line.get_data()).tolist() for line in figure.axes[0].lines[::2]}
    assert drawn == {"15 m": [[8, 12], [3e6, 9e6]], "20 m": [[12], [2e6]]}
    assert "1 failed" in figure.axes[0].get_title("left")


def test_without_dask_the_command_names_its_extra(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert main(["study", str(ROOT / "examples" / "i-beam" / "study.toml")]) == 2
    assert 'pip install "femfatigue[dask]"' in capsys.readouterr().err


def test_a_plot_tells_its_lines_apart_by_colour_and_by_unit():
    slope, strength = Parameter("slope", [3.0] * 8), Parameter("strength", ["", *map(float, range(7))], "MPa")
    rows = [Row({"life": {"p05": 1e6, "unit": unit}, "warnings": []}) for unit in ["cycles"] * 7 + ["repeats"]]
    lines = life_figure(slope, [slope, strength], rows).axes[0].lines[::2]
    assert len({line.get_color() for line in lines}) == 8
    assert [line.get_label().strip() for line in lines[::7]] == ["in cycles, unset", "in repeats, 6 MPa"]
