"""The remaining life, and a fitted curve's uncertainty in a structure's life."""

import numpy as np
import pytest
from scipy import stats

from cases import ROOT, as_toml, codes, run, theory_case
from femfatigue import InputError
from femfatigue.case.reader import read_case
from femfatigue.cli import main
from solids import along_x, bending, imported_case

SERVICE = {"survived": 3e6, "per_year": 1e5, "years": 12.5}
FITTED = dict.fromkeys(["strength", "cycles", "probability", "slope", "weibull_modulus"])


def write_tests(folder, seed=0):
    """Twenty specimens with a slope of 4, stopped at 2e7 cycles."""
    stresses = np.repeat([150, 200, 250, 300], 5)
    lives = 1e7 * (200 / stresses) ** 4 * np.random.default_rng(seed).weibull(2, 20)
    rows = (
        f"{stress},{min(life, 2e7):.0f},{'failure' if life < 2e7 else 'run-out'}\n"
        for stress, life in zip(stresses, lives, strict=True)
    )
    (folder / "tests.csv").write_text("stress range (MPa),cycles,outcome\n" + "".join(rows))
    return str(folder / "tests.csv")


@pytest.mark.parametrize("scatter", [{}, {"weibull_modulus": None, "log10_std": 0.3}])
def test_the_risk_ahead_is_conditional_on_survival_so_far(tmp_path, scatter):
    shape = stats.lognorm(0.3 * np.log(10)) if scatter else stats.weibull_min(1.5)
    law = shape.dist(*shape.args, scale=2e6 / shape.ppf(0.05))
    service = run(imported_case(tmp_path, {"pull": along_x(200)}, fatigue=scatter, service=SERVICE)).summary["service"]
    remaining = law.isf(law.sf(3e6) * np.array([0.95, 0.5])) - 3e6
    assert list(service["remaining"].values()) == pytest.approx(remaining, rel=1e-4)
    assert list(service["remaining_years"].values()) == pytest.approx(remaining / 1e5, rel=1e-4)

    years = np.array([0, *range(1, 13), 12.5])
    survival = law.sf(3e6 + 1e5 * years)
    assert [own["year"] for own in service["by_year"]] == list(years[1:])
    for prefix, expected in ("", survival[1:] / survival[0]), ("annual_", survival[1:] / survival[:-1]):
        assert [own[f"{prefix}failure_probability"] for own in service["by_year"]] == pytest.approx(
            1 - expected, rel=1e-3
        )
        assert [own[f"{prefix}reliability_index"] for own in service["by_year"]] == pytest.approx(
            stats.norm.ppf(expected), rel=1e-3
        )
    assert service["failure_probability"] == service["by_year"][-1]["failure_probability"]


def test_a_new_structure_has_all_its_life_left():
    summary = run(theory_case(service={})).summary
    assert summary["service"]["remaining"]["p05"] == pytest.approx(summary["life"]["p05"])


@pytest.mark.parametrize(("survived", "has_remaining"), [(2e7, True), (2e9, False)])
def test_a_survival_that_the_model_hardly_allows_is_warned_of(survived, has_remaining):
    summary = run(theory_case(service={"survived": survived})).summary
    assert codes(summary) == ["survived"]
    assert ("remaining" in summary["service"]) == has_remaining


@pytest.mark.parametrize(
    ("service", "message"),
    [
        ({"years": 30}, "service.per_year: missing"),
        ({"survived": -1}, "negative"),
        (SERVICE | {"years": 1e9}, "at most 1000"),
    ],
)
def test_a_service_that_cannot_be_counted_is_refused(service, message):
    with pytest.raises(InputError, match=message):
        run(theory_case(service=service))


@pytest.mark.parametrize(
    ("cycles", "spans", "counts"),
    [
        ({}, [1], [1]),
        (
            {"kind": "blocks", "blocks": [{"factor": 2, "cycles": 0.01}, {"factor": 0.5, "cycles": 0.09}]},
            [2, 0.5],
            [0.1, 0.9],
        ),
        ({"kind": "random", "distribution": [1, 3]}, [0.5, 1.5], [0.5, 0.5]),
        ({"kind": "history", "channels": {"bend": {"values": [0, 1, 0.4, 0.8]}}}, [1, 0.4], [1, 1]),
    ],
)
def test_the_interval_on_the_life_is_that_of_each_draws_own_closed_form(tmp_path, cycles, spans, counts):
    """A bar in bending has the effective volume V / (k + 1)."""
    fatigue = FITTED | {"tests": write_tests(tmp_path), "specimen_size": "200 mm^3"}
    service = {"survived": 1e5, "per_year": 1e4, "years": 30}
    tables = imported_case(tmp_path, {"bend": bending(180)}, fatigue=fatigue, cycles=cycles, service=service)
    summary, draws = run(tables).summary, read_case(tables).fatigue[0].tests.fit.draws
    wear = np.array(counts) @ np.outer(spans, 180 / np.exp(draws.log_strength)) ** draws.slope / 2e6
    lives = (100 / (draws.slope * draws.scatter + 1)) ** (-1 / draws.scatter) / wear
    low, high = summary["life"]["intervals"]["p05"]
    assert [low, high] == pytest.approx(np.quantile(lives, [0.025, 0.975]), rel=5e-3)
    assert low < summary["life"]["p05"] < high
    assert high / low > 10
    risks = 1 - 0.95 ** ((4e5 / lives) ** draws.scatter - (1e5 / lives) ** draws.scatter)
    assert summary["service"]["failure_probability_interval"] == pytest.approx(
        np.quantile(risks, [0.025, 0.975]), rel=0.02
    )


def test_a_specimens_interval_under_a_lognormal_fit_is_the_fits_own_band(tmp_path):
    fatigue = FITTED | {"tests": {"file": write_tests(tmp_path, seed=1), "scatter": "lognormal"}}
    tables = imported_case(tmp_path, {"pull": along_x(220)}, fatigue=fatigue)
    band = read_case(tables).fatigue[0].tests.fit.band(220.0)
    assert run(tables).summary["life"]["intervals"]["p05"] == pytest.approx(np.exp(band), rel=1e-3)


def test_the_command_shows_the_interval_and_warns_beyond_the_tests(tmp_path, capsys):
    write_tests(tmp_path)
    (tmp_path / "case.toml").write_text(as_toml(theory_case(fatigue=FITTED | {"tests": "tests.csv"}, service=SERVICE)))
    assert main(["run", str(tmp_path / "case.toml"), "--no-report"]) == 0
    printed = capsys.readouterr().out
    for words in (
        "95% confidence",
        "Fitted to 20 tests",
        "Remaining life",
        "reliability index",
        "Warning (extrapolated)",
    ):
        assert words in printed.replace("\n  ", " ")


@pytest.mark.parametrize("key", ["slope", "log10_std", "cut_off_cycles"])
def test_tests_and_a_curve_of_the_cases_own_are_not_mixed(tmp_path, key):
    with pytest.raises(InputError, match=f"fatigue.{key}: tests already sets"):
        run(theory_case(fatigue=FITTED | {"tests": write_tests(tmp_path), key: 3}))


@pytest.mark.parametrize(("example", "life"), [("gauge", 343_400), ("fitted", 2_484_000)])
def test_the_examples_run_with_no_warning(example, life):
    summary = run(ROOT / "examples" / example / "case.toml").summary
    assert (summary["life"]["p05"], summary["warnings"]) == (pytest.approx(life, rel=0.01), [])


def test_the_girder_of_the_examples_is_a_whole_case():
    assert read_case(ROOT / "examples" / "girder" / "case.toml").cycles.vehicles.name == "FLM4-long"
