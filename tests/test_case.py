"""Reading a case: ordinary files give the same case, and bad ones a message with the key and the remedy."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cases import EXAMPLE, case, run, theory_case
from femfatigue import InputError
from femfatigue.case.reader import read_case
from femfatigue.quantities import FORCE, LENGTH, STRESS, VOLUME, parse_quantity

TEXT = EXAMPLE.read_text(encoding="utf-8").replace("cm^3", "cm³")


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_any_editors_file_is_the_same_case(tmp_path, encoding, ending):
    (tmp_path / "case.toml").write_bytes(TEXT.replace("\n", ending).encode(encoding))
    assert read_case(tmp_path / "case.toml") == read_case(EXAMPLE)


@pytest.mark.parametrize(
    ("text", "dimension", "value"),
    [
        ("12mm", LENGTH, 0.012),
        (" 1.2E1\u00a0mm ", LENGTH, 0.012),
        ("12_000 µm", LENGTH, 0.012),
        (".5 inches", LENGTH, 0.0127),
        ("30 cm3", VOLUME, 3e-5),
        ("3e−5 m ** 3", VOLUME, 3e-5),
        ("200 N / mm2", STRESS, 200),
        ("200 N·mm⁻²", STRESS, 200),
        ("20 kN/cm^2", STRESS, 200),
        ("36 ksi", STRESS, 248.211263),
        ("-250 kN", FORCE, -0.25),
    ],
)
def test_ways_to_write_a_quantity(text, dimension, value):
    assert parse_quantity(text, dimension) == pytest.approx(value)


@pytest.mark.parametrize(
    "text",
    [
        "1,5 m",
        "1 315 mm",
        "1.315,5 mm",
        "1'315 mm",
        "2 m 50",
        "5 ft 3 in",
        "1/2 in",
        "10³ mm",
        "2*3 m",
        "m",
        "",
        "12",
        "nan m",
        "1e999 m",
        "1e-999 m",
        "1 m**9**9**9",
        "1 degC",
        "1 m + 1 m",
        '12"',
    ],
)
def test_text_that_could_be_misread_is_refused(text):
    with pytest.raises(ValueError, match=r"Write|Use|Check"):
        parse_quantity(text, LENGTH)


@given(st.floats(1e-9, 1e9), st.sampled_from(["{!r} mm", "{:.17e}mm", "{:+.17G}  millimeter"]))
def test_any_number_is_read_as_written(number, form):
    assert parse_quantity(form.format(number), LENGTH) == pytest.approx(number / 1000, rel=1e-14)


@settings(max_examples=500)
@given(st.lists(st.sampled_from([*"10.,-e /*^_²(%µ°", "m", "in", "dB", "degC", "per", "if", "nan"]), max_size=6))
def test_any_text_gives_a_length_or_a_remedy(pieces):
    try:
        outcome = parse_quantity("1" + "".join(pieces), LENGTH)
    except ValueError as error:
        outcome = str(error)
    assert outcome > 0 if isinstance(outcome, float) else any(word in outcome for word in ("Write", "Use", "Check"))


@pytest.mark.parametrize(
    ("tables", "key", "remedy"),
    [
        (case({"length": 20}), "structure.length", '"12 mm"'),
        (case({"length": "-20 m"}), "structure.length", "above zero"),
        (case({"length": None}), "structure.length", "Add it under [structure]"),
        (case({"length": None, "lenght": "20 m"}), "structure.lenght", "Did you mean length?"),
        (case({"flange_thickness": "657.5 mm"}), "structure.flange_thickness", "less than half"),
        (case({"web_thickness": "12 m"}), "structure.web_thickness", "less than flange_width"),
        (case({"model": "fem"}), "structure.model", '"thin-wall"'),
        (case({"divisions": [80, 4]}), "structure.divisions", "[along, up, across]"),
        (case({"divisions": [80, 4.5, 2]}), "structure.divisions, item 2", "whole number"),
        (case({"divisions": [80, 4, 2], "element_size": "1 m"}), "structure.element_size", "Keep one"),
        (case({"poisson_ratio": 0.3}), "structure.poisson_ratio", "under [material]"),
        (case(material=None), "material", "Add [material]"),
        (case(material={"youngs_modulus": "210 GPa", "poisson_ratio": 0.5}), "material.poisson_ratio", "0.3"),
        (case(material="steel"), "material", "[material]"),
        (case(load={"footprint": None}), "loads.vehicle.footprint", "thin-wall"),
        (case(load={"footprint": ["1 m", "0 m"]}), "loads.vehicle.footprint", "loaded area"),
        (case(load={"footprint": "1 m"}), "loads.vehicle.footprint", "[along, across]"),
        (case(load={"footprint": ["12 mm", "1 m"]}), "loads.vehicle.footprint", "at most flange_width"),
        (case(load={"footprint": [1, "12 mm"]}), "loads.vehicle.footprint, item 1", "its unit"),
        (case(load={"force": "25 t"}), "loads.vehicle.force", "tf"),
        (case(load={"force": "250 KN"}), "loads.vehicle.force", "write kN"),
        (case(load={"foot_print": 1}), "loads.vehicle.foot_print", "Did you mean footprint?"),
        (case(load={"direction": [0, 0, 0]}), "loads.vehicle.direction", "[0, -1, 0]"),
        (case(load={"direction": [1, -1, 0]}), "loads.vehicle.direction", "first component 0"),
        (theory_case(load={"direction": [0, 0, 1]}), "loads.vehicle.direction", "finite-element"),
        (case(loads={}), "loads", "[loads.vehicle]"),
        (case(loads={"force": "1 MN"}), "loads.force", "[loads.vehicle]"),
        (case(fatigue={"strength": "200 MN"}), "fatigue.strength", "MPa"),
        (case(fatigue={"probability": 5}), "fatigue.probability", "0.05"),
        (case(fatigue={"slope": -3}), "fatigue.slope", "above zero"),
        (case(fatigue={"slope": True}), "fatigue.slope", "plain number"),
        (case(fatigue={"cycles": "2e6"}), "fatigue.cycles", "no quotes"),
        (case(fatigue={"cycles": float("nan")}), "fatigue.cycles", "finite"),
        (case(fatigue={"weibull_modulus": 500}), "fatigue.weibull_modulus", "at most 1000"),
        (case(outputs={}), "outputs", "Did you mean output?"),
        (case(output={"probabilities": [0.1, 1]}), "output.probabilities, item 2", "between 0 and 1"),
        (case({"divisions": [10**9, 8, 4]}), "structure.divisions", "GB of memory"),
        (theory_case(structure={"divisions": [10**5] * 3}), "structure.divisions", "GB of memory"),
        (case({"element_size": "1e-6 mm"}), "structure.element_size", "GB of memory"),
        (case(load={"step": "1e-6 mm"}), "loads.vehicle.step", "GB of memory"),
        (case(load={"footprint": ["0.01 mm", "12 mm"]}), "loads.vehicle.footprint", "GB of memory"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_case_names_the_key_and_the_remedy(tables, key, remedy):
    with pytest.raises(InputError) as caught:
        run(tables)
    assert str(caught.value).startswith(f"{key}: ")
    assert remedy in str(caught.value)


@pytest.mark.parametrize(
    ("content", "remedy"),
    [
        (TEXT.replace('"20 m"', "20 m"), r"line 7.*in quotes"),
        (TEXT.replace('"20 m"', "“20 m”"), "straight quotes"),
        (TEXT.replace("= 0.3", "= 0,3"), "decimal point"),
        (TEXT + "[fatigue]\n", "each table once"),
        (TEXT + "x = [", "close each"),
        ("", "structure: missing"),
        ("x = " + "[" * 5000, "case file"),
        ("#" * 2_000_000, "limit of 1 MB"),
        ("PK\3\4\0\0" * 9, "not a text file"),
    ],
    ids=range(9),
)
def test_a_broken_file_is_named(tmp_path, content, remedy):
    (tmp_path / "broken.toml").write_text(content, encoding="utf-8")
    with pytest.raises(InputError, match=rf"broken\.toml: .*{remedy}"):
        run(tmp_path / "broken.toml")


def test_a_case_built_in_code_may_hold_tuples_and_numpy_values():
    built = case({"divisions": np.array([8, 2, 1])}, {"direction": (0, -9.81, 0)}, {"slope": np.int64(3)})
    assert read_case(built) == read_case(case({"divisions": [8, 2, 1]}))
