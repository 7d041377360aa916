"""CalculiX's results."""

import struct

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reader_checks as checks
from femfatigue.errors import InputError
from femfatigue.formats import frd
from reader_checks import listed

STRESS = ["SXX", "SYY", "SZZ", "SXY", "SYZ", "SZX"]
TET = checks.CORNERS["tet"]
CODINGS = SHORT, LONG, SINGLE, DOUBLE = range(4)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    return checks.reading(frd.read, tmp_path_factory.mktemp("frd") / "job.frd")


def on_linux(value):
    return f"{value:12.5E}"


def on_windows(value):
    digits, exponent = f"{value:.5E}".split("E")
    return f"{digits}E{int(exponent):+04}"


def table(coding, rows, number):
    if coding > LONG:
        kind = "f" if coding == SINGLE else "d"
        return b"".join(struct.pack(f"<i{len(row)}{kind}", label, *row) for label, row in rows.items())
    text = ""
    for label, row in rows.items():
        for start in range(0, len(row), 6):
            lead = f" -2{'':{5 + 5 * coding}}" if start else f" -1{label:{5 + 5 * coding}}"
            text += lead + "".join(map(number, row[start : start + 6])) + "\n"
    return f"{text} -3\n".encode()


def element(coding, kind, nodes):
    if coding > LONG:
        return struct.pack(f"<{4 + len(nodes)}i", 1, kind, 0, 1, *nodes)
    width, count = (10, 10) if coding else (5, 15)
    rows = [nodes[start : start + count] for start in range(0, len(nodes), count)]
    lines = "".join(" -2" + "".join(f"{node:{width}}" for node in row) + "\n" for row in rows)
    return f" -1{1:{width}}{kind:5}    0    1\n{lines} -3\n".encode()


def written(coding=LONG, points=TET, kind=3, results=(), number=on_linux):
    nodes = dict(enumerate(points, 99_001))
    data = f"    1C\n    1UMAT    1STAHL\n    2C{len(nodes):30}{coding:38}\n".encode() + table(coding, nodes, number)
    data += f"    3C{1:30}{min(coding, SINGLE):38}\n".encode() + element(coding, kind, list(nodes))
    for name, time, components, rows in results:
        text = f"    1PSTEP{1:26}\n  100CL  101{time:12.5E}{len(rows):12}{0:22}{1:5}{coding:12}\n"
        text += f" -4  {name:8}{len(components):5}    1\n"
        for component in components:
            text += f" -5  {component:8}    1    2    0    0{'    1ALL' * (component == 'ALL')}\n"
        data += text.encode() + table(coding, rows, number)
    return data + b" 9999\n"


RESULTS = [
    ("DISP", 0.5, ["D1", "D2", "D3", "ALL"], {99_001: [1, 2, 3]}),
    ("STRESS", 0.5, STRESS, {99_002: [-1, -2, 3, -4, 5, 6], 7: [9] * 6}),
    ("STRESS", 1.0, ["SXX", "SYY", "SZZ", "SXY", "SXZ", "SYZ"], {99_004: [1, 2, 3, 4, 6, 5]}),
    ("SDV", 1.0, [f"SDV{index}" for index in range(8)], {99_001: list(range(8))}),
]


@pytest.mark.parametrize("coding", CODINGS)
@pytest.mark.parametrize(
    ("number", "kind", "middles"),
    [
        (1, "hex8", None),
        (2, "wedge6", None),
        (3, "tet4", None),
        (4, "hex20", "01 12 23 03 04 15 26 37 45 56 67 47"),
        (5, "wedge15", "01 12 02 03 14 25 34 45 35"),
        (6, "tet10", None),
    ],
)
def test_nodes_come_in_vtk_order(read, coding, number, kind, middles):
    checks.assert_is_reference(read(written(coding, checks.element_points(kind, middles), number)), kind)


@pytest.mark.parametrize("coding", CODINGS)
@pytest.mark.parametrize("number", [on_linux, on_windows])
def test_results(read, coding, number):
    contents = read(written(coding, results=RESULTS, number=number))
    stress, none = contents.fields["STRESS"], [np.nan] * 6
    assert (stress.location, stress.components, list(stress.steps)) == ("nodes", 6, [0.5, 1.0])
    np.testing.assert_array_equal(stress.read(0), [none, [-1, -2, 3, -4, 5, 6], none, none])
    np.testing.assert_array_equal(stress.read(1), [none, none, none, [1, 2, 3, 4, 5, 6]])
    assert contents.fields["DISP"].read(0)[0].tolist() == [1, 2, 3]
    assert contents.fields["SDV"].read(0)[0].tolist() == list(range(8))
    assert listed(contents.element_sets) == {"STAHL": [0]}


@settings(max_examples=100)
@given(st.lists(st.floats(-1e200, 1e200), min_size=6, max_size=6), st.sampled_from([on_linux, on_windows]))
def test_numbers_that_run_together_are_read_back(read, values, number):
    contents = read(written(results=[("STRESS", 1, STRESS, {99_001: values})], number=number))
    assert contents.fields["STRESS"].read(0)[0].tolist() == [float(number(value)) for value in values]


@pytest.mark.parametrize(("encoding", "newline"), checks.ENCODINGS)
def test_encodings(read, encoding, newline):
    text = written(results=RESULTS).decode().replace("STAHL", "GUß").replace("\n", newline)
    contents = read(text.encode(encoding))
    checks.assert_is_reference(contents, "tet4")
    assert (list(contents.element_sets), contents.fields["DISP"].read(0)[0, 2]) == (["GUß"], 3)


def test_the_count_of_binary_elements_is_not_relied_on(read):
    checks.assert_is_reference(read(written(DOUBLE).replace(f"3C{1:30}".encode(), f"3C{0:30}".encode())), "tet4")


def test_an_old_file_has_a_name_in_place_of_the_material_number(read):
    checks.assert_is_reference(read(written().replace(b"    0    1\n", b"    0STEEL\n")), "tet4")


def test_shells_are_counted(read):
    contents = read(written(kind=9))
    assert (contents.blocks, contents.others, contents.shells.tolist()) == ([], {"quadrilateral": 1}, [[0, 1, 2, 3]])


@pytest.mark.parametrize(
    ("before", "after", "message"),
    [
        ("    2C", "hello", "not a file of CalculiX results"),
        (" 2.00000E+00", "         NaN", "node 99002 a coordinate"),
        (" 2.00000E+00", " 2,00000E+00", "line 5 has something other than numbers"),
        (" -1     99004 0", " -1     99005 0", "not define node 99004"),
        ("    3    0    1", "   44    0    1", "type 44"),
        ("    3    0    1", "    1    0    1", "4 nodes, not 8"),
        (" 9999", "    2C\n -3\n 9999", "second mesh"),
    ],
)
def test_refusals(read, before, after, message):
    with pytest.raises(InputError, match=message):
        read(written(results=RESULTS).decode().replace(before, after))


@pytest.mark.parametrize("coding", [LONG, SINGLE])
def test_a_file_cut_anywhere_is_refused(read, coding):
    data = written(coding, results=RESULTS[:2])
    for length in range(0, len(data) - 1, 3):
        with pytest.raises(InputError):
            read(data[:length])


@settings(max_examples=200)
@given(st.sampled_from([written(coding, results=RESULTS) for coding in CODINGS]).flatmap(checks.damaged))
def test_damage_gives_no_traceback(read, data):
    checks.assert_sound_or_refused(read, data)
