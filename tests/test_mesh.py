from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cases import PAPER
from femfatigue.mesh.element import ELEMENTS, KINDS
from femfatigue.mesh.grading import Graded
from femfatigue.mesh.ibeam import IBeam
from femfatigue.mesh.sizing import EvenGrid, GradedGrid
from femfatigue.stresses.beam_load import footprint_loads
from femfatigue.stresses.passage import Passage

beams = st.builds(
    IBeam, st.floats(1, 50), st.floats(0.2, 3), st.floats(0.1, 1), st.floats(0.005, 0.09), st.floats(0.004, 0.09)
)
grids = st.one_of(
    st.builds(EvenGrid, beams, st.tuples(*[st.integers(1, 5)] * 3)),
    st.builds(lambda beam, count: GradedGrid(beam, beam.length / count), beams, st.floats(2, 8)),
)


@given(grids)
def test_regions_have_the_volumes_of_the_plates(grid):
    beam, mesh = grid.beam, grid.mesh()
    web, flanges = (mesh.cell_volumes[mesh.volume_regions[name]].sum() for name in ("web", "flanges"))
    assert mesh.cell_volumes.min() > 0
    assert web == pytest.approx(beam.length * (beam.height - 2 * beam.flange_thickness) * beam.web_thickness)
    assert flanges == pytest.approx(2 * beam.length * beam.flange_width * beam.flange_thickness)
    assert (len(mesh.cells), len(mesh.points)) == (grid.cell_count, grid.node_count)


@given(grids)
def test_only_the_outer_surface_is_unshared(grid):
    beam, mesh = grid.beam, grid.mesh()
    sides = [ELEMENTS[KINDS["hex20"]].nodes[:, axis] == side for axis in range(3) for side in (0, 1)]
    faces = Counter(tuple(sorted(cell[side])) for cell in mesh.cells for side in sides)
    extents = [np.sort(np.ptp(mesh.points[list(face)], axis=0)) for face, count in faces.items() if count == 1]
    perimeter = 2 * beam.height + 4 * beam.flange_width - 2 * beam.web_thickness
    ends = 2 * mesh.cell_volumes.sum() / beam.length
    assert sum(a * b for _, a, b in extents) == pytest.approx(perimeter * beam.length + ends)


@pytest.mark.parametrize(
    ("region", "axis", "value"), [("left_end", 0, 0), ("right_end", 0, 20), ("top", 1, 0.6575), ("bottom", 1, -0.6575)]
)
def test_a_face_region_is_all_of_its_plane(region, axis, value):
    mesh = EvenGrid(PAPER, (3, 2, 2)).mesh()
    assert (
        mesh.face_nodes(mesh.face_regions[region]).tolist()
        == np.flatnonzero(np.isclose(mesh.points[:, axis], value)).tolist()
    )


@given(st.floats(0.01, 10), st.floats(0.001, 0.1), st.floats(1, 100))
def test_graded_cells_start_as_asked_and_stay_within_the_largest(length, first, factor):
    spacing = Graded(length, first, first * factor)
    sizes = length * np.diff(spacing.planes())
    assert len(sizes) == spacing.count
    assert sizes[0] == pytest.approx(first if len(sizes) > 1 else length)
    assert np.all(sizes[1:] <= np.minimum(first * factor, 2.2 * sizes[:-1]) * (1 + 1e-6))


@given(st.floats(0, 20), st.floats(0.01, 25), st.floats(0.001, 0.65))
def test_a_footprint_is_integrated_exactly_wherever_it_cuts_the_cells(centre, along, across):
    """Nodal forces do the same work as the pressure on any quadratic displacement."""
    mesh = GradedGrid(PAPER, 3).mesh()
    loads = footprint_loads(mesh, (along, across), np.array([0, -0.6, 0.8]), np.array([centre]))
    forces, (x, _, z) = loads.toarray().reshape(-1, 3), mesh.points.T
    start, end = max(centre - along / 2, 0), min(centre + along / 2, 20)

    assert forces.sum(axis=0) == pytest.approx(np.array([0, -0.6, 0.8]) * (end - start) / along)
    assert forces[:, 2] @ x**2 == pytest.approx(0.8 * (end**3 - start**3) / 3 / along)
    assert forces[:, 2] @ (x * z**2) == pytest.approx(0.8 * (end**2 - start**2) / 2 / along * across**2 / 12)


@given(st.integers(1, 50), st.floats(0.01, 30))
def test_a_finer_passage_holds_the_coarser_one_as_its_alternate_positions(steps, flush):
    coarse = Passage(20, steps, flush)
    fine = coarse.finer()
    assert fine.positions()[fine.alternate()] == pytest.approx(coarse.positions(), abs=1e-7)
    assert np.isclose(coarse.positions(), min(flush, 20)).any()
