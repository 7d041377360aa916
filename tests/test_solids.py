"""Supports, loads and flaws on a user's mesh, against closed forms."""

import json

import numpy as np
import pytest
import pyvista
from scipy import integrate

import femfatigue
from cases import ROOT, as_toml, codes, run, small_solid_case, theory_case
from femfatigue import InputError
from femfatigue.case.reader import read_case
from femfatigue.cli import main
from femfatigue.formats.reading import read_contents
from femfatigue.mesh.selection import Selector
from femfatigue.result.solving.mesh_file import open_mesh
from femfatigue.stresses.route import Route
from femfatigue.validation.blocks import block_mesh
from femfatigue.validation.solids import TUBE, integral_from
from sampling import require_law
from solids import BEND, CLAMPED, LEFT, PULL, QUADRATIC, RIGHT, STEEL, at, bar_mesh, mm, solid_case

BENDING = 150**4.5 * 20_000 / 5.5


@pytest.mark.parametrize("kind", QUADRATIC)
@pytest.mark.parametrize("exponent", [4.5, 40])
def test_pure_bending_has_the_effective_volume_v_over_k_plus_1(tmp_path, kind, exponent):
    summary = run(
        solid_case(tmp_path, bar_mesh(kind, (2, 2, 2)), {"bend": BEND}, {"weibull_modulus": exponent / 3})
    ).summary
    assert integral_from(summary, exponent) == pytest.approx(150.0**exponent * 20_000 / (exponent + 1), rel=5e-4)
    assert summary["effective_volume"] == pytest.approx(2e-5 / (exponent + 1), rel=5e-4)
    assert summary["hottest_point_life"]["p05"] == pytest.approx(2e6 * (200 / 150) ** 3)
    assert (summary["unit_load"], summary["max_severity"]) == ("1 MN*m", pytest.approx(1.5e6))
    assert [spot["position"][1] for spot in summary["hot_spots"]] in ([-0.01, 0.01], [0.01, -0.01])
    assert [spot["share"] for spot in summary["hot_spots"]] == pytest.approx([0.5, 0.5], abs=1e-3)
    assert summary["Q_error"] < 1e-3
    assert summary["warnings"] == []


def test_loads_add_and_a_steady_one_moves_only_the_probes(tmp_path):
    weight = {"on": RIGHT, "pressure": "20 MPa", "steady": True}
    tables = solid_case(tmp_path, None, {"pull": PULL, "bend": BEND, "weight": weight}, probes={"low": mm(37, -10, 1)})
    summary = run(tables).summary
    assert integral_from(summary) == pytest.approx(300**4.5 * 20_000 / 5.5, rel=1e-4)
    assert {"Q", "unit_load", "max_severity"}.isdisjoint(summary)
    assert summary["probes"]["low"]["stress"] == pytest.approx([280, 0, 0, 0, 0, 0], abs=1e-6)
    assert summary["probes"]["low"]["displacement"][0] == pytest.approx(280 / 210e3 * 0.037)
    assert summary["loads"]["weight"] == {"area": pytest.approx(2e-4), "force": pytest.approx([-0.004, 0, 0])}

    stated = run(tables | {"output": {"reference_load": "pull"}}).summary
    assert stated["max_severity"] == pytest.approx(300 / 0.03)
    assert stated["life"]["p05"] == pytest.approx(summary["life"]["p05"])


def test_ratio_and_copies_scale_the_life(tmp_path):
    plain = run(solid_case(tmp_path))
    changed = run(solid_case(tmp_path, structure={"copies": 8}, cycles={"ratio": -1}))
    assert changed.quantile(0.05) == pytest.approx(plain.quantile(0.05) / 8 / 4)
    assert changed.summary["Q"] == pytest.approx(8 * plain.summary["Q"])
    assert changed.failure_probability.sum() == pytest.approx(1)


