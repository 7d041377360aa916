"""Records that drive loads: by factors, by units and by gauges."""

import numpy as np
import pytest

import counting
from cases import as_toml, codes, run
from femfatigue import InputError
from femfatigue.cli import main
from solids import BEND, PULL, along_x, imported_case, mm, solid_case

ASTM = np.array([-2, 1, -3, 5, -1, 3, -4, 4, -2])
WHOLE_BAR = {"specimen_size": "20000 mm^3"}
ASTM_LIFE = 2e6 / sum((span * 20 / 200) ** 3 for span in (3, 4, 7, 9))
"""With 20 MPa for each unit of it."""
RECORD = np.random.default_rng(3).normal(size=(2, 60))
GAUGE = {"probe": "top", "direction": [1, 0, 0]}
PROBES = {"top": mm(50, 10, 0), "bottom": mm(50, -10, 0), "middle": mm(50, 0, 5)}


def history(**channels):
    return {"kind": "history", "channels": channels}


def bar(folder, cycles, loads=None, **tables):
    return solid_case(folder, loads=loads, fatigue=WHOLE_BAR, cycles=cycles, probes=PROBES, **tables)


@pytest.mark.parametrize(
    "channel",
    [
        {"values": ASTM * 4 / 30},
        {"values": ASTM * 4, "unit": "kN"},
        {"values": ASTM * -4000 / 4.4482216152605, "unit": "lbf"},
        {"values": ASTM * 20, "unit": "MPa", **GAUGE},
        {"values": ASTM * 20 / 0.21 + 500, "unit": "µm/m", **GAUGE},
        {"values": ASTM * -0.3 * 20 / 210e3, "unit": "strain", **GAUGE, "direction": [0, 0, 1]},
        {"values": ASTM * 0.35 * 20 / 0.21, "unit": "microstrain", **GAUGE, "direction": [1, 0, 1]},
    ],
)
def test_a_factor_a_force_and_a_gauge_give_one_life(tmp_path, channel):
    summary = run(bar(tmp_path, history(pull=channel))).summary
    assert (summary["life"]["unit"], summary["history"]["cycles"]) == ("repeats", 4)
    assert summary["life"]["p05"] == pytest.approx(ASTM_LIFE, rel=1e-7)
    assert summary["max_range"] == pytest.approx(180)
    assert np.ptp(list(summary["history"]["loads"]["pull"].values())) == pytest.approx(0.036)
    assert codes(summary) == []


def test_q_is_that_of_the_unit_load_whatever_the_record(tmp_path):
    plain, driven = (run(bar(tmp_path, cycles)).summary for cycles in ({}, history(pull={"values": ASTM})))
    assert (driven["Q"], driven["max_severity"]) == pytest.approx((plain["Q"], plain["max_severity"]), rel=1e-9)


@pytest.mark.parametrize(
    ("method", "series"),
    [("longest-chord", counting.on_longest_chord), ("signed-von-mises", counting.signed_von_mises)],
)
def test_channels_out_of_step_are_counted_at_each_point(tmp_path, method, series):
    fields = {"pull": along_x(50), "twist": [0, 0, 0, 30, 0, 0]}
    cycles = history(twist={"values": RECORD[1]}, pull={"values": RECORD[0]}) | {"equivalent_stress": method}
    summary = run(imported_case(tmp_path, fields, cycles=cycles)).summary
    path = RECORD.T @ np.array(list(fields.values()))
    assert summary["life"]["p05"] == pytest.approx(
        2e6 / counting.damage(series(path), lambda span, _: (span / 200) ** 3)
    )
    assert not summary["history"]["proportional"]
    assert "Q" not in summary


def test_channels_in_step_are_counted_once(tmp_path):
    cycles = history(one={"values": ASTM}, other={"values": -2 * ASTM})
    summary = run(imported_case(tmp_path, {"one": along_x(40), "other": along_x(10)}, cycles=cycles)).summary
    assert summary["history"]["proportional"]
    assert summary["life"]["p05"] == pytest.approx(ASTM_LIFE)


def test_reversed_shear_on_the_critical_plane_has_the_range_of_its_principal_stress(tmp_path):
    cycles = {"ratio": -1, "equivalent_stress": "critical-plane"}
    result = run(imported_case(tmp_path, {"twist": [0, 0, 0, 50, 0, 0]}, cycles=cycles))
    assert result.quantile(0.05) == pytest.approx(2e6 * 2**3, rel=1e-4)


def test_two_gauges_that_each_read_both_loads_give_the_loads_back(tmp_path):
    loads, (pull, bend) = {"pull": PULL, "bend": BEND}, RECORD * [[0.3], [0.5]]
    by_factors = run(bar(tmp_path, history(pull={"values": pull}, bend={"values": bend}), loads)).summary
    top, bottom = ((150 * pull + side * 150 * bend) / 0.21 for side in (-1, 1))
    gauges = {
        "pull": {"values": top, "unit": "um/m", **GAUGE},
        "bend": {"values": bottom, "unit": "um/m", **GAUGE, "probe": "bottom"},
    }
    mixed = {"pull": {"values": 30 * pull, "unit": "kN"}, "bend": gauges["bend"]}
    for channels in gauges, mixed:
        summary = run(bar(tmp_path, history(**channels), loads)).summary
        assert summary["life"]["p05"] == pytest.approx(by_factors["life"]["p05"], rel=1e-5)
        assert summary["history"]["loads"]["bend"]["max"] == pytest.approx(1e-4 * bend.max(), rel=1e-5)
    assert by_factors["probes"]["bottom"]["stress"][0] == pytest.approx(300)

    heights = (np.arange(400) + 0.5) / 200 - 1
    damages = [counting.damage(150 * (pull - y * bend), lambda span, _: (span / 200) ** 3 / 2e6) for y in heights]
    assert by_factors["life"]["p05"] == pytest.approx(np.mean(np.power(damages, 1.5)) ** (-1 / 1.5), rel=1e-3)


