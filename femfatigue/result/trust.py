"""Reasons not to trust a result, whatever its stresses come from."""

import re
from collections.abc import Sequence

import numpy as np

from femfatigue.case.schema import Case
from femfatigue.case.series import Series
from femfatigue.quantities import FORCE, parse_quantity
from femfatigue.result.caution import Caution, percent
from femfatigue.result.gauge import Gauge
from femfatigue.result.integral import Integral
from femfatigue.result.ranges import NO_RANGE, AtNodes
from femfatigue.weakest_link.life import Life
from femfatigue.weakest_link.monte_carlo import SampledLife

SHORT_LIFE = 1000
SAMPLING = 0.02
_BEYOND_TESTS = 1.25
_DENSITY_SAMPLES = 200_000
_FORCE_UNIT = re.compile(r"(?<![A-Za-z])(kN|MN|kip|lbf|lb|tf|kg|tonne)(?=s?(?![A-Za-z]))|(?<=[(\[])[Nt](?=[)\]])")
_WEIGHTS = {"lb": "lbf", "kg": "kgf", "t": "tf", "tonne": "tf"}


def of_inputs(integrals: Sequence[Integral], peak_stress: float, short_life: float | None) -> list[Caution]:
    """`short_life` is that at 5%, in cycles."""
    found, strength = [], min(part.population.table.range_strength for part in integrals)
    stresses = f"The stress reaches {peak_stress:.3g} MPa against a strength of {strength:.3g} MPa"
    if short_life is not None and short_life < SHORT_LIFE:
        message = (
            f"The life at 5% is under {SHORT_LIFE} cycles, where linear elasticity and an S-N curve seldom hold. "
            f"{stresses}: check the units of the loads, the strength and the dimensions."
        )
        found.append(Caution("short-life", message))
    if peak_stress and not strength / 300 < peak_stress < 20 * strength:
        found.append(Caution("units", f"{stresses}. Check the units of the loads, the strength and the dimensions."))
    for tested in dict.fromkeys(
        flaws.tests.fit.tested for flaws in integrals[0].population.case.fatigue if flaws.tests
    ):
        if peak_stress and not tested[0] / _BEYOND_TESTS < peak_stress < tested[1] * _BEYOND_TESTS:
            message = (
                f"The largest range is {peak_stress:.3g} MPa, and the tests were from {tested[0]:.3g} to "
                f"{tested[1]:.3g} MPa. The life and its interval assume that the curve runs straight on."
            )
            found.append(Caution("extrapolated", message))
    for part in integrals:
        # A part or a region may well be smaller than a specimen, but a whole beam is not.
        least = 0.1 if part.population.case.structure.shape and not part.population.table.on else 1e-4
        if not least < (specimens := part.specimens.sum()) < 1e15:
            message = f"The flaws of the {part.population.name} are those of {specimens:.3g} specimens. "
            found.append(Caution("units", message + "Check the unit of specimen_size, and flaw_density."))
    return found


def of_loading(case: Case, load: float, life: Life) -> list[Caution]:
    found, observed = [], case.cycles.distribution
    if isinstance(life, SampledLife):
        probabilities = np.array([0.05, 0.5, 0.95, *case.output.probabilities])
        errors = life.standard_error(probabilities)
        if errors.max() > SAMPLING:
            message = (
                f"The life at a probability of {probabilities[errors.argmax()]:g} has a standard error of "
                f"{percent(errors.max())}: it rests on loads too rare to sample well. Compare runs with other seeds."
            )
            found.append(Caution("sampling", message))
    if case.cycles.vehicles and case.vehicle.force is not None:
        message = f"{case.vehicle_key}.force does not change the life: under traffic the axles take its place."
        found.append(Caution("ignored", f"{message} Remove it. For an impact factor, scale the axles."))
    is_force = case.reference is not None and case.reference.force is not None
    if (
        is_force
        and isinstance(observed, Series)
        and observed.read
        and (unit := _FORCE_UNIT.search(observed.read.columns[0][1]))
    ):
        mean = observed.mean * parse_quantity(f"1 {_WEIGHTS.get(unit[0], unit[0])}", FORCE)
        if abs(mean - load) > 0.01 * mean:
            message = (
                f"The observed loads average {mean:.4g} MN, and were scaled to the case's force of "
                f'{load:.4g} MN. To use them as they are, set force = "{mean:.4g} MN".'
            )
            found.append(Caution("rescaled", message))
    return found