def test_a_force_on_a_volume_is_spread_through_it(tmp_path):
    tables = solid_case(tmp_path, None, {"spin": PULL | {"on": {"x": mm(0, 100)}, "force": "30 kN"}})
    tables["material"] = STEEL | {"poisson_ratio": 0}
    assert run(tables).summary["loads"]["spin"]["area"] == pytest.approx(6400e-6)  # A box takes the faces in it.
    tables = solid_case(tmp_path, None, {"spin": PULL | {"on": "part_1"}}, in_cells={"part": np.ones(16, np.int32)})
    summary = run(tables | {"material": STEEL | {"poisson_ratio": 0}}).summary
    assert integral_from(summary) == pytest.approx(BENDING, rel=1e-4)


def test_a_pressure_in_a_box_covers_just_that_part_of_the_faces(tmp_path):
    loads = {"snow": {"on": {"x": mm(61, 94), "y": "10 mm"}, "pressure": "2 MPa"}}
    summary = run(
        solid_case(tmp_path, bar_mesh("tet10", (20, 4, 2)), loads, supports=CLAMPED, probes={"a": mm(30, 10, 0)})
    ).summary
    assert summary["loads"]["snow"]["force"] == pytest.approx([0, -660e-6, 0])
    assert summary["probes"]["a"]["stress"][0] == pytest.approx(660 * 47.5 * 10 / (10 * 20**3 / 12), rel=0.01)


def test_face_at_takes_a_whole_curved_face_and_stops_at_its_edges(tmp_path):
    for kind in "tet10", "hex8":
        tables = TUBE.case(tmp_path, kind, 3)
        smooth = {"inside": {"on": {"face_at": mm(12, 16, 2)}, "pressure": "60 MPa"}}
        assert run(tables | {"loads": smooth}).summary["Q"] == pytest.approx(run(tables).summary["Q"])


def test_two_materials_side_by_side_share_the_load_by_their_moduli(tmp_path):
    materials = [STEEL | {"youngs_modulus": "70 GPa"}, STEEL | {"on": {"y": mm(0, 10)}}]
    loads = {
        name: {"on": RIGHT | {"y": mm(*y)}, "pressure": size}
        for name, y, size in (("a", (0, 10), "-150 MPa"), ("b", (-10, 0), "-50 MPa"))
    }
    summary = run(solid_case(tmp_path, None, loads, material=materials)).summary
    assert integral_from(summary) == pytest.approx(10_000 * (150**4.5 + 50**4.5))


@pytest.mark.parametrize("kind", ["tet10", "hex20"])
@pytest.mark.parametrize(
    ("flaws", "integral"),
    [
        ({"on": {"x": mm(13, 41)}}, 0.28 * BENDING),
        ({"exclude": {"y": mm(7, 50)}}, (1 + 0.7**5.5) / 2 * BENDING),
        ({"exclude": [{"x": mm(0, 30)}, {"x": mm(20, 61), "z": mm(-5, 1)}]}, (0.7 - 0.31 * 0.6) * BENDING),
        ({"specimen_size": "1 mm^2"}, 150**4.5 * (2000 + (4000 + 200) / 5.5)),
        ({"specimen_size": "1 mm^2", "on": {"y": "10 mm"}, "exclude": {"x": mm(0, 33)}}, 150**4.5 * 670),
        ({"flaw_density": "pores"}, 0.5 * BENDING),
    ],
)
def test_flaws_lie_where_the_case_puts_them(tmp_path, kind, flaws, integral):
    mesh = bar_mesh(kind)
    tables = solid_case(tmp_path, mesh, {"bend": BEND}, flaws, at_points={"pores": mesh.points[:, 0] / 100})
    assert integral_from(run(tables).summary) == pytest.approx(integral, rel=3e-4)


