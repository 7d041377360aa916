"""Tables of fatigue tests as labs save them: each must give the same specimens, or name what is unclear."""

import math

import pytest

from femfatigue.case.tests_table import fit_file
from femfatigue.errors import InputError

RANGES = 200, 200, 200, 260, 260, 260, 340, 340, 440, 440
CYCLES = 1e7, 6_613_700, 1e7, 2_915_200, 1e7, 4_108_600, 1_322_400, 2_470_100, 381_900, 905_300
FAILED = [life < 1e7 for life in CYCLES]
KSI = 6.894757293168


def marks(failure, run_out):
    return [failure if failed else run_out for failed in FAILED]


def scaled(values, factor):
    return [value * factor for value in values]


STRESS, LIFE, STATUS = {"Stress range (MPa)": RANGES}, {"Cycles": CYCLES}, {"Outcome": marks("failure", "run-out")}


@pytest.fixture
def read(tmp_path):
    def read(columns, headed=True, **options):
        rows = [*[columns] * headed, *zip(*columns.values(), strict=True)]
        lines = ("\t".join(cell if isinstance(cell, str) else f"{cell:.12g}" for cell in row) for row in rows)
        (tmp_path / "tests.tsv").write_text("\n".join(lines), encoding="utf-8")
        return fit_file(tmp_path / "tests.tsv", options)

    return read


def check(tests, warnings=(), failed=FAILED):
    found = tests.specimens
    assert found.ranges == pytest.approx(RANGES)
    assert found.cycles == pytest.approx(CYCLES)
    assert found.failed.tolist() == failed
    assert [code for code, _ in found.warnings] == list(warnings)


@pytest.mark.parametrize(
    ("heading", "factor"),
    [
        ("Stress S [Mpa]", 1),
        ("S (N/mm²)", 1),
        ("Δσ in N/mm2", 1),
        ("delta_sigma_MPa", 1),
        ("StressRange_MPa", 1),
        ("Schwingbreite [MPa]", 1),
        ("Maximum stress range, MPa", 1),
        ("Constant amplitude stress range (MPa)", 1),
        ("Pseudo Stress (ksi)", 1 / KSI),
        ("Stress (Mpsi)", 1e-3 / KSI),
        ("Stress (10³ psi)", 1 / KSI),
        ("Stress (kg/mm2)", 1 / 9.80665),
        ("stress [Pa]", 1e6),
        ("Stress amplitude (MPa)", 0.5),
        ("σa [MPa]", 0.5),
        ("S_a (MPa)", 0.5),
        ("sigmaA_MPa", 0.5),
        ("Alternating stress, KSI", 0.5 / KSI),
        ("Spannungsamplitude / MPa", 0.5),
        ("Stress semi-range (MPa)", 0.5),
        ("Max. stress (MPa), R=0.2", 1.25),
        ("Smax (MPa) R = -1", 0.5),
        ("Δσ/2 (MPa)", 0.5),
        ("Stress (± MPa)", 0.5),
        ("Stress, peak to peak (Nmm-2)", 1),
        ("Stress (MPa) at 1000 Hz", 1),
    ],
)
def test_stresses_become_ranges_in_megapascals(read, heading, factor):
    check(read({"Specimen": range(1, 11)} | LIFE | {heading: scaled(RANGES, factor)} | STATUS))


def test_options_say_what_a_heading_does_not(read):
    check(read({"load": RANGES} | LIFE | STATUS), ["unit"])
    check(read({"S": scaled(RANGES, 0.5 / KSI)} | LIFE | STATUS, unit="ksi", given_as="amplitude"))
    check(read({"a": CYCLES, "b": scaled(RANGES, 2)} | STATUS, stress="b", cycles=1, unit="MPa", **MAXIMA))
    check(read({"S": scaled(RANGES, 1 / KSI), "Unit": ["ksi"] * 10} | LIFE | STATUS))
    check(read(LIFE | STRESS | STATUS, headed=False), ["unit"])


