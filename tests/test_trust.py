"""The error estimate, the study and the warnings, on solids whose true answer is known."""

from dataclasses import replace

import numpy as np
import pytest

from cases import ROOT, codes, run, small_solid_case, theory_case
from femfatigue import InputError
from femfatigue.formats.contents import Block
from femfatigue.mesh.build import build_mesh
from femfatigue.result.solving import solutions
from femfatigue.stresses import correction, singularities
from femfatigue.validation.blocks import block_contents, block_mesh
from femfatigue.validation.solids import PLATE, TORSION, TUBE, integral_from
from solids import BEND, CLAMPED, LEFT, PULL, RIGHT, STEEL, angle_mesh, at, bar, bar_mesh, mm, solid_case

PROBLEMS = {"tube": (TUBE, (1, 2, 4)), "plate": (PLATE, (2, 4)), "torsion": (TORSION, (1, 2, 3))}
SHEAR = {"tip": PULL | {"force": "1 kN", "direction": [0, -1, 0]}}


@pytest.mark.parametrize("exponent", [4.5, 20])
@pytest.mark.parametrize("kind", ["tet4", "hex8", "hex8, raised", "tet10", "wedge15", "hex27"])
@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_estimate_is_at_least_a_third_of_the_true_error(tmp_path, problem, kind, exponent):
    known, finenesses = PROBLEMS[problem]
    # Kirsch's plate has no edge. Ours has, which raises its stresses by 0.03%.
    floor = 3e-4 * exponent if known is PLATE else 1e-5
    for fineness in finenesses:
        tables = known.case(tmp_path, kind.split(",")[0], fineness, exponent)
        tables["structure"] |= {"order": 2} if "raised" in kind else {}
        summary = run(tables).summary
        error = abs(integral_from(summary, exponent) / known.integral(exponent) - 1)
        assert summary["Q_error"] > (error - floor) / 3
        assert "unconverged" in codes(summary) or error < 0.05
    if kind in ("tet10", "wedge15", "hex27") and exponent < 5:
        assert summary["Q_error"] < 10 * error + floor
        assert "singular" not in codes(summary)


def test_iteration_gives_the_estimate_that_factorising_does(tmp_path, monkeypatch):
    tables = solid_case(tmp_path, bar_mesh("tet10", (6, 2, 2)), SHEAR, supports=CLAMPED)
    direct = run(tables).summary["Q_error"]
    monkeypatch.setattr(solutions, "MOST_DIRECT_OPERATIONS", 0)
    assert run(tables).summary["Q_error"] == pytest.approx(direct, rel=0.05)
    monkeypatch.setattr(correction, "MOST_ITERATIONS", 2)
    assert "did not settle" in run(tables).summary["warnings"][0]["message"]


def test_a_long_step_shows_in_the_estimate(tmp_path):
    cart = {"force": "1 kN", "direction": [0, -1, 0], "path": [mm(0, 10, 0), mm(100, 10, 0)], "footprint": mm(20, 10)}
    ends = [{"on": end, "fix": "yz"} for end in (LEFT, RIGHT)] + [{"on": at(0, 0, 0), "fix": "x"}]
    free, long = (
        run(solid_case(tmp_path, bar_mesh(counts=(10, 2, 2)), {"a": cart | step}, supports=ends)).summary
        for step in ({}, {"step": "25 mm"})
    )
    assert long["Q_error"] > 1 - long["Q"] / free["Q"] > 0.05
    assert (codes(free), codes(long)) == ([], ["unconverged"])


def test_linear_tetrahedra_are_warned_of_and_can_be_raised(tmp_path):
    tables = solid_case(tmp_path, bar_mesh("tet4"), {"bend": BEND})
    assert "order = 2" in run(tables).summary["warnings"][-1]["message"]
    tables["structure"]["order"] = 2
    summary = run(tables).summary
    assert (integral_from(summary), codes(summary)) == (pytest.approx(150**4.5 * 20_000 / 5.5, rel=2e-4), [])


def test_the_study_extrapolates_to_the_exact_answer(tmp_path):
    tables = TORSION.case(tmp_path, "hex8", 3)
    summary = run(tables, converge=True).summary
    study = summary["convergence"]
    errors = [
        integral_from({"life": level}) / TORSION.integral(4.5) - 1
        for level in (*study["levels"], study["extrapolated"])
    ]
    assert [level["elements"] for level in study["levels"]] == [81, 648, 5184]
    assert abs(errors[3]) < abs(errors[2]) / 3 < 0.005
    assert study["order"] == pytest.approx(2, abs=0.3)
    tables["structure"]["element_size"] = "7 mm"
    assert run(tables).summary["life"]["p05"] == pytest.approx(study["levels"][1]["p05"])