def test_the_hottest_point_is_one_that_holds_flaws(tmp_path):
    summary = run(solid_case(tmp_path, None, {"bend": BEND}, {"on": {"y": mm(1, 7)}})).summary
    assert summary["max_severity"] == pytest.approx(0.7 * 1.5e6, rel=0.03)
    assert 0.0065 < summary["hot_spots"][0]["position"][1] < 0.007


def test_simulated_parts_follow_the_survival_curve(tmp_path):
    tables = solid_case(tmp_path, bar_mesh("mixed"), {"bend": BEND}, {"exclude": {"x": mm(0, 30)}}, {"copies": 2})
    simulated = femfatigue.simulate(tables, 10_000)
    require_law(simulated.lives, run(tables).survival)
    assert simulated.points[:, 0].min() >= 0.03


def test_averaging_keeps_a_uniform_stress_and_flattens_bending_as_its_equation_says(tmp_path):
    mesh, flaws = bar_mesh("hex20", (1, 16, 2)), {"averaging_length": "2 mm"}
    assert integral_from(run(solid_case(tmp_path, mesh, None, flaws)).summary) == pytest.approx(150**4.5 * 20_000)
    exact = integrate.quad(lambda y: (15 * (y - 2 * np.sinh(y / 2) / np.cosh(5))) ** 4.5 * 2000, 0, 10)[0]
    assert integral_from(run(solid_case(tmp_path, mesh, {"bend": BEND}, flaws)).summary) == pytest.approx(
        exact, rel=1e-3
    )


def test_a_path_of_points_on_the_beam_is_its_span():
    top = [["0 m", "657.5 mm", "0 m"], ["2.3 m", "657.5 mm", "0 m"], ["6 m", "657.5 mm", "0 m"]]
    span, path = (
        run(small_solid_case(load={"path": way}, probes={"a": mm(2100, -657.5, 0)})).summary for way in ("span", top)
    )
    assert path["Q"] == pytest.approx(span["Q"], rel=2e-3)
    assert path["probes"]["a"]["stress"] == pytest.approx(span["probes"]["a"]["stress"], abs=1e-6)
    theory = run(
        theory_case(structure={"length": "6 m"}, load={"footprint": ["1 m", "0 m"]}, probes={"a": mm(2100, -657.5, 0)})
    )
    assert theory.summary["probes"]["a"]["stress"][0] == pytest.approx(span["probes"]["a"]["stress"][0], rel=0.15)


def test_a_load_that_crosses_a_turned_mesh_of_tetrahedra_gives_the_beams_moment(tmp_path):
    def slab(u, v, w):
        return 0.8 * 400 * u - 0.6 * (40 * w - 20), 10 * v, 0.6 * 400 * u + 0.8 * (40 * w - 20)

    mesh = block_mesh("tet10", (40, 2, 2), slab)
    along = mesh.points @ [0.8, 0, 0.6]
    ends = {"ends": (np.isclose(along, 0) | np.isclose(along, 400)).astype(np.int32)}
    supports = [{"on": "ends", "fix": "y"}, {"on": at(0, 5, 0), "fix": "xz"}, {"on": at(320, 5, 240), "fix": "x"}]
    wheels = {
        "force": "1 kN",
        "direction": [0, -1, 0],
        "path": [mm(0, 10, 0), mm(320, 10, 240)],
        "footprint": mm(50, 20),
        "track": "20 mm",
    }
    tables = solid_case(
        tmp_path, mesh, {"cart": wheels}, at_points=ends, supports=supports, probes={"a": mm(160, 0, 120)}
    )
    # With Poisson's effect, a slab this wide would not bend quite as a beam does.
    summary = run(tables | {"material": STEEL | {"poisson_ratio": 0}}).summary
    assert summary["probes"]["a"]["von_mises"] == pytest.approx(1000 * (100 - 50 / 8) / (40 * 100 / 6), rel=0.015)
    moments = integrate.quad(lambda x: (1000 * x * (1 - x / 400) * (1 - 50 / 800) / (4000 / 6)) ** 4.5, 0, 400)[0]
    assert integral_from(summary) == pytest.approx(moments * 400 / 5.5, rel=0.015)


