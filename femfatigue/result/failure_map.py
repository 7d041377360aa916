"""Where the first crack starts, over the whole life."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from femfatigue.arrays import Floats
from femfatigue.result.integral import Integral
from femfatigue.weakest_link.failure_point import Failures


@dataclass(frozen=True, eq=False)
class FailureMap:
    probability: Floats
    """(cells,). Flaws on a face count for the cell that it lies on."""
    nodal_density: Floats
    """(nodes,): for each m³, and smoother than the cells', for pictures."""


def map_failures(integrals: Sequence[Integral], failures: Sequence[Failures], nodal_severity: Floats) -> FailureMap:
    mesh = integrals[0].measure.mesh
    probability, density = np.zeros(len(mesh.cells)), np.zeros(mesh.cells.shape)
    for part, own in zip(integrals, failures, strict=True):
        if (share := own.probabilities.sum()) == 0:
            continue
        flaws, cells = part.population, part.measure.cells
        severity = np.concatenate([part.cubature.severity.ravel(), nodal_severity])
        logs = part.hazard.log_density(flaws.curve.log_damage(severity), own.log_exposures, own.probabilities / share)
        at_points, at_nodes = np.split(logs, [part.specimens.size])

        with np.errstate(divide="ignore"):
            shares = share * softmax(at_points.reshape(part.specimens.shape) + np.log(part.specimens)).sum(axis=1)
        in_cells = np.bincount(cells[part.cubature.cells], shares, len(mesh.cells))
        probability += in_cells
        if flaws.on_surface:
            density += (in_cells / mesh.cell_volumes)[:, None]
        else:
            nodes = mesh.cells[cells]
            for_each_volume = share * flaws.density(mesh.points[nodes]) / flaws.table.specimen_size.value
            density[cells] += for_each_volume * np.exp(np.minimum(at_nodes, 600))[nodes]
    return FailureMap(probability, mesh.nodal_mean(density))
