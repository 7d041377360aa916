"""Displacements in a basis of one more degree, from those on the mesh itself."""

import numpy as np
from scipy import sparse

from femfatigue.arrays import Floats, Indices
from femfatigue.stresses.statics import Stiffness

SETTLED = 2e-3
MOST_ITERATIONS = 150
_WINDOW = 4


def corrected(
    upper: sparse.csr_array, fixed: Indices, loads: sparse.csc_array, plain: Floats, stiffness: Stiffness
) -> tuple[Floats, bool]:
    """The displacements, and whether they settled.

    Conjugate gradients, preconditioned by the mesh's own factors and, for the added functions, by the diagonal's
    3 × 3 blocks. They stop when the last few steps add little to the correction's energy.
    """
    diagonal, lower, start = upper.diagonal()[:, None], upper.T, len(plain)
    blocks = np.zeros(((upper.shape[0] - start) // 3, 3, 3))
    for row, column in zip(*np.triu_indices(3), strict=True):
        blocks[:, row, column] = blocks[:, column, row] = upper.diagonal(column - row)[start + row :: 3]
    inverses = np.linalg.inv(blocks)

    def forces(displacements: Floats) -> Floats:
        product: Floats = upper @ displacements + lower @ displacements - diagonal * displacements
        product[fixed] = 0
        return product

    def guess(residual: Floats) -> Floats:
        step = np.zeros_like(residual)
        step[:start] = stiffness.solve(residual[:start])
        step[start:] = (inverses @ residual[start:].reshape(len(inverses), 3, -1)).reshape(-1, residual.shape[1])
        step[fixed] = 0
        return step

    displacements, residual = np.pad(plain, [(0, upper.shape[0] - start), (0, 0)]), loads.toarray()
    residual[fixed] = 0
    negligible = 1e-12 * abs(np.vdot(residual, displacements))
    residual -= forces(displacements)
    direction, before, gains = np.zeros_like(residual), np.ones(residual.shape[1]), []
    for _ in range(MOST_ITERATIONS):
        step = guess(residual)
        now = np.einsum("ij,ij->j", residual, step)
        direction, before = step + direction * (now / before), np.maximum(now, 1e-300)
        response = forces(direction)
        length = now / np.maximum(np.einsum("ij,ij->j", direction, response), 1e-300)
        displacements += length * direction
        residual -= length * response
        gains.append(float(length @ now))
        if sum(gains[-_WINDOW:]) <= max(SETTLED * sum(gains), negligible):
            return displacements, True
    return displacements, False