@pytest.mark.parametrize("track", [None, "10 mm"])
def test_a_footprint_keeps_its_force_and_its_pressure_round_a_closed_path(tmp_path, track):
    mesh = block_mesh("tet10", (3, 1, 3), lambda u, v, w: (100 * u, 10 * v, 100 * w))
    square = [mm(x, 10, z) for x, z in ((20, 20), (80, 20), (80, 80), (20, 80), (20, 20))]
    cart = {"force": "1 kN", "direction": [0, -1, 0], "path": square, "footprint": mm(20, 6), "track": track}
    case = read_case(solid_case(tmp_path, mesh, {"a": cart}))
    route = Route(Selector(open_mesh(case).mesh), case.vehicle, np.array(case.vehicle.path), "a")
    for centre in 0, 0.03, 0.06, 0.24:
        forces = route.unit_forces(centre)
        assert forces.vectors.sum(axis=(0, 1)) == pytest.approx([0, -1, 0])
        assert forces.patch.area == pytest.approx(120e-6 * (2 if track else 1))


def test_the_built_in_beam_takes_supports_and_fixed_loads():
    tip = {"tip": {"on": "right_end", "moment": "1 MN*m", "direction": [0, 0, 1]}}
    supports = [
        {"on": "left_end", "fix": ["x"]},
        {"on": at(0, 0, 6), "fix": ["y", "z"]},
        {"on": at(0, 657.5, 6), "fix": ["z"]},
    ]
    summary = run(small_solid_case(loads=tip, supports=supports)).summary
    assert summary["max_severity"] == pytest.approx(0.6575 / ((0.65 * 1.315**3 - 0.638 * 1.195**3) / 12))
    assert list(summary["comparison"]) == ["notes"]


def test_the_files_keep_the_meshs_own_unit(tmp_path, capsys):
    (tmp_path / "case.toml").write_text(as_toml(solid_case(tmp_path, bar_mesh("mixed"), probes={"a": mm(50, 0, 0)})))
    assert main(["run", str(tmp_path / "case.toml"), "--positions", "--out", str(tmp_path / "out")]) == 0
    assert "Effective volume: 2e+04 mm^3" in capsys.readouterr().out
    fields, frame = (pyvista.read(tmp_path / "out" / name) for name in ("fields.vtu", "positions/position-0000.vtu"))
    assert fields.bounds == pytest.approx((0, 100, -10, 10, -5, 5))
    assert fields["failure_density"] == pytest.approx(np.full(fields.n_cells, 1 / 20_000))
    assert frame["displacement"][:, 0].max() == pytest.approx(100 * 150 / 210e3)
    assert run(tmp_path / "case.toml").grid["failure_density"] == pytest.approx(fields["failure_density"])


def test_the_examples_show_the_size_effect_and_agree_with_calculix():
    small, large, imported = (
        run(ROOT / "examples" / name).summary
        for name in ("notched/small.toml", "notched/large.toml", "imported/case.toml")
    )
    assert large["life"]["p05"] == pytest.approx(small["life"]["p05"] / 8, rel=1e-5)
    assert large["hottest_point_life"] == pytest.approx(small["hottest_point_life"], rel=1e-5)
    assert imported["life"]["p05"] == pytest.approx(small["life"]["p05"], rel=0.002)
    assert codes(small) == codes(large) == codes(imported) == []


def imported_case(folder, load=None, **fields):
    loads = {"a": {"field": "stress", "field_unit": "kPa", **(load or {})}}
    return {
        key: table
        for key, table in solid_case(folder, None, loads, **fields).items()
        if key not in ("material", "supports")
    }


