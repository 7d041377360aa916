"""Gmsh's .msh files."""

import struct

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reader_checks as checks
from femfatigue.errors import InputError
from femfatigue.formats import gmsh
from reader_checks import listed

HEX = "01 03 04 12 15 23 26 37 45 47 56 67 0123 0145 0347 1256 2367 4567 01234567"
WEDGE = "01 02 03 12 14 25 34 35 45 0134 0235 1245"
PYRAMID = "01 03 04 12 14 23 24 34 0123"

OLD = """$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
2
2 1 "Fuß end"
3 1 "body"
$EndPhysicalNames
$Nodes
5
50 1 1 1
10 0 0 0
20 1 0 0
30 0 1 0
40 0 0 1
$EndNodes
$Elements
6
1 15 2 1 1 50
2 1 2 2 1 10 20
3 2 2 1 1 10 20 30
4 4 2 1 1 10 20 30 40
5 4 4 1 2 1 3 20 30 40 50
6 4 2 7 2 20 30 40 50
$EndElements
"""
VIEWS = "".join(
    f'${section}\n1\n"{name}"\n1\n{time}\n3\n{step}\n{components}\n1\n{row}\n$End{section}\n'
    for section, name, time, step, components, row in [
        ("NodeData", "heat", 0.5, 0, 1, "10 20.5"),
        ("NodeData", "heat", 1.5, 1, 1, "50 30"),
        ("ElementData", "stress", 0, 0, 9, "6 11 12 13 12 22 23 13 23 33"),
    ]
)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    return checks.reading(gmsh.read, tmp_path_factory.mktemp("gmsh") / "mesh.msh")


def written(version, order, sections):
    """A section has rows, each a `struct` layout and its numbers. `order` is a byte order, or "" for text."""
    data = f"$MeshFormat\n{version} {int(bool(order))} 8\n".encode()
    data += (struct.pack(f"{order}i", 1) + b"\n" if order else b"") + b"$EndMeshFormat\n"
    for name, rows in sections.items():
        data += f"${name}\n".encode()
        for layout, *numbers in rows:
            text = (" ".join(map(str, numbers)) + "\n").encode()
            data += struct.pack(order + layout, *numbers) if order and layout else text
        data += f"\n$End{name}\n".encode()
    return data


def old(points, labels, kind=4, order=""):
    head = ("6i", kind, 1, 2, 9, 5, 1) if order else ("", 9, kind, 2, 5, 1)
    nodes = [("", len(labels)), *(("i3d", label, *point) for label, point in zip(labels, points, strict=True))]
    return written(2.2, order, {"Nodes": nodes, "Elements": [("", 1), head, (f"{len(labels)}i", *labels)]})


def new(points, labels, order="", partitions=0):
    """One tetrahedron in groups 5 and 6, on nodes that also have two parameters."""
    box = "6d", 0, 0, 0, 1, 1, 1
    sections = {"Entities": [("4Q", 0, 0, 0, 1), ("i", 1), box, ("Q2iQ", 2, 5, -6, 0)]}
    if partitions:
        sections["PartitionedEntities"] = [("6Q", partitions, 0, 0, 0, 0, partitions)]
        for part in range(1, partitions + 1):
            sections["PartitionedEntities"] += [("3iQi", 1 + part, 3, 1, 1, part), box, ("Q2iQ", 2, 5, 6, 0)]
    sections["Nodes"] = [
        ("4Q", 1, 4, 1, 4),
        ("3iQ", 2, 1, 1, 4),
        ("4Q", *labels),
        *(("5d", *at, 7, 8) for at in points),
    ]
    sections["Elements"] = [("4Q", 1, 1, 1, 1), ("3iQ", 3, 2 if partitions else 1, 4, 1), ("5Q", 1, *labels)]
    return written(4.1, order, sections)


TET = checks.CORNERS["tet"], [1, 2, 3, 4]
SAMPLES = [(OLD + VIEWS).encode(), old(*TET, order="<"), new(*TET), new(*TET, "<", partitions=1)]


@pytest.mark.parametrize(
    ("number", "kind", "middles"),
    [
        (4, "tet4", None),
        (5, "hex8", None),
        (6, "wedge6", None),
        (7, "pyramid5", None),
        (11, "tet10", "01 12 02 03 23 13"),
        (12, "hex27", HEX),
        (13, "wedge18", WEDGE),
        (14, "pyramid14", PYRAMID),
        (17, "hex20", HEX),
        (18, "wedge15", WEDGE),
        (19, "pyramid13", PYRAMID),
    ],
)
def test_nodes_come_in_vtk_order(read, number, kind, middles):
    points = checks.element_points(kind, middles)
    checks.assert_is_reference(read(old(points, range(1, len(points) + 1), number)), kind)


