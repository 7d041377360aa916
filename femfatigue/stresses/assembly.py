"""Sparse matrices from batched products of a basis's gradients. Unknown 3 n + i moves function n along axis i."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from femfatigue.arrays import Floats, Indices
from femfatigue.mesh.solid import Basis
from femfatigue.stresses.material import Elastic


def upper_stiffness(basis: Basis, material: Elastic) -> sparse.csr_array:
    """The upper triangle of the stiffness matrix."""

    def blocks(cells: Indices, low: Indices, high: Indices) -> Floats:
        local, weights = basis.mesh.rule(cells)
        geometry = basis.geometry(cells, local)
        gradients = geometry.gradients.reshape(len(cells), weights.shape[1], -1)
        products = (gradients * (geometry.jacobian * weights)[..., None]).swapaxes(1, 2) @ gradients
        products = products.reshape(len(cells), 3, basis.cells.shape[1], 3, -1)
        # ∫ ∂N_a/∂x_j ∂N_b/∂x_l for each pair of functions, then times C_ijkl.
        integrals = products[np.arange(len(cells))[:, None], :, low, :, high].reshape(*low.shape, 9)
        return integrals @ material.tensors(cells).transpose(0, 2, 4, 1, 3).reshape(-1, 9, 9)

    return upper_triangle(basis, 3, blocks)


def upper_triangle(basis: Basis, width: int, blocks: Callable[[Indices, Indices, Indices], Floats]) -> sparse.csr_array:
    """Of a symmetric matrix with `width` unknowns for each function.

    `blocks` takes cells and two arrays, (cells, pairs), of columns of `basis.cells`: for each pair, the lower-numbered
    function and the higher. It gives their blocks, (cells, pairs, width²).
    """
    first, second = np.triu_indices(basis.cells.shape[1])
    in_order = basis.cells[:, first] < basis.cells[:, second]
    keys = np.minimum(basis.cells[:, first], basis.cells[:, second]) * basis.size
    keys += np.maximum(basis.cells[:, first], basis.cells[:, second])
    pairs, pair_of = np.unique(keys.ravel(), return_inverse=True)
    del keys

    sums, pair_of = np.zeros(len(pairs) * width**2), pair_of.reshape(in_order.shape)
    for cells in basis.mesh.batches():
        low = np.where(in_order[cells], first, second)
        entries = width**2 * pair_of[cells, :, None] + np.arange(width**2)
        np.add.at(sums, entries.ravel(), blocks(cells, low, first + second - low).ravel())
    del pair_of

    (rows, columns), summed = np.divmod(pairs, basis.size), sums.reshape(-1, width, width)
    summed[rows == columns] *= np.triu(np.ones((width, width)))
    starts = np.searchsorted(rows, np.arange(basis.size + 1))
    upper = sparse.bsr_array((summed, columns.astype(np.int32), starts.astype(np.int32))).tocsr()
    upper.eliminate_zeros()
    return upper


def symmetric_product(upper: sparse.csr_array, vectors: Floats) -> Floats:
    """K @ vectors, for the symmetric K whose upper triangle is given."""
    product: Floats = upper @ vectors + upper.T @ vectors - upper.diagonal()[:, None] * vectors
    return product
