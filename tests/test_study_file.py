"""From a study file to its cases."""

import math
from copy import deepcopy

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cases import as_toml, case
from femfatigue import InputError
from femfatigue.cli import main
from femfatigue.studies import keys
from femfatigue.studies.members import Checker
from femfatigue.studies.parameters import parameters_of
from femfatigue.studies.plan import read_study
from studies import write_study

BASE = 'base = "case.toml"\n'


def read(folder, text, base=None):
    write_study(folder, base or case()).write_text(text, encoding="utf-8")
    return read_study(folder / "study.toml")


@pytest.mark.parametrize(
    "grid",
    [
        '[grid]\nstructure.length = ["15 m", "2000 cm"]\nfatigue.slope = [3, 4, 5]',
        '[grid]\n"structure.length" = ["15 m", "2000 cm"]\n"fatigue.1.slope" = [3, 4, 5]',
        '[grid.structure]\nlength = ["15 m", "2000 cm"]\n[grid.fatigue]\nslope = [3, 4, 5]',
    ],
)
def test_a_grid_is_every_combination_with_the_last_key_fastest(tmp_path, grid):
    variants = read(tmp_path, BASE + grid)
    cases = [Checker().member(variant).case for variant in variants]
    assert [(own.structure.length, own.fatigue[0].slope) for own in cases] == [
        (length, slope) for length in (15, 20) for slope in (3, 4, 5)
    ]
    length, slope = parameters_of(variants)
    assert (length.heading, length.values[2:4], slope.values[:3]) == ("structure.length (m)", [15, 20], [3, 4, 5])


def test_a_number_picks_an_item_and_none_picks_all(tmp_path):
    base = case() | {"fatigue": [case()["fatigue"]] * 2}
    grid = '[grid]\nfatigue.slope = [4]\nfatigue.2.cycles = [7]\nloads.vehicle.footprint.1 = ["2 m"]'
    (variant,) = read(tmp_path, BASE + grid, base)
    assert [(law["slope"], law["cycles"]) for law in variant.tables["fatigue"]] == [(4, 2e6), (4, 7)]
    assert variant.tables["loads"]["vehicle"]["footprint"] == ["2 m", "12 mm"]


def test_a_table_in_the_grid_replaces_the_base_s_and_then_takes_the_keys_within_it(tmp_path):
    base = case(cycles={"kind": "random", "distribution": "gamma", "variation": 0.2})
    study = BASE + '[grid]\ncycles = [{ kind = "constant" }]\n"cycles.ratio" = [-1]'
    assert read(tmp_path, study, base)[0].tables["cycles"] == {"kind": "constant", "ratio": -1}


def test_a_listed_case_keeps_other_keys_but_replaces_a_place_whole(tmp_path):
    base = case(fatigue={"on": {"x": ["0 m", "1 m"]}})
    text = '[[cases]]\nname = "top"\nwithout = "fatigue.weibull_modulus"\nfatigue = { on = { y = "1 m" }, slope = 5 }'
    first, second = read(tmp_path, f"{BASE}{text}\n[[cases]]", base)
    expected = {key: value for key, value in base["fatigue"].items() if key != "weibull_modulus"}
    assert first.tables["fatigue"] == expected | {"on": {"y": "1 m"}, "slope": 5}
    assert (first.name, second.name, second.tables, second.values["fatigue", "slope"]) == ("top", "case 2", base, 3)


def test_each_path_starts_from_the_file_that_gives_it(tmp_path):
    (tmp_path / "span").mkdir()
    for folder, second in (tmp_path, 3), (tmp_path / "span", 9):
        (folder / "loads.csv").write_text(f"load\n1\n{second}\n")
    base = case(cycles={"kind": "random", "distribution": {"file": "loads.csv"}})
    (tmp_path / "span" / "a.toml").write_text(as_toml(base))
    text = 'cases = ["span\\\\a.toml", { file = "span/a.toml", cycles.distribution.file = "loads.csv" }]'
    members = [Checker().member(variant) for variant in read(tmp_path, text)]
    assert [member.case.cycles.distribution.mean for member in members] == [5, 2]
    assert members[0].digest != members[1].digest


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "varies nothing"),
        (BASE, "varies nothing"),
        (as_toml(case()), "this is a case, not a study"),
        (BASE + "[gird]\na = [1]", "Did you mean grid"),
        (BASE + 'structure.length = ["1 m"]', r"go under \[grid\]"),
        ("[grid]\nfatigue.slope = [3]", "base: missing"),
        ("[grid]\nfatigue.slope = [3]\n" + BASE, "Move it above"),
        ('base = "none.toml"\n[grid]\nfatigue.slope = [3]', r"base: \S*none.toml: cannot be read"),
        ("base = 3\n[grid]\nfatigue.slope = [3]", "base: this is a case file's path"),
        (BASE + "[grid]\nfatigue.slope = 3", r"grid.fatigue.slope: this is a list"),
        (BASE + "[grid]\nfatigue.slope = []", r"grid.fatigue.slope: this is a list"),
        (BASE + '[grid]\nfatigue.slope = [3]\n"fatigue.slope" = [4]', "twice"),
        (BASE + "[[grid]]\nfatigue.slope = [3]", "one table"),
        (BASE + "[cases]\nfatigue.slope = 3", r"Write \[\[cases\]\]"),
        (BASE + "[grid]\nfatigue.slope = [3]\n[[cases]]\nfatigue.slope = 4", "the grid sets fatigue.slope too"),
        (BASE + "[[cases]]\nwithout = 3", "list of keys"),
        (BASE + "[grid]\n" + "".join(f"k{n} = [1, 2]\n" for n in range(60)), "the limit is 10,000"),
        (BASE + "[grid]\n" + "a." * 2000 + "b = [1]", "deep"),
        (BASE + '[grid]\n"' + "a." * 2000 + 'b" = [1]', "deep"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_wrong_study_is_refused_in_words(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("grid", "words"),
    [
        ('structure.web_thicknes = ["1 mm"]', "Did you mean web_thickness"),
        ("structure.length = [15, 20]", "has no unit"),
        ("structure.length.x = [1]", "structure.length is a value"),
        ("loads.vehicle.direction.4 = [1]", "from 1 to 3"),
    ],
)
def test_a_key_that_spoils_every_case_is_bad_input_and_writes_nothing(tmp_path, capsys, grid, words):
    read(tmp_path, f"{BASE}[grid]\n{grid}")
    assert main(["study", str(tmp_path / "study.toml")]) == 2
    assert words in capsys.readouterr().err
    assert not (tmp_path / "study-results").exists()


NAMES = st.sampled_from(["structure", "loads", "vehicle", "fatigue", "footprint", "slope", "1", "2", "0", "", "x"])


@given(st.lists(NAMES, min_size=1, max_size=4).map(tuple))
def test_a_key_is_set_to_what_is_read_back_or_is_refused(key):
    tables = deepcopy(case())
    try:
        keys.change(tables, key, math.pi)
    except InputError:
        assert keys.value_at(case(), key) is None
    else:
        assert keys.value_at(tables, key) == math.pi
