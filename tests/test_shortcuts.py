"""Each quick way to a number, against the plain way."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import sparse
from scipy.special import logsumexp

from cases import PAPER, run, small_solid_case
from femfatigue import quantities
from femfatigue.cycles import rules
from femfatigue.cycles.counter import Counter, Swing
from femfatigue.cycles.remembered import Remembered
from femfatigue.cycles.severity import peak_severity, peak_von_mises
from femfatigue.machine import core_count
from femfatigue.mesh.sizing import EvenGrid
from femfatigue.stresses import assembly, mixing
from femfatigue.stresses.beam_load import footprint_loads
from femfatigue.stresses.finite_element import FiniteElementStresses
from femfatigue.stresses.material import Elastic
from femfatigue.stresses.source import Chunk
from femfatigue.threads import in_threads
from femfatigue.weakest_link.hazard import WeibullHazard
from femfatigue.weakest_link.life import KnownLoadLife, SteadyLife
from femfatigue.weakest_link.logs import log_sum
from femfatigue.weakest_link.scatter import Weibull
from solids import bar_mesh

STEEL = Elastic(210e3, 0.3)
SEEDS = st.integers(0, 2**32)


def test_the_usual_units_are_pint_s():
    registry = quantities._registry()
    for unit in quantities._USUAL:
        for inside in "m", "m**2", "m**3", "MN", "MN*m", "MPa":
            one = registry.Quantity(1.0, unit)
            expected = pytest.approx(one.m_as(inside), rel=1e-14, abs=0) if one.is_compatible_with(inside) else None
            assert quantities._factor(unit, inside) == expected


@given(arrays(float, (3, 4), elements=st.floats(-1e4, 1e4) | st.just(-np.inf)), st.sampled_from([None, 0, 1]))
def test_a_sum_of_logarithms_is_scipy_s(logs, axis):
    with np.errstate(divide="ignore", invalid="ignore"):
        expected = logsumexp(logs, axis)
    assert log_sum(logs, axis) == pytest.approx(expected, rel=1e-12)


@given(SEEDS, st.sampled_from([5, 1000, 2**62]))
def test_ranks_are_those_of_unique(seed, largest):
    keys = np.random.default_rng(seed).integers(largest, size=(7, 9))
    distinct, places = assembly._ranked(keys)
    assert distinct.tolist() == sorted(set(keys.ravel().tolist()))
    assert (distinct[places] == keys).all()


def test_holding_unknowns_cuts_their_rows_and_columns_and_gives_the_rows():
    upper = assembly.upper_stiffness(bar_mesh("mixed", (2, 2, 2)), STEEL)
    whole, fixed = upper.toarray() + np.triu(upper.toarray(), 1).T, np.array([7, 0, 31, 32])
    assert assembly.hold(upper, fixed).toarray() == pytest.approx(whole[fixed])
    expected = whole.copy()
    expected[fixed] = expected[:, fixed] = 0
    expected[fixed, fixed] = whole[fixed, fixed]
    assert assembly.symmetric_product(upper, np.eye(len(whole))) == pytest.approx(expected)


def test_a_product_in_bands_is_the_whole_product():
    upper = assembly.upper_stiffness(EvenGrid(PAPER, (40, 4, 2)).mesh(), STEEL)
    vectors, plain = np.random.default_rng(0).normal(size=(upper.shape[0], 2)), upper.tocsr()
    assert len(upper.data) > 50_000
    assert assembly.symmetric_product(upper, vectors) == pytest.approx((plain + sparse.triu(plain, 1).T) @ vectors)


@given(st.integers(200, 500), st.floats(0.05, 6), st.booleans())
def test_a_mix_of_fewer_loads_gives_back_all(count, footprint, with_a_fixed_load):
    mesh, positions = EvenGrid(PAPER, (12, 1, 1)).mesh(), np.linspace(0, 20, count)
    loads = footprint_loads(mesh, (footprint, 0.1), np.array([0.1, -1, 0]), positions).tolil()
    loads[[5, 50]] = 3.0 * with_a_fixed_load
    fewer, mix = mixing.spanning(loads.tocsc())
    assert fewer.shape[1] <= 26
    assert np.abs(mix.of(fewer.toarray()) - loads.toarray()).max() < 1e-9
    assert np.abs(mix.only(np.array([9, 2])).of(fewer.toarray()) - loads.toarray()[:, [9, 2]]).max() < 1e-9


@pytest.mark.parametrize("track", [None, "0.1 m"], ids=["beam", "any solid"])
def test_mixed_positions_give_the_life_of_solved_ones(monkeypatch, track):
    tables, mixes, made = small_solid_case(load={"step": "25 mm", "track": track}), [], mixing.Mix
    monkeypatch.setattr(mixing, "Mix", lambda factors: mixes.append(1) or made(factors))
    mixed = run(tables | {"probes": {"foot": ["3 m", "-0.6575 m", "0 m"]}}).summary
    assert mixes
    monkeypatch.setattr(mixing, "_FEWEST", 10**9)
    solved = run(tables | {"probes": {"foot": ["3 m", "-0.6575 m", "0 m"]}}).summary
    assert [mixed["Q"], mixed["Q_error"]] == pytest.approx([solved["Q"], solved["Q_error"]], rel=1e-6, abs=0)
    assert mixed["probes"]["foot"]["displacement"] == pytest.approx(solved["probes"]["foot"]["displacement"], abs=1e-10)


def random_source(rng, states):
    mesh = bar_mesh("mixed", (2, 2, 2))
    material = Elastic(np.array([210e3, 70e3]), np.array([0.3, 0.2]), rng.integers(2, size=len(mesh.cells)))
    return FiniteElementStresses(mesh, material, rng.normal(size=(mesh.points.size, states)))


@given(SEEDS)
def test_many_states_at_once_are_each_state_alone(seed):
    rng = np.random.default_rng(seed)
    source = random_source(rng, 40)
    place = np.arange(source.cell_count), rng.uniform(0.1, 0.9, (source.cell_count, 3, 3))
    alone = np.concatenate([source.only(np.array([state])).chunk(*place).stress for state in range(40)], axis=3)
    assert np.abs(source.chunk(*place).stress - alone).max() < 1e-12 * np.abs(alone).max()
    assert peak_severity(source.chunk(*place)) == pytest.approx(peak_von_mises(alone))


@given(SEEDS)
def test_remembered_figures_are_right_and_found_once(seed):
    rng, asked, seen = np.random.default_rng(seed), [], set()
    source, choices = random_source(rng, 2), rng.uniform(0.1, 0.9, (3, 2, 3))
    remembered = Remembered(lambda chunk: asked.append(len(chunk.points)) or peak_severity(chunk)[..., None])
    for _ in range(6):
        cells, which = rng.permutation(source.cell_count)[:9], rng.integers(3, size=9)
        seen |= set(zip(cells, which, strict=True))
        chunk = source.chunk(cells, choices[which])
        assert remembered.at(source, cells, choices[which]) == pytest.approx(
            np.array([chunk.measure, peak_severity(chunk)])
        )
    assert sum(asked) == len(seen)


def test_a_knee_needs_only_the_peak():
    law = rules.Law(3.0, 90.0, 5.0, 40.0)
    levels = rules.levels_of(law, np.array([0.5, 1, 2]), np.zeros(3), np.array([9.0, 3, 1]))
    counter = Counter(Swing(), rules.LONGEST_CHORD, law, levels, 2.0)
    stress = np.random.default_rng(0).normal(size=(50, 6, 2, 4)) * np.geomspace(1, 100, 50)[:, None, None, None]
    expected = counter.figures(Chunk(np.zeros((50, 2, 3)), np.ones((50, 2)), stress))
    assert counter.needs_only_the_peak
    assert counter.of_peaks(peak_von_mises(stress))[..., :2] == pytest.approx(expected[..., :2], rel=1e-9)


@given(st.floats(-900, 900), st.floats(0.3, 30), st.floats(-50, 50))
def test_a_steady_life_is_that_which_bisection_finds(log_q, modulus, log_rate):
    hazard, probabilities = WeibullHazard(log_q, Weibull(modulus, 0.05)), np.array([1e-6, 0.5, 0.99])
    searched = KnownLoadLife([hazard], lambda cycles: np.log(cycles)[None] + log_rate)
    assert SteadyLife(hazard, log_rate).quantile(probabilities) == pytest.approx(
        searched.quantile(probabilities), rel=1e-11, abs=0
    )


def test_threads_keep_the_order_and_pass_on_an_error():
    assert list(in_threads(lambda number: -number, range(50))) == [-number for number in range(50)]
    with pytest.raises(ZeroDivisionError):
        list(in_threads(lambda number: 1 / (number - 20), range(50)))


def test_the_usual_variable_limits_the_threads(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    assert core_count() == 1
