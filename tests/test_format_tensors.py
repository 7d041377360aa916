"""Stress components by their names, and values from Gauss points."""

from itertools import product

import numpy as np
import pytest

from femfatigue.formats.gauss_points import extrapolation
from femfatigue.formats.tensors import named_tensors
from reference_cells import reference_points


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("xx yy zz xy yz zx Mises", {"": [0, 1, 2, 3, 4, 5]}),
        ("SIXX SIYY SIZZ SIXY SIXZ SIYZ", {"SI": [0, 1, 2, 3, 5, 4]}),
        ("S11 S22 S33 S12 S13 S23", {"S": [0, 1, 2, 3, 5, 4]}),
        ("SX SY SZ SXY SYZ SXZ", {"S": [0, 1, 2, 3, 4, 5]}),
        ("s_00 s_01 s_02 s_11 s_12 s_22", {"s": [0, 3, 5, 1, 4, 2]}),
        ("s_xx_1 s_yy_1 s_zz_1 s_xy_1 s_yz_1 s_zx_1", {"s_1": [0, 1, 2, 3, 4, 5]}),
        ("cauchy_xx cauchy_yy cauchy_zz cauchy_xy cauchy_yz cauchy_zx", {"cauchy": [0, 1, 2, 3, 4, 5]}),
        (
            "max_stress_xx max_stress_yy max_stress_zz max_stress_xy max_stress_yz max_stress_xz",
            {"max_stress": [*range(6)]},
        ),
        ("DX DY DZ DRX DRY DRZ", {}),
        ("stress_xx stress_yy stress_zz stress_xy", {}),
    ],
)
def test_components_are_found_by_name(names, expected):
    assert named_tensors(names.split()) == expected


@pytest.mark.parametrize(
    ("kind", "count", "power"),
    [("tet10", 4, 1), ("tet10", 15, 2), ("wedge15", 6, 1), ("wedge15", 21, 2), ("pyramid13", 5, 1), ("hex27", 27, 2)],
)
def test_a_polynomial_that_the_points_determine_reaches_the_nodes_exactly(kind, count, power):
    nodes, points = reference_points(kind), np.random.default_rng(0).random((count, 3))
    turned = [2, 0, 1]
    matrix = extrapolation(kind, 2 * nodes[:, turned] - 1, 2 * points[:, turned] - 1)
    assert matrix @ (1 + points @ [1, 2, 3]) ** power == pytest.approx((1 + nodes @ [1, 2, 3]) ** power)


def test_reduced_integration_gives_a_trilinear_fit():
    nodes, points = reference_points("hex20"), np.array(list(product([0.2, 0.8], repeat=3)))
    assert extrapolation("hex20", nodes, points) @ points.prod(axis=1) == pytest.approx(nodes.prod(axis=1))
