"""STEP parts, meshed by Netgen."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from femfatigue.errors import InputError
from femfatigue.formats import step
from femfatigue.formats.curving import straightened, tangled
from femfatigue.formats.step import describe_step, mesh_step
from reference_cells import reference_points

occ = pytest.importorskip("netgen.occ")


@pytest.fixture(scope="module")
def rod(tmp_path_factory):
    path = tmp_path_factory.mktemp("cad") / "rod.step"
    occ.Cylinder((0, 0, 0), occ.Z, 5, 8).WriteStep(str(path))
    return path


@pytest.fixture(scope="module")
def coarse(rod):
    return mesh_step(rod, 4)


def edge_lengths(contents):
    corners = contents.points[contents.blocks[0].nodes[:, :4]]
    return corners.mean(axis=1), np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).mean(axis=1)


def edited(rod, folder, pattern, replacement, name="edited.step"):
    text, count = re.subn(pattern, replacement, rod.read_text(), count=1)
    assert count
    (folder / name).write_text(text)
    return folder / name


def test_elements_are_curved_onto_the_faces_in_vtks_order(coarse):
    (block,) = coarse.blocks
    nodes = coarse.points[block.nodes]
    assert (block.kind, coarse.unit) == ("tet10", "mm")
    assert (np.linalg.det(nodes[:, 1:4] - nodes[:, :1]) > 0).all()
    straight = nodes[:, :1] + reference_points("tet10") @ (nodes[:, 1:4] - nodes[:, :1])
    assert 0.05 < np.abs(nodes - straight).max() < 0.4
    assert np.hypot(*coarse.points[:, :2].T).max() == pytest.approx(5)
    assert len(tangled(coarse.points, block.nodes)) == 0


def test_the_mesh_is_the_same_each_time(rod, coarse):
    assert np.array_equal(mesh_step(rod, 4).points, coarse.points)


def test_local_sizes_refine_an_edge_and_keep_the_numbers_of_faces(rod, coarse):
    angles = np.linspace(0, 0.5, 20)
    places = np.column_stack([5 * np.cos(angles), 5 * np.sin(angles), np.full(20, 8)])
    fine = mesh_step(rod, 4, np.column_stack([places, np.full(20, 0.3)]))
    centres, lengths = edge_lengths(fine)
    assert lengths[np.linalg.norm(centres - places[10], axis=1) < 0.4].mean() < 0.4
    assert lengths[centres[:, 0] < -2].mean() > 2
    for name, faces in coarse.face_sets.items():
        heights = (contents.points[contents.face_sets[name][:, :3], 2] for contents in (coarse, fine))
        assert len({(round(z.min(), 6), round(z.max(), 6)) for z in heights}) == 1
        assert (faces[:, 3] == -1).all()


@pytest.mark.parametrize(
    ("unit", "scale"),
    [
        (r"\1 = ( LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT($,.METRE.) );", 1000),
        (
            r"\1 = ( CONVERSION_BASED_UNIT('INCH',#9001) LENGTH_UNIT() NAMED_UNIT(#9003) );"
            "#9001 = LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#9002);"
            "#9002 = ( LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.) );"
            "#9003 = DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);",
            25.4,
        ),
    ],
    ids=["metres", "inches"],
)
def test_any_unit_becomes_millimetres(rod, tmp_path, unit, scale):
    volume, bounds = describe_step(edited(rod, tmp_path, r"(#\d+) = \( LENGTH_UNIT[^;]*;", unit, "PART.STEP"))
    assert volume == pytest.approx(np.pi * 25 * 8 * scale**3)
    assert bounds == pytest.approx(scale * np.array([[-5, -5, 0], [5, 5, 8]]), abs=1e-6 * scale)


def test_touching_solids_are_glued_and_keep_their_names(tmp_path):
    base, arm = occ.Box((0, 0, 0), (10, 10, 10)), occ.Box((10, 2, 2), (30, 8, 8))
    arm.name, arm.faces.Max(occ.X).name = "arm", "tip"
    occ.Compound([base, arm]).WriteStep(str(tmp_path / "pair.step"))
    contents = mesh_step(tmp_path / "pair.step")
    first, second = (contents.blocks[0].nodes[contents.element_sets[name]] for name in ("solid_1", "arm"))
    shared = contents.points[np.intersect1d(first, second)]
    assert [shared.min(axis=0).tolist(), shared.max(axis=0).tolist()] == [[10, 2, 2], [10, 8, 8]]
    assert set(contents.element_sets) == {"solid_1", "solid_2", "arm"}
    assert (contents.points[contents.face_sets["tip"][:, :3], 0] == 30).all()


def test_a_tangled_element_is_found_and_straightened_no_more_than_it_needs():
    points, element = reference_points("tet10"), np.arange(10)[None]
    points[4] += 0, 0.4, 0.4
    assert tangled(points, element).tolist() == [0]
    mended = straightened(points, element)
    assert len(tangled(mended, element)) == 0
    assert 0 < mended[4, 1] < 0.125


def test_a_faulty_file_is_refused_with_its_cause(rod, tmp_path):
    occ.Rectangle(1, 1).Face().WriteStep(str(tmp_path / "sheet.step"))
    with pytest.raises(InputError, match="holds no solid"):
        mesh_step(tmp_path / "sheet.step")
    with pytest.raises(InputError, match=r"refers to #\d+, which it lacks"):
        mesh_step(edited(rod, tmp_path, r"#\d+ = ADVANCED_FACE[^;]*;", ""))
    with pytest.raises(InputError, match="are not numbers"):
        mesh_step(edited(rod, tmp_path, r"(CARTESIAN_POINT\('',\()", r"\1nan"))
    with pytest.raises(InputError, match="do not close"):
        mesh_step(edited(rod, tmp_path, r"(CLOSED_SHELL\('',\()#\d+,", r"\1"))


def test_limits_are_stated(rod, monkeypatch):
    with pytest.raises(InputError, match=r"million elements at a size of 0\.01 mm"):
        mesh_step(rod, 0.01)
    monkeypatch.setattr(step, "MOST_SECONDS", 0.05)
    with pytest.raises(InputError, match=r"limit of 0\.05 s"):
        mesh_step(rod, 0.3)


def test_a_missing_mesher_names_the_extra(rod, monkeypatch):
    monkeypatch.setattr(step, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r'pip install "femfatigue\[cad\]"'):
        mesh_step(rod)


@given(st.floats(0.001, 0.99))
def test_a_cut_file_is_refused(rod, share):
    content = rod.read_bytes()
    rod.with_name("cut.step").write_bytes(content[: int(share * len(content))])
    with pytest.raises(InputError, match=r"cut short|not a STEP file"):
        mesh_step(rod.with_name("cut.step"))
