"""The problems. Each gives its figures, computed and known, with where the known one comes from."""

import math
import tempfile
import tomllib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import Any

import numpy as np

from femfatigue.cycles.severity import sample_severity
from femfatigue.job import execute, simulate
from femfatigue.mesh.element import KINDS, gauss_rule
from femfatigue.mesh.ibeam import IBeam
from femfatigue.mesh.sizing import EvenGrid
from femfatigue.result.result import Result
from femfatigue.stresses.factorisation import choose_solver
from femfatigue.stresses.material import Elastic
from femfatigue.stresses.solid_beam import SolidBeam
from femfatigue.validation.solids import LE10, PATCH, PLATE, TORSION, TUBE, integral_from
from femfatigue.weakest_link.specimen import SNField

_QUADRATURE = "separate quadrature"


@dataclass(frozen=True)
class Figure:
    name: str
    computed: float
    known: float
    tolerance: float
    source: str

    @property
    def error(self) -> float:
        return self.computed / self.known - 1

    @property
    def holds(self) -> bool:
        return abs(self.error) <= self.tolerance


def _case(model: str, footprint: float = 0, **changes: Any) -> dict[str, Any]:
    """The paper's beam. A dictionary among the changes amends that table, and anything else replaces it."""
    case = tomllib.loads((resources.files("femfatigue.case") / "template.toml").read_text(encoding="utf-8"))
    case["structure"]["model"] = model
    case["loads"]["vehicle"]["footprint"][0] = f"{footprint} m"
    return case | {key: case.get(key, {}) | new if isinstance(new, dict) else new for key, new in changes.items()}


def _run(case: dict[str, Any]) -> Result:
    return execute(case, None, report=False, positions=False, show_progress=False).result


def beam_theory() -> Iterator[Figure]:
    summary = _run(_case("cartiaux")).summary
    yield Figure("cartiaux: Q", summary["Q"], 6.81733e-8, 5e-4, _QUADRATURE)
    yield Figure("cartiaux: life at 5%", summary["life"]["p05"], 529_433, 5e-4, _QUADRATURE)
    yield Figure("cartiaux: the web's share", summary["regions"]["web"], 0.104874, 5e-4, _QUADRATURE)
    for footprint, q in (0, 2.10426e-8), (1, 1.85353e-8):
        yield Figure(
            f"thin-wall, {footprint} m: Q", _run(_case("thin-wall", footprint)).summary["Q"], q, 5e-4, _QUADRATURE
        )


def laplace() -> Iterator[Figure]:
    for k, ratio in (4.5, 1.21), (6, 1.11), (10, 0.96):
        found = _run(_case("cartiaux", fatigue={"weibull_modulus": k / 3})).summary["comparison"]["laplace"]
        # The paper divides by the integral on its own grid, and prints two decimals.
        yield Figure(f"Laplace over exact, k = {k}", found["ratio"], ratio, 0.015, "the paper's Table 1")


def finite_elements() -> Iterator[Figure]:
    mesh = EvenGrid(IBeam(20, 1.315, 0.65, 0.06, 0.012), (80, 4, 2)).mesh()
    source = SolidBeam(Elastic(210e3, 0.3), (1, 0.012), (0, -1, 0), choose_solver()).solve(mesh, np.linspace(0, 20, 81))
    centre = np.linalg.norm(mesh.points - [10, 0, 0], axis=1).argmin()
    yield Figure("solid: deflection, m/MN", -source.displacements[3 * centre + 1, 40], 0.02858, 0.01, "Timoshenko")
    local, weights = gauss_rule(3)
    measure, severity = sample_severity(source, np.arange(source.cell_count), local[None])
    integral = float(np.sum(measure * weights * severity**4.5))
    yield Figure("solid, 80 x 4 x 2: integral", integral, 7.3925595e8, 1e-7, "CalculiX, same mesh")

    q = _run(_case("finite-element", 2)).summary["Q"]
    yield Figure("solid, 2 m: Q", q, 1.63765e-8, 0.01, "NGSolve, refined")
    yield Figure("solid, 2 m: Q", q, 1.63137e-8, 0.015, "thin-wall theory")


def scatter_and_flaws() -> Iterator[Figure]:
    lognormal = _run(_case("thin-wall", fatigue={"weibull_modulus": None, "log10_std": 0.25}))
    yield Figure("lognormal scatter: life at 5%", lognormal.quantile(0.05), 1.77634e8, 1e-3, _QUADRATURE)

    law = _case("thin-wall")["fatigue"]
    dense = _run(_case("thin-wall", fatigue=[law | {"on": "web", "flaw_density": 5}, law | {"on": "flanges"}]))
    yield Figure("dense flaws in the web: life at 5%", dense.quantile(0.05), 658_370, 1e-3, _QUADRATURE)

    # With k = 2 the integral over the top face is a polynomial's: bending, and shear that falls to the flange's tips.
    top = _run(_case("thin-wall", fatigue={"slope": 2, "weibull_modulus": 1, "specimen_size": "1 m^2", "on": "top"}))
    inertia = (0.65 * 1.315**3 - 0.638 * 1.195**3) / 12
    integral = 0.65 * (0.6575**2 * 20**3 / 30 + (0.6275 * 0.325) ** 2 * 20 * 7 / 12) / inertia**2
    known = -math.log(0.95) * integral / (2e6 * 200**2)
    yield Figure("flaws on the top face: Q", top.summary["Q"], known, 5e-4, "closed form")