def test_the_study_of_the_built_in_beam_refines_mesh_and_step():
    study = run(small_solid_case({"divisions": [6, 1, 1]}, {"step": "0.5 m"}), converge=True).summary["convergence"]
    assert [(level["elements"], level["positions"]) for level in study["levels"]] == [(42, 13), (144, 25), (528, 49)]
    with pytest.raises(InputError, match="converge"):
        run(theory_case(), converge=True)


@pytest.mark.parametrize(
    ("degrees", "free", "clamped"),
    [(90, 1, 0.7112), (225, 0.6736, None), (270, 0.5445, None), (360, 0.5, None), (180, 1, 0.5)],
)
def test_the_orders_of_wedges_are_williamss(degrees, free, clamped):
    angle = np.radians([degrees])
    assert singularities._free_wedge(angle) == pytest.approx(free, abs=0.003)
    assert clamped is None or singularities._clamped_wedge(angle, 0.3) == pytest.approx(clamped, abs=0.003)


def angle_case(folder, exponent, count=2, **flaws):
    loads = {"tip": {"on": {"x": "60 mm"}, "force": "1 kN", "direction": [0, -1, 0]}}
    flaws |= {"weibull_modulus": exponent / 3, "on": {"y": mm(0, 45)}}
    return solid_case(folder, angle_mesh(count), loads, flaws, supports=[{"on": {"y": "60 mm"}, "fix": "xyz"}])


def test_a_sharp_corner_is_singular_only_where_the_integral_has_no_limit(tmp_path):
    assert "singular" not in codes(run(angle_case(tmp_path, 3)).summary)
    summary = run(angle_case(tmp_path, 10), converge=True).summary
    assert "a sharp inner corner, near (20, 20," in summary["warnings"][0]["message"]
    assert "extrapolated" not in summary["convergence"]
    assert summary["convergence"]["levels"][-1]["life_ratio"] < 0.6


@pytest.mark.parametrize("remedy", [{"averaging_length": "3 mm"}, {"exclude": {"x": mm(10, 30), "y": mm(10, 30)}}])
def test_each_remedy_for_a_singularity_converges(tmp_path, remedy):
    summary = run(angle_case(tmp_path, 10, **remedy), converge=True).summary
    ratios = [level["life_ratio"] for level in summary["convergence"]["levels"]]
    assert "singular" not in codes(summary)
    assert ratios[2] == pytest.approx(ratios[1], rel=0.01)


@pytest.mark.parametrize(
    ("loads", "supports", "exponent", "what"),
    [
        (SHEAR, CLAMPED, 4.5, None),
        (SHEAR, CLAMPED, 12, "clamped"),
        ({"a": PULL | {"on": at(100, 0, 0)}}, CLAMPED, 3, "point or line load a"),
        (
            {"a": PULL},
            [
                {"on": LEFT, "fix": "yz"},
                {"on": LEFT | {"y": "10 mm"}, "fix": "x"},
                {"on": LEFT | {"y": "-10 mm"}, "fix": "x"},
            ],
            3,
            "point or line support",
        ),
    ],
)
def test_supports_and_loads_that_are_singular_are_named(tmp_path, loads, supports, exponent, what):
    tables = solid_case(
        tmp_path, bar_mesh(counts=(10, 4, 2)), loads, {"weibull_modulus": exponent / 3}, supports=supports
    )
    found = [warning["message"] for warning in run(tables).summary["warnings"] if warning["code"] == "singular"]
    assert [what in message for message in found] == [True] * bool(what)


def test_imported_stresses_that_peak_at_a_sharp_corner_are_warned_of(tmp_path):
    mesh = angle_mesh()
    stress = np.outer(100 / (1 + np.hypot(*(mesh.points[:, :2] - 20).T) / 5), [1, 0, 0, 0, 0, 0])
    tables = solid_case(
        tmp_path, mesh, {"a": {"field": "S", "field_unit": "MPa"}}, at_points={"S": stress}, supports=[]
    )
    assert codes(run(tables).summary) == ["singular"]


def two_bars(shift, joined):
    one = block_contents("hex20", (2, 2, 2), bar)
    points, nodes = (
        np.vstack([one.points, one.points + shift]),
        np.vstack([one.blocks[0].nodes + start for start in (0, len(one.points))]),
    )
    if joined:
        points, merged = np.unique(points, axis=0, return_inverse=True)
        nodes = merged.ravel()[nodes]
    return build_mesh(replace(one, points=points, blocks=[Block("hex20", nodes)]), 1).mesh