def of_curves(integrals: Sequence[Integral], nodes: AtNodes) -> list[Caution]:
    found, case = [], integrals[0].population.case
    if case.structure.model == "finite-element" and any(flaws.curve for flaws in case.fatigue):
        message = (
            "A detail category is meant for nominal stress, and already holds the notch and the weld. On a solid, any "
            "notch that the mesh shows is counted twice, and the category is applied wherever the flaws are. Limit "
            "them to the detail with on, and keep meshed notches out with exclude."
        )
        found.append(Caution("nominal-stress", message))
    if any(flaws.name == "placeholder" for flaws in case.fatigue):
        message = "The numbers under [fatigue] are marked as placeholders, so this is not your material's life."
        found.append(Caution("placeholder", f'{message} Give your own, and remove name = "placeholder".'))
    fitted = [flaws.tests for flaws in case.fatigue if flaws.tests]
    found += dict.fromkeys(Caution(*warning) for tests in fitted for warning in tests.warnings)
    for part, damaging in zip(integrals, nodes.damaging, strict=True):
        table, seen = part.population.table, part.cubature.severity[part.specimens > 0].max()
        if table.cut_off_cycles and nodes.largest_range is not None and seen < NO_RANGE:
            sliver = part.hottest(damaging) > NO_RANGE
            message = (
                f"The cut-off is {table.cut_off_range:.4g} MPa, and the largest range for the flaws of the "
                f"{part.population.name} is {part.largest_at_nodes(nodes.largest_range):.4g} MPa. "
                + ("Too little passes it to be integrated" if sliver else "No cycle counts")
                + ", so they never crack. One larger load, or a finer mesh, could change that."
            )
            found.append(Caution("cut-off", message))
        elif table.mean_stress == "smith-watson-topper" and 0 < seen < NO_RANGE:
            message = (
                f"No cycle at the flaws of the {part.population.name} reaches into tension, so under this correction "
                "they never crack. Check the loads' signs, and whether residual stress, as at a weld, adds tension."
            )
            found.append(Caution("compression", message))
        highest = 0 if nodes.highest is None else part.largest_at_nodes(nodes.highest)
        if table.ultimate_strength and highest > table.ultimate_strength:
            message = (
                f"The stress reaches {highest:.4g} MPa, beyond the ultimate strength of "
                f"{table.ultimate_strength:.4g} MPa, where Goodman's line has no meaning. Check the steady loads."
            )
            found.append(Caution("ultimate-strength", message))
    return found


def of_densities(integrals: Sequence[Integral]) -> list[Caution]:
    """A function may have a narrow peak between the integration points. Many random points are likely to hit it."""
    missed, gauge, rng = 0.0, Gauge(integrals), np.random.default_rng(0)
    for part in (part for part in integrals if callable(part.population.table.flaw_density)):
        count, patches = len(part.measure.pieces), part.cubature.cells
        each = max(_DENSITY_SAMPLES // count, 20)
        batches = np.array_split(np.arange(count), min(count, 1 + count * each // 10_000))
        sampled = np.concatenate([part.measure.at(some, rng.random((len(some), each, 3)))[1] for some in batches])
        seen = np.bincount(patches, part.cubature.weights.sum(axis=1))
        highest = np.zeros(count)
        np.maximum.at(highest, patches, part.cubature.measure.max(axis=1))
        excess = np.maximum(sampled - 3 * highest[:, None], 0).mean(axis=1) / np.maximum(seen, 1e-300)
        missed += float(excess @ np.bincount(patches, gauge.at_points(part).sum(axis=1)))
    message = (
        f"flaw_density has peaks between the integration points, so Q may be {percent(missed)} too low. "
        "Give a narrow band a [[fatigue]] table of its own, with a box as its on."
    )
    return [Caution("unconverged", message)] * (missed > 0.01)
