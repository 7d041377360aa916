"""Curves with a knee and a cut-off, code curves and mean stress, under each kind of loading."""

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import brentq

from cases import codes, run, theory_case
from counting import eurocode_wear
from femfatigue import InputError
from solids import PULL, along_x, bending, imported_case, solid_case

NO_LINE = dict.fromkeys(["strength", "cycles", "probability", "slope"])
EUROCODE = NO_LINE | {"curve": "EN 1993-1-9", "category": 71}
GOODMAN = {"mean_stress": "goodman", "ultimate_strength": "600 MPa", "ratio": -1}
HEIGHTS = (np.arange(20_000) + 0.5) / 20_000
"""Over half the bar in bending."""
LEVEL = -np.log(0.95)


def blocks(*pairs):
    return {"kind": "blocks", "blocks": [{"factor": factor, "cycles": cycles} for factor, cycles in pairs]}


def life_at(probability, hazard):
    return np.exp(brentq(lambda log_n: hazard(np.exp(log_n)) + np.log1p(-probability), -5, 40, xtol=1e-7))


@pytest.mark.parametrize(("stress", "life"), [(71, 2e6), (142, 2.5e5), (52.31, 5e6), (40, 1.9131e7), (28.8, 9.887e7)])
def test_a_specimen_has_the_life_of_its_category(tmp_path, stress, life):
    result = run(imported_case(tmp_path, {"pull": along_x(stress)}, fatigue=EUROCODE))
    assert result.quantile(0.05) == pytest.approx(life, rel=5e-4)
    assert codes(result.summary) == ["nominal-stress"]
    assert "Q" not in result.summary


def test_below_the_cut_off_the_life_is_unbounded_and_the_run_says_why(tmp_path):
    result = run(
        imported_case(tmp_path, {"bend": bending(28.7)}, fatigue=EUROCODE, service={"per_year": 1e6, "years": 2})
    )
    assert result.summary["life"]["p05"] is None
    assert codes(result.summary) == ["nominal-stress", "cut-off"]
    assert result.summary["service"]["failure_probability"] == 0
    assert not result.grid["equivalent_range"].any()
    with pytest.warns(UserWarning, match="nominal-stress"):
        assert result.with_loading(factor=2).quantile(0.05) < 1e8


def test_beam_theory_gives_nominal_stress_and_no_warning():
    assert codes(run(theory_case(load={"force": "0.5 MN"}, fatigue=EUROCODE)).summary) == []


@pytest.mark.parametrize("stress", [29.5, 45, 120])
def test_the_cut_off_is_integrated_where_it_runs_through_elements(tmp_path, stress):
    result = run(imported_case(tmp_path, {"bend": bending(stress)}, fatigue=EUROCODE))
    assert result.quantile(0.05) == pytest.approx(
        np.mean(eurocode_wear(stress * HEIGHTS) ** 1.5) ** (-1 / 1.5), rel=2e-3
    )


@pytest.mark.parametrize("scatter", [{}, {"weibull_modulus": None, "log10_std": 0.3}])
@pytest.mark.parametrize(
    "pairs",
    [((0.32, 1e12), (2, 1e9)), ((0.5, 1e7), (0.2, 1e8), (2, 1e6)), ((2, 2e5), (0.5, 3e7)), ((1.5, 10), (0.4, 1000))],
)
def test_blocks_on_a_knee_count_in_their_order(tmp_path, pairs, scatter):
    factors, counts = np.array(pairs).T
    wear = eurocode_wear(100 * np.outer(HEIGHTS, factors))
    law = stats.lognorm(0.3 * np.log(10)) if scatter else stats.weibull_min(1.5)

    def hazards(cycles):
        passes, rest = divmod(cycles, counts.sum())
        damage = wear @ (passes * counts + np.clip(rest - counts.cumsum() + counts, 0, counts))
        return -law.logsf(damage * law.ppf(0.05))

    result = run(imported_case(tmp_path, {"bend": bending(100)}, fatigue=EUROCODE | scatter, cycles=blocks(*pairs)))
    for probability in 0.05, 0.5, 0.95:
        assert result.quantile(probability) == pytest.approx(
            life_at(probability, lambda n: hazards(n).mean()), rel=4e-3
        )


