"""Tables of blocks and of observed loads, as people save them."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cases import as_toml, codes, run, theory_case
from femfatigue import InputError
from femfatigue.case.reader import read_case
from femfatigue.cli import main
from femfatigue.tables import table

BLOCKS = (1, 1.6, 0.5), (6000, 100, 300)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table.csv"

    def columns(key, content, **options):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        cycles = {"kind": "blocks" if key == "blocks" else "random", key: {"file": path, **options}}
        return getattr(read_case(theory_case(cycles=cycles)).cycles, key).columns

    return columns


@pytest.mark.parametrize(
    "content",
    [
        "factor,cycles\n1,6000\n1.6,100\n0.5,300\n",
        "Cycles;Load factor\r\n6000;1\r\n100;1,6\r\n300;0,5\r\n;\r\n",
        "factor\tcount\n1\t6 000\n1.6\t100\n.5\t3e2".encode("utf-16"),
        '"factor","cycles"\n"1","6,000"\n"1.6","100"\n"0.5","300"\n',
        "sep=;\nfactor;cycles\n1,0;6.000\n1,6;100\n0,5;300\n",
        "# Spectrum 7\nBridge 12, span 2\n\nblock  factor  n\n1  1.0  6000\n2  1.6   100\n\n3  0.5   300\n",
        'name,factor,cycles,note\ncars,1,6000,\nlorries,1.6,100,"heavy, slow"\nvélos,0.5,300\n'.encode("cp1252"),
        "factor,cycles\n[-],[-]\n1,6000\n1.6,100\n0.5,300\n",
        "factor,cycles\n-,-\n１,6000\n1.6,100\n0.5,300\n",
        "```\n| factor | cycles |\n| --- | --- |\n| 1 | 6000 |\n| 1.6 | 100 |\n| 0.5 | 300 |\n```\n",
        "1,6000\n1.6,100\n0.5,300\n",
        "6000 1\n100 1.6\n300 0.5\n",
    ],
)
def test_blocks_as_people_save_them(read, content):
    assert read("blocks", content) == BLOCKS


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("210\n340.5\n1200\n", {}),
        ("P\n210\n340,5\n1200\n", {}),
        ("load (kN)\n210\n340.5\n1,200\n", {}),
        ("time,lane,Gross weight [kN]\n2024-03-01 08:00,1,210\n2024-03-01 08:02,2,340.5\n2024-03-01 08:05,1,1200", {}),
        ("cycles,load,axle count\n1,210,2\n2,340.5,5\n3,1200,3\n", {"count": False}),
        ("a;b\n1;210\n2;340,5\n3;1200\n", {"column": "B"}),
        ("1 210\n2 340.5\n3 1200\n", {"column": 2}),
        ("210,0\n340,5\n1200,0\n", {"decimal": ","}),
    ],
)
def test_observed_loads_as_people_save_them(read, content, options):
    assert read("distribution", content, **options) == ((210, 340.5, 1200),)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no column of numbers"),
        ("load\n210 kN\n340 kN\n", "line 2 .* any unit"),
        ("a,b\n1,2\n3,4\n", "set column to"),
        ("date,lane,load\n2024-03-01,1,\n2024-03-02,2,\n", "set column to"),
        ("load,trucks\n100,900\n200,90\n800,10\n", "may be a histogram"),
        ("load,No. of trucks\n100,900\n200,90\n800,10\n", "may be a histogram"),
        ("load,percent\n100,90%\n200,9%\n800,1%\n", "line 2 has '90%'"),
        ("100 kN\n200 kN\n0.3 MN\n", "line 3 is in MN"),
        ("1OO\n200\n300\n", "neither a heading nor a number"),
        ("210,5\n340,2\n", "one number or two"),
        ("load\n1,234\n2,500\n", "line 2 can be read in two ways"),
        ("load\n210\nNaN\n300\n", "line 3 has 'NaN'"),
        ("load\nn/a\n210\n300\n", "line 2 has 'n/a'"),
        ("id,load\n1,210\n2,\n3,300\n4,280\n", "line 3 has ''"),
        ("load\n210\n-9999\n", "line 3 has -9999, which is negative"),
        ("id,load\n1,210\n2,340,5\n3,300\n", "line 3 has 3 cells"),
        ("id,load\n1,210\n2,340\nTotal,550\n", "line 4 is a total"),
        (b"PK\x03\x04\x14\x00\x06\x00" + bytes(range(256)), "not a text file"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(read, content, message):
    with pytest.raises(InputError, match=rf"^cycles.distribution.file: .*table.csv: .*{message}"):
        read("distribution", content)


@pytest.mark.parametrize(
    "content",
    [
        "1 6000\n2 100\n",
        "factor (%),n\n160,5\n",
        "factor,cumulative cycles\n1,5\n",
        "stress;cycle ratio\n100;0,5\n200;0,5\n",
    ],
)
def test_blocks_whose_columns_are_not_clear_are_refused(read, content):
    with pytest.raises(InputError, match=r"set factor|plain number"):
        read("blocks", content)


def test_a_space_may_part_thousands_under_one_heading(read):
    assert read("distribution", "load\n1 200\n2 950\n") == ((1200, 2950),)


def test_a_histogram_of_loads_is_the_list_that_it_counts(tmp_path):
    (tmp_path / "loads.csv").write_text("weight (kN);Frequency (%)\n100;70\n400;20\n9000;0\n1000;10\n")
    lives = [
        run(theory_case(load={"force": "5 MN"}, cycles={"kind": "random", "distribution": loads})).quantile([0.05, 0.5])
        for loads in ({"file": tmp_path / "loads.csv"}, [100] * 7 + [400] * 2 + [1000])
    ]
    assert lives[0] == pytest.approx(lives[1], rel=1e-6)


def test_a_table_past_the_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr(table, "MOST_BYTES", 1000)
    with pytest.raises(InputError, match="limit"):
        read("distribution", "210\n" * 1000)


@settings(max_examples=200)
@given(
    rows=st.lists(st.tuples(st.floats(0, 1e4), st.integers(1, 10**9)), min_size=1, max_size=6),
    style=st.sampled_from([(",", "."), (", ", "."), (";", ","), (";", "."), ("\t", ","), ("\t", "."), (" ", ".")]),
    digits=st.sampled_from([".1f", ".2f", ".3f", ".4e", "g"]),
)
def test_any_table_is_read_as_written_or_asks_for_its_decimal_mark(read, rows, style, digits):
    cells = [("factor", "cycles"), *((format(factor, digits), str(count)) for factor, count in rows)]
    content = "\n".join(style[0].join(row).replace(".", style[1]) for row in cells)
    written = tuple(tuple(map(float, column)) for column in zip(*cells[1:], strict=True))
    assert read("blocks", content, decimal=style[1]) == written
    try:
        outcome = read("blocks", content)
    except InputError as error:
        outcome = str(error)
    assert outcome == written or "set decimal" in outcome


@settings(max_examples=300)
@given(st.lists(st.sampled_from([*'0123.,;\t\n "-e#', "\n", "load", "nan", "1,5", "12"]), max_size=25))
def test_any_text_gives_loads_or_a_message(read, pieces):
    try:
        (loads,) = read("distribution", "".join(pieces))
    except InputError:
        return
    assert min(loads) >= 0


def test_the_command_reads_a_table_beside_the_case_and_says_how(tmp_path, capsys):
    (tmp_path / "loads.csv").write_text("id,load (kN)\n1,100\n2,400\n3,250\n")
    tables = theory_case(cycles={"kind": "random", "distribution": {"file": "loads.csv"}})
    (tmp_path / "case.toml").write_text(as_toml(tables))
    assert main(["run", str(tmp_path / "case.toml"), "--no-report"]) == 0
    assert "Read 3 rows of loads.csv: load from 'load (kN)'" in capsys.readouterr().out

    result = run(tmp_path / "case.toml")
    assert result.quantile(0.05) == pytest.approx(run(theory_case()).quantile(0.05) * 3 / (0.4**3 + 1.6**3 + 1), 1e-3)
    assert codes(result.summary) == []
    (tmp_path / "loads.csv").write_text("id,load (kN)\n1,200\n2,800\n")
    assert codes(run(tmp_path / "case.toml").summary) == ["rescaled"]