def test_a_gauge_that_reads_little_is_doubted_and_one_that_reads_nothing_is_refused(tmp_path):
    tables = bar(tmp_path, history(bend={"values": ASTM, "unit": "um/m", **GAUGE, "probe": "middle"}), {"bend": BEND})
    with pytest.raises(InputError, match=r"cycles.channels.bend: .*reads nothing"):
        run(tables)
    assert codes(run(tables | {"probes": {"middle": mm(50, 0.3, 5)}}).summary) == ["gauge"]


def test_a_long_record_has_few_repeats_and_is_not_a_short_life(tmp_path):
    summary = run(bar(tmp_path, history(pull={"values": np.tile([0, 1], 500_000)}))).summary
    assert summary["life"]["p05"] == pytest.approx(2e6 * (200 / 150) ** 3 / 500_000)
    assert codes(summary) == []


def test_a_record_that_never_changes_gives_an_unbounded_life(tmp_path):
    assert run(bar(tmp_path, history(pull={"values": [2, 2, 2]}))).summary["life"]["p05"] is None


def test_a_file_is_read_beside_the_case_and_its_units_are_checked(tmp_path, capsys):
    rows = "".join(
        f"{time};{4 * value},0;{20 * value / 0.21:.8f}\n".replace(".", ",") for time, value in enumerate(ASTM)
    )
    (tmp_path / "record.csv").write_text("Zeit [s];Kraft [kN];DMS [µm/m]\n" + rows, encoding="latin-1")

    def run_with(**channel):
        (tmp_path / "case.toml").write_text(as_toml(bar(tmp_path, history(pull=channel) | {"file": "record.csv"})))
        return run(tmp_path / "case.toml").summary

    for channel in {"column": "Kraft", "unit": "kN"}, {"column": 3, **GAUGE}:
        summary = run_with(**channel)
        assert (summary["life"]["p05"], codes(summary)) == (pytest.approx(ASTM_LIFE), [])
    assert main(["run", str(tmp_path / "case.toml"), "--no-report"]) == 0
    assert "Read 9 rows of record.csv: pull from 'DMS [µm/m]'" in capsys.readouterr().out
    for channel in {"column": "Kraft"}, {"column": "Kraft", "unit": "N"}, {"column": 3, "unit": "mm/m", **GAUGE}:
        assert any("is headed" in warning["message"] for warning in run_with(**channel)["warnings"])
    with pytest.raises(InputError, match=r"set channels.pull.column"):
        run_with(unit="kN")


@pytest.mark.parametrize("cell", ["", "NaN", "-1000000"])
def test_a_gap_is_named_with_its_line(tmp_path, cell):
    (tmp_path / "record.csv").write_text(f"time,force\n0,1\n1,5\n2,{cell}\n3,2\n4,0\n")
    with pytest.raises(InputError, match=r"cycles.file: .*line 4"):
        run(bar(tmp_path, history(pull={"column": "force"}) | {"file": tmp_path / "record.csv"}))


@pytest.mark.parametrize(
    ("cycles", "message"),
    [
        ({"kind": "history"}, "cycles.channels: missing"),
        (history(pull={"column": 1}), "cycles.file: missing"),
        (history(pull="force"), "each channel is a table"),
        (history(pull={"colum": 1}), "Did you mean column"),
        (history(push={"values": ASTM}), "cycles.channels.push: no load has this name"),
        (history(pull={"values": [0, np.nan]}), "sample 2 is nan"),
        (history(pull={"values": [1]}), "at least two samples"),
        (history(pull={"values": ASTM, "unit": "um/m"}), "not a unit of force.* add probe and direction"),
        (history(pull={"values": ASTM, **GAUGE}), "cycles.channels.pull.unit: missing"),
        (history(pull={"values": ASTM, "unit": "kN", **GAUGE}), "neither a strain nor a stress"),
        (history(pull={"values": ASTM, "unit": "um/m", "probe": "top"}), "direction: missing"),
        (history(pull={"values": ASTM, "unit": "um/m", **GAUGE, "probe": "tip"}), "no probe is 'tip'"),
        (history(pull={"values": ASTM}) | {"ratio": -1}, "cycles.ratio"),
    ],
)
def test_a_history_that_cannot_be_run_is_refused(tmp_path, cycles, message):
    with pytest.raises(InputError, match=message):
        run(bar(tmp_path, cycles))


def test_a_load_with_no_channel_must_be_steady(tmp_path):
    with pytest.raises(InputError, match=r"loads.bend: it has no channel"):
        run(bar(tmp_path, history(pull={"values": ASTM}), {"pull": PULL, "bend": BEND}))


def test_cycles_that_one_larger_swing_hides_are_warned_of(tmp_path):
    fields, waves = {"bend": along_x(45), "twist": [0, 0, 0, 30, 0, 0]}, np.tile([0, 1, 0, -1], 500)
    cycles = history(bend={"values": np.r_[waves, 0, 0, 0]}, twist={"values": np.r_[0 * waves, 1, -1, 0]})
    assert codes(run(imported_case(tmp_path, fields, cycles=cycles)).summary) == ["chord"]
    summary = run(imported_case(tmp_path, fields, cycles=cycles | {"equivalent_stress": "critical-plane"})).summary
    assert (summary["life"]["p05"], codes(summary)) == (pytest.approx(2e6 * (200 / 90) ** 3 / 500, rel=0.01), [])

    cycles["channels"]["twist"]["values"] = cycles["channels"]["twist"]["values"] / 2
    assert codes(run(imported_case(tmp_path, fields, cycles=cycles)).summary) == []