MAXIMA = {"given_as": "maximum", "ratio": 0.5}


@pytest.mark.parametrize(
    ("columns", "ratio"),
    [
        ({"stress_max (MPa)": scaled(RANGES, 1 / 0.9), "R": [0.1] * 10}, 0.1),
        ({"stress_max (MPa)": scaled(RANGES, 1 / 0.9), "stress_ratio": [10] * 10}, 10),
        ({"Smax (MPa)": scaled(RANGES, 2), "Smin (MPa)": RANGES}, 0.5),
        ({"Smax (MPa)": scaled(RANGES, -0.25), "Smin (MPa)": scaled(RANGES, -1.25)}, 5),
        ({"Max stress (MPa)": scaled(RANGES, 0.5), "Mean stress (MPa)": [0] * 10}, -1),
        ({"Max stress (MPa)": [s + 50 for s in RANGES], "Min stress (MPa)": [50] * 10}, None),
        ({"Mean stress (MPa)": scaled(RANGES, 0.5), "Stress amplitude (MPa)": scaled(RANGES, 0.5)}, 0),
        ({"Yield stress (MPa)": [700] * 10, "Load (kN)": scaled(RANGES, 0.1), "R": [0.099, 0.101] * 5} | STRESS, 0.1),
    ],
)
def test_the_ratio_comes_from_its_column_or_from_two_stresses(read, columns, ratio):
    tests = read(columns | LIFE | STATUS)
    check(tests)
    assert tests.ratio == ratio


def test_one_of_several_ratios_must_be_picked(read):
    columns = {"R": [-1] * 10 + [0.5] * 10, "Smax (MPa)": scaled(RANGES, 0.5) + scaled(RANGES, 2)}
    columns |= {"Nf": CYCLES + tuple(scaled(CYCLES, 0.3)), "Outcome": STATUS["Outcome"] * 2}
    with pytest.raises(InputError, match=r"-1 \(10 rows\), 0.5 \(10 rows\).*--ratio"):
        read(columns)
    with pytest.raises(InputError, match=r"no test is at a stress ratio of 0\.1"):
        read(columns, ratio=0.1)
    check(read(columns, ratio=-1))
    with pytest.raises(InputError, match=r"0\.05 \(5 rows\), 0\.1 \(5 rows\)"):
        read(STRESS | LIFE | {"R": [0.05, 0.1] * 5})


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("N", CYCLES),
        ("Nf [-]", CYCLES),
        ("cycles_to_failure", CYCLES),
        ("Schwingspielzahl", CYCLES),
        ("Cycles (run-out at 10^7)", CYCLES),
        ("Thousands of Cycles", scaled(CYCLES, 1e-3)),
        ("kilocycles", scaled(CYCLES, 1e-3)),
        ("life_kcycles", scaled(CYCLES, 1e-3)),
        ("N (×10³)", scaled(CYCLES, 1e-3)),
        ("Cycles x 10^-3", scaled(CYCLES, 1e-3)),
        ("Cycles (x103)", scaled(CYCLES, 1e-3)),
        ("N/1000", scaled(CYCLES, 1e-3)),
        ("Cycles (1000s)", scaled(CYCLES, 1e-3)),
        ("Millions of Revolutions", scaled(CYCLES, 1e-6)),
        ("Life [1e6 cycles]", scaled(CYCLES, 1e-6)),
        ("Lastwechsel in Mio.", scaled(CYCLES, 1e-6)),
        ("Reversals to failure", scaled(CYCLES, 2)),
        ("2Nf", scaled(CYCLES, 2)),
        ("log10(N)", list(map(math.log10, CYCLES))),
        ("logN", list(map(math.log10, CYCLES))),
        ("ln cycles", list(map(math.log, CYCLES))),
    ],
)
def test_lives_become_cycles(read, heading, cells):
    check(read(STRESS | {"Frequency (Hz)": [10, 20] * 5, heading: cells} | STATUS))