@pytest.mark.parametrize(
    ("shift", "joined", "motion"),
    [([100, 0, 0], False, "slide along x, y and z"), ([100, 20, 0], True, r"turn about z\.")],
)
def test_a_loose_or_hinged_part_is_named_with_its_motion(tmp_path, shift, joined, motion):
    with pytest.raises(InputError, match=rf"a loose part of 8 elements around \(150, .* free to {motion}"):
        run(solid_case(tmp_path, two_bars(shift, joined), {"a": PULL | {"on": {"x": "200 mm"}}}, supports=CLAMPED))


def test_parts_that_only_touch_are_warned_of(tmp_path):
    assert "unjoined" in codes(run(solid_case(tmp_path, two_bars([0, 20, 0], False), supports=CLAMPED)).summary)


def test_what_a_deck_holds_besides_the_mesh_is_said_to_be_unused(tmp_path):
    deck = (ROOT / "meshes" / "notched.inp").read_text() + "*STEP\n*BOUNDARY\nx0, 1\n*CLOAD\n1, 1, 5\n*END STEP\n"
    (tmp_path / "part.inp").write_text(deck)
    tables = solid_case(
        tmp_path, None, {"a": PULL | {"on": "GRIP", "force": "3 kN"}}, structure={"mesh": tmp_path / "part.inp"}
    )
    (warning,) = run(tables | {"supports": [{"on": f"{axis}0", "fix": axis} for axis in "xyz"]}).summary["warnings"]
    assert (warning["code"], "*BOUNDARY" in warning["message"], "*CLOAD" in warning["message"]) == (
        "ignored",
        True,
        True,
    )


@pytest.mark.parametrize(
    "changes",
    [
        {"structure": {"unit": "m"}},
        {"structure": {"unit": "um"}},
        {"material": {"youngs_modulus": "210 MPa", "poisson_ratio": 0.3}},
    ],
)
def test_a_slip_of_a_meshs_units_is_warned_of(tmp_path, changes):
    mesh = bar_mesh()
    sets = {"left": (mesh.points[:, 0] == 0).astype(np.int32), "right": (mesh.points[:, 0] == 100).astype(np.int32)}
    tables = solid_case(
        tmp_path,
        mesh,
        {"a": PULL | {"on": "right"}},
        at_points=sets,
        supports=[{"on": "left", "fix": "xyz"}],
        **changes,
    )
    assert "units" in codes(run(tables).summary)


@pytest.fixture
def cad_tube(tmp_path):
    occ = pytest.importorskip("netgen.occ", reason="Netgen has no wheel for this platform")
    rings = [occ.Cylinder((0, 0, 0), occ.Z, r=radius, h=5) for radius in (40, 20)]
    ((rings[0] - rings[1]) * occ.Box((0, 0, 0), (50, 50, 5))).WriteStep(str(tmp_path / "tube.step"))
    loads = {"inside": {"on": {"face_at": mm(12, 16, 2)}, "pressure": "60 MPa"}}
    return TUBE.case(tmp_path, "hex8", 1, 12) | {"structure": {"cad": tmp_path / "tube.step"}, "loads": loads}


def test_a_cad_part_is_refined_until_its_tolerance_is_met(cad_tube):
    summary = run(cad_tube | {"probes": {"bore": mm(20, 0, 2)}}).summary
    assert abs(integral_from(summary, 12) / TUBE.integral(12) - 1) < summary["Q_error"] < 0.01
    assert summary["probes"]["bore"]["stress"][:2] == pytest.approx([-60, 100], rel=0.02)
    assert summary["warnings"] == []


def test_a_cad_part_that_reaches_its_size_limit_says_so(cad_tube):
    cad_tube["structure"] |= {"tolerance": 1e-4, "max_elements": 500}
    summary = run(cad_tube).summary
    assert summary["size"]["elements"] <= 500
    assert "raise max_elements" in summary["warnings"][0]["message"]


def test_the_bracket_cracks_in_its_fillet():
    pytest.importorskip("netgen", reason="Netgen has no wheel for this platform")
    summary = run(ROOT / "examples" / "bracket" / "case.toml").summary
    assert summary["hot_spots"][0]["position"][:2] == pytest.approx([0.016, 0.0102], abs=0.002)
    assert summary["warnings"] == []


def test_a_load_much_smaller_than_its_element_is_warned_of_if_it_matters(tmp_path):
    def summary(width):
        loads = {
            "a": {
                "on": {"y": "10 mm", "x": mm(95 - width, 95), "z": mm(1, 1 + width / 2)},
                "force": "200 N",
                "direction": [0, -1, 0],
            }
        }
        return run(
            solid_case(
                tmp_path,
                bar_mesh(counts=(10, 4, 1)),
                loads,
                {"weibull_modulus": 3, "exclude": {"x": mm(0, 10)}},
                supports=CLAMPED,
            )
        ).summary

    assert "much smaller than the elements" in summary(1)["warnings"][0]["message"]
    assert summary(1)["Q_error"] > 1
    assert "much smaller" not in str(summary(6)["warnings"])


