"""Stress and displacement at named points, under the loads as written."""

from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.case.schema import Case
from femfatigue.cycles.severity import DEVIATOR
from femfatigue.errors import InputError
from femfatigue.mesh.locate import Locator, Nearest
from femfatigue.mesh.solid import Mesh
from femfatigue.mesh.soundness import place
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
        if nearest.distance > min(0.05 * nearest.size, 0.01 * mesh.extent):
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
    for name, at in locate_probes(case, mesh).items():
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
