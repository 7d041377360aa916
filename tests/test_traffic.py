"""Vehicles and counted passages on the paper's beam."""

import numpy as np
import pytest

import counting
import femfatigue
import thin_wall
from cases import as_toml, case, codes, run, small_solid_case, theory_case
from femfatigue import InputError
from femfatigue.cli import main
from femfatigue.result import counting as work
from solids import STEEL, bar_mesh, mm, solid_case

RAINFLOW = {"counting": "rainflow"}
METRE = {"footprint": ["1 m", "12 mm"]}
FLEET = [
    {"name": "van", "axles": ["30 kN", "60 kN"], "gaps": ["4 m"], "share": 3},
    {"name": "lorry", "axles": ["70 kN", "150 kN", "90 kN"], "gaps": ["3.2 m", "9 m"], "share": 1},
]


def traffic(vehicles):
    return {"kind": "traffic", "vehicles": vehicles}


def test_traffic_gives_the_life_and_the_shares_of_a_count_point_by_point():
    """On a line of the web's face, under point loads."""
    height, places = 0.3, (np.arange(100) + 0.5) / 5
    shear = (
        thin_wall.B * thin_wall.E * (thin_wall.H - thin_wall.E) / 2 / thin_wall.F + (thin_wall.WEB**2 - height**2) / 2
    )

    def damages(x):
        def influence(positions):
            reaction, passed = (1 - positions / 20), positions < x
            moment, force = reaction * x - passed * (x - positions), reaction - passed
            stress = np.outer(moment, [height, 0, 0, 0, 0, 0]) + np.outer(force, [0, 0, 0, shear, 0, 0])
            return stress / thin_wall.INERTIA * ((positions > 0) & (positions < 20))[:, None]

        for axles, gaps in ([0.03, 0.06], [4]), ([0.07, 0.15, 0.09], [3.2, 9]):
            offsets = np.cumsum([0, *gaps])
            fronts = np.sort(np.add.outer(offsets, [0, x - 1e-9, x + 1e-9, 20]).ravel())
            path = sum(axle * influence(fronts - offset) for axle, offset in zip(axles, offsets, strict=True))
            yield counting.damage(counting.on_longest_chord(path), lambda span, mean: (span / 200) ** 3 / 2e6)

    each = np.array([list(damages(x)) for x in places]) * [0.75, 0.25]
    hazards = each.sum(axis=1) ** 1.5
    strip = {"on": {"y": ["0.2995 m", "0.3005 m"]}, "specimen_size": f"{20 * 0.001 * 0.012} m^3"}
    summary = run(theory_case(load={"force": None}, fatigue=strip, cycles=traffic(FLEET))).summary
    assert summary["life"]["unit"] == "vehicles"
    assert summary["life"]["p05"] == pytest.approx(hazards.mean() ** (-1 / 1.5), rel=2e-3)
    assert [(own["name"], own["share"]) for own in summary["vehicles"]] == [("van", 0.75), ("lorry", 0.25)]
    shares = hazards @ (each / each.sum(axis=1, keepdims=True)) / hazards.sum()
    assert [own["damage_share"] for own in summary["vehicles"]] == pytest.approx(shares, abs=1e-3)
    assert "Q" not in summary


def test_rainflow_shortens_the_papers_life_by_16_percent_and_peak_counting_says_so():
    peak, counted = (run(theory_case(load=METRE, cycles=cycles)) for cycles in ({}, RAINFLOW))
    assert counted.quantile(0.05) / peak.quantile(0.05) == pytest.approx(0.84, abs=0.005)
    assert counted.summary["Q"] / peak.summary["Q"] == pytest.approx(0.84**-1.5, rel=0.01)
    assert counted.summary["max_severity"] == pytest.approx(peak.summary["max_severity"], rel=1e-3)
    assert counted.summary["warnings"] == []
    (warning,) = peak.summary["warnings"]
    assert warning["code"] == "peak-counting"
    assert "about 16%" in warning["message"]

    with pytest.warns(UserWarning, match="force does not change the life"):
        one_axle = peak.with_loading(factor=2, cycles=traffic([{"axles": ["125 kN"]}]))
    assert one_axle.quantile(0.05) == pytest.approx(counted.quantile(0.05), rel=1e-6)


def test_peak_counting_is_not_warned_of_where_stress_does_not_reverse():
    tables = theory_case(fatigue={"on": {"y": ["0.6 m", "1 m"], "z": ["0.3 m", "1 m"]}})
    assert run(tables).summary["warnings"] == []


def test_traffic_on_finite_elements_agrees_with_thin_wall_under_a_long_footprint():
    summary = run(case(load={"force": None, "footprint": ["4 m", "12 mm"]}, cycles=traffic("FLM3"))).summary
    assert summary["comparison"]["thin-wall"]["life_ratio"] == pytest.approx(1, abs=0.01)
    assert codes(summary) == []


