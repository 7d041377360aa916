"""Every kind of element: its basis, its faces, its subdivision, its cuts and its richer basis."""

from dataclasses import replace

import numpy as np
import pytest
import pyvista
from hypothesis import given, settings
from hypothesis import strategies as st

from femfatigue import InputError
from femfatigue.files.paraview import write_mesh
from femfatigue.formats.contents import Block, Contents
from femfatigue.mesh.build import build_mesh
from femfatigue.mesh.element import ELEMENTS, KINDS
from femfatigue.mesh.enrichment import EnrichedBasis
from femfatigue.mesh.locate import Locator
from femfatigue.mesh.pieces import Box, Pieces
from femfatigue.mesh.subdivision import subdivide
from femfatigue.validation.blocks import block_contents, block_mesh
from solids import EVERY_KIND, QUADRATIC, bar, bar_mesh, bent

every_kind = pytest.mark.parametrize("kind", EVERY_KIND)


def everything(mesh):
    return Pieces.of(mesh, np.arange(len(mesh.cells)))


def area(pieces):
    return np.linalg.norm(pieces.rule().weights, axis=2).sum()


@pytest.mark.parametrize("element", ELEMENTS, ids=KINDS)
def test_shape_functions_are_nodal_and_their_derivatives_are_their_slopes(element):
    assert element.functions.values(element.nodes) == pytest.approx(np.eye(element.count), abs=1e-12)
    local = np.array([0.3, 0.6, 0.2]) + 1e-6 * np.vstack([np.eye(3), -np.eye(3)])
    rises, runs = (np.subtract(*np.split(of(local), 2)) for of in (element.functions.values, element.shape.natural))
    assert element.functions.derivatives(local.mean(axis=0)) == pytest.approx(np.linalg.solve(runs, rises), abs=1e-7)


@every_kind
def test_vtk_finds_the_same_volumes_in_what_is_written(kind, tmp_path):
    mesh = bar_mesh(kind)
    write_mesh(tmp_path / "mesh.vtu", mesh, {}, {})
    volumes = pyvista.read(tmp_path / "mesh.vtu").compute_cell_sizes()["Volume"]
    assert np.abs(volumes) == pytest.approx(mesh.cell_volumes)
    assert mesh.cell_volumes.sum() == pytest.approx(20_000)


@every_kind
def test_the_surface_is_closed_and_bounds_the_volume(kind):
    mesh = block_mesh(kind, (2, 3, 2), bent)
    rule = Pieces.of(mesh, mesh.surface).rule()
    assert rule.weights.sum(axis=(0, 1)) == pytest.approx(np.zeros(3), abs=1e-12)
    assert np.vdot(rule.weights, rule.points) / 3 == pytest.approx(mesh.cell_volumes.sum(), rel=1e-9)
    assert mesh.cell_volumes.sum() == pytest.approx(2.5, rel=1e-3 if kind in QUADRATIC else 0.03)


@every_kind
def test_subdivision_keeps_the_solid_and_its_regions(kind):
    mesh = block_mesh(kind, (2, 3, 2), bent)
    inner = np.flatnonzero(np.isclose(np.hypot(*mesh.points.T[:2]), 2))
    faces = mesh.surface[np.isin(mesh.face_corners(mesh.surface), [-1, *inner]).all(axis=1)]
    regions = {"volume_regions": {"a": np.arange(3)}, "face_regions": {"b": faces}, "node_regions": {"c": inner}}
    finer = subdivide(mesh := replace(mesh, scalars={"x": mesh.points[mesh.cells, 0]}, **regions))

    assert finer.cell_volumes.min() > 0
    assert len(finer.surface) == 4 * len(mesh.surface)
    assert finer.cell_volumes.sum() == pytest.approx(mesh.cell_volumes.sum(), rel=1e-6)
    assert finer.cell_volumes[finer.volume_regions["a"]].sum() == pytest.approx(mesh.cell_volumes[:3].sum(), rel=1e-4)
    assert area(Pieces.of(finer, finer.face_regions["b"])) == pytest.approx(area(Pieces.of(mesh, faces)), rel=1e-6)
    assert finer.node_regions["c"].tolist() == finer.face_nodes(finer.face_regions["b"]).tolist()
    assert finer.scalars["x"] == pytest.approx(finer.points[finer.cells, 0])