@pytest.mark.parametrize(
    ("heading", "failure", "run_out"),
    [
        ("Comment", "Failure", "RunOut"),
        ("Censoring Indicator", "Failed", "Censored"),
        ("Censoring Indicator", "Failure", "Right"),
        ("Status", "uncensored", "right-censored"),
        ("Result", "failed", "no failure"),
        ("Result", "Broken", "did not fail"),
        ("x", "F", "S"),
        ("Ergebnis", "Bruch", "Durchläufer"),
        ("Ergebnis", "Bruch", "kein Bruch"),
        ("Notes", "", "R.O."),
        ("Notes", "", "test halted"),
        ("Mark", "", "→"),
        ("Failure location", "weld toe", "suspended"),
        ("failed", "1", "0"),
        ("Failed?", "Y", "N"),
        ("fracture", "True", "False"),
        ("runout", "0", "1"),
        ("is_censored", "0.0", "1.0"),
        ("Run-out", "", "x"),
        ("Not failed", "no", "yes"),
        ("Status (0 = failure, 1 = run-out)", "0", "1"),
        ("Status (failed = 1)", "1", "0"),
    ],
)
def test_run_outs_by_words_and_flags(read, heading, failure, run_out):
    check(read(STRESS | LIFE | {heading: marks(failure, run_out)}))


@pytest.mark.parametrize("cell", [">1e7", "> 10 000 000", "1e7+", ">10^7", ">1.0×10^7", "≥10000000", "10000000 (RO)"])
def test_run_outs_marked_in_the_life(read, cell):
    check(read(STRESS | {"Cycles": [life if life < 1e7 else cell for life in CYCLES]}))


@pytest.mark.parametrize(
    ("heading", "failure", "run_out"),
    [
        ("Status", "1", "0"),
        ("Censor", "0", "1"),
        ("Failure/run-out", "1", "0"),
        ("d", "1", "0"),
        ("Surface crack", "1", "0"),
        ("Failure mode", "weld toe", "none"),
        ("Status", "2", "1"),
        ("Result", "failed", "OK"),
        ("Result", "failed", ""),
        ("Censoring Indicator", "Failed", "Left censored"),
    ],
)
def test_a_mark_that_may_mean_either_is_refused_until_it_is_named(read, heading, failure, run_out):
    columns = STRESS | LIFE | {heading: marks(failure, run_out)}
    with pytest.raises(InputError, match="set --run-out to"):
        read(columns)
    check(read(columns, run_out=run_out))


def test_lives_tied_at_a_round_maximum_are_run_outs_unless_told_otherwise(read):
    tests = read(STRESS | LIFE)
    check(tests, ["run-outs"])
    assert "3 specimens tied at the longest life, 10,000,000 cycles" in tests.warnings[0][1]
    assert "(--status) to false" in tests.warnings[0][1]
    check(read(STRESS | LIFE, status=False), failed=[True] * 10)
    check(read(STRESS | LIFE, run_out_at=1e7))
    check(read(STRESS | {"Cycles": [life if life < 1e7 else "run-out" for life in CYCLES]}, run_out_at=1e7))


def test_run_outs_in_a_column_of_their_own(read):
    check(read(STRESS | {"Cycles to failure": [n if n < 1e7 else "" for n in CYCLES], "Run-out": marks("", 1e7)}))


def test_failures_tied_at_a_round_maximum_are_doubted(read):
    check(read(STRESS | LIFE | {"Outcome": ["failed"] * 10}), ["run-outs"], failed=[True] * 10)
    late = read(STRESS | {"Cycles": [life + 40_000 * row for row, life in enumerate(CYCLES)]})
    assert late.entries()["run_outs"] == 0
    assert "crowd just above 10,000,000" in dict(late.warnings)["run-outs"]


def test_a_residual_strength_above_the_stress_marks_a_run_out(read):
    left = [stress + 80 * (not failed) for stress, failed in zip(RANGES, FAILED, strict=True)]
    check(read(STRESS | LIFE | {"residual_strength": left}), ["run-outs"])


