"""The fit's estimates and intervals, against exact theory, a general optimiser and simulation."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

from femfatigue.fitting.fit import LIMITS, fit_curve
from femfatigue.fitting.sample import Sample

LEVELS = 200, 260, 340, 440
SCATTERS = {"weibull": 1.5, "lognormal": 0.25}


def law(name, scatter):
    """Of ln N, in SciPy's terms."""
    return stats.gumbel_l(scale=1 / scatter) if name == "weibull" else stats.norm(scale=scatter * math.log(10))


def lives(random, ranges, name="weibull", slope=3, scatter=None):
    """With a strength of 200 MPa."""
    scatter = scatter or SCATTERS[name]
    if name == "weibull":
        factors = (random.exponential(size=len(ranges)) / -math.log(0.95)) ** (1 / scatter)
    else:
        factors = 10 ** (scatter * (random.normal(size=len(ranges)) + 1.6448536))
    return 2e6 * (200 / ranges) ** slope * factors


def stopped(ranges, cycles, limit=math.inf):
    return Sample.of(ranges, np.minimum(cycles, limit), cycles < limit)


def log_likelihood(sample, name, slope, strength, scatter):
    residual = law(name, scatter)
    logs = np.log(sample.cycles / 2e6) + slope * np.log(sample.ranges / strength) + residual.ppf(0.05)
    return sample.counts @ np.where(sample.failed, residual.logpdf(logs) - np.log(sample.cycles), residual.logsf(logs))


@pytest.mark.parametrize("name", SCATTERS)
def test_the_estimate_is_the_one_that_a_general_optimiser_finds(name):
    ranges = np.resize(LEVELS, 24)
    sample = stopped(ranges, lives(np.random.default_rng(1), ranges, name), 3e6)
    fit = fit_curve(sample, name)
    found = optimize.minimize(
        lambda logs: -log_likelihood(sample, name, *np.exp(logs)),
        np.log([3, 200, SCATTERS[name]]),
        method="Nelder-Mead",
        options={"xatol": 1e-6},
    )
    assert 6 < sample.specimens - sample.failures < 18
    assert [fit.slope, fit.strength, fit.weibull_modulus or fit.log10_std] == pytest.approx(np.exp(found.x), rel=1e-5)
    assert fit.log_likelihood == pytest.approx(-found.fun, abs=1e-7)


@pytest.mark.parametrize("name", SCATTERS)
@pytest.mark.parametrize(
    ("ranges", "cycles", "limit"),
    [
        ([1000, 1000, 1020, 1020, 1040, 1040], [9e8, 2e7, 4e6, 3e5, 7e3, 9e4], math.inf),
        ([2, 2, 900, 900, 40], [3e11, 1e12, 20, 3, 8e6], math.inf),
        ([300, 300, 400, 400] + [100, 200, 300, 400] * 50, [9e5, 5e5, 2e5, 4e5] + [1e6] * 200, 1e6),
        ([300, 300, 301, 400, 400, 400, 400], [1e6, 1.1e6, 1e6, 1e5, 1.1e5, 1, 9e4], math.inf),
        ([200, 200, 300, 300, 400, 400, 10], [5e6, 5.2e6, 1e6, 1.04e6, 3e5, 3.1e5, 1e7], 1e7),
    ],
)
def test_awkward_tests_still_reach_the_maximum_and_give_distinct_draws(name, ranges, cycles, limit):
    sample = stopped(np.array(ranges), np.array(cycles), limit)
    fit = fit_curve(sample, name)
    best = np.array([fit.slope, fit.strength, fit.scatter])
    assert fit.log_likelihood == pytest.approx(log_likelihood(sample, name, *best))
    for step in np.vstack([np.eye(3), -np.eye(3)]):
        assert log_likelihood(sample, name, *(best * (1 + 1e-4 * step))) < fit.log_likelihood
    assert len(set(fit.draws.slope)) > 2500


@pytest.mark.parametrize("count", [5, 20, 200])
def test_lognormal_intervals_are_students_and_the_exact_tolerance_limits(count):
    ranges = np.geomspace(200, 440, count)
    cycles = lives(np.random.default_rng(2), ranges, "lognormal")
    fit, logs = fit_curve(stopped(ranges, cycles), "lognormal"), np.log(ranges)
    line, freedom = stats.linregress(logs, np.log(cycles)), count - 2
    deviation = line.stderr * logs.std() * math.sqrt(count)
    assert fit.slope == pytest.approx(-line.slope)

    levels = [stats.t.cdf((np.array(fit.intervals["slope"]) + line.slope) / line.stderr, freedom)]
    levels += [stats.chi2.sf(freedom * (deviation / math.log(10) / np.array(fit.intervals["log10_std"])) ** 2, freedom)]
    for stress, probability in (300, 0.05), (100, 1e-6):
        lever = math.sqrt((1 + (math.log(stress) - logs.mean()) ** 2 / logs.var()) / count)
        limits = np.quantile(fit.draws.log_life(fit.shape, stress, probability), LIMITS)
        scores = (line.intercept + line.slope * math.log(stress) - limits) / deviation / lever
        levels += [stats.nct.sf(scores, freedom, -stats.norm.ppf(probability) / lever)]
    assert np.array(levels) == pytest.approx(np.tile(LIMITS, (4, 1)), abs=0.005)