def test_averaging_gives_half_a_model_the_life_of_the_whole(tmp_path):
    def life(low, count, copies, supports):
        def notched(u, v, w):
            x = low + (20 - low) * u
            return x, v * np.minimum(6 + np.abs(x), 10), 2 * w

        loads = {name: {"on": {"x": f"{x} mm"}, "pressure": "-100 MPa"} for name, x in (("a", 20), ("b", low)) if x}
        supports += [{"on": {axis: "0 mm"}, "fix": axis} for axis in "yz"]
        flaws = {"averaging_length": "1 mm", "weibull_modulus": 5}
        mesh = block_mesh("hex20", (count, 6, 1), notched)
        return run(solid_case(tmp_path, mesh, loads, flaws, {"copies": copies}, supports=supports)).quantile(0.05)

    assert life(0, 10, 2, [{"on": LEFT, "fix": "x"}]) == pytest.approx(
        life(-20, 20, 1, [{"on": at(0, 0, 0), "fix": "x"}]), rel=1e-4
    )


def test_elements_much_larger_than_the_averaging_length_do_not_hide_their_error(tmp_path):
    tables = angle_case(tmp_path, 8, averaging_length="1 mm")
    coarse = run(tables).summary
    tables["structure"]["element_size"] = "2.5 mm"
    assert coarse["Q_error"] > abs(run(tables).summary["Q"] / coarse["Q"] - 1) > 0.05


@pytest.mark.parametrize(("reach", "warned"), [(0.01, False), (9, True), (25, False)])
def test_a_support_that_holds_less_than_its_box_is_warned_of(tmp_path, reach, warned):
    tables = solid_case(tmp_path, supports=[{"on": {"x": mm(-1, reach)}, "fix": "xyz"}])
    assert ("support" in codes(run(tables).summary)) == warned


def test_a_singular_edge_inside_an_excluded_box_is_not_warned_of(tmp_path):
    tables = solid_case(tmp_path, None, SHEAR, {"weibull_modulus": 5, "exclude": {"x": mm(0, 5)}}, supports=CLAMPED)
    assert "singular" not in codes(run(tables).summary)


def test_a_border_between_materials_is_singular_and_a_probe_takes_its_hotter_side(tmp_path):
    materials = [STEEL, STEEL | {"youngs_modulus": "3 GPa", "on": {"x": mm(50, 100)}}]
    tables = solid_case(
        tmp_path,
        bar_mesh(counts=(20, 4, 2)),
        {"a": PULL | {"force": "1 kN"}},
        {"weibull_modulus": 5},
        material=materials,
    )
    assert "two materials, near (50," in run(tables).summary["warnings"][0]["message"]
    materials[1]["on"] = {"y": mm(0, 10)}
    summary = run(tables | {"probes": {"on": mm(50, 0, 0), "beside": mm(50, -0.01, 0)}}).summary
    assert summary["probes"]["on"]["von_mises"] == pytest.approx(summary["probes"]["beside"]["von_mises"], rel=0.02)


@pytest.mark.parametrize(("falls_with", "what"), [([1, 1, 1], "a point load"), ([1, 1, 0], "clamped")])
def test_imported_stresses_show_their_own_point_loads_and_clamps(tmp_path, falls_with, what):
    mesh = bar_mesh(counts=(10, 4, 2))
    stress = np.outer(
        100 / (1 + np.linalg.norm((mesh.points - [0, 10, 0]) * falls_with, axis=1) / 5), [1, 0, 0, 0, 0, 0]
    )
    fields = {"S": stress} | ({"U": np.outer(mesh.points[:, 0], [1, 1, 1])} if what == "clamped" else {})
    tables = solid_case(
        tmp_path,
        mesh,
        {"a": {"field": "S", "field_unit": "MPa"}},
        {"weibull_modulus": 5},
        at_points=fields,
        supports=[],
    )
    assert what in run(tables).summary["warnings"][0]["message"]


def test_loads_that_do_not_reach_the_solid_as_written_are_warned_of(tmp_path):
    assert codes(run(solid_case(tmp_path, None, {"a": PULL | {"on": LEFT}}, supports=CLAMPED)).summary) == ["unloaded"]
    cart = {"force": "1 kN", "direction": [0, -1, 0], "path": [mm(0, 10, 4), mm(100, 10, 4)], "footprint": mm(40, 8)}
    assert "footprint" in codes(run(solid_case(tmp_path, None, {"a": cart}, supports=CLAMPED)).summary)
