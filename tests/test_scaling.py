"""Laws that any right answer obeys, as seeded property tests on finite elements and on theory."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cases import DIMENSIONS, codes, run, small_solid_case, theory_case

SIZES = 6, 1.315, 0.65, 0.06, 0.012
POUND = 0.45359237 * 9.80665e-6
LENGTHS = {"m": 1, "mm": 1e-3, "cm": 1e-2, "in": 0.0254, "ft": 0.3048}
FORCES = {"MN": 1, "kN": 1e-3, "N": 1e-6, "lbf": POUND, "kip": 1000 * POUND, "tf": 9.80665e-3}
STRESSES = {"MPa": 1, "Pa": 1e-6, "GPa": 1e3, "N/mm²": 1, "ksi": 1000 * POUND / 0.0254**2}

models = pytest.mark.parametrize("model", ["finite-element", "thin-wall"])
few = settings(max_examples=8)


def life(model, scale=1.0, force=0.25, units=("m", "MN", "MPa"), slope=3, modulus=1.5):
    length_unit, force_unit, stress_unit = units

    def length(metres):
        return f"{scale * metres / LENGTHS[length_unit]!r} {length_unit}"

    structure = {"model": model, **dict(zip(DIMENSIONS, map(length, SIZES), strict=True))}
    load = {
        "force": f"{force / FORCES[force_unit]!r} {force_unit}",
        "footprint": [length(1), length(0.012)],
        "step": length(0.25),
    }
    fatigue = {
        "strength": f"{200 / STRESSES[stress_unit]!r} {stress_unit}",
        "specimen_size": f"{3e-5 / LENGTHS[length_unit] ** 3!r} {length_unit}^3",
        "slope": slope,
        "weibull_modulus": modulus,
    }
    material = {"youngs_modulus": f"{210e3 / STRESSES[stress_unit]!r} {stress_unit}", "poisson_ratio": 0.3}
    return run(small_solid_case(structure, load, fatigue, material=material)).summary["life"]["p05"]


usual_life = cache(life)


@models
@few
@given(units=st.tuples(*(st.sampled_from(list(units)) for units in (LENGTHS, FORCES, STRESSES))))
def test_units_do_not_change_the_life(model, units):
    assert life(model, units=units) == pytest.approx(usual_life(model), rel=1e-5)


@models
@few
@given(factor=st.floats(0.01, 100), slope=st.floats(2, 12), sign=st.sampled_from([1, -1]))
def test_life_goes_as_the_load_to_minus_the_slope(model, factor, slope, sign):
    ratio = life(model, force=sign * 0.25 * factor, slope=slope) / life(model, slope=slope)
    assert ratio == pytest.approx(factor**-slope, rel=1e-5, abs=0)


@models
@few
@given(scale=st.floats(0.01, 100), modulus=st.floats(0.8, 6))
def test_at_equal_stress_life_goes_as_the_volume_to_minus_one_over_the_modulus(model, scale, modulus):
    ratio = life(model, scale, force=0.25 * scale**2, modulus=modulus) / life(model, modulus=modulus)
    assert ratio == pytest.approx((scale**3) ** (-1 / modulus), rel=1e-5, abs=0)


def test_no_load_gives_an_unbounded_life():
    result = run(theory_case(load={"force": "0 kN"}))
    assert [result.summary["life"][key] for key in ("p05", "p50", "p95", "mean")] == [None] * 4
    assert (result.survival(1e300), result.quantile(0.05), codes(result.summary)) == (1, np.inf, [])


@pytest.mark.parametrize("make", [theory_case, small_solid_case])
def test_a_steep_exponent_does_not_overflow(make):
    result = run(make(fatigue={"weibull_modulus": 200 / 3}))
    assert "Q" not in result.summary
    assert result.failure_probability.sum() == pytest.approx(1)
    # With so little scatter, the life is near that of the hottest point alone.
    hottest = 2e6 * (200 / (0.25 * result.summary["max_severity"])) ** 3
    assert result.summary["life"]["p05"] == pytest.approx(hottest, rel=0.15)


@pytest.mark.parametrize(
    ("load", "fatigue", "code"),
    [
        ({"force": "250 MN"}, {}, "short-life"),
        ({"force": "0.25 mN"}, {}, "units"),
        ({}, {"strength": "200 Pa"}, "short-life"),
        ({}, {"specimen_size": "30 m^3"}, "units"),
    ],
)
def test_a_slip_of_units_is_warned_of(load, fatigue, code):
    assert codes(run(theory_case(load=load, fatigue=fatigue)).summary)[0] == code
