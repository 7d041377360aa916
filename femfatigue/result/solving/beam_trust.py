"""Reasons not to trust the stresses of the built-in I-beam."""

import numpy as np

from femfatigue.case.schema import Case
from femfatigue.mesh.ibeam import IBeam
from femfatigue.result.caution import UNCONVERGED, Caution, percent
from femfatigue.result.solving.beam_refinement import SolvedBeam

CORNER = 0.03
_SINGULAR_EXPONENT = 4.4


def of_solid(case: Case, solid: SolvedBeam) -> list[Caution]:
    return [*_unconverged(case, solid), *_singular(solid)]


def of_theory(beam: IBeam, error: float) -> list[Caution]:
    found = []
    if error > UNCONVERGED:
        found.append(Caution("unconverged", f"Q may be off by {percent(error)}: the quadrature reached its limit."))
    if beam.length < 4 * beam.height:
        message = 'The span is under 4 times the height, too short for beam theory. Use model = "finite-element".'
        found.append(Caution("short-span", message))
    return found


def _unconverged(case: Case, solid: SolvedBeam) -> list[Caution]:
    footprint = case.vehicle.footprint[0]
    step = float(np.diff(solid.passage.positions()).max())
    key = "divisions" if case.structure.divisions else "element_size"
    reasons = []
    if solid.error > (0.01 if solid.stopped_short else UNCONVERGED):
        parts = solid.mesh_error, solid.step_error, solid.quadrature_error
        reason = "Q may be off by {}: {} from the mesh, {} from the load's step and {} from the quadrature."
        reasons.append(reason.format(*map(percent, (solid.error, *parts))))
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


def _singular(solid: SolvedBeam) -> list[Caution]:
    beam, (_, up, out) = solid.grid.beam, solid.grid.divisions
    if solid.corner_change is None:
        smallest = min(beam.web_height / up, beam.outstand / out)
        if solid.exponent < _SINGULAR_EXPONENT or smallest > min(beam.web_thickness, beam.flange_thickness) / 3:
            return []
        finding = "The elements at the corner between web and flange are much smaller than the plates are thick."
    elif abs(solid.corner_change) > CORNER:
        finding = (
            f"Q changes by {percent(abs(solid.corner_change))} when the elements at the corner between web and "
            "flange are made 4 times smaller."
        )
    else:
        return []
    consequence = (
        "That corner is sharp in the model, so the life depends on the real beam's fillet or weld, which is not "
        "modelled. Assess that detail on its own; or under [fatigue], give exclude or averaging_length."
    )
    return [Caution("singular", f"{finding} {consequence}")]