def test_imported_stresses_at_nodes_or_by_element(tmp_path):
    mesh = bar_mesh()
    bending = np.outer(15e3 * mesh.points[:, 1], [1, 0, 0, 0, 0, 0])
    bending[mesh.cells[:, 8:]] = np.nan  # Some solvers give none at mid-side nodes.
    assert integral_from(run(imported_case(tmp_path, at_points={"stress": bending})).summary) == pytest.approx(
        BENDING, rel=1e-4
    )
    summary = run(imported_case(tmp_path, in_cells={"stress": np.tile([0, 0, 0, 0, 1e5, 0], (16, 1))})).summary
    assert summary["max_severity"] == pytest.approx(100 * np.sqrt(3))
    assert codes(summary) == ["element-stresses"]


@pytest.mark.parametrize(
    ("load", "value", "message"),
    [
        ({"field": "sigma"}, 1.0, "loads.a.field: .*Use one of stress"),
        ({"result_step": 2}, 1.0, "loads.a.result_step: .*Give 1 to 1"),
        ({"field_unit": "mm"}, 1.0, "loads.a.field_unit: .*MPa"),
        ({}, np.nan, "loads.a.field: .*no value on 16 of 16"),
    ],
)
def test_stresses_that_cannot_be_imported_are_refused(tmp_path, load, value, message):
    with pytest.raises(InputError, match=message):
        run(imported_case(tmp_path, load, at_points={"stress": np.full((bar_mesh().size, 6), value)}))


