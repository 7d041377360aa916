"""XDMF in the layouts of meshio, FEniCS and OpenGeoSys."""

import h5py
import meshio
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from femfatigue.formats.reading import read_contents
from reference_cells import (
    MATRIX,
    STRESS,
    assert_one_element,
    assert_refused_when_cut,
    assert_survives_damage,
    listed,
    reference_points,
    refusal,
)

CUBE = reference_points("hex8")
TETRAHEDRA = [[0, 1, 3, 4], [1, 2, 3, 6]]
SAME_MESH = (
    """<xi:include xpointer="xpointer(/Xdmf/Domain/Grid[@GridType='Uniform'][1]"""
    """/*[self::Topology or self::Geometry])"/>"""
)
SAME_NODES = '<xi:include xpointer="xpointer(/Xdmf/Domain/Grid/Geometry)"/>'


def item(values):
    values = np.asarray(values)
    head = f'Dimensions="{" ".join(map(str, values.shape))}" NumberType="{"Int" if values.dtype == int else "Float"}"'
    return f"<DataItem {head}>{' '.join(map(str, values.flat))}</DataItem>"


def topology(name, nodes):
    return f'<Topology TopologyType="{name}">{item(nodes)}</Topology>'


def geometry(points):
    return f"<Geometry>{item(points)}</Geometry>"


def attribute(name, center, sort, items):
    return f'<Attribute Name="{name}" Center="{center}" AttributeType="{sort}">{items}</Attribute>'


def grid(*parts):
    return f'<Grid GridType="Uniform">{"".join(parts)}</Grid>'


def series(*steps):
    grids = "".join(grid(f'<Time Value="{number / 2}"/>', step) for number, step in enumerate(steps, 1))
    return f'<Grid GridType="Collection" CollectionType="Temporal">{grids}</Grid>'


def xdmf(folder, *grids):
    head = (
        '<?xml version="1.0"?>\n<!DOCTYPE Xdmf SYSTEM "Xdmf.dtd" []>\n<Xdmf xmlns:xi="http://www.w3.org/2001/XInclude">'
    )
    (folder / "part.xdmf").write_text(f"{head}<Domain>{''.join(grids)}</Domain></Xdmf>")
    return folder / "part.xdmf"


MESH = topology("Tetrahedron", TETRAHEDRA) + geometry(CUBE)


def fenics(folder):
    return xdmf(
        folder,
        grid(MESH),
        grid(SAME_NODES, topology("Triangle", [[0, 1, 3]]), attribute("facets", "Cell", "Scalar", item([5]))),
        grid(SAME_NODES, topology("Tetrahedron", TETRAHEDRA[:0:-1]), attribute("cells", "Cell", "Scalar", item([2]))),
        series(*(SAME_MESH + attribute("sigma", "Cell", "Tensor", item(np.outer([1, i], MATRIX))) for i in (2, 3))),
    )


@pytest.mark.parametrize("storage", ["XML", "HDF", "Binary"])
def test_meshios_mixed_topology_is_read_from_any_storage(tmp_path, storage):
    cells = [("line", [[6, 7]]), ("hexahedron", [range(8)]), ("tetra", TETRAHEDRA)]
    mesh = meshio.Mesh(CUBE, cells, point_data={"u": CUBE}, cell_data={"mat_id": [[3], [1], [2, 1]]})
    meshio.xdmf.write(tmp_path / "part.xdmf", mesh, data_format=storage)
    contents = read_contents(tmp_path / "part.xdmf")
    assert [block.nodes.tolist() for block in contents.blocks] == [[[*range(8)]], TETRAHEDRA]
    assert listed(contents.element_sets) == {"mat_id_1": [0, 2], "mat_id_2": [1]}
    assert listed(contents.node_sets) == {"mat_id_3": [6, 7]}
    assert contents.fields["u"].read(0) == pytest.approx(CUBE)


def test_meshios_time_series_is_read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with meshio.xdmf.TimeSeriesWriter("part.xdmf") as writer:
        writer.write_points_cells(CUBE, [("tetra", TETRAHEDRA)])
        for time in 0.0, 2.0:
            writer.write_data(time, point_data={"u": time * CUBE})
    contents = read_contents(tmp_path / "part.xdmf")
    assert (len(contents.points), len(contents.blocks), contents.fields["u"].steps) == (8, 1, [0.0, 2.0])
    assert contents.fields["u"].read(1) == pytest.approx(2 * CUBE)


def test_tags_and_functions_on_grids_of_their_own_belong_to_the_mesh(tmp_path):
    contents = read_contents(fenics(tmp_path))
    assert [block.nodes.tolist() for block in contents.blocks] == [TETRAHEDRA]
    assert listed(contents.element_sets) == {"cells_2": [1]}
    assert listed(contents.face_sets) == {"facets_5": [[0, 1, 3, -1]]}
    assert contents.fields["sigma"].steps == [0.5, 1.0]
    assert contents.fields["sigma"].read(1) == pytest.approx(np.outer([1, 3], STRESS))


