"""What a table of tests says outside its headings: in a title, a comment, a footnote, or beside each number."""

import pytest

from femfatigue.tables.errors import Unclear
from femfatigue.tables.specimens import read_specimens
from femfatigue.tables.specimens.survey import Choices
from femfatigue.tables.table import read_table

TESTS = (100, 10_000_000), (100, 6_613_700), (130, 2_915_200), (170, 1_322_400), (220, 381_900)
KSI = 6.894757293168


@pytest.fixture
def read(tmp_path):
    def read(head, row="{},{}", foot="", **options):
        rows = [row.format(*test) for test in TESTS] if isinstance(row, str) else row
        (tmp_path / "tests.csv").write_text("\n".join([head, *rows, foot]), encoding="utf-8")
        return read_specimens(read_table(tmp_path / "tests.csv"), Choices(**options))

    return read


def codes(specimens):
    return {code for code, _ in specimens.warnings}


@pytest.mark.parametrize(
    ("note", "stress", "life"),
    [
        ("Steel S355, amplitudes in ksi", 2 * KSI, 1),
        ("# R = 0.1, maximum stress", 0.9, 1),
        ("Stress ratio: 0.5\nSmax in MPa", 0.5, 1),
        ("Material,S355\nR,-1\nStress,maximum\n", 2, 1),
        ("% column 1: Amplitude MPa, column 2: cycles", 2, 1),
        ("Al 7075 stress amplitude versus cycles; UTS = 570 MPa", 2, 1),
        ("Spannungsamplituden in N/mm²", 2, 1),
        ("Alternating,Thousands of", 2, 1e3),
        ("Stress in ksi and lives in thousands of cycles", KSI, 1e3),
        ("Lives in reversals", 1, 0.5),
    ],
)
def test_a_note_says_what_the_headings_do_not(read, note, stress, life):
    found = read(f"{note}\nStress,Cycles")
    assert (found.ranges[-1], found.cycles[-1]) == pytest.approx((220 * stress, 381_900 * life))
    assert "notes" in codes(found)


def test_a_footnote_counts_as_a_title_does(read):
    assert read("S (MPa),N", foot="\nAll stresses are amplitudes.").ranges[-1] == 440


@pytest.mark.parametrize(
    "note",
    [
        "Constant amplitude tests of welded joints",
        "Constant-amplitude stress ranges",
        "Temperature range 20 to 25 C, max frequency 30 Hz, maximum load 50 kN",
        "Operator: Max Weber",
        "Max,220",
        "Yield strength 355 MPa, E (GPa), notch radius R = 0.5, root R = 2 mm",
        "R = minimum stress / maximum stress",
        "Run-out at 20 million cycles; tested for up to millions of cycles",
    ],
)
def test_a_note_on_something_else_changes_nothing(read, note):
    found = read(f"# {note}\nStress,Cycles")
    assert (found.ranges[-1], found.cycles[-1], found.ratio) == (220, 381_900, None)
    assert "notes" not in codes(found)


def test_headings_and_options_come_before_notes(read):
    assert read("Maximum stress in ksi\nStress range (MPa),N").ranges[-1] == 220
    assert read("Amplitudes in ksi, R = 0.1\nS,N", unit="MPa", given_as="maximum", ratio=0.5).ranges[-1] == 110
    assert read("S,N,Strain amplitude,E\n,,%,GPa", "{},{},0.2,210").ranges[-1] == 220


@pytest.mark.parametrize(
    ("note", "option"),
    [
        ("UTS = 120 ksi", "unit"),
        ("Stresses in 1000 psi", "unit"),
        ("Stresses in thousands of psi", "unit"),
        ("Load range in kN", "unit"),
        ("Series A in ksi, series B in MPa", "unit"),
        ("Stress amplitude: 100 to 220", "given_as"),
        ("Maximum stress: 220", "given_as"),
        ("Amplitudes, or stress ranges", "given_as"),
        ("R = 0.1 and R = -1", "ratio"),
    ],
)
def test_a_note_that_only_hints_is_asked_about(read, note, option):
    with pytest.raises(Unclear, match="line 1 says") as caught:
        read(f"# {note}\nS,Cycles")
    assert caught.value.option == option


