"""Reasons not to trust a result."""

from dataclasses import dataclass

import numpy as np

from femfatigue.case.schema import Case
from femfatigue.mesh.ibeam import IBeam
from femfatigue.result.convergence import SolidSolution

UNCONVERGED = 0.05
CORNER = 0.03
SHORT_LIFE = 1000
_SINGULAR_EXPONENT = 4.4


@dataclass(frozen=True)
class Caution:
    code: str
    message: str


def of_solid(case: Case, solid: SolidSolution, exponent: float) -> list[Caution]:
    return [*_unconverged(case, solid), *_singular(solid, exponent)]


def of_theory(beam: IBeam, error: float) -> list[Caution]:
    found = []
    if error > UNCONVERGED:
        found.append(Caution("unconverged", f"Q may be off by {_percent(error)}: the quadrature reached its limit."))
    if beam.length < 4 * beam.height:
        message = 'The span is under 4 times the height, too short for beam theory. Use model = "finite-element".'
        found.append(Caution("short-span", message))
    return found


def of_inputs(case: Case, volume: float, peak_stress: float, short_life: float) -> list[Caution]:
    """`short_life` is that at 5%."""
    found, fatigue = [], case.fatigue
    stresses = f"The stress reaches {peak_stress:.3g} MPa against a strength of {fatigue.strength:.3g} MPa"
    if short_life < SHORT_LIFE:
        message = (
            f"The life at 5% is under {SHORT_LIFE} cycles, where linear elasticity and an S-N curve seldom hold. "
            f"{stresses}: check the units of force, strength and the dimensions."
        )
        found.append(Caution("short-life", message))
    if 0 < peak_stress < fatigue.strength / 300:
        found.append(Caution("units", f"{stresses}. Check the units of force, strength and the dimensions."))
    if not 1e-15 < fatigue.specimen_size / volume < 10:
        message = f"A specimen of {fatigue.specimen_size:.3g} m³ stands for a structure of {volume:.3g} m³. "
        found.append(Caution("units", message + "Check the unit of specimen_size."))
    return found


def _unconverged(case: Case, solid: SolidSolution) -> list[Caution]:
    footprint = case.load.footprint[0]
    step = float(np.diff(solid.positions).max())
    key = "divisions" if case.structure.divisions else "element_size"
    reasons = []
    if solid.error > (0.01 if solid.stopped_short else UNCONVERGED):
        parts = solid.mesh_error, solid.step_error, solid.cubature.error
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


def _singular(solid: SolidSolution, exponent: float) -> list[Caution]:
    beam, (_, up, out) = solid.grid.beam, solid.grid.divisions
    if solid.corner_change is None:
        smallest = min(beam.web_height / up, beam.outstand / out)
        if exponent < _SINGULAR_EXPONENT or smallest > min(beam.web_thickness, beam.flange_thickness) / 3:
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
