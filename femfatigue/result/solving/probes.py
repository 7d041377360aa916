"""Stress and displacement at named points, under the loads as written."""

from dataclasses import dataclass, replace

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.case.schema import Case
from femfatigue.cycles.severity import DEVIATOR, peak_von_mises
from femfatigue.errors import InputError
from femfatigue.mesh.locate import Locator, Nearest
from femfatigue.mesh.solid import Mesh
from femfatigue.mesh.soundness import place
from femfatigue.mesh.surface import surface_edges
from femfatigue.stresses.finite_element import FiniteElementStresses
from femfatigue.stresses.source import StressSource


@dataclass(frozen=True, eq=False)
class Reading:
    stress: Floats
    displacement: Floats | None


def locate_probes(case: Case, mesh: Mesh) -> dict[str, Nearest]:
    """A point may lie a little outside, as one on a curved face does of its mesh."""
    if not case.probes:
        return {}
    locator = Locator(mesh)
    found = {name: locator.nearest(np.array(point)) for name, point in case.probes.items()}
    for name, nearest in found.items():
        if (outside := nearest.distance / nearest.size) > 1e-3 and outside > surface_edges(mesh).bends()[
            nearest.which
        ].max() / 6:
            closest = place(mesh, mesh.positions(nearest.which, nearest.local)[0, 0])
            raise InputError(
                f"probes.{name}: this is outside the solid, which in the mesh's unit is nearest at {closest}. Move it "
                "there."
            )
    return found


def read_probes(case: Case, mesh: Mesh, unit: StressSource, steady: StressSource | None = None) -> dict[str, Reading]:
    """Each is the mean over the cells that meet there, in the state with the largest Von Mises stress."""
    readings = {}
    parts = [(case.magnitude, unit), *([(1, steady)] if steady else [])]
    for name, found in locate_probes(case, mesh).items():
        at = hotter_side(found, unit)
        stress = np.sum(
            np.broadcast_arrays(
                *(size * part.chunk(at.which, at.local).stress[:, :, 0].mean(axis=0) for size, part in parts)
            ),
            0,
        )
        worst = int(np.linalg.norm(DEVIATOR @ stress, axis=0).argmax())
        moved = [
            size * part.displacement(at.which, at.local, min(worst, part.state_count - 1))[0, 0]
            for size, part in parts
            if isinstance(part, FiniteElementStresses)
        ]
        readings[name] = Reading(stress[:, worst], np.sum(moved, axis=0) if moved else None)
    return readings


def hotter_side(at: Nearest, source: StressSource) -> Nearest:
    """Stress jumps at a border between materials, so only the cells of one count."""
    if not isinstance(source, FiniteElementStresses) or source.material.of_cells is None:
        return at
    materials = source.material.of_cells[at.which]
    own = materials == materials[peak_von_mises(source.chunk(at.which, at.local).stress).argmax()]
    return replace(at, which=at.which[own], local=at.local[own])
