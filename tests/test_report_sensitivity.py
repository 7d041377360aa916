"""The report's curves of the life against the scatter and the specimen's size, held to real runs."""

import pytest

from cases import theory_case
from femfatigue.job import execute
from femfatigue.result.sensitivity import NARROWINGS, SIZES, sensitivity_of
from solids import bending, imported_case

LOGNORMAL = {"weibull_modulus": None, "log10_std": 0.25}
KNEE = {"knee_cycles": 5e6, "knee_slope": 5}
BLOCKS = {"kind": "blocks", "blocks": [{"factor": 1, "cycles": 3e6}, {"factor": 2, "cycles": 1e6}]}
WILD = {"kind": "random", "distribution": "gamma", "variation": 0.6}
CASES = {
    "beam": lambda _: theory_case(),
    "steep": lambda folder: imported_case(folder, {"a": bending(300)}, fatigue={"slope": 8, "weibull_modulus": 3}),
    "lognormal": lambda folder: imported_case(folder, {"a": bending(300)}, fatigue=LOGNORMAL),
    "bands": lambda folder: imported_case(folder, {"a": bending(200)}, fatigue=KNEE, cycles=BLOCKS),
    "random": lambda folder: imported_case(folder, {"a": bending(9000)}, cycles=WILD),
}


def assessed(tables):
    return execute(tables, None, report=False, positions=False, show_progress=False)


@pytest.mark.parametrize("kind", CASES)
def test_the_ends_of_the_curves_are_those_of_real_runs(tmp_path, kind):
    tables = CASES[kind](tmp_path)
    own = assessed(tables)
    found, table = sensitivity_of(own.case, own.result._stressed, own.life), own.case.fatigue[0]
    key, power = ("log10_std", -1) if table.log10_std else ("weibull_modulus", 1)
    changes = [(found.to_scatter[end], {key: getattr(table, key) * NARROWINGS[end] ** power}) for end in (0, -1)]
    changes.append((found.to_size[-1], {"specimen_size": f"{SIZES[-1] * table.specimen_size.value} m^3"}))
    for lives, change in changes:
        again = assessed(tables | {"fatigue": tables["fatigue"] | change}).result.quantile([0.05, 0.5])
        assert lives == pytest.approx(again, rel=0.03 if kind == "random" else 0.002)
