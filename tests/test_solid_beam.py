"""The I-beam by finite elements, against beam theory and other solvers."""

from functools import partial

import numpy as np
import pytest

from cases import KAPPA, PAPER, case, codes, in_metres, run, small_solid_case
from femfatigue.cycles.severity import DEVIATOR, sample_severity
from femfatigue.mesh.element import gauss_rule
from femfatigue.mesh.ibeam import IBeam
from femfatigue.mesh.sizing import EvenGrid, GradedGrid
from femfatigue.result.solving import plan
from femfatigue.stresses.beam_theory import internal_forces, section_stresses
from femfatigue.stresses.factorisation import choose_solver
from femfatigue.stresses.material import Elastic
from femfatigue.stresses.passage import Passage
from femfatigue.stresses.solid_beam import SolidBeam
from femfatigue.weakest_link.cubature import adapt, power


def solve(grid, positions, footprint=(1, 0.012)):
    return SolidBeam(Elastic(210e3, 0.3), footprint, (0, -1, 0), choose_solver()).solve(
        grid.mesh(), np.array(positions)
    )


def integral_of(summary):
    return summary["Q"] * 3e-5 * KAPPA**1.5


@pytest.fixture(scope="module")
def loaded_at_midspan():
    return solve(GradedGrid(PAPER, 0.25), [10.0])


def test_midspan_deflection_is_timoshenkos(loaded_at_midspan):
    centre = np.linalg.norm(loaded_at_midspan.mesh.points - [10, 0, 0], axis=1).argmin()
    deflection = -loaded_at_midspan.displacements[3 * centre + 1, 0]
    assert deflection == pytest.approx(0.02858, rel=0.01)
    # That figure is for a point load. Spreading it over 1 m takes 0.12% off the bending and 2.5% off the shear.
    assert deflection == pytest.approx(0.02448 * 0.9988 + 0.00410 * 0.975, rel=0.005)


def test_a_sideways_load_bends_the_beam_about_its_weak_axis():
    source = SolidBeam(Elastic(210e3, 0.3), (1, 0.012), (0, 0, 1), choose_solver()).solve(
        GradedGrid(PAPER, 0.5).mesh(), np.array([10.0])
    )
    # The section also twists, which moves the two flanges equally and oppositely.
    flanges = [np.linalg.norm(source.mesh.points - [10, y, 0], axis=1).argmin() for y in (-0.6575, 0.6575)]
    bending = 20**3 / (48 * 210e3 * 2 * 0.06 * 0.65**3 / 12)
    assert source.displacements[3 * np.array(flanges) + 2, 0].mean() == pytest.approx(bending, rel=0.01)


def test_stresses_away_from_the_load_are_those_of_thin_wall_theory(loaded_at_midspan):
    mesh = loaded_at_midspan.mesh
    cells = np.arange(len(mesh.cells))
    chunk = loaded_at_midspan.chunk(cells, gauss_rule(2)[0][None])
    x, y, z = np.moveaxis(chunk.points, -1, 0)
    moment, shear = internal_forces(20, 1, x, np.array(10.0))
    bending, web, flange = section_stresses(
        PAPER, "thin-wall", y, z, np.isin(cells, mesh.volume_regions["web"])[:, None]
    )
    theory = np.stack([bending * moment, 0 * x, 0 * x, web * shear, 0 * x, flange * shear], axis=-1)
    solid = chunk.stress[..., 0].swapaxes(1, 2)

    # Thin-wall theory has nothing to say within a flange's thickness of the junction.
    away = (np.abs(np.abs(x - 10) - 5) < 2) & (np.hypot(np.abs(y) - PAPER.web_height / 2, z) > 0.09)
    expected = np.linalg.norm(theory[away] @ DEVIATOR.T, axis=1)
    assert away.sum() > 3000
    assert np.linalg.norm(solid[away] @ DEVIATOR.T, axis=1) == pytest.approx(expected, rel=0.02)
    for component in 0, 3:
        assert np.all(np.abs(solid - theory)[away, component] < 0.02 * expected)