@pytest.mark.parametrize("kind", ["tet4", "hex20", "mixed"])
@settings(max_examples=10)
@given(st.lists(st.sampled_from([-0.2, 0, 0.13, 0.5, 0.77, 1, 1.3]), min_size=6, max_size=6))
def test_a_box_cuts_volumes_and_faces_exactly(kind, limits):
    mesh, (low, high) = bar_mesh(kind, (3, 2, 2)), np.sort(np.reshape(limits, (2, 3)), axis=0)
    box, extent = Box(np.array(bar(*low)), np.array(bar(*high))), (high.clip(0, 1) - low.clip(0, 1)) * [100, 20, 10]
    inside, outside = everything(mesh).within(box).rule(), everything(mesh).without(box).rule()
    assert inside.weights.sum() == pytest.approx(extent.prod(), abs=1e-6)
    assert np.sum(inside.weights * inside.points, axis=(0, 1)) == pytest.approx(
        extent.prod() * np.array(bar(*(low.clip(0, 1) + high.clip(0, 1)) / 2)), abs=1e-5
    )
    assert outside.weights.sum() == pytest.approx(20_000 - extent.prod())

    surface = Pieces.of(mesh, mesh.surface)
    held = sum(((low <= side) & (side <= high)) @ (np.roll(extent, 1) * np.roll(extent, 2)) for side in (0, 1))
    assert (area(surface.within(box)), area(surface.without(box))) == pytest.approx((held, 6400 - held), abs=1e-6)


@every_kind
def test_the_richer_basis_is_continuous(kind):
    mesh = block_mesh(kind, (2, 2, 2), bent)
    basis = EnrichedBasis(mesh)
    field = np.random.default_rng(0).normal(size=basis.size)
    # By the divergence theorem, jumps between cells would show as a difference between these.
    inside, around = everything(mesh).rule(), Pieces.of(mesh, mesh.surface).rule()
    gradients = basis.geometry(inside.cells, inside.local).gradients
    within = np.einsum("cp,cpin,cn", inside.weights[..., 0], gradients, field[basis.cells])
    across = np.einsum(
        "cpi,cpn,cn", around.weights, basis.values(around.cells, around.local), field[basis.cells[around.cells]]
    )
    assert within == pytest.approx(across, abs=1e-9)


@pytest.mark.parametrize("kind", ["tet10", "wedge15", "hex20", "hex27", "hex8"])
def test_the_richer_basis_holds_every_cubic(kind):
    mesh = bar_mesh(kind, (1, 1, 1))
    basis, rule = EnrichedBasis(mesh), everything(mesh).rule()
    values = np.zeros((*rule.points.shape[:2], basis.size))
    for cell, functions in enumerate(basis.values(rule.cells, rule.local)):
        values[cell][:, basis.cells[cell]] = functions
    cubic = (rule.points.reshape(-1, 3) @ [0.01, 0.07, -0.05] + 0.3) ** 3
    assert np.linalg.lstsq(values.reshape(len(cubic), -1), cubic)[1] == pytest.approx([0], abs=1e-18)


@every_kind
def test_a_point_is_found_in_a_curved_mesh_far_from_the_origin(kind):
    mesh = block_mesh(kind, (2, 3, 2), lambda *cube: tuple(1e4 + axis for axis in bent(*cube)))
    point = 1e4 + np.array(bent(0.4, 0.55, 0.7))
    found = Locator(mesh).nearest(point)
    assert mesh.positions(found.which, found.local)[0, 0] == pytest.approx(point, abs=1e-6)
    assert Locator(mesh, mesh.surface).nearest(1e4 + np.array([2.5, -0.25, 0.5])).distance == pytest.approx(0.25, 1e-4)


