"""Reference elements, and checks that the readers of text formats share."""

import contextlib

import numpy as np
from hypothesis import strategies as st

from femfatigue.errors import InputError

CORNERS = {
    "tet": [(0, 0, 0), (2, 0, 0), (0, 2, 0), (0, 0, 2)],
    "pyramid": [(0, 0, 0), (2, 0, 0), (2, 2, 0), (0, 2, 0), (1, 1, 2)],
    "wedge": [(0, 0, 0), (2, 0, 0), (0, 2, 0), (0, 0, 2), (2, 0, 2), (0, 2, 2)],
    "hex": [(0, 0, 0), (2, 0, 0), (2, 2, 0), (0, 2, 0), (0, 0, 2), (2, 0, 2), (2, 2, 2), (0, 2, 2)],
}
# Each further node of VTK's lies amid these corners.
VTK_MIDDLES = {
    "tet": "01 12 02 03 13 23",
    "pyramid": "01 12 23 03 04 14 24 34 0123",
    "wedge": "01 12 02 34 45 35 03 14 25 0134 1245 0235",
    "hex": "01 12 23 03 45 56 67 47 04 15 26 37 0347 1256 0145 2367 0123 4567 01234567",
}
ENCODINGS = [("utf-8-sig", "\n"), ("utf-8", "\r\n"), ("utf-8", "\r"), ("utf-16", "\r\n"), ("latin-1", "\n")]

coordinates = st.lists(st.tuples(*[st.floats(-1e9, 1e9)] * 3), min_size=4, max_size=4)
labels = st.lists(st.integers(1, 99_999_999), min_size=4, max_size=4, unique=True)


def element_points(kind, middles=None):
    """The nodes of one element, with those beyond the corners in the order of `middles`, or else in VTK's."""
    family = kind.rstrip("0123456789")
    corners = np.array(CORNERS[family], float)
    further = [corners[list(map(int, word))].mean(axis=0) for word in (middles or VTK_MIDDLES[family]).split()]
    return np.array([*corners, *further])[: int(kind.removeprefix(family))]


def assert_is_reference(contents, kind):
    (block,) = contents.blocks
    assert block.kind == kind
    np.testing.assert_allclose(contents.points[block.nodes[0]], element_points(kind))


def listed(sets):
    return {name: members.tolist() for name, members in sets.items()}


def reading(read, path):
    """A function that reads text or bytes through a file."""

    def read_data(data):
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        return read(path)

    return read_data


@st.composite
def damaged(draw, data):
    data = data.encode() if isinstance(data, str) else data
    start = draw(st.integers(0, len(data) - 1))
    junk = st.sampled_from([b"", b"-1", b"9" * 30, b"nan", b"1e999", b"\n", b",", b"*", b"\xff\xff\xff\x7f", b"x"])
    return data[:start] + draw(junk) + data[start + draw(st.integers(0, 12)) :]


def assert_sound_or_refused(read, data):
    with contextlib.suppress(InputError):
        contents = read(data)
        assert np.isfinite(contents.points).all()
        for block in contents.blocks:
            assert block.nodes[:, :4].min() >= 0
            assert block.nodes.max() < len(contents.points)
        for field in contents.fields.values():
            assert field.read(0).shape[1] == field.components