def test_a_tensor6_is_the_upper_triangle(tmp_path):
    path = xdmf(tmp_path, grid(MESH, attribute("S", "Node", "Tensor6", item([[11.0, 12, 13, 22, 23, 33]] * 8))))
    assert read_contents(path).fields["S"].read(0)[7] == pytest.approx(STRESS)


def test_a_checkpoint_gives_values_at_element_nodes(tmp_path):
    values = np.arange(1, 9).reshape(2, 1, 4) * MATRIX[:, None]
    head = 'Name="S" ItemType="FiniteElementFunction" ElementFamily="DG" ElementDegree="1" AttributeType="Tensor"'
    function = f"<Attribute {head}>{item(np.arange(72)[::-1])}{item(values.ravel()[::-1])}</Attribute>"
    field = read_contents(xdmf(tmp_path, grid(MESH, function))).fields["S"]
    assert field.read(0) == pytest.approx(np.arange(1, 9).reshape(2, 4, 1) * STRESS)


def test_steps_may_be_slabs_of_one_array(tmp_path):
    with h5py.File(tmp_path / "part.h5", "w") as file:
        file["sigma"] = np.arange(16).reshape(2, 8, 1) * STRESS
    slab = '<DataItem Dimensions="8 6" Format="HDF">part.h5:/sigma|1 0 0:1 1 1:1 8 6:2 8 6</DataItem>'
    whole = '<DataItem Dimensions="2 8 6" Format="HDF">part.h5:/sigma</DataItem>'
    nested = f'<DataItem ItemType="HyperSlab">{item([[0, 0, 0], [1, 1, 1], [1, 8, 6]])}{whole}</DataItem>'
    includes = "".join(f'<xi:include xpointer="element(/1/1/1/1/{place})"/>' for place in (2, 3))
    steps = MESH + attribute("S", "Node", "None", nested), includes + attribute("S", "Node", "None", slab)
    field = read_contents(xdmf(tmp_path, series(*steps))).fields["S"]
    assert np.vstack([field.read(0), field.read(1)]) == pytest.approx(np.outer(range(16), STRESS))


def test_parts_with_nodes_of_their_own_are_joined(tmp_path):
    members = f'<Set Name="arm" SetType="Cell">{item([1])}</Set><Set Name="tip" SetType="Node">{item([7])}</Set>'
    contents = read_contents(
        xdmf(tmp_path, grid(MESH), grid(topology("Tetrahedron", TETRAHEDRA), geometry(CUBE + 1), members))
    )
    assert contents.points[contents.blocks[1].nodes] == pytest.approx(CUBE[TETRAHEDRA] + 1)
    assert (listed(contents.element_sets), listed(contents.node_sets)) == ({"arm": [3]}, {"tip": [15]})


@pytest.mark.parametrize("order", [range(27), [*range(20), 26, 24, 25, 20, 21, 22, 23]])
def test_a_hex27_is_ordered_by_where_its_nodes_lie(tmp_path, order):
    path = xdmf(tmp_path, grid(topology("Hexahedron_27", [order]), geometry(reference_points("hex27"))))
    assert_one_element(read_contents(path), "hex27")


@pytest.mark.parametrize(
    ("grids", "cause"),
    [
        (grid(topology("Hexahedron_64", [[0] * 64]), geometry(CUBE)), "hexahedron_64 elements"),
        (grid(topology("Mixed", [16, 4, 3, 0, 1, 2]), geometry(CUBE)), "polyhedral"),
        (grid(topology("Mixed", [9, 0, 1, 2]), geometry(CUBE)), "cut short in its mixed topology"),
        (grid(topology("Tetrahedron", [[0, 1, 2, 8]]), geometry(CUBE)), "not among its 8"),
        (grid(MESH, attribute("S", "Node", "Scalar", item([1.0, 2.0]))), "2 values of 'S' for 8"),
        (grid(MESH.replace('Dimensions="2 4"', 'Dimensions="3 4"')), "8 values, not 12"),
        (
            grid(MESH, attribute("S", "Node", "", '<DataItem Format="HDF">gone.h5:/S</DataItem>')),
            "gone.h5, which is missing",
        ),
        (grid('<xi:include xpointer="element(/1/1/1)"/>'), "loop"),
        (
            series(
                MESH,
                topology("Tetrahedron", TETRAHEDRA[::-1]) + geometry(CUBE) + attribute("u", "Node", "", item(CUBE)),
            ),
            "another mesh at that step",
        ),
    ],
    ids=range(9),
)
def test_a_faulty_file_is_refused_with_its_cause(tmp_path, grids, cause):
    assert cause in refusal(xdmf(tmp_path, grids))


@given(st.floats(0, 0.999))
def test_a_cut_file_is_refused(tmp_path_factory, share):
    assert_refused_when_cut(fenics(tmp_path_factory.mktemp("cut")), share)


@given(st.floats(0, 0.999), st.integers(0, 255))
def test_damage_gives_a_sound_mesh_or_a_refusal(tmp_path_factory, share, byte):
    assert_survives_damage(fenics(tmp_path_factory.mktemp("damaged")), share, byte)
