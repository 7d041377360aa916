"""VMAP files."""

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from femfatigue.formats.reading import read_contents
from reference_cells import STRESS, assert_refused_when_cut, listed, reference_points, refusal

POINTS = reference_points("tet10")
STORED = [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]
NODE_IDS = np.arange(100, 0, -10)
ELEMENT = [("myIdentifier", "i4"), ("myElementType", "i4"), ("myConnectivity", h5py.vlen_dtype("i4"))]
ELEMENT_TYPE = [("myIdentifier", "i4"), ("myTypeName", h5py.string_dtype()), ("myDimension", "i4")]


def vmap(folder, location=6, connectivity=NODE_IDS[STORED]):
    with h5py.File(folder / "part.vmap", "w") as file:
        file["VMAP/SYSTEM/ELEMENTTYPES"] = np.array([(1, "VMAP_ELEM_3D_TETRA_10", 3)], ELEMENT_TYPE)
        part = file.create_group("VMAP/GEOMETRY/1")
        part["POINTS/MYCOORDINATES"], part["POINTS/MYIDENTIFIERS"] = POINTS, NODE_IDS[:, None]
        part["ELEMENTS/MYELEMENTS"] = np.array([(number, 1, connectivity.astype("i4")) for number in (7, 5)], ELEMENT)
        for sort, (name, members) in enumerate({"FIX": [90], "WEB": [5]}.items()):
            part[f"GEOMETRYSETS/{sort}/MYGEOMETRYSETDATA"] = members
            part[f"GEOMETRYSETS/{sort}"].attrs.update(MYSETNAME=name, MYSETTYPE=sort)
        for state in 2, 10:
            variable = file.create_group(f"VMAP/VARIABLES/STATE-{state}/1/STRESS_CAUCHY")
            variable.attrs.update(MYLOCATION=location, MYDIMENSION=6)
            variable["MYGEOMETRYIDS"], variable["MYVALUES"] = [5], state * np.outer(STORED, STRESS)
            variable.parent.parent.attrs["MYTOTALTIME"] = state / 2
    return folder / "part.vmap"


def test_the_mesh_and_its_sets_are_read_by_identifier(tmp_path):
    contents = read_contents(vmap(tmp_path))
    assert contents.points[contents.blocks[0].nodes[1]] == pytest.approx(POINTS)
    assert (listed(contents.node_sets), listed(contents.element_sets)) == ({"FIX": [1]}, {"WEB": [1]})


def test_stresses_follow_their_elements_and_nodes(tmp_path):
    field = read_contents(vmap(tmp_path)).fields["STRESS_CAUCHY"]
    assert (field.location, field.steps) == ("element nodes", [1.0, 5.0])
    values = field.read(1)
    assert np.isnan(values[0]).all()
    assert values[1] == pytest.approx(10 * np.outer(range(10), STRESS))


def test_a_faulty_file_is_refused_with_its_cause(tmp_path):
    assert "at integration points" in refusal(vmap(tmp_path, location=4))
    assert "a node or an element that it lacks" in refusal(vmap(tmp_path, connectivity=NODE_IDS + 1))
    assert "9-node elements" in refusal(vmap(tmp_path, connectivity=NODE_IDS[:9]))


@given(st.floats(0, 0.999))
def test_a_cut_file_is_refused(tmp_path_factory, share):
    assert_refused_when_cut(vmap(tmp_path_factory.mktemp("cut")), share)