def test_traffic_on_any_mesh_agrees_with_the_built_in_beam():
    cycles, steady = traffic("AASHTO"), {"on": "top", "pressure": "0.1 MPa", "steady": True}
    plain, general = (small_solid_case(cycles=cycles) for _ in range(2))
    general["loads"]["deck"] = steady
    first, second = run(plain).summary, run(general).summary
    assert second["life"]["p05"] == pytest.approx(first["life"]["p05"], rel=2e-3)
    assert 1 / 3 < second["Q_error"] / first["Q_error"] < 3


def test_a_load_that_goes_round_a_loop_never_leaves(tmp_path):
    """Near the clamp, a small loop far out on a cantilever hardly changes the stress."""
    loop = [mm(x, 10, z) for x, z in ((80, -2), (90, -2), (90, 2), (80, 2), (80, -2))]
    wheel = {"force": "1 kN", "direction": [0, -1, 0], "path": loop, "footprint": mm(2, 2), "step": "1 mm"}
    tables = solid_case(
        tmp_path, bar_mesh(counts=(10, 2, 2)), {"wheel": wheel}, {"on": {"x": mm(20, 40)}}, cycles=RAINFLOW
    )
    tables |= {"material": STEEL, "supports": [{"on": {"x": "0 mm"}, "fix": ["x", "y", "z"]}]}
    result = run(tables)
    top = np.abs(result.points - [0.03, 0.01, 0.005]).sum(axis=1).argmin()
    assert result.grid["largest_range"][top] < 0.3 * result.severity[top] * 1e-3


def test_a_broad_peak_in_the_span_is_a_hot_spot_of_its_own():
    summary = run(theory_case(structure={"divisions": [40, 4, 2]}, load=METRE, cycles=traffic("FLM3"))).summary
    in_span = sum(spot["share"] for spot in summary["hot_spots"] if 5 < spot["position"][0] < 15)
    assert in_span > 0.5
    assert codes(summary) == ["ignored"]


def test_simulated_structures_under_traffic_follow_the_survival_curve():
    tables = theory_case(load={"force": None}, cycles=traffic("FLM3"))
    lives = femfatigue.simulate(tables, 2000).lives
    assert np.mean(lives < run(tables).quantile(0.5)) == pytest.approx(0.5, abs=0.035)


def test_the_command_prints_each_types_share_and_writes_the_ranges(tmp_path, capsys):
    import pyvista

    (tmp_path / "case.toml").write_text(as_toml(theory_case(cycles=traffic(FLEET))))
    assert main(["run", str(tmp_path / "case.toml"), "--no-report", "--out", str(tmp_path)]) == 0
    assert "share of damage" in capsys.readouterr().out
    grid = pyvista.read(tmp_path / "fields.vtu")
    corner = np.abs(grid.points - [10, 0.6575, 0.325]).sum(axis=1).argmin()
    moment = 0.15 * 5 + 0.07 * 3.4 + 0.09 * 0.5
    assert grid["largest_range"][corner] == pytest.approx(moment * 0.6575 / thin_wall.INERTIA, rel=1e-4)
    assert 0.25 ** (1 / 3) < grid["equivalent_range"][corner] / grid["largest_range"][corner] < 0.7


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (theory_case(load={"force": None}), "loads.vehicle.force: missing"),
        (theory_case(cycles={"kind": "traffic"}), "cycles.vehicles: missing"),
        (theory_case(cycles={"vehicles": "FLM3"}), 'cycles.vehicles: this is for kind = "traffic"'),
        (theory_case(cycles=traffic("FLM9")), "cycles.vehicles: .*FLM4-long"),
        (theory_case(cycles=traffic("FLM3") | {"counting": "peak"}), "cycles.counting: .*always"),
        (theory_case(cycles={"equivalent_stress": "critical-plane"}), 'Add counting = "rainflow"'),
        (theory_case(cycles={"kind": "history", "channels": {"vehicle": {"values": [0, 1]}}}), "fixed in place"),
        (case(cycles=traffic("FLM3"), loads={"p": {"on": "top", "pressure": "1 MPa"}}), "needs a moving load"),
        (
            case(cycles=traffic("FLM3"), loads=case()["loads"] | {"p": {"on": "top", "pressure": "1 MPa"}}),
            "loads.p: .*steady = true",
        ),
    ],
)
def test_traffic_that_cannot_be_run_is_refused(tables, message):
    with pytest.raises(InputError, match=message):
        run(tables)


def test_a_count_that_would_take_hours_is_refused_before_the_work(monkeypatch):
    monkeypatch.setattr(work, "MOST_WORK", 1e6)
    with pytest.raises(InputError, match=r"cycles.vehicles: .* Group like vehicles"):
        run(case(cycles=traffic("FLM4-long")))
