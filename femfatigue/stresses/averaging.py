"""Average the stress tensor over a material length ℓ, by solving σ̄ − ℓ² ∇²σ̄ = σ with no flux through the surface.

That is a mean whose weight falls as exp(−r / ℓ), with r measured through the material, so it does not reach across a
gap. It keeps a uniform stress, and gives a bounded one at a sharp corner.
"""

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.mesh.element import gauss_rule
from femfatigue.mesh.solid import Basis
from femfatigue.stresses.assembly import upper_triangle
from femfatigue.stresses.factorisation import factorise
from femfatigue.stresses.interpolated import InterpolatedStresses
from femfatigue.stresses.source import StressSource

_TENSORS_AT_ONCE = 300_000


def averaged(source: StressSource, basis: Basis, length: float, solver: str) -> InterpolatedStresses:
    local, weights = gauss_rule(4)

    def blocks(cells: Indices, low: Indices, high: Indices) -> Floats:
        geometry, values = basis.geometry(cells, local[None]), basis.values(cells, local[None])
        values = np.broadcast_to(values, (len(cells), *values.shape[1:]))
        terms = np.concatenate([values[:, :, None], length * geometry.gradients], axis=2)
        terms = (terms * np.sqrt(np.abs(geometry.jacobian) * weights)[..., None, None]).reshape(
            len(cells), -1, terms.shape[3]
        )
        return np.asarray((terms.swapaxes(1, 2) @ terms)[np.arange(len(cells))[:, None], low, high])

    sums = np.zeros((basis.size, 6, source.state_count))
    for cells in basis.mesh.batches(int(np.clip(_TENSORS_AT_ONCE / len(weights) / source.state_count, 1, 256))):
        chunk = source.chunk(cells, local[None])
        weighted = basis.values(cells, local[None]) * (chunk.measure * weights)[..., None]
        np.add.at(sums, basis.cells[cells], (weighted.swapaxes(1, 2)[:, None] @ chunk.stress).swapaxes(1, 2))
    with factorise(upper_triangle(basis, 1, blocks), solver) as solve:
        for component in range(6):
            sums[:, component] = solve(np.asfortranarray(sums[:, component])).reshape(basis.size, -1)
    return InterpolatedStresses(basis, basis.cells, sums)
