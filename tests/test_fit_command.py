"""`femfatigue fit`, its plot, and the case's key that does the same."""

import json
import tomllib
from typing import Annotated

import numpy as np
import pytest
from matplotlib.image import imread
from pydantic import PlainValidator, TypeAdapter, ValidationError

from femfatigue.case.fatigue import Fatigue
from femfatigue.case.tests_table import Tests, fit_file, fitted_tests
from femfatigue.cli import main
from femfatigue.files.fit_plot import fit_figure

TABLE = """Stress amplitude (MPa),Thousands of cycles,Status
100,10000,0
100,6613.7,1
100,10000,0
130,2915.2,1
130,10000,0
130,4108.6,1
170,1322.4,1
170,2470.1,1
220,381.9,1
220,905.3,1
"""
# From lifelines' WeibullAFTFitter and LogNormalAFTFitter, on ln S.
KNOWN = {
    "weibull": {"slope": 4.27692, "weibull_modulus": 2.004837, "strength": 244.116, "log_likelihood": -109.6865},
    "lognormal": {"slope": 3.87381, "log10_std": 0.227706, "strength": 261.923, "log_likelihood": -108.7643},
}
KEY = TypeAdapter(Annotated[object, PlainValidator(fitted_tests)])


@pytest.fixture
def table(tmp_path):
    (tmp_path / "a $^{$.csv").write_text(TABLE)
    return tmp_path / "a $^{$.csv"


def printed(capsys, table, *flags):
    assert main(["fit", str(table), "--run-out", "0", *flags]) == 0
    return capsys.readouterr().out


@pytest.mark.parametrize("scatter", KNOWN)
def test_the_json_matches_lifelines_and_the_cases_key(capsys, tmp_path, scatter):
    (tmp_path / "tests.csv").write_text(TABLE)
    entries = json.loads(printed(capsys, tmp_path / "tests.csv", "--json", "--scatter", scatter))
    assert {key: entries[key] for key in KNOWN[scatter]} == pytest.approx(KNOWN[scatter], rel=1e-4)
    assert (entries["specimens"], entries["run_outs"], entries["tested"]) == (10, 3, [200, 440])
    assert entries["columns"] == {
        "stress": "Stress amplitude (MPa)",
        "cycles": "Thousands of cycles",
        "status": "Status",
    }
    assert list(entries["intervals"]) == list(KNOWN[scatter])[:3]
    assert all(low < entries[key] < high for key, (low, high) in entries["intervals"].items())

    tests = KEY.validate_python({"file": "tests.csv", "run_out": 0, "scatter": scatter}, context=tmp_path)
    assert isinstance(tests, Tests)
    assert tests.entries() == entries


def test_the_text_says_how_the_file_was_read_and_its_lines_make_a_case(capsys, table):
    text = printed(capsys, table)
    assert "amplitudes in MPa, doubled" in text
    assert 'failure: "1"; run-out: "0"' in text
    assert "--plot" in text
    assert list(table.parent.iterdir()) == [table]
    pasted = tomllib.loads("\n".join(line for line in text.splitlines() if " = " in line))
    fatigue = Fatigue(**pasted, specimen_size="3 cm^3")
    assert (fatigue.cycles, fatigue.probability) == (2e6, 0.05)
    for key in "slope", "weibull_modulus", "strength":
        assert getattr(fatigue, key) == pytest.approx(KNOWN["weibull"][key], rel=1e-4)


def test_the_plot_holds_the_tests_and_the_curves(capsys, table):
    printed(capsys, table, "--plot", str(table.with_name("fit.png")))
    assert imread(table.with_name("fit.png")).shape[1] == 1430

    field, residuals = fit_figure(fit_file(table, {"run_out": 0})).axes
    lines = {line.get_label(): line.get_xydata() for line in field.lines}
    assert field.get_ylabel() == "stress range (MPa)"
    assert lines["run-out"].tolist() == [[1e7, 200], [1e7, 260]]
    assert len(lines["failure"]) == len(residuals.lines[0].get_xdata()) == 7
    known, (cycles, stress) = KNOWN["weibull"], lines["5% fail"].T
    assert cycles == pytest.approx(2e6 * (known["strength"] / stress) ** known["slope"], rel=1e-3)
    spread = (np.log(0.05) / np.log(0.95)) ** (1 / known["weibull_modulus"])
    assert lines["95% fail"][:, 0] == pytest.approx(cycles * spread, rel=1e-3)


def test_a_heading_cannot_steer_the_terminal(capsys, table):
    table.write_text(TABLE.replace("Status", "Status\x1b[2J"))
    assert "\x1b" not in printed(capsys, table)
    assert main(["fit", str(table)]) == 2
    assert "\x1b" not in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], 'set --run-out to the one of "0" and "1" that marks a run-out'),
        (["--unit", "mm"], '--unit: "mm" is not a unit of stress'),
        (["--ratio", "nan"], "--ratio: this is not a finite number"),
        (["--run-out-at", "-1"], "--run-out-at: this is the number of cycles"),
        (["--stress", "9"], "set --stress to a heading"),
        (["--status", "false", "--run-out-at", "1000"], "none of the 10 specimens failed"),
        (["--run-out", "0", "--plot", "{}"], "End its name with .png"),
        (["--run-out", "0", "--plot", "{}/fit.png"], "the plot cannot be written there"),
    ],
)
def test_bad_input_gives_one_message_and_no_result(capsys, table, flags, message):
    assert main(["fit", str(table), *(flag.replace("{}", str(table)) for flag in flags)]) == 2
    out, error = capsys.readouterr()
    assert (out, error.count("\n"), table.read_text()) == ("", 1, TABLE)
    assert message in error


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("tests.csv", r'Write { file = "...", ... } and set run_out to'),
        ({"file": "tests.csv"}, "Beside file, set run_out to"),
        ({"file": "tests.csv", "given_as": "peak"}, '"peak" is not known'),
        ({"file": "tests.csv", "runout": 0}, "unknown key"),
        (3, "Write its path in quotes"),
    ],
)
def test_a_cases_faults_are_worded_for_a_case(tmp_path, value, message):
    (tmp_path / "tests.csv").write_text(TABLE)
    with pytest.raises(ValidationError, match=message):
        KEY.validate_python(value, context=tmp_path)