def test_mirrored_elements_unused_nodes_and_skins_are_ordinary():
    plain = block_contents("tet10", (2, 2, 2), bar)
    nodes = np.vstack([block.nodes for block in plain.blocks])[:, ELEMENTS[KINDS["tet10"]].mirror] + 1
    skin = np.array([[*nodes[0, :3], -1], [0, 1, 2, -1]])
    contents = Contents(
        "", np.vstack([[9e9, 0, 0], plain.points]), [Block("tet10", nodes)], {}, {"skin": skin[:1]}, shells=skin
    )
    built = build_mesh(contents, 1e-3)
    assert built.mesh.cell_volumes == pytest.approx(np.full(48, 2e-5 / 48))
    assert (built.mesh.size, len(built.mesh.face_regions["skin"]), built.loose_shells) == (125, 1, 1)


@pytest.mark.parametrize(
    ("corners", "kind", "volume"),
    [
        ("01224566", "wedge15", 1 / 2),
        ("01234444", "pyramid13", 1 / 3),
        ("01334444", "tet10", 1 / 6),
        ("01234554", "wedge15", 1 / 2),
    ],
)
def test_a_collapsed_hexahedron_is_the_shape_that_it_has_become(corners, kind, volume):
    cube = ELEMENTS[KINDS["hex20"]].shape
    places = cube.corners[list(map(int, corners))]
    points, nodes = np.unique(np.vstack([places, places[cube.edges].mean(axis=1)]), axis=0, return_inverse=True)
    mesh = build_mesh(Contents("", points, [Block("hex20", nodes.reshape(1, 20))]), 1).mesh
    assert (ELEMENTS[mesh.kinds[0]].name, mesh.cell_volumes[0]) == (kind, pytest.approx(volume))


def test_missing_mid_side_nodes_are_made_and_join_their_node_sets():
    contents = block_contents("hex8", (2, 1, 1), bar)
    left = np.flatnonzero(contents.points[:, 0] == 0)
    blocks = [
        Block("hex8", contents.blocks[0].nodes[:1]),
        Block("hex20", np.pad(contents.blocks[0].nodes[1:], [(0, 0), (0, 12)], constant_values=-1)),
    ]
    mesh = build_mesh(replace(contents, blocks=blocks, node_sets={"left": left}), 1).mesh
    assert (mesh.size, len(mesh.surface)) == (32, 10)
    assert mesh.node_regions["left"].tolist() == np.flatnonzero(mesh.points[:, 0] == 0).tolist()


@pytest.mark.parametrize(("kind", "fault"), [("tet4", "inside out"), ("hex8", "folded"), ("hex20", "folded")])
def test_a_node_moved_past_its_neighbours_is_refused(kind, fault):
    contents = block_contents(kind, (4, 2, 2), bar)
    contents.points[(contents.points == [50, 0, 0]).all(axis=1)] += [45, 1, 0.5]
    with pytest.raises(InputError, match=f"tangled.*{fault}"):
        build_mesh(contents, 1)


def test_doubled_elements_are_refused():
    contents = block_contents("hex8", (2, 1, 1), bar)
    with pytest.raises(InputError, match="doubled"):
        build_mesh(replace(contents, blocks=2 * contents.blocks), 1)


def test_one_cell_that_a_curved_edge_folds_is_straightened():
    contents = block_contents("tet10", (4, 4, 4), lambda u, v, w: (u, v, w / 20))
    contents.points[np.isclose(contents.points, [0.125, 0, 0]).all(axis=1)] += [0, 0, 0.008]
    built = build_mesh(contents, 1)
    assert 0 < len(built.straightened) < 3
    assert built.mesh.cell_volumes.sum() == pytest.approx(0.05, rel=0.01)
