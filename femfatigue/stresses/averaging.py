"""Average the stress tensor over a material length ℓ, by solving σ̄ − ℓ² ∇²σ̄ = σ with no flux through the surface.

That is a mean whose weight falls as exp(−r / ℓ), with r measured through the material, so it does not reach across a
gap. It keeps a uniform stress, and gives a bounded one at a sharp corner.

Across a plane of symmetry some components change sign, so their mean is zero on it.
"""

import numpy as np

from femfatigue.arrays import Flags, Floats, Indices
from femfatigue.mesh.element import gauss_rule
from femfatigue.mesh.enrichment import EnrichedBasis
from femfatigue.mesh.solid import Basis, Mesh
from femfatigue.mesh.surface import unit_normals
from femfatigue.stresses.assembly import upper_triangle
from femfatigue.stresses.factorisation import factorise
from femfatigue.stresses.interpolated import InterpolatedStresses
from femfatigue.stresses.source import StressSource
from femfatigue.stresses.supports import held_faces

_TENSORS_AT_ONCE = 300_000
_MIRRORED = np.array([[0, 0, 0, 1, 0, 1], [0, 0, 0, 1, 1, 0], [0, 0, 0, 0, 1, 1]], bool)
"""For a mirror across each axis, the components that change sign."""


def averaged(source: StressSource, basis: Basis, length: float, held: Flags, solver: str) -> InterpolatedStresses:
    local, weights = gauss_rule(4)

    def blocks(cells: Indices) -> Floats:
        geometry, values = basis.geometry(cells, local[None]), basis.values(cells, local[None])
        values = np.broadcast_to(values, (len(cells), *values.shape[1:]))
        terms = np.concatenate([values[:, :, None], length * geometry.gradients], axis=2)
        terms = (terms * np.sqrt(np.abs(geometry.jacobian) * weights)[..., None, None]).reshape(
            len(cells), -1, terms.shape[3]
        )
        return np.asarray((terms.swapaxes(1, 2) @ terms)[:, *np.triu_indices(terms.shape[2])])

    sums = np.zeros((basis.size, 6, source.state_count))
    for cells in basis.mesh.batches(int(np.clip(_TENSORS_AT_ONCE / len(weights) / source.state_count, 1, 256))):
        chunk = source.chunk(cells, local[None])
        weighted = basis.values(cells, local[None]) * (chunk.measure * weights)[..., None]
        np.add.at(sums, basis.cells[cells], (weighted.swapaxes(1, 2)[:, None] @ chunk.stress).swapaxes(1, 2))
    upper, odd = upper_triangle(basis, 1, blocks).tocsr(), _odd_components(basis.mesh, held)
    odd = basis.held(odd) if isinstance(basis, EnrichedBasis) else odd
    patterns, pattern_of = np.unique(odd, axis=1, return_inverse=True)
    for pattern, zero in enumerate(patterns.T):
        free = np.flatnonzero(~zero)
        with factorise(upper[free][:, free].tobsr((1, 1)), solver) as solve:
            for component in np.flatnonzero(pattern_of == pattern):
                sums[free, component] = solve(sums[free, component])
                sums[zero, component] = 0
    return InterpolatedStresses(basis, basis.cells, sums)


def _odd_components(mesh: Mesh, held: Flags) -> Flags:
    """(nodes, 6). A flat face that is held only across itself is a mirror; only within itself, the opposite."""
    odd, ways = np.zeros((mesh.size, 6), bool), held_faces(mesh, held, mesh.surface)
    faces, ways = mesh.surface[ways.any(axis=1)], ways[ways.any(axis=1)]
    if len(faces):
        across = np.abs(unit_normals(mesh, faces, faces.flatten(np.full(3, 0.5)))[:, 0]) > 0.999
        for axis, changing in enumerate(_MIRRORED):
            odd[mesh.face_nodes(faces[across[:, axis] & (ways == across).all(axis=1)])] |= changing
            odd[mesh.face_nodes(faces[across[:, axis] & (ways != across).all(axis=1)])] |= ~changing
    return odd
