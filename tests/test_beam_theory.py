"""Both beam theories and Laplace's method, against quadrature of the closed forms and the paper's table."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize

from cases import PAPER, codes, in_metres, run, theory_case
from femfatigue.mesh.ibeam import IBeam
from femfatigue.result.laplace import hot_points


def printed_severity(beam, x, y, z):
    """The paper's formulas as it prints them, but for the true Von Mises. For x ≤ L / 2."""
    length, h, b, e, f = vars(beam).values()
    inertia = b * e**3 / 12 + b * e * (h - e) ** 2 / 2 + f * (h - 2 * e) ** 3 / 12
    cubes, shear = b * h**3 - b * (h - 2 * e) ** 3 + f * (h - 2 * e) ** 3, 1 - x / length
    xy = 3 * shear / (2 * f) * (b * h**2 - b * (h - 2 * e) ** 2 + f * (h - 2 * e) ** 2 - 4 * f * y**2) / cubes
    xz = 3 * shear / (2 * e) * (h**2 - (h - 2 * e) ** 2) / cubes * (b / 2 - z)
    return np.sqrt((y * x * shear / inertia) ** 2 + 3 * (xy**2 + xz**2))


@pytest.mark.parametrize(
    ("model", "footprint", "q", "web", "life"),
    [
        ("cartiaux", None, 6.81733e-8, 0.105, 529_433),
        ("thin-wall", None, 2.10426e-8, 0.334, 1_159_190),
        ("thin-wall", ["1 m", "12 mm"], 1.85353e-8, 0.328, 1_261_500),
        ("thin-wall", ["2 m", "12 mm"], 1.63137e-8, 0.321, 1_373_570),
    ],
)
@pytest.mark.parametrize("divisions", [None, [1, 1, 1], [7, 3, 2]])
def test_the_papers_beam_on_any_mesh(model, footprint, q, web, life, divisions):
    summary = run(theory_case(model, {"divisions": divisions}, {"footprint": footprint})).summary
    assert summary["Q"] == pytest.approx(q, rel=1e-4)
    assert summary["regions"]["web"] == pytest.approx(web, abs=6e-4)
    assert summary["life"]["p05"] == pytest.approx(life, rel=1e-4)
    assert codes(summary) == []


@pytest.mark.parametrize("modulus", [1, 10, 67])
def test_another_beam_against_a_dense_product_rule(modulus):
    beam, k = IBeam(9, 0.5, 0.2, 0.016, 0.0102), 3 * modulus
    nodes, weights = np.polynomial.legendre.leggauss(150)
    total = 0
    for bounds in [(0, 4.5), (0, 0.234), (0, 0.0051)], [(0, 4.5), (0.234, 0.25), (0, 0.1)]:
        axes = np.ix_(*[low + (high - low) * (nodes + 1) / 2 for low, high in bounds])
        total += (
            np.ptp(bounds, axis=1).prod() * (printed_severity(beam, *axes) / 1000) ** k @ weights @ weights @ weights
        )
    expected = np.log10(total * -np.log(0.95) / 3e-5) + k * np.log10(1000 / 200) - modulus * np.log10(2e6)

    summary = run(
        theory_case("cartiaux", in_metres(*vars(beam).values()), fatigue={"weibull_modulus": modulus})
    ).summary

    assert summary["log10_Q"] == pytest.approx(expected, abs=1e-4 / np.log(10))


def test_the_failure_density_is_the_papers_formula():
    grid = run(theory_case("cartiaux", {"divisions": [100, 40, 4]})).grid
    x, y, z = np.abs(grid.cell_centers().points - [10, 0, 0]).T
    expected = printed_severity(PAPER, 10 - x, y, z) ** 4.5 / 2.551848e9
    assert grid["failure_density"] == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("footprint", [7, 20, 45])
