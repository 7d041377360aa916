"""The compiled counter, against the `rainflow` package."""

from collections import Counter as Tally

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.spatial.distance import pdist
from scipy.spatial.transform import Rotation

import counting
from femfatigue.cycles import rules
from femfatigue.cycles.counter import Counter, Crossing, Following, Swing
from femfatigue.cycles.rainflow.chord import longest_chord
from femfatigue.cycles.record import Record, count_series
from femfatigue.stresses.source import Chunk

SEEDS = st.integers(0, 2**32)
ONCE = np.ones((3, 1))
KNEE = 71 * 0.4 ** (1 / 3)
EUROCODE = {"slope": 3.0, "knee": KNEE, "knee_slope": 5.0, "cut_off": KNEE * 0.05**0.2}


def goodman(span, mean, ratio=0.1, ultimate=900):
    """Solved for the range at the curve's ratio that lies on the same line to the ultimate strength."""

    def reversed_range(span, mean):
        return span / (1 - max(mean, 0) / ultimate)

    own_mean = (1 + ratio) / (1 - ratio) / 2
    return brentq(
        lambda own: reversed_range(own, own * own_mean) - reversed_range(span, mean), 0, 0.9999 * ultimate / own_mean
    )


def smith_watson_topper(span, mean, ratio=-0.5):
    return np.sqrt(max(mean + span / 2, 0) * span / 2 / (1 / (1 - ratio) / 2))


LAWS = {
    "Basquin": (rules.Law(4.3), lambda span, mean: span**4.3),
    "Eurocode": (rules.Law(**EUROCODE), lambda span, mean: counting.eurocode_wear(span) * 2e6 * 71**3),
    "Goodman": (
        rules.Law(3.0, correction=rules.GOODMAN, ratio=0.1, ultimate_strength=900.0),
        lambda *cycle: goodman(*cycle) ** 3,
    ),
    "Smith-Watson-Topper with a knee": (
        rules.Law(**EUROCODE, correction=rules.SMITH_WATSON_TOPPER, ratio=-0.5),
        lambda *cycle: counting.eurocode_wear(smith_watson_topper(*cycle)) * 2e6 * 71**3,
    ),
}


def damage_by(path, law, states, method=rules.LONGEST_CHORD, levels=ONCE, steady=None, positions=None):
    """`states` is (6, states), at one point."""
    steady = None if steady is None else steady[None, :, None, None]
    chunk = Chunk(np.zeros((1, 1, 3)), np.ones((1, 1)), states[None, :, None], positions, steady)
    return Counter(path, method, law, rules.levels_of(law, *levels))(chunk).item() ** law.slope


def following(samples):
    return Following(Record(samples), np.eye(len(samples)))


def test_the_example_of_astm_e1049_closes_into_four_cycles():
    ranges, means = count_series(np.array([-2.0, 1, -3, 5, -1, 3, -4, 4, -2]))
    assert sorted(zip(ranges, means, strict=True)) == [(3, -0.5), (4, 1), (7, 0.5), (9, 0.5)]


@settings(max_examples=500)
@given(st.lists(st.integers(-4, 4), min_size=1, max_size=30) | st.lists(st.integers(-(10**6), 10**6), min_size=1))
def test_cycles_are_those_of_an_independent_counter(values):
    series, expected = np.array(values, float), Tally()
    for span, count, i, j in counting.cycles_of(series):
        expected[span, (series[i] + series[j]) / 2] += count
    assert Tally(zip(*count_series(series), strict=True)) == expected


@settings(max_examples=200)
@given(SEEDS, st.sampled_from(["cloud", "walk", "ring", "triangle", "still"]), st.integers(1, 200))
def test_the_chord_is_the_longest(seed, shape, count):
    rng, angles = np.random.default_rng(seed), np.linspace(0, 2 * np.pi, count, endpoint=False)
    plane = np.linalg.qr(rng.normal(size=(5, 2)))[0]
    points = {
        "cloud": rng.normal(size=(5, count)),
        "walk": rng.normal(size=(5, count)).cumsum(axis=1),
        "ring": plane @ [np.cos(angles), np.sin(angles)] + 1e-3 * rng.normal(size=(5, count)),
        "triangle": plane @ [np.cos(angles), np.sin(angles)] * (2 + np.cos(3 * angles))
        + 1e-3 * rng.normal(size=(5, count)),
        "still": np.ones((5, count)),
    }[shape]
    direction = np.zeros(6)
    longest_chord(points, 0, count, np.empty(2 * count), direction)
    assert np.ptp(direction[:5] @ points) == pytest.approx(pdist(points.T).max(initial=0), rel=1e-9)


@pytest.mark.parametrize("name", LAWS)
@pytest.mark.parametrize(
    ("method", "series"),
    [(rules.LONGEST_CHORD, counting.on_longest_chord), (rules.SIGNED_VON_MISES, counting.signed_von_mises)],
)
@given(seed=SEEDS, channels=st.integers(1, 6))
def test_a_record_of_tensors_does_the_independent_damage(name, method, series, seed, channels):
    (law, wear), rng = LAWS[name], np.random.default_rng(seed)
    fields, samples, steady = rng.normal(0, 8, (6, channels)), rng.normal(0.3, 1, (channels, 80)), rng.normal(0, 30, 6)
    path = (fields @ samples).T
    expected = counting.damage(series(path), wear, path[:, :3].sum(axis=1) + steady[:3].sum())
    assert damage_by(following(samples), law, fields, method, steady=steady) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("name", ["Basquin", "Smith-Watson-Topper with a knee"])