def test_the_first_crack_is_where_the_first_block_does_damage(tmp_path):
    """The second would harm all the bar, but the first outlasts it, and passes the cut-off only near the faces."""
    cycles, hazards = blocks((0.34, 1e12), (2, 1e12)), eurocode_wear(34 * HEIGHTS) ** 1.5
    result = run(imported_case(tmp_path, {"bend": bending(100)}, fatigue=EUROCODE, counts=(1, 20, 1), cycles=cycles))
    layers = np.abs(result.grid.cell_centers().points[:, 1]).astype(int)
    expected = hazards.reshape(10, -1).sum(axis=1) / hazards.sum()
    assert np.bincount(layers, result.failure_probability) == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize("distribution", ["lognormal", "gamma", [1, 1, 1, 2, 6]])
def test_random_loads_on_a_knee_over_a_long_life_do_their_mean_damage(tmp_path, distribution):
    levels = (np.arange(40_000) + 0.5) / 40_000
    if distribution == "lognormal":
        loads = stats.lognorm(np.sqrt(np.log(1.09))).ppf(levels)
    elif distribution == "gamma":
        shape = brentq(lambda a: stats.variation(stats.gamma(a).ppf(levels) ** (1 / 3)) - 0.3, 0.5, 5)
        loads = stats.gamma(shape).ppf(levels) ** (1 / 3)
    else:
        loads = np.array(distribution)
    cycles = {"kind": "random", "distribution": distribution} | ({"variation": 0.3} if len(loads) > 5 else {})
    result = run(imported_case(tmp_path, {"pull": along_x(35)}, fatigue=EUROCODE, cycles=cycles))
    assert result.quantile(0.05) == pytest.approx(1 / eurocode_wear(35 * loads / loads.mean()).mean(), rel=2e-3)


def test_random_loads_on_a_knee_over_a_short_life_match_a_simulation_load_by_load(tmp_path):
    """The curve of category 71, a million times sooner."""
    curve = {"strength": "71 MPa", "cycles": 2, "knee_cycles": 5, "knee_slope": 5, "cut_off_cycles": 100}
    cycles = {"kind": "random", "distribution": "lognormal", "variation": 0.5}
    result = run(imported_case(tmp_path, {"bend": bending(40)}, fatigue=curve, cycles=cycles))
    sigma, heights = np.sqrt(np.log(1.25)), HEIGHTS[100::200]
    loads = np.random.default_rng(0).lognormal(-(sigma**2) / 2, sigma, (120, 6000))
    damage, survival = np.zeros((6000, 100)), []
    for load in loads:
        damage += 1e6 * eurocode_wear(40 * np.outer(load, heights))
        survival.append(np.exp(-LEVEL * np.mean(damage**1.5, axis=1)).mean())
    assert 1 - result.survival([10, 30, 120]) == pytest.approx(1 - np.array(survival)[[9, 29, 119]], rel=0.06)
    by_the_mean = 1 - np.exp(-LEVEL * np.mean((damage.mean(axis=0) / 12) ** 1.5))
    assert 1 - result.survival(10) > 1.15 * by_the_mean


@pytest.mark.parametrize(
    ("given", "span"),
    [
        ({"given_as": "amplitude"}, 400),
        ({"given_as": "maximum", "ratio": 0.1}, 180),
        ({"given_as": "maximum", "ratio": -1}, 400),
        ({"given_as": "maximum", "ratio": 10}, 180),
    ],
)
def test_a_strength_may_be_an_amplitude_or_a_maximum(tmp_path, given, span):
    assert run(imported_case(tmp_path, {"pull": along_x(span)}, fatigue=given)).quantile(0.05) == pytest.approx(2e6)