def test_a_long_footprint_against_a_sweep_of_point_loads(footprint):
    """The severity on the web's face, from the influence lines of 2000 point loads at each of 801 positions."""
    result = run(theory_case(load={"footprint": [f"{footprint} m", "0 m"]}))
    x, y = 2.5, PAPER.web_height / 4
    at = np.linspace(0, 20, 801)[:, None] + footprint * (np.arange(2000) - 999.5) / 2000
    on = (at > 0) & (at < 20)
    shear = (on * (1 - at / 20 - (at < x))).mean(axis=1)
    moment = (on * np.minimum(x * (20 - at), at * (20 - x)) / 20).mean(axis=1)
    first_moment = 0.65 * 0.06 * 1.255 / 2 + 0.012 * (0.5975**2 - y**2) / 2
    expected = np.hypot(moment * y, np.sqrt(3) * shear * first_moment / 0.012).max() / PAPER.second_moment
    node = np.linalg.norm(result.points - [x, y, 0.006], axis=1).argmin()
    assert result.severity[node] == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize(
    ("k", "printed", "exact"),
    [
        (4.5, (1.21, 0.36, 0.20, 0.05), (1.2075, 0.3617, 0.1989, 0.0535)),
        (6, (1.11, 0.32, 0.22, 0.04), (1.0990, 0.3229, 0.2157, 0.0406)),
        (10, (0.96, 0.24, 0.27, 0.02), (0.9486, 0.2441, 0.2665, 0.0226)),
    ],
)
def test_table_1(k, printed, exact):
    laplace = run(theory_case("cartiaux", fatigue={"weibull_modulus": k / 3})).summary["comparison"]["laplace"]
    row = [laplace[key] for key in ("ratio", "support_share", "support_web_share", "span_web_share")]
    assert row == pytest.approx(exact, abs=1e-4)
    assert tuple(round(share, 2) for share in row[1:]) == printed[1:]
    # The paper's ratio is against its own grid, not the exact integral.
    assert row[0] == pytest.approx(printed[0], abs=0.012)


@given(st.floats(22, 60), st.floats(0.6, 1.3), st.floats(0.2, 0.6), st.floats(0.02, 0.05), st.floats(0.012, 0.03))
def test_hot_points_against_a_search_and_finite_differences(length, height, width, flange, web):
    beam = IBeam(length, height, width, flange, web)
    support, span = hot_points(beam, 1)
    best = optimize.minimize_scalar(
        lambda x: -printed_severity(beam, x, height / 2, 0), bounds=(length / 4, length / 2)
    )
    assert (span.x, span.severity) == pytest.approx((best.x, -best.fun), rel=1e-5)

    for point, orders in (support, (1, 2, 1)), (span, (2, 1, 1)):
        for axis, order in enumerate(orders):
            step = 1e-3 * (length, height, width)[axis]
            line = np.array([point.x, point.y, 0]) + step * np.outer([-1, 0, 1], np.eye(3)[axis])
            derivative = np.diff(np.log(printed_severity(beam, *line.T)), order).mean() / step**order
            assert point.lengths[axis] == pytest.approx(abs(derivative) ** (-1 / order), rel=1e-3)


def test_the_hot_spots_are_the_papers_hot_points():
    spots = run(theory_case("cartiaux", {"divisions": [80, 8, 2]}, fatigue={"weibull_modulus": 10})).summary[
        "hot_spots"
    ]
    places = sorted(
        (round(min(spot["position"][0], 20 - spot["position"][0])), abs(spot["position"][1])) for spot in spots
    )
    # The two on each face are one hot spot, since the severity dips by only 2% at midspan.
    assert places == [(0, 0), (0, 0), (8, 0.6575), (8, 0.6575)]
    assert sum(spot["share"] for spot in spots) == pytest.approx(1)
    assert sorted(spot["severity"] for spot in spots) == pytest.approx([116.787] * 2 + [118.907] * 2, rel=1e-4)


def test_laplace_becomes_exact_as_the_exponent_grows():
    summary = run(theory_case("cartiaux", fatigue={"weibull_modulus": 300})).summary
    assert summary["comparison"]["laplace"]["ratio"] == pytest.approx(1, abs=0.01)


def test_laplace_does_not_apply_where_shear_rules():
    summary = run(theory_case("cartiaux", {"length": "5 m"})).summary
    assert "laplace" not in summary["comparison"]
    assert "Laplace does not apply" in summary["comparison"]["notes"][0]
    assert "short-span" in codes(summary)


def test_survival_quantiles_and_mean_agree():
    result = run(theory_case(output={"probabilities": [1e-9, 0.25]}))
    life = result.summary["life"]
    assert result.survival([0, life["p05"], life["p50"], life["p95"]]) == pytest.approx([1, 0.95, 0.5, 0.05])
    assert [1 - result.survival(asked["life"]) for asked in life["quantiles"]] == pytest.approx([1e-9, 0.25], rel=1e-6)
    assert integrate.quad(result.survival, 0, 50 * life["p50"])[0] == pytest.approx(life["mean"])