@settings(max_examples=6)
@given(seed=SEEDS)
def test_the_critical_plane_is_the_most_damaged_of_a_dense_search(name, seed):
    (law, wear), rng = LAWS[name], np.random.default_rng(seed)
    fields, samples, steady = rng.normal(0, 40, (6, 2)), rng.normal(size=(2, 12)), rng.normal(0, 30, 6)
    normals = Rotation.random(1500, rng).as_matrix()[:, 0]
    on_planes = np.einsum("pi,tij,pj->pt", normals, counting.tensors((fields @ samples).T + steady), normals)
    best = max(counting.damage(series, wear) for series in on_planes)
    assert 0.999 * best < damage_by(following(samples), law, fields, rules.CRITICAL_PLANE, steady=steady) < 1.04 * best


def test_the_critical_plane_of_one_field_has_its_largest_principal_stress():
    field = np.array([30.0, -80, 10, 25, -40, 5])
    largest = np.abs(np.linalg.eigvalsh(counting.tensors(field))).max()
    assert damage_by(Swing(), rules.Law(1.0), field[:, None], rules.CRITICAL_PLANE) == pytest.approx(largest, rel=2e-5)


@pytest.mark.parametrize("name", LAWS)
@given(seed=SEEDS, length=st.sampled_from([10, 300]))
def test_counting_once_and_scaling_is_counting_at_the_point(name, seed, length):
    law, rng = LAWS[name][0], np.random.default_rng(seed)
    field, series, steady = rng.normal(0, 10, (6, 1)), rng.normal(0.5, 1, length), rng.normal(0, 30, 6)
    ranges, means = count_series(series)
    scaled = damage_by(Swing(), law, field, levels=(ranges, 2 * means, np.ones(len(means))), steady=steady)
    assert scaled == pytest.approx(damage_by(following(series[None]), law, field, steady=steady), rel=1e-9)


@pytest.mark.parametrize("name", ["Goodman", "Smith-Watson-Topper with a knee"])
def test_a_long_record_loses_little_in_its_matrix(name):
    law, rng, field = LAWS[name][0], np.random.default_rng(1), 20 * np.eye(6)[:, :1]
    series = rng.normal(size=300_000) + 3 * np.sin(np.arange(300_000) / 500)
    ranges, means = count_series(series)
    levels = ranges, 2 * means, np.ones(len(means))
    assert len(rules.levels_of(law, *levels).ranges) < len(ranges) / 30
    assert damage_by(Swing(), law, field, levels=levels) == pytest.approx(
        damage_by(following(series[None]), law, field), rel=3e-3
    )


@pytest.mark.parametrize("name", LAWS)
@settings(max_examples=10)
@given(seed=SEEDS)
def test_vehicles_are_superposed_from_the_influence_line(name, seed):
    (law, wear), rng, places = LAWS[name], np.random.default_rng(seed), np.arange(21) / 2
    line = rng.normal(0, 3, (6, 21)).cumsum(axis=1)

    def influence(positions):
        return np.array([np.interp(positions, np.r_[-0.25, places, 10.25], np.r_[0, row, 0]) for row in line]).T

    vehicles = [(rng.uniform(0.5, 2, count), rng.integers(1, 30, count - 1) / 4) for count in (1, 2, 5)]
    paths = [counting.crossing(influence, *vehicle, 10, 0.25) for vehicle in vehicles]
    each = [counting.damage(counting.on_longest_chord(path), wear, path[:, :3].sum(axis=1)) for path in paths]
    traffic = Crossing(
        np.concatenate([axles for axles, _ in vehicles]),
        np.concatenate([np.cumsum([0, *gaps]) for _, gaps in vehicles]),
        np.array([0, 1, 3, 8]),
        np.array([0.7, 0.2, 0.1]),
        0.25,
    )
    assert damage_by(traffic, law, line, positions=places) == pytest.approx(traffic.shares @ each, rel=1e-4)


@pytest.mark.parametrize("method", [rules.LONGEST_CHORD, rules.SIGNED_VON_MISES, rules.CRITICAL_PLANE])
@given(seed=SEEDS)
def test_the_axes_do_not_matter(method, seed):
    rng = np.random.default_rng(seed)
    fields, record, turn = (
        rng.normal(size=(6, 3)),
        following(rng.normal(size=(3, 50))),
        Rotation.random(None, rng).as_matrix(),
    )
    turned = (turn @ counting.tensors(fields.T) @ turn.T)[:, [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]].T
    found = [damage_by(record, rules.Law(3.0), own, method) for own in (fields, turned)]
    assert found[0] == pytest.approx(found[1], rel=2e-3 if method == rules.CRITICAL_PLANE else 1e-9)


def test_a_steep_slope_does_not_overflow():
    law, chunk = rules.Law(600.0), Chunk(np.zeros((1, 1, 3)), np.ones((1, 1)), 500 * np.eye(6)[None, :, None, :1])
    record = following(np.array([[0, 1, 0, 1, 0, 1e-3]]))
    assert Counter(record, 0, law, rules.levels_of(law, *ONCE))(chunk).item() == pytest.approx(500 * 2 ** (1 / 600))
