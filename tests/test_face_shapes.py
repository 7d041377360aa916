"""The words by which `inspect` lets a user know the faces of a part."""

import numpy as np
import pytest

from cases import ROOT
from femfatigue.files.face_shapes import shape_text
from femfatigue.files.inspection import inspect_model, inspection_text
from femfatigue.mesh.pieces import Pieces
from femfatigue.mesh.solid import Faces
from femfatigue.validation.blocks import block_mesh


def tube(turn, stretch=1, taper=0):
    def mapping(u, v, w):
        radius = 2 + u + taper * w
        return 100 + stretch * radius * np.cos(turn * v), radius * np.sin(turn * v), w

    return mapping


@pytest.mark.parametrize(
    ("mapping", "axis", "side", "words"),
    [
        (tube(2 * np.pi), 0, 0, "hole, diameter 4, along z"),
        (tube(2 * np.pi), 0, 1, "cylinder, diameter 6, along z"),
        (tube(np.pi), 0, 0, "concave, radius 2, along z"),
        (tube(0.2), 0, 1, "convex, radius 3, along z"),
        (tube(1), 2, 0, "flat, facing -z"),
        (lambda u, v, w: (u + 0.75 * v, v, w), 0, 1, "flat, facing (0.8, -0.6, 0)"),
        (tube(2 * np.pi, stretch=1.1), 0, 0, "curved"),
        (tube(2 * np.pi, taper=0.1), 0, 0, "curved"),
    ],
)
def test_a_face_is_described_by_its_shape(mapping, axis, side, words):
    mesh = block_mesh("hex20", (1, 24, 1), mapping)
    rule = Pieces.of(mesh, Faces.of(np.arange(24), axis, side)).rule()
    assert shape_text(rule.points.reshape(-1, 3), rule.weights.reshape(-1, 3)) == words


def test_inspect_finds_the_brackets_hole_and_fillet():
    pytest.importorskip("netgen")
    facts = inspect_model(ROOT / "meshes" / "bracket.step")
    assert facts["regions"]["fillet"]["shape"] == "concave, radius 8, along z"
    assert inspection_text(facts).count("hole, diameter 12, along y") == 1
