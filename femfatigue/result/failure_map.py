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


def map_failures(
    integrals: Sequence[Integral],
    floors: Sequence[Floats],
    failures: Sequence[Sequence[Failures]],
    nodal_severities: Sequence[Floats],
) -> FailureMap:
    """Each population has the least severity and the failures of each of its bands, and its severity at the nodes."""
    mesh = integrals[0].mesh
    probability, density = np.zeros(len(mesh.cells)), np.zeros(mesh.cells.shape)
    for part, own_floors, bands, nodal in zip(integrals, floors, failures, nodal_severities, strict=True):
        of_bands = np.array([band.probabilities.sum() for band in bands])
        if (share := of_bands.sum()) == 0:
            continue
        flaws, pieces, own = part.population, part.measure.pieces, bands[int(of_bands.argmax())]
        severity = np.concatenate([part.cubature.severity.ravel(), nodal])
        logs = part.hazard.log_density(
            flaws.curve.log_damage(severity), own.log_exposures, own.probabilities / of_bands.max()
        )
        with np.errstate(divide="ignore"):
            log_specimens = np.log(part.specimens)
        if len(bands) > 1:
            band = np.searchsorted(own_floors, severity, side="right") - 1
            found = np.bincount(band[: log_specimens.size], np.exp(logs[: log_specimens.size] + log_specimens.ravel()))
            logs += (np.log(of_bands / share + 1e-300) - np.log(found + 1e-300))[band]
        at_points, at_nodes = np.split(logs, [log_specimens.size])

        shares = share * softmax(at_points.reshape(log_specimens.shape) + log_specimens).sum(axis=1)
        in_cells = np.bincount(part.cells, shares, len(mesh.cells))
        probability += in_cells
        smooth = np.repeat((in_cells / mesh.cell_volumes)[:, None], mesh.cells.shape[1], axis=1)
        if not flaws.on_surface and pieces.whole:
            cells, nodes = pieces.cells[: pieces.whole], pieces.nodes
            flaws_there = part.measure.density(cells, mesh.local_nodes(cells), mesh.points[nodes]) / flaws.specimen_size
            smooth[cells] = share * flaws_there * np.exp(np.minimum(at_nodes, 600))[nodes]
        density += smooth
    return FailureMap(probability, density)
