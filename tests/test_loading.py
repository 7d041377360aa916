"""Blocks and random loads, against sums that are made load by load."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, special, stats

from cases import codes, run, theory_case
from femfatigue import InputError
from femfatigue.cycles.blocks import Repeated
from femfatigue.cycles.load_laws import GammaLoads, LognormalLoads, ObservedLoads

OBSERVED = [*np.random.default_rng(0).gamma(4, 50, 300).round(), 0, 1500]


@pytest.fixture(scope="module")
def beam():
    return run(theory_case("cartiaux"))


def under(result, force, **cycles):
    """The loading's result and its warnings' codes, with the warnings left to the summary."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("warnings.warn", lambda *_, **__: None)
        return result.with_loading(factor=force / 0.25, cycles=cycles)


def blocks(*pairs):
    return {"kind": "blocks", "blocks": [{"factor": factor, "cycles": cycles} for factor, cycles in pairs]}


def random(distribution, variation=None, **more):
    return {"kind": "random", "distribution": distribution, "variation": variation, **more}


def gamma_shape(variation, slope=3):
    def excess(shape):
        return special.poch(shape, 2 / slope) / special.poch(shape, 1 / slope) ** 2 - 1 - variation**2

    return optimize.brentq(excess, 1e-4, 1e3)


def draw(distribution, variation, shape):
    """Loads with a mean of 1."""
    rng = np.random.default_rng(5)
    if distribution == "gamma":
        return rng.gamma(gamma_shape(variation), size=shape) ** (1 / 3) / special.poch(gamma_shape(variation), 1 / 3)
    if distribution == "lognormal":
        return rng.lognormal(0, np.sqrt(np.log1p(variation**2)), shape) / np.sqrt(1 + variation**2)
    return rng.choice(distribution, shape) / np.mean(distribution)


@given(st.lists(st.tuples(st.integers(1, 6), st.sampled_from([0, 0.5, 1, 7])), min_size=1, max_size=5))
def test_repeated_blocks_equal_a_sum_cycle_by_cycle(steps):
    cycles, rates = np.array([*steps, (1, 2)], float).T
    each = np.tile(np.repeat(rates, cycles.astype(int)), 3)
    ages, totals = np.arange(len(each)) + 0.25, np.cumsum(each) - 0.75 * each
    assert Repeated(cycles, rates).total(ages) == pytest.approx(totals)
    assert Repeated(cycles, rates).reaching(totals[each > 0]) == pytest.approx(ages[each > 0])


def test_the_order_of_blocks_counts_when_the_life_ends_within_the_first_pass(beam):
    life = beam.quantile(0.05)
    assert under(beam, 0.25, **blocks((2, life), (1, life / 2))).quantile(0.05) == pytest.approx(life / 8)
    assert under(beam, 0.25, **blocks((1, life / 2), (2, life))).quantile(0.05) == pytest.approx(life / 2 + life / 16)
    assert under(beam, 0.25, **blocks((0, 1e7), (1, 0.4 * life))).quantile(0.05) == pytest.approx(3e7 + life)


def test_short_blocks_give_miners_sum(beam):
    life = under(beam, 0.25, **blocks((1, 6), (1.6, 1), (9, 0), (0.5, 3))).summary["life"]
    for key in "p05", "mean":
        assert life[key] == pytest.approx(beam.summary["life"][key] * 10 / (6 + 1.6**3 + 3 / 8), rel=1e-4)


def test_the_mean_life_counts_long_rests(beam):
    rested = under(beam, 0.25, **blocks((1, 1e6), (0, 1e8)))
    rests = beam.survival(1e6 * np.arange(1, 100)).sum()
    assert rested.summary["life"]["mean"] == pytest.approx(beam.summary["life"]["mean"] + 1e8 * rests, rel=1e-3)


@pytest.mark.parametrize(("variation", "force"), [(0.2, 0.25), (1, 0.02), (1, 8), (0.5, 15), (2, 2)])
def test_gamma_loads_against_quadrature_over_the_sum(beam, variation, force):
    result, shape = under(beam, force, **random("gamma", variation)), gamma_shape(variation)
    scale, levels = (force / special.poch(shape, 1 / 3)) ** 3, (np.arange(200_000) + 0.5) / 200_000

    def failed(cycles):
        return np.mean(-np.expm1(-beam.summary["Q"] * (scale * stats.gamma.ppf(levels[::4], cycles * shape)) ** 1.5))

    life = result.summary["life"]
    for key, p in ("p05", 0.05), ("p50", 0.5):
        room = 4 * life["standard_error"][key] + 3e-4 * life[key]
        assert room < 0.03 * life[key]
        assert failed(life[key] - room) < p < failed(life[key] + room)