def test_integral_equals_that_of_calculix_on_the_same_mesh_and_points():
    source = solve(EvenGrid(PAPER, (80, 4, 2)), np.linspace(0, 20, 81))
    local, weights = gauss_rule(3)
    measure, severity = sample_severity(source, np.arange(source.cell_count), local[None])
    assert np.sum(measure * weights * severity**4.5) == pytest.approx(7.3925595e8, rel=1e-7)


def test_the_default_under_a_long_footprint_meets_thin_wall_theory_and_ngsolve():
    summary = run(case(load={"footprint": ["2 m", "12 mm"]})).summary
    assert summary["Q"] == pytest.approx(summary["comparison"]["thin-wall"]["Q"], rel=0.015)
    assert integral_of(summary) == pytest.approx(6.13e8, rel=0.01)
    assert codes(summary) == []


def test_the_default_for_a_stocky_rolled_beam_is_within_1_percent_of_a_much_finer_one():
    dimensions = 1.5, 0.3, 0.3, 0.019, 0.011
    summary = run(case(in_metres(*dimensions), {"footprint": ["0.4 m", "11 mm"], "force": "50 kN"})).summary
    fine = solve(GradedGrid(IBeam(*dimensions), 0.012, 0.03), Passage(1.5, 300, 0.2).positions(), (0.4, 0.011))
    cubature = adapt(partial(sample_severity, fine), fine.cell_count, power(4.5), 1e-3)
    error = abs(integral_of(summary) / np.exp(cubature.log_integral(power(4.5))) - 1)
    assert error < summary["Q_error"] < 0.01


@pytest.mark.parametrize(("divisions", "step"), [([20, 2, 1], "1 m"), ([40, 4, 2], "1 m"), ([80, 4, 2], "0.25 m")])
def test_the_error_of_a_coarse_mesh_is_not_understated(divisions, step):
    summary = run(case({"divisions": divisions}, {"step": step})).summary
    true_error = abs(integral_of(summary) / 7.54e8 - 1)
    assert true_error / 2 < summary["Q_error"]
    assert ("unconverged" in codes(summary)) == (true_error > 0.05)


@pytest.mark.parametrize(("divisions", "step"), [([1, 1, 1], "0.5 m"), ([12, 2, 1], "2 m"), ([12, 2, 1], "50 m")])
def test_a_mesh_or_step_that_misses_the_load_is_warned_of(divisions, step):
    summary = run(small_solid_case({"divisions": divisions}, {"step": step})).summary
    assert "longer than the footprint" in summary["warnings"][0]["message"]


def test_refinement_that_is_cut_short_is_warned_of(monkeypatch):
    monkeypatch.setattr(plan, "MOST_AUTOMATIC_WORK", 0)
    assert "stopped at its limit" in run(case({"length": "8 m"})).summary["warnings"][0]["message"]


def test_a_load_that_bends_the_flange_about_the_sharp_corner_is_warned_of():
    structure = in_metres(2, 0.3, 0.3, 0.019, 0.011) | {"element_size": "0.1 m"}
    load = {"step": "0.05 m", "force": "50 kN"}
    wide, narrow = (run(case(structure, load | {"footprint": ["0.4 m", across]})) for across in ("0.3 m", "11 mm"))
    assert "singular" in codes(wide.summary)
    assert "singular" not in codes(narrow.summary)


def test_a_sideways_load_is_solved_but_not_compared_with_theory():
    down, sideways = (run(small_solid_case(load={"direction": way})).summary for way in ([0, -1, 0], [0, -1, 0.2]))
    assert sideways["Q"] > down["Q"]
    assert list(sideways["comparison"]) == ["notes"]


def test_both_solvers_give_the_same_life(monkeypatch):
    usual = run(small_solid_case())
    monkeypatch.setenv("FEMFATIGUE_SOLVER", "superlu")
    assert run(small_solid_case()).quantile(0.05) == pytest.approx(usual.quantile(0.05), rel=1e-5)