@pytest.mark.parametrize(
    ("law", "ratio", "steady", "span"),
    [
        (GOODMAN, 0, 0, 100 / (1 - 50 / 600)),
        (GOODMAN, -1, 200, 200 / (1 - 200 / 600)),
        (GOODMAN, -1, -200, 200),
        (GOODMAN | {"ratio": 0.5}, 0.5, 0, 50),
        ({"mean_stress": "smith-watson-topper", "ratio": -1}, 0, 0, 2 * np.sqrt(100 * 50)),
        ({"mean_stress": "smith-watson-topper", "ratio": -1}, -1, 125, 2 * np.sqrt(225 * 100)),
        ({"mean_stress": "smith-watson-topper", "ratio": 0.2}, 0.2, 0, 80),
        ({}, -1, 200, 200),
    ],
)
def test_mean_stress_by_the_textbook(tmp_path, law, ratio, steady, span):
    fields = {"pull": along_x(100), "preload": along_x(steady)}
    result = run(imported_case(tmp_path, fields, ["preload"], law, cycles={"ratio": ratio}))
    assert result.quantile(0.05) == pytest.approx(2e6 * (200 / span) ** 3)


def test_a_steady_load_on_finite_elements_moves_the_mean_of_a_records_cycles(tmp_path):
    loads = {"pull": PULL, "preload": PULL | {"force": "40 kN", "steady": True}}
    cycles = {"kind": "history", "channels": {"pull": {"values": [0, -1, 1, 0.6, 1]}}}
    result = run(solid_case(tmp_path, loads=loads, fatigue=GOODMAN | {"specimen_size": "20000 mm^3"}, cycles=cycles))
    spans = np.array([300 / (1 - 200 / 600), 60 / (1 - 320 / 600)])
    assert result.quantile(0.05) == pytest.approx(2e6 / np.sum((spans / 200) ** 3))


def test_under_smith_watson_topper_only_the_side_in_tension_cracks(tmp_path):
    law = {"mean_stress": "smith-watson-topper", "ratio": 0}
    result = run(imported_case(tmp_path, {"bend": bending(200)}, fatigue=law))
    assert result.quantile(0.05) == pytest.approx(2e6 * (2 * 5.5) ** (1 / 1.5), rel=1e-4)
    assert result.summary["hot_spots"][0]["position"][1] == pytest.approx(0.01)


def test_a_bar_that_is_only_pushed_never_cracks_under_smith_watson_topper(tmp_path):
    law = {"mean_stress": "smith-watson-topper", "ratio": 0}
    summary = run(solid_case(tmp_path, loads={"push": PULL | {"force": "-60 kN"}}, fatigue=law)).summary
    assert (summary["life"]["p05"], codes(summary)) == (None, ["compression"])


def test_a_mean_beyond_the_ultimate_strength_is_warned_of(tmp_path):
    fields = {"pull": along_x(10), "preload": along_x(700)}
    assert "ultimate-strength" in codes(run(imported_case(tmp_path, fields, ["preload"], GOODMAN)).summary)


@pytest.mark.parametrize(
    ("fatigue", "message"),
    [
        (EUROCODE | {"specimen_size": None}, "fatigue.specimen_size: missing.*no default"),
        (EUROCODE | {"category": 70}, "fatigue.category: 70 is not one"),
        (EUROCODE | {"category": None}, "fatigue.category: missing"),
        (EUROCODE | {"curve": "BS 7608"}, "fatigue.curve: .*not known"),
        (EUROCODE | {"slope": 3}, "fatigue.slope: curve already sets"),
        (EUROCODE | {"weibull_modulus": None}, "fatigue.weibull_modulus: missing"),
        ({"category": 71}, "fatigue.curve: missing"),
        ({"knee_cycles": 5e6}, "fatigue.knee_slope: missing"),
        ({"knee_cycles": 1e6, "knee_slope": 5}, "fatigue.knee_cycles: .*before the knee"),
        ({"knee_cycles": 5e6, "knee_slope": 2}, "fatigue.knee_slope: .*flattens"),
        ({"cut_off_cycles": 1e5}, "fatigue.cut_off_cycles"),
        ({"given_as": "maximum"}, "fatigue.ratio: missing"),
        (GOODMAN | {"ratio": None}, "fatigue.ratio: missing"),
        (GOODMAN | {"ultimate_strength": None}, "fatigue.ultimate_strength: missing"),
        (GOODMAN | {"ultimate_strength": "60 MPa"}, "fatigue.ultimate_strength: .*higher"),
        ({"ultimate_strength": "600 MPa"}, 'this is for mean_stress = "goodman"'),
    ],
)
def test_a_curve_that_is_not_whole_is_refused(fatigue, message):
    with pytest.raises(InputError, match=message):
        run(theory_case(fatigue=fatigue))
