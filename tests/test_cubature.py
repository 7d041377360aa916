"""The integral of s^k, on fields whose integral is known."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from femfatigue.cycles.severity import peak_von_mises
from femfatigue.weakest_link import cubature
from femfatigue.weakest_link.cubature import adapt, power

FIELDS = {
    "bending": (lambda x, y, z: y, lambda k: 1 / (k + 1)),
    "three-point bending": (lambda x, y, z: (1 - np.abs(2 * x - 1)) * np.abs(2 * y - 1), lambda k: 1 / (k + 1) ** 2),
    "corner": (lambda x, y, z: x * y * z, lambda k: 1 / (k + 1) ** 3),
    "kink off centre": (lambda x, y, z: np.minimum(z / 0.3, (1 - z) / 0.7), lambda k: 1 / (k + 1)),
}


def sampler(field, scale=1):
    def sample(cells, local):
        severity = scale * field(*np.moveaxis(np.broadcast_to(local, (len(cells), *local.shape[1:])), -1, 0))
        return np.ones_like(severity), severity

    return sample


@pytest.mark.parametrize("name", FIELDS)
@given(exponent=st.floats(1, 1000), scale=st.sampled_from([1e-6, 1, 1e6]))
def test_the_tolerance_is_met_for_any_exponent(name, exponent, scale):
    field, exact = FIELDS[name]
    found = adapt(sampler(field, scale), 1, power(exponent), 1e-4)
    assert found.log_integral(power(exponent)) == pytest.approx(
        np.log(exact(exponent)) + exponent * np.log(scale), abs=2e-4
    )
    assert found.weights.min() > 0
    assert found.weights.sum() == pytest.approx(1)


def test_stopping_at_the_limit_shows_in_the_error(monkeypatch):
    monkeypatch.setattr(cubature, "MOST_EXTRA_PATCHES", 2)
    found = adapt(sampler(FIELDS["bending"][0]), 1, power(100), 1e-4)
    assert found.error > abs(np.exp(found.log_integral(power(100))) * 101 - 1) > 0.05


@given(st.integers(0, 1000))
def test_severity_is_the_largest_von_mises_from_principal_stresses(seed):
    stress = np.random.default_rng(seed).normal(size=(2, 6, 3, 5))
    principal = np.linalg.eigvalsh(np.moveaxis(stress, 1, -1)[..., [[0, 3, 5], [3, 1, 4], [5, 4, 2]]])
    expected = np.sqrt(((principal - np.roll(principal, 1, axis=-1)) ** 2).sum(axis=-1) / 2).max(axis=-1)
    assert peak_von_mises(stress) == pytest.approx(expected)