@pytest.mark.parametrize("name", SCATTERS)
@pytest.mark.parametrize("limit", [math.inf, 4e6])
def test_intervals_from_twenty_specimens_cover_at_their_stated_rate(name, limit):
    """The fourth quantity is the 5% life at 100 MPa of a structure 60,000 specimens large."""
    random, ranges, tail = np.random.default_rng(3), np.resize(LEVELS, 20), 1 - 0.95 ** (1 / 60_000)
    residual = law(name, SCATTERS[name])
    truth = [3, math.log(SCATTERS[name]), math.log(200), math.log(16e6) + residual.ppf(tail) - residual.ppf(0.05)]
    found = []
    for _ in range(350):
        fit = fit_curve(stopped(ranges, lives(random, ranges, name), limit), name)
        slope, scatter, strength = fit.intervals.values()
        life = np.quantile(fit.draws.log_life(fit.shape, 100, tail), LIMITS)
        found.append([slope, np.log(scatter), np.log(np.clip(strength, 1, 1e4)), life])
    low, high = np.transpose(found, (2, 0, 1))

    def coverage(share):
        return (np.abs(truth - (low + high) / 2) <= share * (high - low) / 2).mean(axis=0)

    assert coverage(1) == pytest.approx(0.95, abs=0.03)
    assert coverage(0.8).max() < 0.92


def test_counts_stand_for_repeated_rows_in_any_order():
    ranges, cycles = np.array([200, 200, 300, 300, 400]), np.array([1e7, 6e6, 9e5, 2e6, 4e5])
    counted = fit_curve(Sample.of(ranges, cycles, cycles < 1e7, [3, 1, 2, 1, 1]))
    rows = [4, 0, 2, 1, 0, 3, 2, 0]
    repeated = fit_curve(stopped(ranges[rows], cycles[rows], 1e7))
    assert (counted.sample.specimens, counted.sample.failures) == (8, 5)
    assert (counted.slope, counted.intervals) == (repeated.slope, repeated.intervals)


@pytest.mark.parametrize(
    ("ranges", "cycles", "cause"),
    [
        ([200, 300, 400, 400], [1e7] * 4, "none of the 4 specimens failed"),
        ([300, 300.2, 299.9, 300], [1e5, 2e5, 3e5, 4e5], "all tests are at one stress level"),
        ([300, 300, 300, 300, 200], [1e5, 2e5, 3e5, 4e5, 1e7], "failed at one stress level only, a range of 300"),
        ([400, 300, 300, 200], [1e5, 5e5, 3e5, 1e7], "only 3 specimens failed"),
        ([400, 200, 100, 100], [31250, 250000, 2e6, 2e6], "no scatter"),
        ([200, 200, 400, 400], [1e5, 2e5, 1e6, 3e6], "life rises with the stress"),
        ([200, 200, 400, 400], [1e5, 2e5, 1e5, 2e5], "life does not fall"),
    ],
)
def test_tests_that_identify_no_curve_are_refused(ranges, cycles, cause):
    with pytest.raises(ValueError, match=cause):
        fit_curve(stopped(np.array(ranges), np.array(cycles), 1e7))


def test_tests_that_allow_a_level_line_leave_the_strength_without_a_bound():
    fit = fit_curve(stopped(np.array([300, 300, 300, 320, 320]), np.array([1e5, 4e5, 9e5, 6e4, 5e5])))
    assert fit.intervals["slope"][0] < 0 == fit.intervals["strength"][0]
    assert "do not even show that life falls" in dict(fit.warnings)["wide"]


def test_warnings_name_what_is_wrong_and_spare_good_tests():
    random, ranges = np.random.default_rng(4), np.resize(np.geomspace(150, 450, 6), 180)
    good = lives(random, ranges)

    def warned(cycles, name="weibull", count=180):
        return dict(fit_curve(stopped(ranges[:count], cycles[:count]), name).warnings)

    assert warned(good) == {}
    assert list(warned(good, count=8)) == ["wide"]
    assert list(warned(good, "lognormal")) == ["scatter"]
    assert "flattens towards low stresses" in warned(good * (1 - 140 / ranges) ** -2)["misfit"]
    assert "lives at low stresses fall short" in warned(good * (1 - 140 / ranges))["misfit"]
    fanned = good * np.exp(-2 * random.exponential(size=180) * (ranges < 200))
    assert "the scatter grows towards low stresses" in warned(fanned)["misfit"]
