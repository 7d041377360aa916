"""The simply supported I-beam as a solid, under a unit load that crosses it."""

from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.mesh.solid import Mesh
from femfatigue.progress import Progress, silent
from femfatigue.stresses.beam_load import footprint_loads
from femfatigue.stresses.finite_element import FiniteElementStresses
from femfatigue.stresses.material import Elastic
from femfatigue.stresses.statics import factorised


@dataclass(frozen=True)
class SolidBeam:
    material: Elastic
    footprint: tuple[float, float]
    direction: tuple[float, float, float]
    solver: str

    def solve(self, mesh: Mesh, positions: Floats, progress: Progress = silent) -> FiniteElementStresses:
        loads = footprint_loads(mesh, self.footprint, np.array(self.direction), positions)
        with factorised(mesh, self.material, simple_supports(mesh), self.solver, progress) as stiffness:
            return FiniteElementStresses(mesh, self.material, *stiffness.mixed_displacements(loads, progress))


def simple_supports(mesh: Mesh) -> Indices:
    """The unknowns that are held: both end sections in y and z, and the node nearest the origin in x."""
    left, right = (mesh.face_nodes(mesh.face_regions[name]) for name in ("left_end", "right_end"))
    ends = np.concatenate([left, right])
    anchor = left[np.linalg.norm(mesh.points[left], axis=1).argmin()]
    return np.concatenate([3 * ends + 1, 3 * ends + 2, [3 * anchor]])
