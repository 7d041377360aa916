"""MED files, written here as the MED library lays them out."""

from itertools import product

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from femfatigue.formats.reading import read_contents
from reference_cells import (
    STRESS,
    assert_one_element,
    assert_refused_when_cut,
    assert_survives_damage,
    listed,
    points_between,
    reference_points,
    refusal,
)

ALL = "MED_NO_PROFILE_INTERNAL"
HEX20 = "1 2 3 4 5 6 7 8 12 23 34 41 56 67 78 85 15 26 37 48"
WEDGE15 = "1 2 3 4 5 6 12 23 31 45 56 64 14 25 36"
ORDERS = {
    "T10": ("tet10", "1 2 3 4 12 23 31 14 24 34"),
    "P13": ("pyramid13", "1 2 3 4 5 12 23 34 41 15 25 35 45"),
    "P15": ("wedge15", WEDGE15),
    "P18": ("wedge18", f"{WEDGE15} 1254 2365 3146"),
    "H20": ("hex20", HEX20),
    "H27": ("hex27", f"{HEX20} 1234 1265 2376 3487 4158 5678 12345678"),
}
CUBE = reference_points("hex8")


def add_mesh(file, points, cells, name="part"):
    file.require_group("INFOS_GENERALES").attrs.update(MAJ=4, MIN=1)
    header = file.create_group(f"ENS_MAA/{name}")
    header.attrs.update(DIM=3, ESP=3, UNI=np.bytes_("mm".ljust(16) * 3))
    mesh = header.create_group("-0000000000000000001" * 2)
    mesh["NOE/COO"] = np.ravel(points, "F")
    for code, nodes in cells.items():
        mesh[f"MAI/{code}/NOD"] = np.ravel(nodes, "F") + 1
    return mesh


def add_family(file, sort, number, *groups):
    family = file.create_group(f"FAS/part/{sort}/FAM_{number}")
    family.attrs["NUM"] = number
    family["GRO/NOM"] = np.array([list(group.encode().ljust(80)) for group in groups], "i1")


def add_stress(file, name, support, values, step=1, profile=ALL, rule=""):
    """`values` is (entities, points, 6) in our order."""
    field = file.require_group(f"CHA/{name}")
    names = "".join(f"SI{axes}".ljust(16) for axes in ("XX", "YY", "ZZ", "XY", "XZ", "YZ"))
    field.attrs.update(MAI=np.bytes_("part"), NCO=6, NOM=np.bytes_(names))
    state = field.require_group(f"{step:020}{step:020}")
    state.attrs.update(NDT=step, NOR=step, PDT=step / 2)
    stored = state.create_group(f"{support}/{profile}")
    stored.attrs.update(NGA=np.shape(values)[1], GAU=np.bytes_(rule))
    stored["CO"] = np.asarray(values)[..., [0, 1, 2, 3, 5, 4]].transpose(2, 0, 1).ravel()


def varying(points):
    return np.outer(1 + points @ [1, 2, 3], STRESS)


def results(folder):
    with h5py.File(folder / "part.rmed", "w") as file:
        cells = {"HE8": [range(8)], "QU4": [[0, 1, 2, 3]], "SE2": [[4, 5]], "TE4": [[0, 1, 3, 4], [1, 2, 3, 6]]}
        mesh = add_mesh(file, CUBE, cells)
        for code, families in {"HE8": [-1], "QU4": [-3], "SE2": [-3], "TE4": [0, -2]}.items():
            mesh[f"MAI/{code}/FAM"] = families
        mesh["NOE/FAM"] = [0] * 7 + [1]
        add_family(file, "ELEME", -1, "steel", "web")
        add_family(file, "ELEME", -2, "steel")
        add_family(file, "ELEME", -3, "base")
        add_family(file, "NOEUD", 1, "tip")
        file["PROFILS/second/PFL"] = [2]
        gauss = np.array(list(product([0.2, 0.8], repeat=3)))
        file["GAUSS/FPG8/COO"], file["GAUSS/FPG8/GAU"] = (2 * points.ravel("F") - 1 for points in (CUBE, gauss))
        for step in 1, 2:
            add_stress(file, "SIGM_NOEU", "NOE", step * varying(CUBE)[:, None], step)
        add_stress(file, "SIGM_ELNO", "NOE.TE4", [varying(CUBE[:4])], profile="second")
        add_stress(file, "SIEF_ELGA", "MAI.HE8", [varying(gauss)], rule="FPG8")
        add_stress(file, "SIEF_ELGA", "MAI.TE4", [[STRESS], [2 * STRESS]], rule="FPG1")
        add_stress(file, "SIEF_ELEM", "MAI.HE8", [[STRESS]])
    return folder / "part.rmed"


