"""Scatter shapes, flaw measures and populations, against a plain product rule."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import thin_wall
from cases import case, codes, run, small_solid_case, theory_case
from femfatigue import InputError
from femfatigue.weakest_link.scatter import Distribution, Lognormal, Weibull
from thin_wall import hazards

LAW, WEIBULL = case()["fatigue"], stats.weibull_min(1.5)
ON_SURFACE = {"specimen_size": "10 cm^2"}


def shaped(**scatter):
    return {"weibull_modulus": None, **scatter}


def lognormal(log10_std):
    return stats.lognorm(log10_std * np.log(10))


@pytest.mark.parametrize(
    ("scatter", "law"),
    [
        ({"log10_std": 0.25}, lognormal(0.25)),
        ({"log10_std": 0.08}, lognormal(0.08)),
        ({"scatter": stats.gamma(4, scale=1e5)}, stats.gamma(4)),
        ({"scatter": stats.fisk(3)}, stats.fisk(3)),
        ({"scatter": stats.fatiguelife(0.6)}, stats.fatiguelife(0.6)),
        ({"scatter": stats.invweibull(2)}, stats.invweibull(2)),
    ],
)
def test_any_shape_gives_the_general_integral_far_into_the_tail(scatter, law):
    result = run(theory_case(fatigue=shaped(**scatter), output={"probabilities": [1e-12]}))
    for p in 1e-12, 1e-4, 0.05, 0.99:
        assert hazards(thin_wall.VOLUME, law, result.quantile(p)).sum() == pytest.approx(-np.log1p(-p), rel=3e-4)
    assert {"Q", "log10_Q"}.isdisjoint(result.summary)
    assert "laplace" not in result.summary["comparison"]


@pytest.mark.parametrize("make", [theory_case, small_solid_case])
def test_the_general_integral_meets_the_closed_form_on_any_source(make):
    closed, general = run(make()), run(make(fatigue=shaped(scatter=WEIBULL)))
    for key in "p05", "p95", "mean":
        assert general.summary["life"][key] == pytest.approx(closed.summary["life"][key], rel=1e-3)
    assert general.failure_probability == pytest.approx(closed.failure_probability, abs=1e-4)
    assert general.summary["Q_error"] == pytest.approx(closed.summary["Q_error"], rel=0.1, abs=1e-4)


def test_a_shape_with_a_threshold_cannot_fail_before_the_hottest_point_reaches_it():
    law = stats.weibull_min(2, loc=1)
    result = run(theory_case(fatigue=shaped(scatter=law)))
    safe = 2e6 / law.ppf(0.05) * (200 / (0.25 * result.summary["max_severity"])) ** 3
    assert result.survival(0.999 * safe) == 1
    assert hazards(thin_wall.VOLUME, law, result.quantile(0.5)).sum() == pytest.approx(np.log(2), rel=0.01)


@pytest.mark.parametrize("scatter", [Weibull(1.5, 0.05), Lognormal(0.25, 0.05), Distribution(stats.gamma(4), 0.05)])
@given(log_hazard=st.floats(-200, 5))
def test_a_shape_is_scaled_to_its_probability_and_inverts_in_both_tails(scatter, log_hazard):
    assert np.exp(-np.exp(scatter.log_hazard(np.zeros(1)))) == pytest.approx(0.95)
    assert scatter.log_hazard(scatter.log_damage(np.array([log_hazard]))) == pytest.approx(log_hazard, abs=1e-7)


@pytest.mark.parametrize(
    ("flaws", "points", "size"),
    [
        ({"on": "web"}, thin_wall.IN_WEB, 3e-5),
        ({"on": "flanges", "flaw_density": 4}, thin_wall.IN_FLANGES, 3e-5 / 4),
        (ON_SURFACE, thin_wall.SURFACE, 1e-3),
        (ON_SURFACE | {"on": "bottom"}, thin_wall.TOP, 1e-3),
        (ON_SURFACE | {"on": "web"}, thin_wall.WEB_SIDES, 1e-3),
    ],
)
def test_flaws_lie_in_the_measure_that_the_case_names(flaws, points, size):
    result = run(theory_case(fatigue=flaws))
    assert hazards(points, WEIBULL, result.quantile(0.5), size).sum() == pytest.approx(np.log(2), rel=2e-4)
    assert result.summary["populations"][0]["specimens"] == pytest.approx(points[2].sum() / size)
    assert result.failure_probability.sum() == pytest.approx(1)


def test_surface_flaws_on_finite_elements_meet_beam_theory():
    """On both sides of the flanges: shear bends them under the load, which adds 3% outside and takes it off inside."""
    changes = {"load": {"footprint": ["2 m", "12 mm"]}, "fatigue": ON_SURFACE | {"on": "flanges"}}
    summary = run(case({"divisions": [40, 2, 2]}, **changes)).summary
    assert summary["Q"] == pytest.approx(summary["comparison"]["thin-wall"]["Q"], rel=0.03)


def test_a_density_that_varies_weighs_each_point():
    result = run(theory_case(fatigue={"flaw_density": lambda x, y, z: np.exp(-np.abs(x - 10))}))
    parts = hazards(thin_wall.VOLUME, WEIBULL, result.quantile(0.5)) * np.exp(thin_wall.VOLUME[0] - 10)
    assert parts.sum() == pytest.approx(np.log(2), rel=2e-4)
    in_web = parts[: thin_wall.IN_WEB.shape[1]].sum() / parts.sum()
    assert result.summary["regions"]["web"] == pytest.approx(in_web, rel=2e-4)


def test_a_narrow_band_of_flaws_is_exact_as_a_box_and_warned_of_as_a_function():
    band = run(theory_case(fatigue={"on": {"x": ["6.095 m", "6.105 m"]}})).summary
    wide = run(theory_case(fatigue={"on": {"x": ["6 m", "6.2 m"]}})).summary
    assert band["Q"] == pytest.approx(wide["Q"] / 20, rel=1e-3)
    assert band["populations"][0]["specimens"] == pytest.approx(61_560 / 2000)
    missed = run(theory_case(fatigue={"flaw_density": lambda x, y, z: 1 + 1000 * (np.abs(x - 6.1) < 0.005)}))
    assert codes(missed.summary) == ["unconverged"]


def test_populations_add_their_hazards_and_share_the_failures_over_the_whole_life():
    surface = LAW | ON_SURFACE | shaped(log10_std=0.3) | {"strength": "42 MPa", "slope": 5, "name": "pits"}
    result = run(theory_case() | {"fatigue": [LAW, surface]})
    ages = np.r_[0, np.geomspace(*result.quantile([1e-5, 1 - 1e-6]), 150)]
    in_volume = np.array([hazards(thin_wall.VOLUME, WEIBULL, age).sum() for age in ages])
    sides, whole = (
        np.array([hazards(points, lognormal(0.3), age, 1e-3, 42, 5).sum() for age in ages])
        for points in (thin_wall.WEB_SIDES, thin_wall.SURFACE)
    )
    survival = np.exp(-in_volume - whole)
    assert result.survival(ages) == pytest.approx(survival, abs=1e-4)

    def share(hazard):
        return np.sum(-np.diff(survival) * np.diff(hazard) / np.diff(in_volume + whole))

    volume, pits = result.summary["populations"]
    assert (volume["name"], pits["name"]) == ("volume", "pits")
    assert 0.2 < volume["share"] < 0.8
    assert (volume["share"], pits["share"]) == pytest.approx((share(in_volume), share(whole)), abs=1e-3)
    in_web = hazards(thin_wall.IN_WEB, WEIBULL, ages[-1]).sum() / in_volume[-1]
    assert result.summary["regions"]["web"] == pytest.approx(share(in_web * in_volume + sides), abs=1e-3)
    assert "Q" not in result.summary


def test_one_law_in_two_regions_is_that_law_everywhere():
    whole, split = run(theory_case()), run(theory_case() | {"fatigue": [LAW | {"on": "web"}, LAW | {"on": "flanges"}]})
    assert split.summary["Q"] == pytest.approx(whole.summary["Q"], rel=1e-4)
    assert split.summary["populations"][0]["share"] == pytest.approx(whole.summary["regions"]["web"], rel=1e-4)


@pytest.mark.parametrize("scatter", [{"weibull_modulus": 200 / 3}, shaped(log10_std=0.01)])
def test_almost_no_scatter_gives_about_the_life_of_the_hottest_point(scatter):
    summary = run(theory_case(fatigue=scatter)).summary
    assert summary["life"]["p05"] == pytest.approx(2e6 * (200 / 0.25 / summary["max_severity"]) ** 3, rel=0.05)
    assert codes(summary) == []


@pytest.mark.parametrize(
    ("tables", "key", "remedy"),
    [
        (theory_case(fatigue={"log10_std": 0.2}), "fatigue.log10_std", "Keep one"),
        (theory_case(fatigue=shaped()), "fatigue.weibull_modulus", "log10_std"),
        (theory_case(fatigue=shaped(log10_std=0)), "fatigue.log10_std", "above zero"),
        (theory_case(fatigue=shaped(scatter="gamma")), "fatigue.scatter", "SciPy"),
        (theory_case(fatigue=shaped(scatter=stats.norm(5))), "fatigue.scatter", "truncate"),
        (theory_case("cartiaux", fatigue=ON_SURFACE), "fatigue.specimen_size", "Give a volume"),
        (theory_case(fatigue={"on": "top"}), "fatigue.on", "Give an area"),
        (theory_case(fatigue={"on": "wbe"}), "fatigue.on", "web, flanges"),
        (theory_case(fatigue={"flaw_density": -1}), "fatigue.flaw_density", "above zero"),
        (theory_case(fatigue={"flaw_density": lambda x, y, z: y}), "fatigue.flaw_density", "zero or more"),
        (theory_case(fatigue={"flaw_density": lambda x, y, z: 0}), "fatigue.flaw_density", "positive somewhere"),
        (theory_case(fatigue={"flaw_density": lambda x: 1}), "fatigue.flaw_density", "x, y and z"),
        (theory_case() | {"fatigue": [LAW, LAW | {"slope": 0}]}, "fatigue.slope, item 2", "above zero"),
        (theory_case() | {"fatigue": []}, "fatigue", "give one"),
    ],
)
def test_bad_flaws_name_the_key_and_the_remedy(tables, key, remedy):
    with pytest.raises(InputError, match=f"^{key}: .*{remedy}"):
        run(tables)
