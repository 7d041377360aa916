"""The Poisson flaw model, which makes no use of the hazard integral, against that integral."""

import warnings

import numpy as np
import pytest
from scipy import stats

import femfatigue
from cases import case, run, small_solid_case, theory_case
from femfatigue.weakest_link.poisson import weakest_flaws
from femfatigue.weakest_link.scatter import Distribution
from sampling import WRONG, fits_shares, require_law, require_quantile, require_shares

LAW = case()["fatigue"]
PITS = LAW | {"specimen_size": "10 cm^2", "strength": "105 MPa", "slope": 5, "weibull_modulus": 2}
BLOCKS = {"kind": "blocks", "blocks": [{"factor": 0.7, "cycles": 2e6}, {"factor": 1.5, "cycles": 3e5}]}
SHORT_LIFE = {"force": "12 MN"}
CASES = {
    "the paper": theory_case("cartiaux"),
    "finite elements": small_solid_case(load={"step": "0.5 m"}),
    "lognormal scatter": theory_case(fatigue={"weibull_modulus": None, "log10_std": 0.25}),
    "uneven density": theory_case(fatigue={"flaw_density": lambda x, y, z: 0.2 + (x / 10) ** 2}),
    "Gamma loads": theory_case(load=SHORT_LIFE, cycles={"kind": "random", "distribution": "gamma", "variation": 1}),
    "two populations, blocks": theory_case(cycles=BLOCKS) | {"fatigue": [LAW, PITS]},
    "two populations, lognormal loads": theory_case(
        load={"force": "2 MN"}, cycles={"kind": "random", "distribution": "lognormal", "variation": 0.6}
    )
    | {"fatigue": [LAW, PITS | {"strength": "300 MPa"}]},
}


def simulate(tables, count, seed=0):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return femfatigue.simulate(tables, count, seed)


def counts_in_cells(result, points):
    """The beam's cells are boxes. A point on a face counts for one of the cells there."""
    corners = result.points[result.grid.cell_connectivity.reshape(-1, 20)]
    inside = (points[:, None] >= corners.min(axis=1) - 1e-9) & (points[:, None] <= corners.max(axis=1) + 1e-9)
    assert inside.all(axis=2).any(axis=1).all()
    return np.bincount(inside.all(axis=2).argmax(axis=1), minlength=len(corners))


@pytest.mark.parametrize("tables", CASES.values(), ids=CASES)
def test_simulated_structures_follow_the_survival_curve_and_the_failure_density(tables):
    result, simulated = run(tables), simulate(tables, 30_000)
    require_law(simulated.lives, result.survival)

    counts, shares = counts_in_cells(result, simulated.points), result.failure_probability
    assert fits_shares(counts, shares)
    likelier = result.failure_density > np.median(np.repeat(result.failure_density, counts))
    require_shares([counts[likelier].sum(), counts[~likelier].sum()], [shares[likelier].sum(), shares[~likelier].sum()])
    if len(flaws := result.summary["populations"]) > 1:
        require_shares(np.bincount(simulated.populations), [population["share"] for population in flaws])


def test_failure_points_reject_a_density_whose_exponent_is_wrong_by_a_tenth():
    tables = theory_case(structure={"divisions": [10, 4, 1]})
    result = run(tables)
    counts = counts_in_cells(result, simulate(tables, 200_000).points)
    assert fits_shares(counts, result.failure_probability)
    for factor in WRONG:
        wrong = run(tables | {"fatigue": LAW | {"weibull_modulus": 1.5 * factor}})
        assert not fits_shares(counts, wrong.failure_probability)


def test_size_effect_a_structure_is_the_weakest_of_its_parts():
    """Eight beams in a chain are one beam with eight times the flaws, and under Weibull 8^(−1/m) times the life."""
    chains = simulate(theory_case(), 8 * 15_000).lives.reshape(-1, 8).min(axis=1)
    require_law(chains, run(theory_case(fatigue={"flaw_density": 8})).survival)
    require_quantile(chains, 0.5, run(theory_case()).quantile(0.5) * 8 ** (-1 / 1.5))


@pytest.mark.parametrize("specimens", [0.2, 1, 5000])
def test_size_effect_survival_is_the_specimens_to_the_power_of_the_size(specimens):
    """Under a uniform stress, for a shape that is not Weibull's."""
    law = stats.gamma(2)
    flaws = weakest_flaws(
        lambda count, rng: (np.zeros((count, 3)), np.zeros(count)),
        specimens,
        0,
        Distribution(law, 0.05),
        30_000,
        np.random.default_rng(0),
    )
    require_law(np.exp(flaws.log_exposures), lambda damage: law.sf(damage * law.ppf(0.05)) ** specimens)


def test_a_simulation_follows_its_seed():
    first, again, other = (simulate(theory_case(), 20, seed) for seed in (1, 1, 2))
    assert np.array_equal(first.lives, again.lives)
    assert np.array_equal(first.points, again.points)
    assert not np.array_equal(first.lives, other.lives)


def test_unloaded_structures_never_fail():
    assert np.all(simulate(theory_case(load={"force": "0 kN"}), 5).lives == np.inf)


@pytest.mark.parametrize("count", [0, -5, 2.5, "ten", 1e9])
def test_a_bad_count_is_refused(count):
    with pytest.raises(femfatigue.InputError, match=r"^count"):
        simulate(theory_case(), count)


def test_a_simulation_that_would_not_end_is_refused():
    with pytest.raises(femfatigue.InputError, match="Ask for at most"):
        simulate(theory_case(fatigue={"weibull_modulus": 60}), 1_000_000)
