"""One element of each kind in VTK's order, and checks that the readers' tests share."""

import numpy as np
import pytest
from vtkmodules.vtkCommonDataModel import vtkGenericCell

from femfatigue.errors import InputError
from femfatigue.formats.reading import read_contents

VTK_TYPES = {
    "tet4": 10,
    "hex8": 12,
    "wedge6": 13,
    "pyramid5": 14,
    "tet10": 24,
    "hex20": 25,
    "wedge15": 26,
    "pyramid13": 27,
    "hex27": 29,
    "wedge18": 32,
}
STRESS = np.array([11.0, 22.0, 33.0, 12.0, 23.0, 13.0])
MATRIX = STRESS[[0, 3, 5, 3, 1, 4, 5, 4, 2]]


def reference_points(kind):
    """From VTK's own cell, so that the order does not rest on the readers' tables."""
    cell = vtkGenericCell()
    cell.SetCellType(VTK_TYPES[kind])
    points = np.reshape(cell.GetParametricCoords(), (-1, 3))
    if kind.startswith("pyramid"):
        points[4] = 0.5, 0.5, 1
        points[9:] = ((points[:4] + points[4]) / 2)[: len(points[9:])]
    return points


def points_between(kind, corners):
    """The nodes of an element as a format's manual lists them: "1 2 12" is two corners and the middle of their edge."""
    points = reference_points(kind)
    return np.array([points[[int(digit) - 1 for digit in node]].mean(axis=0) for node in corners.split()])


def assert_one_element(contents, kind):
    (block,) = contents.blocks
    assert block.kind == kind
    assert contents.points[block.nodes[0]] == pytest.approx(reference_points(kind))


def listed(sets):
    return {name: members.tolist() for name, members in sets.items()}


def refusal(path):
    with pytest.raises(InputError) as raised:
        read_everything(path)
    return str(raised.value)


def read_everything(path):
    contents = read_contents(path)
    return contents, [field.read(step) for field in contents.fields.values() for step in range(len(field.steps))]


def assert_refused_when_cut(path, share):
    content = path.read_bytes().rstrip()
    path.write_bytes(content[: int(share * len(content))])
    assert refusal(path).endswith(".")


def assert_survives_damage(path, share, byte):
    content = bytearray(path.read_bytes())
    content[int(share * len(content))] = byte
    path.write_bytes(content)
    try:
        contents, _ = read_everything(path)
    except InputError:
        return
    assert np.isfinite(contents.points).all()
    assert all(block.nodes.min() >= 0 and block.nodes.max() < len(contents.points) for block in contents.blocks)