def loading() -> Iterator[Figure]:
    result = _run(_case("cartiaux"))
    blocks = [{"factor": factor, "cycles": cycles} for factor, cycles in ((1, 600), (1.6, 100), (0.5, 300))]
    life = result.with_loading(cycles={"kind": "blocks", "blocks": blocks}).quantile(0.05)
    yield Figure("blocks: life at 5%", life, 505_618, 1e-3, "Miner's sum")
    gamma = {"kind": "random", "distribution": "gamma", "variation": 1}
    ratio = result.with_loading(cycles=gamma).summary["equivalent_load_ratio"]["p05"]
    yield Figure("Gamma loads, c = 1: P_eq / P_mean", ratio, 1.72827, 1e-3, "quadrature of the sum")
    life = result.with_loading(cycles=gamma | {"distribution": "lognormal", "variation": 0.3}).quantile(0.05)
    yield Figure("lognormal loads: life at 5%", life, 408_819, 1e-3, "law of large numbers")


def service() -> Iterator[Figure]:
    life = _run(_case("thin-wall", 0.4, cycles={"kind": "traffic", "vehicles": "FLM3"})).quantile(0.05)
    yield Figure("FLM3 by rainflow: life at 5%", life, 430_396, 0.005, "a separate count")
    ahead = _run(_case("thin-wall", service={"survived": 2e6, "per_year": 5e4, "years": 20})).summary["service"]
    known = -math.expm1(-2.10426e-8 * 0.25**4.5 * (3e6**1.5 - 2e6**1.5))
    yield Figure("risk in 20 more years", ahead["failure_probability"], known, 5e-4, "closed form")

    with tempfile.TemporaryDirectory() as folder:
        cube = PATCH.case(Path(folder), "hex20", 1)
        (load,), size = cube["loads"], f"{_run(cube).summary['size']['volume']} m^3"
        law = {"curve": "EN 1993-1-9", "category": 71, "weibull_modulus": 2, "specimen_size": size}
        record = [10 * value for value in (-2, 1, -3, 5, -1, 3, -4, 4, -2)]
        life = _run(cube | {"fatigue": law, "cycles": {"kind": "history", "channels": {load: {"values": record}}}})
    # Its ranges of 90 and 70 MPa lie above the knee, and those of 40 and 30 MPa below.
    damage = (90**3 + 70**3) / (2e6 * 71**3) + (40**5 + 30**5) / (5e6 * 71**5 * 0.4 ** (5 / 3))
    yield Figure("ASTM E1049's record, category 71", life.quantile(0.05), 1 / damage, 1e-6, "Miner's sum")


def simulation() -> Iterator[Figure]:
    """Tolerances are four standard errors."""
    simulated = simulate(_case("cartiaux"), 40_000)
    yield Figure("simulated flaws: median life", float(np.median(simulated.lives)), 3.00368e6, 0.02, _QUADRATURE)
    in_web = float(np.mean(np.abs(simulated.points[:, 1]) < 0.5975))
    yield Figure("simulated flaws: the web's share", in_web, 0.104874, 0.06, _QUADRATURE)
    field = SNField.basquin(strength=200, cycles=2e6, probability=0.05, slope=3, weibull_modulus=1.5)
    life = float(np.quantile(field.sample_lives([100, 300], 400_000, cycles=[9000, 1000]), 0.05))
    yield Figure("simulated specimens: life at 5%", life, 2e6 / (0.9 / 8 + 0.1 * 1.5**3), 0.02, "Miner's sum")


def solids() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        stress = _run(LE10.case(Path(folder), "hex20", 4)).summary["probes"]["D"]["stress"]
        yield Figure("NAFEMS LE10: stress at D", stress[1], -5.38, 0.02, "NAFEMS")
        problems = (
            ("plate with a hole", PLATE, "hex20", 6, "Kirsch"),
            ("thick tube", TUBE, "tet10", 3, "Lame"),
            ("square bar in torsion", TORSION, "hex20", 6, "Saint-Venant"),
        )
        for name, solid, kind, fineness, source in problems:
            assert solid.integral is not None
            summary = _run(solid.case(Path(folder), kind, fineness)).summary
            yield Figure(f"{name}: integral", integral_from(summary), solid.integral(4.5), 0.005, source)
            if solid is PLATE:
                yield Figure(f"{name}: peak stress", summary["probes"]["hole"]["stress"][0], 300, 0.01, source)


def patch_tests() -> Iterator[Figure]:
    """The stress furthest from 1 MPa, in a cube of distorted elements under that pull."""
    with tempfile.TemporaryDirectory() as folder:
        for kind in [*KINDS, "mixed"]:
            severity = _run(PATCH.case(Path(folder), kind, 1)).severity
            yield Figure(
                f"patch test: {kind}", float(severity[np.abs(severity - 1).argmax()]), 1, 1e-8, "uniform stress"
            )


PROBLEMS: list[Callable[[], Iterator[Figure]]] = [
    beam_theory,
    laplace,
    finite_elements,
    scatter_and_flaws,
    loading,
    service,
    simulation,
    solids,
    patch_tests,
]
