"""The compiled scanner of long records, held to the careful reader and to Python's own numbers."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from femfatigue.tables import grid, sample
from femfatigue.tables.table import read_table

STYLES = [(",", "."), (", ", "."), (";", ","), (";", "."), ("\t", ","), ("\t", "."), ("  ", "."), (" ", ",")]


@pytest.fixture(scope="module")
def both(tmp_path_factory):
    path = tmp_path_factory.mktemp("records") / "record.txt"

    def outcome(limit, decimal):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(grid, "SCANNED_FROM", limit)
            patch.setattr(sample, "HEAD", 4)
            patch.setattr(sample, "TAIL", 3)
            try:
                table = read_table(path, decimal)
                return [table.numbers(index, signed=True).tolist() for index in table.numeric]
            except ValueError as error:
                return str(error)

    def outcomes(content, decimal=None):
        path.write_bytes(content.encode())
        return outcome(0, decimal), outcome(10**9, decimal)

    return outcomes


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    rows=st.lists(st.tuples(st.floats(-900, 900), st.floats(-1, 1)), min_size=2, max_size=12),
    style=st.sampled_from(STYLES),
    digits=st.sampled_from([".2f", "+.4f", ".6E", ".18e", ".17g", ".25f"]),
    stamp=st.sampled_from(["", "2024-02-01 09:30:00.5", '"01.02.2024 09:30"']),
    ending=st.sampled_from(["\n", "\r\n", " \n"]),
)
def test_both_read_a_record_as_it_was_written(both, rows, style, digits, stamp, ending):
    cells = [[format(value, digits) for value in row] for row in rows]
    lines = [["time", "a", "b"], *([stamp, *(cell.replace(".", style[1]) for cell in row)] for row in cells)]
    written = [list(map(float, column)) for column in zip(*cells, strict=True)]
    assert both(ending.join(style[0].join(line[not stamp :]) for line in lines), style[1]) == (written, written)


@settings(max_examples=400, derandomize=True, deadline=None)
@given(
    pieces=st.lists(
        st.sampled_from([*"0123.,;\t\n \"'-+e#µ", "\r\n", "nan", "1,5", "12", "Total", "1 000"]), max_size=9
    ),
    style=st.sampled_from([*STYLES, ("\n", ".")]),
    lead=st.sampled_from(["", "7", "7{0}", "7{0}8{0}"]),
)
def test_both_make_the_same_of_any_line_in_the_midst(both, pieces, style, lead):
    rows = f"1{style[1]}5{style[0]}2{style[1]}5\n" * 5
    compiled, careful = both(f"{rows}{lead.format(style[0])}{''.join(pieces)}\n{rows}")
    assert compiled == careful


@pytest.mark.parametrize("digits", [".17g", ".18e", ".15g", ".30e"])
def test_long_numbers_are_rounded_as_python_rounds_them(tmp_path, monkeypatch, digits):
    monkeypatch.setattr(grid, "SCANNED_FROM", 0)
    random = np.random.default_rng(1)
    cells = [format(value, digits) for value in random.normal(size=20_000) * 10.0 ** random.integers(-130, 25, 20_000)]
    cells += ["9007199254740993", "9007199254740992.9999999", "1e23", "0.000000000000000000000000001", "-0"]
    (tmp_path / "long.txt").write_text("\n".join(cells))
    assert read_table(tmp_path / "long.txt").readings(0).tolist() == list(map(float, cells))
