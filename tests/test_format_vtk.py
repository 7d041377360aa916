"""VTK's legacy and XML files."""

import meshio
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from femfatigue.formats.reading import read_contents
from reference_cells import (
    MATRIX,
    STRESS,
    VTK_TYPES,
    assert_one_element,
    assert_refused_when_cut,
    assert_survives_damage,
    listed,
    reference_points,
    refusal,
)

CUBE = reference_points("hex8")
FORMS = [
    ("vtk42", {"binary": True}),
    ("vtk42", {"binary": False}),
    ("vtk", {"binary": True}),
    ("vtk", {"binary": False}),
    ("vtu", {"binary": False}),
    ("vtu", {"compression": None}),
    ("vtu", {"compression": "zlib"}),
    ("vtu", {"compression": "lzma"}),
]


def mixed(folder, form):
    mesh = meshio.Mesh(
        CUBE,
        [("hexahedron", [range(8)]), ("triangle", [[0, 1, 2]]), ("tetra", [[0, 1, 3, 4]]), ("line", [[6, 7]])],
        point_data={"clamp": np.array([1, 1, 0, 0, 0, 0, 0, 0]), "sigma": np.outer(range(8), STRESS)},
        cell_data={"mat_id": [[1], [7], [2], [9]]},
    )
    path = folder / f"mixed.{form[0][:3]}"
    (meshio.vtk if form[0] != "vtu" else meshio.vtu).write(
        path, mesh, **form[1], **({"fmt_version": "4.2"} if form[0] == "vtk42" else {})
    )
    return path


def text(values):
    return " ".join(map(str, np.ravel(values)))


def piece(points, cell_type, arrays=""):
    return f"""<Piece NumberOfPoints="{len(points)}" NumberOfCells="1">
<Points><DataArray type="Float64" NumberOfComponents="3" format="ascii">{text(points)}</DataArray></Points>
<Cells><DataArray type="Int32" Name="connectivity" format="ascii">{text(range(len(points)))}</DataArray>
<DataArray type="Int32" Name="offsets" format="ascii">{len(points)}</DataArray>
<DataArray type="UInt8" Name="types" format="ascii">{cell_type}</DataArray></Cells>
<CellData>{arrays}</CellData></Piece>"""


def array(name, values, components=""):
    names = " ".join(f'ComponentName{index}="{name}"' for index, name in enumerate(components.split()))
    head = f'type="Float64" Name="{name}" NumberOfComponents="{len(values)}" {names} format="ascii"'
    return f"<DataArray {head}>{text(values)}</DataArray>"


def vtu(folder, *pieces):
    path = folder / "part.vtu"
    grid = f"<UnstructuredGrid>{''.join(pieces)}</UnstructuredGrid>"
    path.write_text(f'<?xml version="1.0"?>\n<VTKFile type="UnstructuredGrid" version="2.2">{grid}</VTKFile>\n')
    return path


def legacy(folder, cells="1 9\n8 0 1 2 3 4 5 6 7", points=CUBE, rest=""):
    path = folder / "part.vtk"
    head = "# vtk DataFile Version 2.0\n\nASCII\nDATASET UNSTRUCTURED_GRID"
    path.write_text(f"{head}\nPOINTS 8 float\n{text(points)}\nCELLS {cells}\nCELL_TYPES 1\n12\n{rest}")
    return path


@pytest.mark.parametrize("form", FORMS)
def test_every_encoding_gives_the_same_mesh_regions_and_stresses(tmp_path, form):
    contents = read_contents(mixed(tmp_path, form))
    assert [(block.kind, block.nodes.tolist()) for block in contents.blocks] == [
        ("tet4", [[0, 1, 3, 4]]),
        ("hex8", [[*range(8)]]),
    ]
    assert listed(contents.element_sets) == {"mat_id_1": [1], "mat_id_2": [0]}
    assert listed(contents.face_sets) == {"mat_id_7": [[0, 1, 2, -1]]}
    assert listed(contents.node_sets) == {"clamp": [0, 1], "mat_id_9": [6, 7]}
    assert contents.others == {"line": 1, "triangle": 1}
    assert contents.fields["mat_id"].read(0).tolist() == [[2], [1]]
    assert contents.fields["sigma"].read(0) == pytest.approx(np.outer(range(8), STRESS))


@pytest.mark.parametrize(("kind", "cell_type"), [*VTK_TYPES.items(), ("tet10", 71), ("hex27", 72), ("wedge18", 73)])
def test_each_kind_keeps_its_order(tmp_path, kind, cell_type):
    assert_one_element(read_contents(vtu(tmp_path, piece(reference_points(kind), cell_type))), kind)


def test_voxels_and_old_lagrange_hexahedra_are_reordered(tmp_path):
    assert_one_element(read_contents(vtu(tmp_path, piece(CUBE[[0, 1, 3, 2, 4, 5, 7, 6]], 11))), "hex8")
    old = reference_points("hex27")[[*range(18), 19, 18, *range(20, 27)]]
    assert_one_element(read_contents(vtu(tmp_path, piece(old, 72))), "hex27")


