"""A unit force on a rectangular footprint that travels along the top of the I-beam."""

import numpy as np
from scipy import sparse

from femfatigue.arrays import Floats
from femfatigue.mesh.element import ELEMENTS, gauss_rule
from femfatigue.mesh.solid import Mesh

_IN_PLANE = [0, 2]


def footprint_loads(mesh: Mesh, footprint: tuple[float, float], direction: Floats, centres: Floats) -> sparse.csc_array:
    """(unknowns, positions): nodal forces with the footprint, (along, across), centred on z = 0 and each x.

    Each top face is a rectangle. It is clipped to the footprint and the part that is left gets its own Gauss rule, so
    the forces are exact wherever the footprint's edge falls. What overhangs the beam is not applied.
    """
    element = ELEMENTS[mesh.kinds[0]]
    on_top = element.nodes[:, 1] == 1
    nodes = mesh.cells[mesh.face_regions["top"].cells][:, on_top]
    corners = mesh.points[nodes][..., _IN_PLANE]
    origin, size = corners.min(axis=1), np.ptp(corners, axis=1)
    half = np.array(footprint) / 2
    square, weights = gauss_rule(2, dimension=2)

    rows, forces = [], []
    for centre in centres:
        low, high = (np.clip((np.array([centre, 0]) + edge - origin) / size, 0, 1) for edge in (-half, half))
        hit = (high > low).all(axis=1)
        extent = (high - low)[hit]
        local = np.insert(low[hit, None] + extent[:, None] * square, 1, 1.0, axis=2)
        share = (extent * size[hit] / footprint).prod(axis=1)
        nodal = share[:, None] * (weights @ element.functions.values(local)[..., on_top])
        rows.append((3 * nodes[hit, :, None] + np.arange(3)).ravel())
        forces.append(np.multiply.outer(nodal, direction).ravel())

    starts = np.cumsum([0, *map(len, rows)])
    loads = sparse.csc_array((np.concatenate(forces), np.concatenate(rows), starts), (mesh.points.size, len(centres)))
    loads.sum_duplicates()
    return loads