def test_a_column_of_counts(read):
    counts = [4, 1, 1, 1, 2, 1, 1, 1, 1, 3]
    entries = read(STRESS | LIFE | STATUS | {"Count": counts}).entries()
    assert (entries["specimens"], entries["run_outs"], entries["columns"]["count"]) == (16, 7, "Count")
    with pytest.raises(InputError, match="--count"):
        read(STRESS | LIFE | STATUS | {"n": counts})
    assert read(STRESS | LIFE | STATUS | {"n": counts}, count="n").entries()["specimens"] == 16
    assert read(STRESS | LIFE | STATUS | {"Count": counts}, count=False).entries()["specimens"] == 10


def test_an_empty_row_between_levels_is_no_gap(read):
    check(read({name: [*cells[:3], "", *cells[3:]] for name, cells in (STRESS | LIFE | STATUS).items()}))


def test_several_materials_are_not_pooled_in_silence(read):
    check(read({"Material": ["S355", "S690"] * 5} | STRESS | LIFE | STATUS), ["pooled"])


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({"Nominal stress": RANGES, "Notch stress": RANGES} | LIFE, {}, 'may be "Nominal stress", "Notch.*--stress'),
        (LIFE | STATUS | {"Count": [1] * 10}, {}, "no column of stresses"),
        ({"a": RANGES} | LIFE, {}, "which column is the stress.*--stress"),
        ({"Strain amplitude (%)": RANGES} | LIFE, {}, "which column is the stress"),
        (STRESS | {"Hours": CYCLES}, {}, "which column is the life.*--cycles"),
        (STRESS | {"Life (h)": CYCLES}, {}, "is in h, and a curve needs cycles"),
        ({"Load (kN)": RANGES} | LIFE, {}, "in 'kN', which is not a known unit of stress"),
        ({"Stress (% of strength)": RANGES} | LIFE, {}, "in '%', which is not a known unit of stress"),
        ({"Stress": scaled(RANGES, 1e6)} | LIFE, {}, "not likely in MPa.*--unit"),
        ({"Stress level": scaled(RANGES, 2e-3)} | LIFE, {}, "not likely in MPa"),
        ({"Stress (kips/sq in)": RANGES} | LIFE, {}, "is not known.*--unit"),
        ({"Reversed stress (MPa)": RANGES} | LIFE, {}, "a range or an amplitude.*--given-as"),
        (STRESS | LIFE | {"Failures": marks(1, 0), "Run-outs": marks(0, 2)}, {}, "counts specimens"),
        (STRESS | LIFE, {"unit": "ksi"}, "is in MPa, not in ksi"),
        ({"Max stress (MPa)": RANGES} | LIFE, {}, "only with the stress ratio.*--ratio"),
        ({"Max stress (MPa)": scaled(RANGES, -1)} | LIFE, {"ratio": 10}, "either end of the cycle"),
        ({"Stress (MPa)": (200, 0, *RANGES[2:])} | LIFE, {}, "line 3 has a stress range of 0"),
        (STRESS | {"Cycles": (1e7, 1e6, 0, *CYCLES[3:])}, {}, "line 4 has a life of 0"),
        (STRESS | {"Cycles": (1e7, 1e6, "NaN", *CYCLES[3:])}, {}, "line 4"),
        (STRESS | {"log N": CYCLES}, {}, "line 2 .* as log10 of cycles"),
        (STRESS | LIFE | {"Count": [1, 0.5] * 5}, {}, "line 3 has 0.5"),
        (STRESS | LIFE | STATUS | {"failed": [0] + [1] * 9}, {}, "they disagree.*--status"),
        (STRESS | LIFE | STATUS, {"run_out": "OR"}, 'has no "OR"'),
        (STRESS | LIFE, {"stress": 2, "cycles": 2}, "taken for both"),
    ],
)
def test_what_is_unclear_or_wrong_is_named(read, columns, options, message):
    with pytest.raises(InputError, match=message):
        read(columns, **options)
