"""Exodus files in both of their containers."""

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import netcdf_file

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

HEX20 = "1 2 3 4 5 6 7 8 12 23 34 41 15 26 37 48 56 67 78 85"
WEDGE15 = "1 2 3 4 5 6 12 23 31 14 25 36 45 56 64"
ORDERS = {
    "TETRA10": ("tet10", "1 2 3 4 12 23 31 14 24 34"),
    "PYRAMID13": ("pyramid13", "1 2 3 4 5 12 23 34 41 15 25 35 45"),
    "WEDGE": ("wedge15", WEDGE15),
    "WEDGE18": ("wedge18", f"{WEDGE15} 1254 2365 3146"),
    "hex20": ("hex20", HEX20),
    "HEX27": ("hex27", f"{HEX20} 12345678 1234 5678 1485 2376 1265 3487"),
}
CUBE = reference_points("hex8")


def names(*words):
    return np.array([list(word.ljust(33, "\0")) for word in words], "S1")


def write_classic(path, variables, types):
    with netcdf_file(path, "w", version=2) as file:
        file.createDimension("time_step", None)
        for name, values in variables.items():
            timed = name.startswith(("vals", "time"))
            dimensions = [f"length_{length}" for length in values.shape[timed:]]
            for dimension, length in zip(dimensions, values.shape[timed:], strict=True):
                if dimension not in file.dimensions:
                    file.createDimension(dimension, length)
            variable = file.createVariable(name, values.dtype, ["time_step"] * timed + dimensions)
            variable[:] = values
            if name in types:
                variable.elem_type = types[name]


def write_hdf(path, variables, types):
    with h5py.File(path, "w") as file:
        file.update(variables)
        for name, stated in types.items():
            file[name].attrs["elem_type"] = np.bytes_(stated)


def exodus(folder, points, blocks, write=write_classic, **more):
    variables = {"coord": points.T, "eb_prop1": [10 * number for number in range(1, len(blocks) + 1)], **more}
    variables |= {f"connect{number}": np.add(nodes, 1) for number, nodes in enumerate(blocks.values(), 1)}
    arrays = {name: np.asarray(values) for name, values in variables.items()}
    arrays = {name: values.astype("i4") if values.dtype.kind == "i" else values for name, values in arrays.items()}
    write(folder / "part.e", arrays, {f"connect{number}": stated for number, stated in enumerate(blocks, 1)})
    return folder / "part.e"


def results(folder, write):
    scalars = {f"vals_elem_var{index}eb3": [[value], [2 * value]] for index, value in enumerate(STRESS[::-1], 1)}
    return exodus(
        folder,
        CUBE,
        {"HEX8": [range(8)], "SHELL4": [range(4)], "TETRA": [[0, 1, 3, 4]]},
        write,
        eb_names=names("web", "", ""),
        ss_prop1=[100],
        elem_ss1=[1, 3],
        side_ss1=[6, 2],
        ns_prop1=[3],
        node_ns1=[8, 7],
        time_whole=[0.0, 0.5],
        name_nod_var=names("disp_x"),
        vals_nod_var1=np.outer([0, 1], CUBE[:, 0]),
        name_elem_var=names(*(f"stress_{axes}" for axes in ("zx", "yz", "xy", "zz", "yy", "xx"))),
        **scalars,
    )


@pytest.mark.parametrize("stated", ORDERS)
def test_nodes_come_in_vtks_order(tmp_path, stated):
    points = points_between(*ORDERS[stated])
    assert_one_element(read_contents(exodus(tmp_path, points, {stated: [range(len(points))]})), ORDERS[stated][0])


def test_a_writer_that_kept_vtks_order_is_understood(tmp_path):
    assert_one_element(read_contents(exodus(tmp_path, reference_points("hex20"), {"HEX": [range(20)]})), "hex20")


@pytest.mark.parametrize("write", [write_classic, write_hdf])
def test_blocks_and_sets_go_by_name_or_else_by_id(tmp_path, write):
    contents = read_contents(results(tmp_path, write))
    assert listed(contents.element_sets) == {"web": [0], "block_30": [1]}
    assert listed(contents.face_sets) == {"block_20": [[0, 1, 2, 3]], "sideset_100": [[4, 5, 6, 7], [1, 3, 4, -1]]}
    assert listed(contents.node_sets) == {"nodeset_3": [6, 7]}


@pytest.mark.parametrize("write", [write_classic, write_hdf])
def test_separate_scalars_are_joined_at_every_step(tmp_path, write):
    fields = read_contents(results(tmp_path, write)).fields
    assert (fields["stress"].location, fields["stress"].steps) == ("elements", [0.0, 0.5])
    assert fields["stress"].read(1) == pytest.approx(np.outer([np.nan, 2], STRESS), nan_ok=True)
    assert fields["disp_x"].read(1) == pytest.approx(CUBE[:, :1])


@pytest.mark.parametrize(
    ("blocks", "more", "cause"),
    [
        ({"TETRA8": [range(8)]}, {}, "8-node TETRA8 elements, which cannot be integrated"),
        ({"HEX8": [range(1, 9)]}, {}, "not among its 8"),
        ({"HEX8": [range(8)]}, {"ss_prop1": [1], "elem_ss1": [2], "side_ss1": [1]}, "an element that it lacks"),
        ({"HEX8": [range(8)]}, {"ss_prop1": [1], "elem_ss1": [1], "side_ss1": [7]}, "a side that a hex8 lacks"),
    ],
)
def test_a_faulty_file_is_refused_with_its_cause(tmp_path, blocks, more, cause):
    assert cause in refusal(exodus(tmp_path, CUBE, blocks, **more))


@given(st.sampled_from([write_classic, write_hdf]), st.floats(0, 0.999))
def test_a_cut_file_is_refused(tmp_path_factory, write, share):
    assert_refused_when_cut(results(tmp_path_factory.mktemp("cut"), write), share)


@given(st.floats(0, 0.999), st.integers(0, 255))
def test_damage_gives_a_sound_mesh_or_a_refusal(tmp_path_factory, share, byte):
    assert_survives_damage(results(tmp_path_factory.mktemp("damaged"), write_classic), share, byte)
