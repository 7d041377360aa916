"""Reasons not to trust a result."""

import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from femfatigue.case.cycles import Series
from femfatigue.case.quantities import FORCE, parse_quantity
from femfatigue.case.schema import Case
from femfatigue.mesh.ibeam import IBeam
from femfatigue.result.convergence import SolidSolution
from femfatigue.result.integral import Integral
from femfatigue.weakest_link.life import Life
from femfatigue.weakest_link.monte_carlo import SampledLife

UNCONVERGED = 0.05
CORNER = 0.03
SHORT_LIFE = 1000
SAMPLING = 0.02
_SINGULAR_EXPONENT = 4.4
_FORCE_UNIT = re.compile(r"(?<![A-Za-z])(kN|MN|kip|lbf|lb|tf|kg|tonne)(?=s?(?![A-Za-z]))|(?<=[(\[])[Nt](?=[)\]])")
_WEIGHTS = {"lb": "lbf", "kg": "kgf", "t": "tf", "tonne": "tf"}


@dataclass(frozen=True)
class Caution:
    code: str
    message: str


def issue(cautions: Sequence[Mapping[str, str]]) -> None:
    """Raise a summary's warnings in Python, at the line that called the public function."""
    for caution in cautions:
        warnings.warn(f"{caution['code']}: {caution['message']}", stacklevel=3)


def of_solid(case: Case, solid: SolidSolution) -> list[Caution]:
    return [*_unconverged(case, solid), *_singular(solid)]


def of_theory(beam: IBeam, error: float) -> list[Caution]:
    found = []
    if error > UNCONVERGED:
        found.append(Caution("unconverged", f"Q may be off by {_percent(error)}: the quadrature reached its limit."))
    if beam.length < 4 * beam.height:
        message = 'The span is under 4 times the height, too short for beam theory. Use model = "finite-element".'
        found.append(Caution("short-span", message))
    return found


def of_inputs(integrals: Sequence[Integral], peak_stress: float, short_life: float | None) -> list[Caution]:
    """`short_life` is that at 5%."""
    found, strength = [], min(part.population.table.strength for part in integrals)
    stresses = f"The stress reaches {peak_stress:.3g} MPa against a strength of {strength:.3g} MPa"
    if short_life is not None and short_life < SHORT_LIFE:
        message = (
            f"The life at 5% is under {SHORT_LIFE} cycles, where linear elasticity and an S-N curve seldom hold. "
            f"{stresses}: check the units of force, strength and the dimensions."
        )
        found.append(Caution("short-life", message))
    if 0 < peak_stress < strength / 300:
        found.append(Caution("units", f"{stresses}. Check the units of force, strength and the dimensions."))
    for part in integrals:
        if not 0.1 < (specimens := part.specimens.sum()) < 1e15:
            message = f"The flaws of the {part.population.name} are those of {specimens:.3g} specimens. "
            found.append(Caution("units", message + "Check the unit of specimen_size, and flaw_density."))
    return found


def of_loading(case: Case, life: Life) -> list[Caution]:
    found, observed = [], case.cycles.distribution
    if isinstance(life, SampledLife):
        probabilities = np.array([0.05, 0.5, 0.95, *case.output.probabilities])
        errors = life.standard_error(probabilities)
        if errors.max() > SAMPLING:
            message = (
                f"The life at a probability of {probabilities[errors.argmax()]:g} has a standard error of "
                f"{_percent(errors.max())}: it rests on loads too rare to sample well. Compare runs with other seeds."
            )
            found.append(Caution("sampling", message))
    if isinstance(observed, Series) and observed.headings and (unit := _FORCE_UNIT.search(observed.headings[0][1])):
        loads, *counts = observed.columns
        mean = float(np.average(loads, weights=counts[0] if counts else None))
        mean *= parse_quantity(f"1 {_WEIGHTS.get(unit[0], unit[0])}", FORCE)
        if abs(mean - abs(case.load.force)) > 0.01 * mean:
            message = (
                f"The observed loads average {mean:.4g} MN, and were scaled to the case's force of "
                f'{abs(case.load.force):.4g} MN. To use them as they are, set force = "{mean:.4g} MN".'
            )
            found.append(Caution("rescaled", message))
    return found


def _unconverged(case: Case, solid: SolidSolution) -> list[Caution]:
    footprint = case.load.footprint[0]
    step = float(np.diff(solid.positions).max())
    key = "divisions" if case.structure.divisions else "element_size"
    reasons = []
    if solid.error > (0.01 if solid.stopped_short else UNCONVERGED):
        parts = solid.mesh_error, solid.step_error, solid.quadrature_error
        reason = "Q may be off by {}: {} from the mesh, {} from the load's step and {} from the quadrature."
        reasons.append(reason.format(*map(_percent, (solid.error, *parts))))
    for spacing, what in (solid.grid.longest_cell, "elements"), (step, "load's steps"):
        if spacing > footprint * (1 + 1e-9):
            reasons.append(f"The {what} are longer than the footprint, so the stress under it is missed.")
    if not reasons:
        return []
    if solid.stopped_short:
        remedy = "Refinement stopped at its limit of work or memory. To go further, set element_size and step."
    else:
        remedy = f"Refine {key} and step, or leave them out."
    return [Caution("unconverged", " ".join([*reasons, remedy]))]


def _singular(solid: SolidSolution) -> list[Caution]:
    beam, (_, up, out) = solid.grid.beam, solid.grid.divisions
    if solid.corner_change is None:
        smallest = min(beam.web_height / up, beam.outstand / out)
        if solid.exponent < _SINGULAR_EXPONENT or smallest > min(beam.web_thickness, beam.flange_thickness) / 3:
            return []
        finding = "The elements at the corner between web and flange are much smaller than the plates are thick."
    elif abs(solid.corner_change) > CORNER:
        finding = (
            f"Q changes by {_percent(abs(solid.corner_change))} when the elements at the corner between web and "
            "flange are made 4 times smaller."
        )
    else:
        return []
    consequence = (
        "That corner is sharp in the model, so the life depends on the real beam's fillet or weld, which is not "
        "modelled. Assess that detail on its own."
    )
    return [Caution("singular", f"{finding} {consequence}")]


def _percent(fraction: float) -> str:
    return f"{100 * fraction:.2g}%" if fraction < 0.995 else f"a factor of {1 + fraction:.2g}"