@pytest.mark.parametrize("code", ORDERS)
def test_nodes_and_their_values_come_in_vtks_order(tmp_path, code):
    points = points_between(*ORDERS[code])
    with h5py.File(tmp_path / "part.med", "w") as file:
        add_mesh(file, points, {code: [range(len(points))]})
        add_stress(file, "SIGM_ELNO", f"NOE.{code}", [varying(points)])
    contents = read_contents(tmp_path / "part.med")
    assert_one_element(contents, ORDERS[code][0])
    assert contents.fields["SIGM_ELNO"].read(0)[0] == pytest.approx(varying(reference_points(ORDERS[code][0])))


def test_families_become_groups(tmp_path):
    contents = read_contents(results(tmp_path))
    assert (contents.format, contents.unit) == ("MED 4.1", "mm")
    assert listed(contents.element_sets) == {"steel": [0, 2], "web": [0]}
    assert listed(contents.face_sets) == {"base": [[0, 1, 2, 3]]}
    assert listed(contents.node_sets) == {"tip": [7], "base": [4, 5]}


def test_every_step_is_read_with_code_asters_shears_swapped(tmp_path):
    field = read_contents(results(tmp_path)).fields["SIGM_NOEU"]
    assert (field.location, field.steps) == ("nodes", [0.5, 1.0])
    assert field.read(1) == pytest.approx(2 * varying(CUBE))


def test_a_profile_leaves_the_other_elements_without_values(tmp_path):
    values = read_contents(results(tmp_path)).fields["SIGM_ELNO"].read(0)
    assert values[2, :4] == pytest.approx(varying(CUBE[:4]))
    assert np.isfinite(values).sum() == 4 * 6


def test_gauss_points_are_carried_to_the_nodes(tmp_path):
    fields = read_contents(results(tmp_path)).fields
    values = fields["SIEF_ELGA"].read(0)
    assert values[0] == pytest.approx(varying(CUBE))
    assert values[2, :4] == pytest.approx(np.tile(2 * STRESS, (4, 1)))
    assert (fields["SIEF_ELGA"].location, fields["SIEF_ELEM"].location) == ("element nodes", "elements")


@pytest.mark.parametrize(
    ("meshes", "cause"),
    [
        ({"part": {"POE": [range(8)]}}, "polyhedral"),
        ({"part": {"HE8": [range(1, 9)]}}, "not among its 8"),
        ({"part": {"QU4": [range(4)]}}, "only 1 quadrilateral"),
        ({"coarse": {"HE8": [range(8)]}, "fine": {"HE8": [range(8)]}}, "several meshes (coarse, fine)"),
        ({}, "no MED mesh"),
    ],
)
def test_a_faulty_file_is_refused_with_its_cause(tmp_path, meshes, cause):
    with h5py.File(tmp_path / "part.med", "w") as file:
        for name, cells in meshes.items():
            add_mesh(file, CUBE, cells, name)
    assert cause in refusal(tmp_path / "part.med")


@given(st.floats(0, 0.999))
def test_a_cut_file_is_refused(tmp_path_factory, share):
    assert_refused_when_cut(results(tmp_path_factory.mktemp("cut")), share)


@given(st.floats(0, 0.999), st.integers(0, 255))
def test_damage_gives_a_sound_mesh_or_a_refusal(tmp_path_factory, share, byte):
    assert_survives_damage(results(tmp_path_factory.mktemp("damaged")), share, byte)