@pytest.mark.parametrize(("encoding", "newline"), checks.ENCODINGS)
def test_groups_are_told_apart_by_dimension_and_repeated_elements_count_once(read, encoding, newline):
    contents = read(OLD.replace("\n", newline).encode(encoding))
    assert contents.blocks[0].nodes.tolist() == [[1, 2, 3, 4], [2, 3, 4, 0]]
    assert listed(contents.element_sets) == {"body": [0, 1], "volume_7": [1]}
    assert listed(contents.face_sets) == {"Fuß end": [[1, 2, 3, -1]]}
    assert listed(contents.node_sets) == {"point_1": [0], "line_2": [1, 2]}
    assert contents.others == {"point": 1, "line": 1, "triangle": 1}
    assert contents.shells.tolist() == [[1, 2, 3, -1]]


@given(checks.coordinates, checks.labels, st.sampled_from(["", "<", ">"]))
def test_every_coding_gives_back_what_was_written(read, points, labels, order):
    for data, groups in [
        (old(points, labels, order=order), {"volume_5": [0]}),
        (new(points, labels, order), {"volume_5": [0], "volume_6": [0]}),
        (new(points, labels, order, partitions=1), {"volume_5": [0], "volume_6": [0]}),
    ]:
        contents = read(data)
        np.testing.assert_array_equal(contents.points[contents.blocks[0].nodes[0]], points)
        assert listed(contents.element_sets) == groups


def test_version_4_0(read):
    nodes = [("", 1, 4), ("", 8, 3, 0, 4), *(("", label, *at) for at, label in zip(*TET, strict=True))]
    entities = [("", 1, 0, 0, 1), ("", 1, *[0] * 6, 0), ("", 8, *[0] * 6, 1, 5, 0)]
    elements = [("", 1, 1), ("", 8, 3, 4, 1), ("", 1, 1, 2, 3, 4)]
    contents = read(written(4, "", {"Entities": entities, "Nodes": nodes, "Elements": elements}))
    checks.assert_is_reference(contents, "tet4")
    assert (contents.format, listed(contents.element_sets)) == ("Gmsh 4.0", {"volume_5": [0]})


def test_parametric_nodes_of_version_2(read):
    nodes = "4\n1 0 0 0 0 1\n2 2 0 0 1 1 .5\n3 0 2 0 2 1 .5 .5\n4 0 0 2 3 1\n"
    text = OLD[: OLD.index("$Nodes")] + f"$ParametricNodes\n{nodes}$EndParametricNodes\n"
    checks.assert_is_reference(read(text + "$Elements\n1\n1 4 0 1 2 3 4\n$EndElements"), "tet4")


def test_views_become_fields(read):
    fields = read(OLD + VIEWS).fields
    assert list(fields["heat"].steps) == [0.5, 1.5]
    np.testing.assert_array_equal(fields["heat"].read(0)[:, 0], [np.nan, 20.5, np.nan, np.nan, np.nan])
    np.testing.assert_array_equal(fields["stress"].read(0), [[np.nan] * 6, [11, 22, 33, 12, 23, 13]])


@pytest.mark.parametrize(
    ("before", "after", "message"),
    [
        ("$MeshFormat", "(0 Fluent)", "not a Gmsh mesh"),
        ("2.2 0", "3.0 0", "version 3"),
        ("20 1 0 0", "20 1,5 0 0", "line 13: '1,5' is not a number"),
        ("20 1 0 0", "20 nan 0 0", "node 20 a coordinate"),
        ("20 1 0 0", "10 1 0 0", "node 10 in two places"),
        ("20 1 0 0", "21 1 0 0", "not define node 20"),
        ("$Nodes\n5", "$Nodes\n99999999999999", "fewer numbers"),
        ("$Nodes\n5", "$Nodes\n4", "line 15: it holds more"),
        ("$Elements\n6", "$Elements\n7", "do not match their count"),
        ("6 4 2 7", "6 29 2 7", "type 29, which cannot be integrated"),
        ("$EndElements", "", r"cut short in \$Elements"),
    ],
)
def test_refusals(read, before, after, message):
    with pytest.raises(InputError, match=message):
        read(OLD.replace(before, after))


def test_one_file_of_a_split_mesh_is_refused(read):
    with pytest.raises(InputError, match="only some partitions"):
        read(new(*TET, partitions=2))


@pytest.mark.parametrize("data", [OLD.encode(), *SAMPLES[1:]], ids=range(4))
def test_a_file_cut_anywhere_is_refused(read, data):
    for length in range(0, len(data) - 1, 3):
        with pytest.raises(InputError):
            read(data[:length])


@settings(max_examples=200)
@given(st.sampled_from(SAMPLES).flatmap(checks.damaged))
def test_damage_gives_no_traceback(read, data):
    checks.assert_sound_or_refused(read, data)
