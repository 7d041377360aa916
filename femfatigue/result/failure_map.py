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
    density: Floats
    """(cells, nodes): for each m³, and smoother than the cells', for pictures."""


def map_failures(integrals: Sequence[Integral], failures: Sequence[Failures], nodal_severity: Floats) -> FailureMap:
    mesh = integrals[0].measure.pieces.mesh
    probability, density = np.zeros(len(mesh.cells)), np.zeros(mesh.cells.shape)
    for part, own in zip(integrals, failures, strict=True):
        if (share := own.probabilities.sum()) == 0:
            continue
        flaws, pieces = part.population, part.measure.pieces
        severity = np.concatenate([part.cubature.severity.ravel(), nodal_severity])
        logs = part.hazard.log_density(flaws.curve.log_damage(severity), own.log_exposures, own.probabilities / share)
        at_points, at_nodes = np.split(logs, [part.specimens.size])

        with np.errstate(divide="ignore"):
            shares = share * softmax(at_points.reshape(part.specimens.shape) + np.log(part.specimens)).sum(axis=1)
        in_cells = np.bincount(part.cells, shares, len(mesh.cells))
        probability += in_cells
        smooth = np.repeat((in_cells / mesh.cell_volumes)[:, None], mesh.cells.shape[1], axis=1)
        if not flaws.on_surface and pieces.whole:
            cells, nodes = pieces.cells[: pieces.whole], pieces.nodes
            flaws_there = part.measure.density(cells, mesh.local_nodes(cells), mesh.points[nodes]) / flaws.specimen_size
            smooth[cells] = share * flaws_there * np.exp(np.minimum(at_nodes, 600))[nodes]
        density += smooth
    return FailureMap(probability, density)
