"""Separate peaks of the severity, ranked by their share of failures.

Each node climbs to its peak. Two peaks are one hot spot unless the severity dips by 5% on every way between them
and they are 1% of the structure's size apart. For peaks that are a fifth of it apart, a dip of 2% will do.
"""

from collections.abc import Mapping, Sequence
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.mesh.solid import Mesh
from femfatigue.result.integral import Integral

DIP, APART, LEAST_SHARE, MOST_SPOTS = 0.05, 0.01, 0.005, 10
FAR, FAR_DIP = 0.2, 0.02
_LAST: WeakKeyDictionary[Mesh, tuple[Floats, Floats, Indices]] = WeakKeyDictionary()
"""Each mesh's last severity, positions and peaks. Most fatigue laws on one structure have the same."""


def hot_spots(
    integrals: Sequence[Integral], nodal_severity: Floats, in_cells: Floats, figures: Mapping[str, Floats]
) -> list[dict[str, Any]]:
    """`in_cells` is each cell's probability of failure, which is shared among its nodes as s^k is.

    Each hot spot also gets its node's `figures`.
    """
    mesh = integrals[0].mesh
    severity, positions = _where_flaws_are(mesh, integrals, nodal_severity)
    if not severity.any():
        return []
    before = _LAST.get(mesh)
    if not (before and np.array_equal(before[0], severity) and np.array_equal(before[1], positions)):
        before = _LAST[mesh] = severity, positions, _peaks(severity, positions / mesh.extent, _neighbours(mesh))
    peaks = before[2]
    at_nodes = np.where(mesh.is_node, severity[mesh.cells], 0)
    exponent = min(part.population.steepest_exponent for part in integrals)
    weights = (at_nodes / np.maximum(at_nodes.max(axis=1, keepdims=True), 1e-300)) ** exponent
    weights *= (in_cells / np.maximum(weights.sum(axis=1), 1))[:, None]
    shares = np.bincount(peaks[mesh.cells].ravel(), weights.ravel(), mesh.size)
    # Mirror images tie but for round-off, and then go by their place.
    tops = np.flatnonzero(shares)
    ranked = tops[np.lexsort([*positions[tops].round(9).T[::-1], -shares[tops].round(6)])[:MOST_SPOTS]]
    return [
        {
            "position": positions[node].round(12).tolist(),
            "share": float(shares[node]),
            "severity": float(severity[node]),
        }
        | {name: float(values[node]) for name, values in figures.items()}
        for node in ranked
        if shares[node] >= min(LEAST_SHARE, shares.max())
    ]


def _where_flaws_are(mesh: Mesh, integrals: Sequence[Integral], nodal_severity: Floats) -> tuple[Floats, Floats]:
    """A node with no flaws around it has no severity. One beyond the edge of a box stands for a point within it."""
    severity, positions = np.zeros(mesh.size), mesh.points.copy()
    for part in integrals:
        cubature, pieces = part.cubature, part.measure.pieces
        values = np.where(cubature.weights > 0, cubature.severity, 0)
        cut = np.flatnonzero(cubature.cells >= pieces.whole)
        if len(cut := cut[np.argsort(values[cut].max(axis=1))]):
            points = part.measure.at(cubature.cells[cut], cubature.local[cut, values[cut].argmax(axis=1), None])[0][
                :, 0
            ]
            rows = mesh.cells[part.cells[cut]]
            nearest = rows[
                np.arange(len(cut)), np.linalg.norm(mesh.points[rows] - points[:, None], axis=2).argmin(axis=1)
            ]
            severity[nearest], positions[nearest] = values[cut].max(axis=1), points
    for part in integrals:
        nodes = part.flawed_nodes
        severity[nodes], positions[nodes] = nodal_severity[nodes], mesh.points[nodes]
    return severity, positions


def _neighbours(mesh: Mesh) -> Indices:
    """(links, 2): nodes that are next to each other in a cell, along an edge or across a face."""
    links = []
    for kind, element in mesh.elements.items():
        apart = np.abs(element.natural_nodes[:, None] - element.natural_nodes).max(axis=2)
        near = np.argwhere(np.triu(apart <= (1 if element.is_linear else 0.5), 1))
        links.append(mesh.cells[mesh.kinds == kind][:, near].reshape(-1, 2))
    return np.concatenate(links)


def _peaks(severity: Floats, positions: Floats, links: Indices) -> Indices:
    """For each node, the highest node of its hot spot."""
    by_rank = np.lexsort([-np.arange(len(severity)), (severity / severity.max()).round(7)])
    rank = np.argsort(by_rank)
    highest = rank.copy()
    np.maximum.at(highest, links.ravel(), rank[links[:, ::-1]].ravel())
    peak = by_rank[highest]
    while not np.array_equal(further := peak[peak], peak):
        peak = further

    links = links[peak[links[:, 0]] != peak[links[:, 1]]]
    links = links[np.argsort(-np.minimum(*severity[links.T]))]
    first, second = peak[links.T]
    pairs = np.minimum(first, second) * len(peak) + np.maximum(first, second)
    passes = links[np.sort(np.unique(pairs, return_index=True)[1])]
    joined = np.arange(len(severity))

    def top(node: int) -> int:
        while joined[node] != node:
            joined[node] = joined[joined[node]]
            node = joined[node]
        return node

    for ends in passes:
        lower, higher = sorted(map(top, peak[ends]), key=rank.__getitem__)
        distance = np.linalg.norm(positions[lower] - positions[higher])
        if distance < APART or severity[ends].min() >= (1 - (DIP if distance < FAR else FAR_DIP)) * severity[lower]:
            joined[lower] = higher
    while not np.array_equal(further := joined[joined], joined):
        joined = further
    return np.asarray(joined[peak])
