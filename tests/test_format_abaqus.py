"""Input decks of Abaqus and CalculiX."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reader_checks as checks
from femfatigue.errors import InputError
from femfatigue.formats import abaqus, deck_text
from reader_checks import listed

NODES = "1, 0, 0, 0\n2, 1, 0, 0\n3, 0, 1, 0\n4, 0, 0, 1\n9, 1, 1, 1\n"
MESH = f"*Node, nset=All\n{NODES}*Element, type=C3D4, elset=Body\n1, 1, 2, 3, 4\n5, 2, 3, 4, 9\n"
ASSEMBLY = f"""*Heading
 Träger, Unit system: MM_TON_S_C
*Part, name=Unused
{MESH}*End Part
*Part, name="A part"
{MESH}*Nset, nset=Tip
9
*Surface, name=Base
1, S1
*End Part
*Part, name=Empty
*End Part
*Assembly, name=Whole
*Instance, name=Left, part="a PART"
*End Instance
*Instance, name=Right, part="A part"
 10., 0., 0.
 0., 0., 0., 0., 0., 5., 90.
*End Instance
*Instance, name=Own, part=Empty
{MESH}*Elset, elset=Weld
5
*Elset, elset=Ends
1
*End Instance
*Node
1, 7., 7., 7.
*Element, type=SPRINGA
1, 1, Right.9
*Nset, nset=Ends, instance=Left
1,
*Nset, nset=ENDS, instance=right, generate
1, 2
*Nset, nset=Mixed
Own.9, Whole.Left.Tip, 1
*Surface, name=Top, type=ELEMENT
Right.5, S3
*End Assembly
*Tie, name=Glue
Top, Left.Base
*Step
*Cload, op=NEW
*Boundary
Ends, 1, 3
*End Step
"""


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    return checks.reading(abaqus.read, tmp_path_factory.mktemp("abaqus") / "deck.inp")


def single(name, points, comma=","):
    nodes = "".join(f"{label}, {x}, {y}, {z}\n" for label, (x, y, z) in enumerate(points, 1))
    cells = ["1", *map(str, range(1, len(points) + 1))]
    rows = f"{comma}\n".join(", ".join(cells[start : start + 11]) for start in range(0, len(cells), 11))
    return f"*NODE\n{nodes}*ELEMENT, TYPE={name}\n{rows}\n"


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("C3D4H", "tet4"),
        ("C3D5", "pyramid5"),
        ("DC3D6", "wedge6"),
        ("c3d8i", "hex8"),
        ("C3D10MT", "tet10"),
        ("C3D15", "wedge15"),
        ("C3D15VH", "wedge18"),
        ("C3D20R", "hex20"),
    ],
)
@pytest.mark.parametrize("comma", [",", ""])
def test_solids(read, name, kind, comma):
    comma = "," if kind == "wedge18" else comma
    checks.assert_is_reference(read(single(name, checks.element_points(kind), comma)), kind)


def test_the_centre_of_a_27_node_brick_comes_before_its_faces(read):
    middles = "01 12 23 03 45 56 67 47 04 15 26 37 01234567 0123 4567 0145 1256 2367 0347"
    checks.assert_is_reference(read(single("C3D27R", checks.element_points("hex27", middles))), "hex27")


def test_nodes_left_from_a_quadratic_type_are_ignored(read):
    text = single("C3D8", checks.element_points("hex8")).rstrip() + ", 41, 42,\n"
    checks.assert_is_reference(read(text), "hex8")


@pytest.mark.parametrize(
    ("kind", "name", "faces"),
    [
        ("tet4", "C3D4", "123 142 243 341"),
        ("pyramid5", "C3D5", "1234 152 253 354 451"),
        ("wedge6", "C3D6", "123 465 1452 2563 3641"),
        ("hex8", "C3D8", "1234 5876 1562 2673 3784 4851"),
    ],
)
def test_faces_are_numbered_as_in_the_manual(read, kind, name, faces):
    for side, corners in enumerate(faces.split(), 1):
        contents = read(single(name, checks.element_points(kind)) + f"*SURFACE, NAME=A\n1, s{side}")
        assert set(contents.face_sets["A"][0]) - {-1} == {int(corner) - 1 for corner in corners}


@pytest.mark.parametrize(("encoding", "newline"), checks.ENCODINGS)
def test_instances_are_placed_and_their_sets_named(read, encoding, newline):
    contents = read(ASSEMBLY.replace("\n", newline).encode(encoding))
    assert len(contents.points) == 16
    np.testing.assert_allclose(contents.points[5:8], [[0, 10, 0], [0, 11, 0], [-1, 10, 0]], atol=1e-12)
    elements, nodes = listed(contents.element_sets), listed(contents.node_sets)
    assert (elements["Left"], elements["Right.Body"], elements["Own.Weld"]) == ([0, 1], [2, 3], [5])
    assert elements["Weld"] == [5]
    assert {"Body", "Ends"}.isdisjoint(elements)
    assert (nodes["Ends"], nodes["Mixed"], nodes["Right.Tip"]) == ([0, 5, 6], [4, 14, 15], [9])
    assert listed(contents.face_sets) == {
        "Top": [[7, 8, 9, -1]],
        "Left.Base": [[0, 1, 2, -1]],
        "Right.Base": [[5, 6, 7, -1]],
    }
    assert contents.unused == ["*TIE", "*BOUNDARY", "1 SPRINGA connector element"]
    assert contents.unit == "mm"


def test_a_part_with_no_assembly_stands_where_it_is(read):
    contents = read(f"*PART, NAME=P\n{MESH}*END PART\n*NSET, NSET=A\n9\n*NSET, NSET=B\nAll")
    assert listed(contents.node_sets)["A"] == [4]
    assert listed(contents.node_sets)["B"] == [0, 1, 2, 3, 4]


def test_sets(read):
    contents = read(
        MESH + "*SURFACE, NAME=Skin\nLater,\n*nset, nset=Odd,\n generate\n1, 999999999999999999999, 2\n"
        "*NSET,NSET=Some,GEN\n2,3\n** a comment\n*NSET,NSET=SOME\nodd, 77\n*NSET, NSET=Of, ELSET=later\n"
        "*ELSET, ELSET=Later\n5\n*SURFACE, NAME=Dots, TYPE=NODE\n4, 1.\n*SURFACE, NAME=One\n1, S1\n"
        "*SURFACE, NAME=Both, COMBINE=UNION\nSkin, One\n"
    )
    assert listed(contents.node_sets) == {
        "All": [0, 1, 2, 3, 4],
        "Odd": [0, 2, 4],
        "Some": [0, 1, 2, 4],
        "Of": [1, 2, 3, 4],
        "Dots": [3],
    }
    assert contents.face_sets["Skin"].tolist() == [[1, 2, 4, -1], [1, 3, 4, -1], [2, 3, 4, -1]]
    assert len(contents.face_sets["Both"]) == 4
    assert contents.unused == ["nodes that SOME lists but that are not defined"]


def test_skin_elements_mark_faces_and_count_as_unused_only_with_a_section(read):
    text = MESH + "*ELEMENT, TYPE=S3, ELSET=Skin\n7, 1, 2, 3\n*ELEMENT, TYPE=T3D2, ELSET=Edge\n8, 1, 4\n"
    contents = read(text)
    assert (listed(contents.face_sets), contents.node_sets["Edge"].tolist()) == ({"Skin": [[0, 1, 2, -1]]}, [0, 3])
    assert (contents.others, contents.unused) == ({"S3 shell": 1, "T3D2 truss": 1}, [])
    assert read(text + "*SHELL SECTION, ELSET=skin\n1.").unused == ["1 S3 shell element"]


@pytest.mark.parametrize(
    ("text", "point"),
    [
        ("*NODE\n1, 1.5D1, , -2.5-1", [15, 0, -0.25]),
        ("*NODE\n1, 9, 9, 9\n*NODE\n1, 1., 2.", [1, 2, 0]),
        ("*NODE, SYSTEM=C\n1, 2., 90., 3.", [0, 2, 3]),
        ("*SYSTEM\n1, 2, 3\n*NODE\n1, 1, 1, 1", [2, 3, 4]),
        ("*SYSTEM\n1, 2, 3\n*SYSTEM\n*NODE\n1, 1, 1, 1", [1, 1, 1]),
        ("*SYSTEM\n1, 0, 0, 1, 5, 7\n*NODE\n1, 1, 2, 3", [-1, 1, 3]),
        ("*SYSTEM\n0, 0, 0, 0, 2, 0\n0, 1, 1\n*NODE\n1, 1, 2, 3", [3, 1, 2]),
    ],
)
def test_coordinates(read, text, point):
    np.testing.assert_allclose(read(text).points, [point], atol=1e-12)


@given(checks.coordinates, checks.labels)
def test_what_is_written_is_read_back(read, points, labels):
    nodes = "".join(f"{label},{x!r},\t{y!r}, {z!r},\n" for label, (x, y, z) in zip(labels, points, strict=True))
    contents = read(f"*element,type=c3d4\n1,{','.join(map(str, labels))},\n\n * node\n{nodes}")
    np.testing.assert_array_equal(contents.points[contents.blocks[0].nodes[0]], points)


def test_includes(tmp_path):
    (tmp_path / "Sub dir").mkdir()
    (tmp_path / "Sub dir/nodes.txt").write_text(NODES)
    (tmp_path / "Sub dir/rows.txt").write_text("1, 1, 2, 3, 4")
    (tmp_path / "Sub dir/mesh.inp").write_text("*NODE, INPUT=nodes.txt\n*ELEMENT, TYPE=C3D4\n*INCLUDE,INPUT=rows.txt")
    (tmp_path / "deck.inp").write_text('**INCLUDE, INPUT=none\n*Include, input="sub DIR\\mesh.inp"\n5, 2, 3, 4, 9\n')
    assert abaqus.read(tmp_path / "deck.inp").blocks[0].nodes.tolist() == [[0, 1, 2, 3], [1, 2, 3, 4]]
    (tmp_path / "Sub dir/rows.txt").write_text("\n1, 1, 2, 3, 8")
    with pytest.raises(InputError, match=r"line 2 of rows\.txt uses node 8"):
        abaqus.read(tmp_path / "deck.inp")


def test_includes_and_instances_that_multiply_are_refused(tmp_path, monkeypatch, read):
    for level in range(9):
        (tmp_path / f"{level}.inp").write_text(f"*INCLUDE, INPUT={level + 1}.inp\n" * 10)
    (tmp_path / "9.inp").write_text(MESH)
    with pytest.raises(InputError, match="limit of 5,000 includes"):
        abaqus.read(tmp_path / "0.inp")
    monkeypatch.setattr(abaqus.assembly, "MOST_DECK_BYTES", 300)
    with pytest.raises(InputError, match="with all its instances"):
        read(ASSEMBLY)
    monkeypatch.setattr(deck_text, "MOST_DECK_BYTES", 5000)
    with pytest.raises(InputError, match="with the files it includes"):
        abaqus.read(tmp_path / "0.inp")


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("*INCLUDE, INPUT=deck.inp", "line 10 .* loop"),
        ("*INCLUDE, INPUT=absent.inp", "no such file"),
        ("*INCLUDE, INPUT=.", "no such file"),
        ("*NGEN\n1, 9", r"line 10 .* \*NGEN"),
        ("*Elgen\n1, 9", r"\*ELGEN"),
        ("*NODE, SYSTEM=S\n7, 1, 1, 1", "SYSTEM=S"),
        ("*NODE\n7, nan, 1, 1", "line 11 has 'nan'"),
        ("*ELEMENT, TYPE=COH3D8", "COH3D8 cohesive"),
        ("*ELEMENT, TYPE=CIN3D8", "infinite"),
        ("*ELEMENT, TYPE=U1", "user"),
        ("*ELEMENT, TYPE=C3D64", "cannot be integrated"),
        ("*ELEMENT", "without TYPE="),
        ("6, 1, 2,", "cut short"),
        ("6, 1, 2", "2 nodes, not 4"),
        ("6, 1, 2, 3, 0", "node 0, which is not defined"),
        ("5, 1, 2, 3, 4", "element 5 a second time"),
        ("*NSET, NSET=A\nB", "set 'B'"),
        ("*NSET, NSET=A, GENERATE\n1, 9, 0", "not a range"),
        ("*SURFACE, NAME=A\n1, S5", "face S5"),
        ("*PART, NAME=P", r"no \*END PART"),
        ("*ASSEMBLY", r"no \*END ASSEMBLY"),
        ("*INSTANCE, NAME=I, PART=P\n*END INSTANCE", "part 'P'"),
    ],
)
def test_refusals(read, more, message):
    with pytest.raises(InputError, match=message):
        read(MESH + more)


def test_a_foreign_file_is_refused(read):
    with pytest.raises(InputError, match="not an Abaqus or CalculiX mesh"):
        read("[JUNCTIONS]\n1 2 3\n")


@settings(max_examples=200)
@given(checks.damaged(ASSEMBLY) | st.integers(0, len(ASSEMBLY)).map(lambda length: ASSEMBLY[:length]))
def test_damage_gives_no_traceback(read, data):
    checks.assert_sound_or_refused(read, data)