def test_comments_among_the_rows_begin_sections(read):
    with pytest.raises(Unclear, match=r"-1 \(1 row\), 0.1 \(5 rows\)"):
        read("# R = 0.1\nSa (MPa),N", foot="# R = -1\n190,900000")
    assert read("# R = 0.1\nSa (MPa),N", foot="# R = -1\n190,900000", ratio=-1).ranges.tolist() == [380]
    with pytest.raises(ValueError, match='line 7 says "# run-outs"'):
        read("Sa (MPa),N", foot="# run-outs\n90,9100000")
    assert "pooled" in codes(read("Sa (MPa),N", foot="# as welded\n90,9100000"))
    assert "pooled" not in codes(read("Sa (MPa),N", foot="# 95,1200 failed in the grip\n90,9100000"))


def test_a_legend_gives_the_sense_of_a_flag(read):
    rows = [f"{stress},{life},{int(life < 1e7)}" for stress, life in TESTS]
    assert read("# status: 1 = failure, 0 = run-out\nS (MPa),N,status", rows).failed.tolist() == [False] + [True] * 4


@pytest.mark.parametrize("note", ["Run-out: 1e7", "Tests were stopped at 10 million cycles", "run-outs at 10,000,000"])
def test_a_note_states_the_limit(read, note):
    assert read(f"# {note}\nS (MPa),N").failed.tolist() == [False] + [True] * 4


def test_a_star_on_a_life_means_what_its_footnote_says(read):
    def failed(row, **more):
        rows = [f"{stress},{life}" + "*" * (own == row) for own, (stress, life) in enumerate(TESTS)]
        return read("S (MPa),N", rows, **more).failed[row]

    assert not failed(0)
    assert not failed(2, foot="* did not fail")
    assert not failed(2, run_out=("*",))
    assert failed(0, foot="* cracked at a pore")
    assert failed(0, status=False)
    for row, foot in (2, ""), (0, "* tested twice"):
        with pytest.raises(Unclear, match="what the star"):
            failed(row, foot=foot)


@pytest.mark.parametrize(
    ("head", "row", "factor"),
    [
        ("Stress,Cycles", "{} MPa,{}", 1),
        ("Stress amplitude,Cycles", "{}ksi,{}", 2 * KSI),
        ("Stress (MPa),Life", "{},{} cycles", 1),
        ("Stress (MPa),Cycles", "±{},{}", 2),
        ("Smax (MPa),N,Ratio", "{},{},R=0.1", 0.9),
        ("Smax (MPa),N,Series", "{},{},R = -1", 2),
        ("Stress (MPa),N,Kind", "{},{},Amplitude", 2),
        ("Contrainte alternée (MPa),Nombre de cycles", "{},{}", 2),
        ("Амплитуда напряжений (МПа),Число циклов", "{},{}", 2),
        ("Stress range (MPa),Threshold stress range (MPa),Cycles,N,Nb", "{},60,{},0.002,0.7", 1),
    ],
)
def test_cells_and_headings_as_labs_write_them(read, head, row, factor):
    found = read(head, row)
    assert (found.ranges[-1], found.cycles[-1]) == pytest.approx((220 * factor, 381_900))
    assert not codes(found) & {"unit", "notes"}


def test_cells_in_another_unit_than_their_heading_or_each_other_are_refused(read):
    for head, rows in ("S (MPa),N", "{} ksi,{}"), ("S,N", ["200 MPa,9000", "20 ksi,80000", "100 MPa,700000"]):
        with pytest.raises(ValueError, match="plain number"):
            read(head, rows)


def test_lives_as_powers_of_ten(read):
    assert read("S (MPa),N", ["100,10^7", "130,2.5×10⁶", "170,10⁵"]).cycles.tolist() == [1e7, 2.5e6, 1e5]