def test_inspect_and_new_lead_to_a_case_that_runs(tmp_path, capsys):
    source = str(ROOT / "meshes" / "notched.inp")
    assert main(["inspect", source, "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["nodes"], facts["elements"], facts["bounds"]) == (1221, 192, [[0, 0, 0], [40, 15, 2]])
    assert facts["volume"] == pytest.approx(2 * (600 - 25 * np.pi / 4), rel=1e-5)
    assert facts["regions"]["grip"]["area"] == pytest.approx(30)

    assert main(["new", str(tmp_path), "--from", source]) == 0
    path = tmp_path / "case.toml"
    assert "grip" in path.read_text()
    assert main(["run", str(path)]) == 2
    assert "structure.unit" in capsys.readouterr().err
    path.write_text(path.read_text().replace("# unit", "unit").replace("NAME", "x0", 1).replace("NAME", "grip"))
    summary = run(path).summary
    assert summary["loads"]["main"]["force"] == pytest.approx([0, -0.01, 0])
    assert "placeholder" in codes(summary)


def test_a_mode_shape_does_not_pass_for_the_last_step(tmp_path):
    text = (ROOT / "meshes" / "notched.frd").read_text()
    results = text[text.index("  100CL") : text.rindex(" 9999")]
    (tmp_path / "two.frd").write_text(
        text.replace(results, results + results.replace("  0    1      ", "  2    2MODAL "))
    )
    fields = read_contents(tmp_path / "two.frd").fields
    assert (len(fields["STRESS"].steps), len(fields["STRESS_MODE"].steps)) == (1, 1)


def test_new_from_results_picks_the_stresses(tmp_path):
    assert main(["new", str(tmp_path), "--from", str(ROOT / "meshes" / "notched.frd")]) == 0
    path = tmp_path / "case.toml"
    path.write_text(path.read_text().replace("# unit", "unit").replace("# field_unit", "field_unit"))
    assert run(path).summary["max_severity"] == pytest.approx(308.8, rel=1e-3)


MOVING = {"force": "1 kN", "direction": [0, -1, 0], "path": [mm(0, 10, 0), mm(100, 10, 0)], "footprint": mm(20, 5)}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"supports": [{"on": LEFT, "fix": ["x"]}]}, "supports: .*free to slide along y and z and to turn about x"),
        ({"supports": [{"on": LEFT | {"y": "0 mm"}, "fix": "xyz"}]}, r"supports: .*free to turn about z\."),
        ({"supports": []}, "supports: missing"),
        ({"supports": [{"on": LEFT, "fix": ["u"]}]}, 'supports.fix.*"x", "y" or "z"'),
        ({"supports": [{"on": "wall", "fix": "x"}]}, "supports.on: there is no region 'wall'"),
        (
            {"supports": [{"on": {"x": "-3 mm"}, "fix": "x"}]},
            r"supports.on: this selects nothing. The nearest node is at \(0,",
        ),
        ({"supports": [{"on": {"w": "0 mm"}, "fix": "x"}]}, "supports.on.w.*unknown key"),
        ({"loads": {"a": PULL | {"on": {"face_at": mm(50, 30, 0)}}}}, "loads.a.on: this point is not on the surface"),
        ({"loads": {"a": PULL | {"on": {"face_at": mm(50, 10, 5)}}}}, "loads.a.on: this point is on an edge"),
        ({"loads": {"a": {"on": at(100, 0, 0), "pressure": "1 MPa"}}}, "loads.a.on: a pressure needs faces"),
        ({"loads": {"a": {"on": {"x": "50 mm"}, "pressure": "1 MPa"}}}, "loads.a.on: .*inside the solid"),
        ({"loads": {"a": PULL | {"pressure": "1 MPa"}}}, "loads.a.pressure: this is not for a force"),
        ({"loads": {"a": {"on": RIGHT, "moment": "1 kN"}}}, r"loads.a.moment: .*N\*m"),
        ({"loads": {"a": PULL | {"steady": True}}}, "loads: all are steady"),
        ({"loads": {"a": PULL, "b": {"field": "S", "field_unit": "Pa"}}}, "loads.a: .*imported"),
        ({"loads": {"a": MOVING | {"path": "span"}}}, "loads.a.path: .*Give points"),
        ({"loads": {"a": MOVING | {"path": [mm(0, 10, 0), mm(130, 10, 0)]}}}, "loads.a.path: .*along the surface"),
        (
            {"loads": {"a": MOVING | {"path": [mm(0, 10, 0), mm(90, 10, 0), mm(20, 10, 0)]}}},
            "loads.a.path: it turns back",
        ),
        ({"probes": {"a": mm(50, 10.5, 0)}}, "probes.a: this is outside"),
        ({"loads": {"a": MOVING | {"footprint": mm(20, 50)}}}, "loads.a.footprint: most of it is off"),
        ({"loads": {"a": MOVING | {"step": "1e-7 mm"}}}, "loads.a.step: .*GB"),
        ({"material": [STEEL | {"on": {"x": mm(0, 50)}}]}, "material: 8 elements have none"),
        ({"material": [STEEL, STEEL]}, "material.on, item 2: missing"),
        ({"probes": {"a": mm(50, 14, 0)}}, r"probes.a: .*nearest at \(50, 10, 0\)"),
        ({"output": {"reference_load": "push"}}, "output.reference_load: .*Use one of pull"),
        ({"structure": {"unit": "kN"}}, "structure.unit: .*not a unit of length"),
        ({"structure": {"mesh": "absent.inp"}}, "structure.mesh: absent.inp: there is no such file"),
        ({"structure": {"mesh": __file__}}, "structure.mesh: .*not a kind of mesh file"),
        ({"structure": {"length": "1 m"}}, "structure.length: this goes with shape"),
        ({"structure": {"element_size": "0.001 mm"}}, "structure.element_size: .*GB"),
        ({"fatigue": {"exclude": {"x": mm(-1, 101)}}}, "fatigue.exclude: no place is left"),
        ({"fatigue": {"exclude": LEFT}}, "fatigue.exclude: this selects no volume"),
        ({"fatigue": {"flaw_density": "pores"}}, "fatigue.flaw_density: .*holds no field"),
    ],
)
def test_a_bad_case_on_a_mesh_names_the_key_and_the_cause(tmp_path, changes, message):
    with pytest.raises(InputError, match=f"^{message}"):
        run(solid_case(tmp_path, **changes))