@pytest.mark.parametrize("force", [14, 4])
@pytest.mark.parametrize(("distribution", "variation"), [("lognormal", 0.3), ("lognormal", 1), (OBSERVED, None)])
def test_short_lives_against_sequences_drawn_load_by_load(beam, distribution, variation, force):
    """The mean of exp(−H), which the exp of the mean H misses by far where the loads vary much."""
    result = under(beam, force, **random(distribution, variation))
    ages = np.unique(np.ceil(result.quantile([0.05, 0.2, 0.5, 0.8]))).astype(int)
    sums = np.cumsum((force * draw(distribution, variation, (20_000_000 // max(ages[-1], 50), ages[-1]))) ** 3, axis=1)
    survived = np.exp(-beam.summary["Q"] * sums[:, ages - 1] ** 1.5)
    allowed = 4 * survived.std(axis=0) / np.sqrt(len(sums)) + 0.005 * (1 - survived.mean(axis=0))
    assert np.all(np.abs(result.survival(ages) - survived.mean(axis=0)) < allowed)


@pytest.mark.parametrize(("distribution", "variation"), [("gamma", 1), ("lognormal", 0.3), (OBSERVED, None)])
def test_a_life_of_a_billion_follows_the_law_of_large_numbers_in_little_memory(beam, distribution, variation):
    if distribution == "gamma":
        cube = gamma_shape(1) / special.poch(gamma_shape(1), 1 / 3) ** 3
    else:
        cube = 1.09**3 if variation else np.mean(np.power(OBSERVED, 3)) / np.mean(OBSERVED) ** 3
    tracemalloc.start()
    summary = under(beam, 0.01, **random(distribution, variation)).summary
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 1e9 < summary["life"]["p05"] == pytest.approx(beam.quantile(0.05) * 25**3 / cube, rel=1e-4)
    assert list(summary["equivalent_load_ratio"].values()) == pytest.approx([cube ** (1 / 3)] * 2, rel=1e-4)
    assert peak < 30e6


def test_the_equivalent_load_gives_the_same_life(beam):
    summary = under(beam, 8, **random("gamma", 1)).summary
    ratios = summary["equivalent_load_ratio"]
    assert ratios["p05"] > 1.1 * ratios["p50"]
    for key, p in ("p05", 0.05), ("p50", 0.5):
        assert under(beam, 8 * ratios[key]).quantile(p) == pytest.approx(summary["life"][key])


def test_the_standard_error_is_the_spread_between_seeds(beam):
    lives = [under(beam, 6, **random("gamma", 0.5, seed=seed)).summary["life"] for seed in [*range(16), 0]]
    assert lives[0] == lives[-1]
    for key in "p05", "p50":
        assert 0.5 < np.std([life[key] for life in lives]) / lives[0]["standard_error"][key] < 1.7


@pytest.mark.parametrize("law", [GammaLoads(0.4, 3), LognormalLoads(0.4), ObservedLoads(np.array(OBSERVED))], ids=type)
@pytest.mark.parametrize("loads", [1, 5, 40, 300])
def test_a_sum_drawn_at_once_has_the_law_of_one_drawn_load_by_load(law, loads):
    name = {GammaLoads: "gamma", LognormalLoads: "lognormal", ObservedLoads: OBSERVED}[type(law)]
    at_once = np.exp(law.log_sums(loads, np.array([3.0]), 50_000, np.random.default_rng(1))[0])
    singly = np.sum(draw(name, 0.4, (50_000, loads)) ** 3, axis=1)
    assert stats.ks_2samp(at_once.round(8), singly.round(8)).pvalue > 1e-4
    assert stats.ks_2samp(1.1 * at_once, singly).pvalue < 1e-4


@pytest.mark.parametrize(
    ("slope", "variation", "factor"), [(16, 1, 0.05), (20, 1, 0.05), (40, 0.5, 0.4), (100, 0.5, 1)]
)
def test_a_steep_slope_under_wide_loads_fails_about_at_the_first_load_that_is_too_large(slope, variation, factor):
    """The mean of P^slope then comes from loads that no life ever meets."""
    beam = run(theory_case(fatigue={"slope": slope, "weibull_modulus": 2}))
    loads = stats.lognorm(np.sqrt(np.log1p(variation**2)), scale=0.25 * factor / np.sqrt(1 + variation**2))
    strengths = (np.log(1 / (1 - (np.arange(2000) + 0.5) / 2000)) / beam.summary["Q"]) ** (1 / (2 * slope))
    life = under(beam, 0.25 * factor, **random("lognormal", variation)).quantile(0.5)
    # Smaller loads add their damage too, so this survival is an upper bound, and a close one.
    assert 0.49 < np.mean(np.exp(life * np.log1p(-loads.sf(strengths)))) < 0.65


def test_a_life_that_rests_on_rare_loads_is_warned_of(beam):
    result = run(theory_case(cycles=random("lognormal", 2), output={"probabilities": [1e-7]}))
    assert "sampling" in codes(result.summary)
    assert codes(under(beam, 0.25, **random("lognormal", 0.3)).summary) == []


@pytest.mark.parametrize("cycles", [random("gamma", 0), random("lognormal", 0), random([7, 7]), blocks((1, 3))])
def test_loads_that_do_not_vary_are_constant(beam, cycles):
    assert under(beam, 0.25, **cycles).quantile([0.05, 0.5]) == pytest.approx(beam.quantile([0.05, 0.5]), rel=1e-5)


@pytest.mark.parametrize(("force", "cycles"), [(0, random("gamma", 1)), (0, random([1, 2])), (1, blocks((0, 10)))])
def test_no_load_gives_an_unbounded_life_under_any_cycles(beam, force, cycles):
    result = under(beam, force, **cycles)
    assert result.summary["life"]["p05"] is result.summary["life"]["mean"] is None
    assert result.survival(1e30) == 1


@pytest.mark.parametrize("cycles", [random("gamma", 0.2), random("lognormal", 0.1), blocks((1, 9), (1.5, 1))])
@pytest.mark.parametrize(("slope", "modulus"), [(20, 10), (100, 2), (2, 100)])
def test_an_exponent_of_200_does_not_overflow(cycles, slope, modulus):
    result = run(theory_case(fatigue={"strength": "50 MPa", "slope": slope, "weibull_modulus": modulus}))
    assert 0 < under(result, 0.25, **cycles).quantile(0.05) < result.quantile(0.05) < np.inf


def test_another_loading_equals_a_new_run(beam):
    again = run(theory_case("cartiaux", load={"force": "0.5 MN"}, cycles=blocks((1, 5), (2, 1))))
    assert under(beam, 0.5, **blocks((1, 5), (2, 1))).summary == again.summary


@pytest.mark.parametrize(
    ("cycles", "key", "remedy"),
    [
        (random("gamma", -0.1), "cycles.variation", "zero or more"),
        (random("gamma", 20), "cycles.variation", "Write 20% as 0.2"),
        (random("gamma"), "cycles.variation", "Add"),
        (random([1, 2], 0.2), "cycles.variation", "Remove"),
        (random("normal", 0.2), "cycles.distribution", "lognormal"),
        (random([0, 0]), "cycles.distribution", "positive"),
        (random([1, -2]), "cycles.distribution, item 2", "zero or more"),
        (random("gamma", 0.2, seed=-1), "cycles.seed", "whole number"),
        ({"variation": 0.2}, "cycles.variation", "Set that kind"),
        ({"kind": "block"}, "cycles.kind", "blocks"),
        ({"kind": "blocks"}, "cycles.blocks", "Add"),
        (blocks(), "cycles.blocks", "positive count"),
        (blocks((1, 5), (1, -5)), "cycles.blocks.cycles, item 2", "zero or more"),
        (blocks((-1, 5)), "cycles.blocks.factor, item 1", "zero or more"),
        ({"kind": "blocks", "blocks": [[1, 5]]}, "cycles.blocks, item 1", "factor = "),
        ({"kind": "blocks", "blocks": [{"factor": 1, "cycle": 5}]}, "cycles.blocks.cycle, item 1", "cycles"),
        ({"kind": "blocks", "blocks": {"file": "absent.csv"}}, "cycles.blocks.file", "Check the path"),
    ],
)
def test_bad_cycles_name_the_key_and_the_remedy(cycles, key, remedy):
    with pytest.raises(InputError, match=f"^{key}: .*{remedy}"):
        run(theory_case(cycles=cycles))
