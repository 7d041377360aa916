"""Nastran's bulk data."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reader_checks as checks
from femfatigue.errors import InputError
from femfatigue.formats import nastran
from reader_checks import listed

HEX = "01 12 23 03 04 15 26 37 45 56 67 47"
GRIDS = "GRID,1,,0.,0.,0.\nGRID,2,,2.,0.,0.\nGRID,3,,0.,2.,0.\nGRID,4,,0.,0.,2.\nGRID,9,,2.,2.,2.\n"
MESH = GRIDS + "CTETRA,1,7,1,2,3,4\nCTETRA,20,8,2,3,4,9\n"
DECK = f"""SOL 101
CEND
TITLE = Träger, GRID 1
  SPC = 3
BEGIN BULK
PARAM    UNITSYS   MN-MM
{MESH}ctria3\t30\t5\t1\t2\t3 $ skin
CORD2C,4,,0.,0.,0.,0.,0.,1.
,1.,0.,0.
GRID*                 11               4              1.              0.
*                     0.
CBEAM,31,6,9,11
RBE2,40,11,123,9
SPC1,3,123,2,THRU,99999999999999999999
SPC,4,1,123,0.,3,1,0.
SET1,1,2,THRU,4
SET1,2,20
SET1,3,1
SET3,4,ELEM,1
FORCE,1,9,,1.,1.
ENDDATA 12ab
"""


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    return checks.reading(nastran.read, tmp_path_factory.mktemp("nastran") / "deck.bdf")


def card(style, name, *fields):
    count = 4 if "large" in style else 8
    rows = [list(map(str, fields[start : start + count])) for start in range(0, len(fields), count)]
    if style == "one line":
        return ",".join([name, *map(str, fields)]) + "\n"
    lead = "*" if count == 4 else "+" if "marked" in style else ""
    marks = [f"{lead}{name[0]}{fields[0]}{row}" if "marked" in style else lead for row in range(len(rows))]
    lines = []
    for first, row, last in zip([name + "*" * (count == 4), *marks[1:]], rows, [*marks[1:], ""], strict=True):
        row += [""] * (count - len(row))
        if "free" in style or "tabs" in style:
            lines.append(("," if "free" in style else "\t").join([first, *row, last]))
        else:
            lines.append(first.ljust(8) + "".join(field.rjust(64 // count) for field in row) + last)
    return "\n".join(lines) + "\n"


def single(style, name, points, labels=None):
    labels = labels or range(1, len(points) + 1)
    grids = "".join(card(style, "GRID", label, "", *at) for label, at in zip(labels, points, strict=True))
    return grids + card(style, name, 1, 1, *labels)


@pytest.mark.parametrize(
    "style", ["small", "small marked", "large", "large marked", "free", "free marked", "free large", "tabs", "one line"]
)
@pytest.mark.parametrize(
    ("name", "kind", "middles"),
    [
        ("CTETRA", "tet4", None),
        ("CTETRA", "tet10", None),
        ("CPYRAM", "pyramid5", None),
        ("CPYRAM", "pyramid13", None),
        ("CPENTA", "wedge6", None),
        ("CPENTA", "wedge15", "01 12 02 03 14 25 34 45 35"),
        ("CHEXA", "hex8", None),
        ("CHEXA", "hex20", HEX),
    ],
)
def test_solids_in_every_style(read, style, name, kind, middles):
    checks.assert_is_reference(read(single(style, name, checks.element_points(kind, middles))), kind)


def test_named_continuations_may_stand_anywhere(read):
    lines = single("small marked", "CHEXA", checks.element_points("hex20", HEX)).splitlines()
    for shuffled in sorted(lines), reversed(lines):
        checks.assert_is_reference(read("\n".join([*shuffled, "ENDDATA"])), "hex20")


def test_omitted_mid_nodes(read):
    blocks = read(GRIDS + "CTETRA,1,1,1,2,3,4,,0\n,9\nCTETRA,2,1,1,2,3,4,0,0\n").blocks
    assert [block.nodes.tolist() for block in blocks] == [[[0, 1, 2, 3, -1, -1, 4, -1, -1, -1]], [[0, 1, 2, 3]]]


@pytest.mark.parametrize(("encoding", "newline"), checks.ENCODINGS)
def test_regions_and_what_is_unused(read, encoding, newline):
    contents = read(DECK.replace("\n", newline).encode(encoding))
    assert listed(contents.element_sets) == {"property_7": [0], "property_8": [1], "set_2": [1], "set_4": [0]}
    assert listed(contents.face_sets) == {"property_5": [[0, 1, 2, -1]]}
    assert listed(contents.node_sets) == {"spc_3": [1, 2, 3, 4, 5], "spc_4": [0, 2], "set_1": [1, 2, 3]}
    assert contents.others == {"CTRIA3 shell": 1, "CBEAM": 1}
    assert contents.unused == ["RBE2", "SPC1", "SPC", "FORCE", "1 CBEAM element"]
    assert contents.unit == "mm"


SYSTEMS = """CORD2R,1,,1.,0.,0.,2.,0.,0.
,1.,1.,0.
CORD2C,2,1,0.,0.,1.,0.,0.,2.
,1.,0.,1.
CORD2S,3,,0.,0.,0.,0.,0.,1.
,1.
CORD1R,4,1,4,2,5,2,1,4
"""


@pytest.mark.parametrize(
    ("grid", "point"),
    [
        ("GRID          50        1.5-3   -.25+2  1.D1", [0.0015, -25, 10]),
        ("GRID,50,1,1.,2.,3.", [4, 1, 2]),
        ("GRID,50,2,2.,90.,3.", [5, 0, 2]),
        ("GRID,50,3,2.,90.,180.", [-2, 0, 0]),
        ("GRID,50,3,2.,0.,45.", [0, 0, 2]),
        ("GRID,50,4,1.,2.,3.", [1, 2, 3]),
        ("GRID,50,5,1.,2.,3.", [-1, 2, 1]),
        ("GRDSET,,1\nGRID,50,,1.,2.,3.", [4, 1, 2]),
        ("GRDSET,,1\nGRID,50,0,1.,2.,3.", [1, 2, 3]),
    ],
)
def test_coordinates(read, grid, point):
    np.testing.assert_allclose(read(f"{grid}\n{SYSTEMS}{GRIDS}").points[0], point, atol=1e-12)


@given(checks.coordinates, checks.labels, st.sampled_from(["large", "free", "free large"]))
def test_what_is_written_is_read_back(read, points, labels, style):
    texts = [[f"{value:.8E}" for value in point] for point in points]
    contents = read(single(style, "CTETRA", texts, labels))
    np.testing.assert_array_equal(contents.points[contents.blocks[0].nodes[0]], np.array(texts, float))


def test_includes(tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub/mesh.blk").write_text(MESH + "ENDDATA")
    (tmp_path / "deck.bdf").write_text("BEGIN BULK\n$INCLUDE 'none'\ninclude 'sub\\\n   mesh.blk'\nGRID,77\n")
    contents = nastran.read(tmp_path / "deck.bdf")
    assert (len(contents.blocks[0].nodes), contents.unused) == (2, ["the cards after ENDDATA"])


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("INCLUDE deck.bdf", "loop"),
        ("GRID,1,,5.", "line 8 puts GRID 1 in a second place"),
        ("GRID,5,,inf", "finite number"),
        ("GRID 5 0 1. 2. 3.", "neither in columns"),
        ("GRID*                  5", "second line is missing"),
        ("GRID,5,6", "coordinates 6, which no"),
        ("GRID,5,6\nCORD1R,6,5,1,2", "in a loop"),
        ("GRID,5,6\nCORD2R,6,,0.,0.,0.,0.,0.,1.\n,0.,0.,2.", "on one line"),
        ("=,*1,=,*1.", "makes further cards"),
        ("CTETRA,3,1,1,2,3,8", "GRID 8, which is not defined"),
        ("CTETRA,1,1,1,2,3,9", "element 1 a second time"),
        ("CTETRA,3,1,1,2,3,4,9,9,+", "cut short"),
        ("CHEXA,3,1,1,2,3,4,9,9", "cut short"),
        ("CIFHEX,3,1", "cannot be integrated"),
        ("PSOLID,7,1,,,,,PFLUID", "fluid"),
        ("BEGIN SUPER=2", "superelements"),
    ],
)
def test_refusals(read, more, message):
    with pytest.raises(InputError, match=message):
        read(MESH + more)


def test_a_foreign_file_is_refused(read):
    with pytest.raises(InputError, match="not a Nastran mesh"):
        read("time force\n0.0 1.5\n")


def test_a_deck_cut_anywhere_is_refused(read):
    for length in range(0, DECK.index("ENDDATA") + 7, 3):
        with pytest.raises(InputError):
            read(DECK[:length])


@settings(max_examples=200)
@given(checks.damaged(DECK))
def test_damage_gives_no_traceback(read, data):
    checks.assert_sound_or_refused(read, data)