def test_pieces_are_joined(tmp_path):
    contents = read_contents(vtu(tmp_path, *(piece(CUBE + i, 12, array("S", i * STRESS)) for i in (1, 2))))
    assert contents.points[contents.blocks[0].nodes] == pytest.approx(np.array([CUBE + 1, CUBE + 2]))
    assert contents.fields["S"].read(0) == pytest.approx(np.outer([1, 2], STRESS))


def test_pieces_share_the_nodes_between_them_and_ghosts_are_dropped(tmp_path):
    ghost = '<DataArray type="UInt8" Name="vtkGhostType" format="ascii">{}</DataArray>'
    shifted = CUBE + np.array([1, 0, 0])
    pieces = (piece(points, 12, ghost.format(flag)) for points, flag in [(CUBE, 0), (shifted, 0), (CUBE, 1)])
    (block,) = read_contents(vtu(tmp_path, *pieces)).blocks
    assert (len(block.nodes), len(np.unique(block.nodes))) == (2, 12)


@pytest.mark.parametrize(
    "arrays",
    [
        array("stress", [11, 22, 33, 12, 13, 23], "SIXX SIYY SIZZ SIXY SIXZ SIYZ"),
        array("stress", MATRIX),
        array("stress", [*STRESS, np.sqrt(363 + 3 * 842), 0, 0, 0]),
        "".join(array(f"S{axes}", [axes]) for axes in (11, 12, 13, 22, 23, 33)),
    ],
    ids=["named", "matrix", "with invariants", "scalars"],
)
def test_stresses_come_in_our_order(tmp_path, arrays):
    field = read_contents(vtu(tmp_path, piece(CUBE, 12, arrays))).fields["stress"]
    assert (field.location, field.components, field.read(0).tolist()) == ("elements", 6, [STRESS.tolist()])


def test_all_of_a_legacy_files_attributes_are_read(tmp_path):
    rest = f"CELL_DATA 1\nTENSORS strain float\n{text(MATRIX / 2)}\nTENSORS stress float\n{text(MATRIX)}"
    assert read_contents(legacy(tmp_path, rest=rest)).fields["stress"].read(0)[0] == pytest.approx(STRESS)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("write", [legacy, lambda folder: vtu(folder, piece(CUBE, 12))])
def test_text_saved_on_windows_is_read(tmp_path, write, encoding):
    path = write(tmp_path)
    path.write_text(path.read_text(), encoding, newline="\r\n")
    assert_one_element(read_contents(path), "hex8")


@pytest.mark.parametrize(
    ("write", "cause"),
    [
        (lambda folder: vtu(folder, piece(reference_points("hex20"), 12)), "typed as hex8 (VTK type 12) list 20 nodes"),
        (lambda folder: vtu(folder, piece(np.zeros((20, 3)), 71)), "cubic"),
        (lambda folder: vtu(folder, piece(CUBE, 41)), "polyhedral"),
        (lambda folder: vtu(folder, piece(CUBE[:4], 9)), "only 1 quadrilateral"),
        (lambda folder: vtu(folder, piece(CUBE * np.nan, 12)), "not finite"),
        (lambda folder: vtu(folder, piece(CUBE, 12, array("F", range(9)))), "not a symmetric tensor"),
        (lambda folder: legacy(folder, "1 9\n8 0 1 2 3 4 5 6 8"), "not among its 8"),
        (lambda folder: legacy(folder, rest="POINT_DATA 8\nVECTORS u float\n1 2 3\n"), "cut short"),
    ],
)
def test_a_faulty_file_is_refused_with_its_cause(tmp_path, capfd, write, cause):
    assert cause in refusal(write(tmp_path))
    assert capfd.readouterr() == ("", "")


def test_a_foreign_file_is_refused(tmp_path):
    (tmp_path / "part.vtu").write_text("*NODE\n1, 0, 0, 0\n")
    assert "is not a VTK file" in refusal(tmp_path / "part.vtu")


@given(st.sampled_from(FORMS[4:]), st.floats(0, 0.99))
def test_a_cut_file_is_refused(tmp_path_factory, form, share):
    assert_refused_when_cut(mixed(tmp_path_factory.mktemp("cut"), form), share)


@given(st.floats(0, 0.999))
def test_a_cut_legacy_mesh_is_refused(tmp_path_factory, share):
    assert_refused_when_cut(legacy(tmp_path_factory.mktemp("cut")), share)


@given(st.sampled_from(FORMS), st.floats(0, 0.999), st.integers(0, 255))
def test_damage_gives_a_sound_mesh_or_a_refusal(tmp_path_factory, form, share, byte):
    assert_survives_damage(mixed(tmp_path_factory.mktemp("damaged"), form), share, byte)
