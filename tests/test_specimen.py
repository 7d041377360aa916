"""Specimens: sections 2 and 3 of the paper."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from cases import KAPPA
from femfatigue import InputError, SNField
from sampling import require_law, require_quantile

CURVE = {"strength": 200, "cycles": 2e6, "probability": 0.05, "slope": 3}
WEIBULL = SNField.basquin(**CURVE, weibull_modulus=1.5)
FIELDS = {
    "Weibull": WEIBULL,
    "lognormal": SNField.basquin(**CURVE, log10_std=0.25),
    "Gamma, with a fatigue limit": SNField(lambda s: np.where(s > 100, 1e9 / (s - 99) ** 2, np.inf), stats.gamma(3)),
}
every_field = pytest.mark.parametrize("field", FIELDS.values(), ids=FIELDS)


def test_the_weibull_basquin_field_is_the_papers():
    assert WEIBULL.scale(np.array([150.0])) == pytest.approx(KAPPA / 150**3)
    assert WEIBULL.quantile([200, 100], 0.05) == pytest.approx([2e6, 16e6])
    damage = np.array([0, 0.3, 1, 20])
    assert WEIBULL.survival(damage, 0.05) == pytest.approx(0.95 ** (damage**1.5))


def test_a_lognormal_field_has_its_standard_deviation():
    lives = FIELDS["lognormal"].quantile(200, [0.05, 0.5, stats.norm.cdf(1)])
    assert lives[0] == pytest.approx(2e6)
    assert np.log10(lives[2] / lives[1]) == pytest.approx(0.25)


@every_field
@given(p=st.floats(1e-12, 1 - 1e-6))
def test_quantile_curves_are_multiples_of_the_scale(field, p):
    severities = np.array([120.0, 350.0])
    assert field.quantile(severities, p) == pytest.approx(field.shape.ppf(p) * field.scale(severities), rel=1e-6)


@every_field
def test_miners_life_is_the_quantile_of_lives_under_a_variable_sequence(field):
    """Theorem 2.3. Each specimen is worn down cycle by cycle, until its health is gone."""
    severities = np.random.default_rng(1).uniform(0.4, 1, 800) * (1500 if field.shape.dist.name == "gamma" else 3000)
    severities = np.tile(severities, 200)
    health, lives = field.initial_health(40_000, seed=2), np.zeros(40_000)
    for step in np.array_split(np.cumsum(1 / field.scale(severities)), 200):
        lives += np.searchsorted(step, health)
    assert lives.max() < len(severities)
    for p in 0.05, 0.5, 0.9:
        require_quantile(lives + 0.5, p, field.miner_life(severities[:800], p))
    assert field.sample_lives(severities[:800], 40_000, seed=2) == pytest.approx(lives + 0.5, abs=0.5001)


@every_field
def test_miners_damage_is_the_quantile_of_the_random_damage(field):
    severities, cycles = [120, 280, 90, 180], [2e5, 4e4, 1e6, 1e5]
    random = field.random_damage(field.initial_health(40_000), severities, cycles)
    for p in 0.05, 0.5:
        require_quantile(random[:, -1], 1 - p, field.damage(severities, p, cycles)[-1])


@every_field
def test_survival_follows_from_the_damage_at_any_probability(field):
    severities, cycles = np.tile([120, 280, 180], 20_000), np.tile([2400, 400, 1200], 20_000)
    ages, lives = np.r_[0, np.cumsum(cycles)], field.sample_lives(severities[:3], 20_000, cycles[:3])
    for p in 0.01, 0.7:
        damage = np.r_[0, field.damage(severities, p, cycles)]
        require_law(lives, lambda n, p=p, damage=damage: field.survival(np.interp(n, ages, damage), p))


@every_field
def test_health_falls_by_the_same_amount_for_all_and_ends_with_the_life(field):
    initial, severities, cycles = field.initial_health(50, seed=3), [150, 300] * 400, 2e4
    health, damage = field.health(initial, severities, cycles), field.random_damage(initial, severities, cycles)
    assert -np.diff(health) == pytest.approx(np.tile(cycles / field.scale(np.array(severities[1:], float)), (50, 1)))
    alive = cycles * np.arange(1, 801) < field.sample_lives([150, 300], 50, cycles, seed=3)[:, None]
    assert 0 < alive.mean() < 1
    assert np.array_equal(health > 0, alive)
    assert np.array_equal(damage < 1, alive)


def test_a_virtual_test_follows_the_field_and_its_seed():
    lives = WEIBULL.sample_lives(200, 20_000, seed=7)
    require_law(lives, lambda n: np.exp(-((n * 200**3 / KAPPA) ** 1.5)))
    assert np.array_equal(lives, WEIBULL.sample_lives(200, 20_000, seed=7))
    assert not np.array_equal(lives, WEIBULL.sample_lives(200, 20_000, seed=8))


@every_field
def test_no_stress_gives_an_unbounded_life(field):
    assert field.quantile(0, 0.5) == field.miner_life([0, 0], 0.5) == field.sample_lives(0, 1)[0] == np.inf
    assert field.survival(field.damage([0], 0.05), 0.05) == 1


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda: WEIBULL.quantile(200, 5), "probability"),
        (lambda: WEIBULL.quantile(-200, 0.5), "severity"),
        (lambda: WEIBULL.quantile("200 MPa", 0.5), "severity"),
        (lambda: WEIBULL.damage([100, 200], 0.5, [1, 2, 3]), "severities"),
        (lambda: WEIBULL.miner_life([], 0.5), "severities"),
        (lambda: WEIBULL.survival(np.nan, 0.5), "damage"),
        (lambda: WEIBULL.sample_lives(200, -1), "count"),
        (lambda: WEIBULL.initial_health(1e12), "count"),
        (lambda: WEIBULL.initial_health(5, seed=-1), "seed"),
        (lambda: SNField.basquin(**CURVE), "weibull_modulus"),
        (lambda: SNField.basquin(**CURVE, weibull_modulus=0), "weibull_modulus"),
        (lambda: SNField.basquin(**CURVE | {"slope": -3}, log10_std=0.2), "slope"),
        (lambda: SNField(WEIBULL.scale, stats.norm(1, 0.1)), "shape"),
        (lambda: SNField(WEIBULL.scale, stats.gamma), "shape"),
        (lambda: SNField(WEIBULL.scale, stats.poisson(3)), "shape"),
        (lambda: SNField(lambda s: 100 - s, stats.expon()).quantile(200, 0.5), "scale"),
    ],
)
def test_a_bad_argument_is_named(call, name):
    with pytest.raises(InputError, match=f"^{name}"):
        call()
