"""Sparse matrices from batched products of a basis's gradients. Unknown 3 n + i moves function n along axis i."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from femfatigue.arrays import Floats, Indices
from femfatigue.mesh.solid import Basis
from femfatigue.stresses.material import Elastic
from femfatigue.threads import in_threads

_CELLS_AT_ONCE = 128


def upper_stiffness(basis: Basis, material: Elastic) -> sparse.bsr_array:
    """The upper triangle of the stiffness matrix."""

    def blocks(cells: Indices) -> Floats:
        local, weights = basis.mesh.rule(cells)
        geometry = basis.geometry(cells, local)
        gradients = geometry.gradients
        weighted = gradients * (geometry.jacobian * weights)[..., None, None]
        # ∫ ∂N_a/∂x_j ∂N_b/∂x_l for each pair of functions, then times C_ijkl.
        products = weighted.reshape(*gradients.shape[:2], -1).swapaxes(1, 2) @ gradients.reshape(
            *gradients.shape[:2], -1
        )
        integrals = products.reshape(len(cells), -1).take(entries, axis=1)
        return integrals @ material.tensors(cells).transpose(0, 2, 4, 1, 3).reshape(-1, 9, 9)

    count = basis.cells.shape[1]
    entries = np.arange(9 * count**2).reshape(3, count, 3, count).transpose(1, 3, 0, 2)[np.triu_indices(count)]
    entries = entries.reshape(-1, 9)
    return upper_triangle(basis, 3, blocks)


def upper_triangle(basis: Basis, width: int, blocks: Callable[[Indices], Floats]) -> sparse.bsr_array:
    """Of a symmetric matrix with `width` unknowns for each function.

    `blocks` takes cells, and gives (cells, pairs, width²) for the pairs of their functions in `np.triu_indices`.
    """
    first, second = (basis.cells[:, columns] for columns in np.triu_indices(basis.cells.shape[1]))
    turned = first > second
    pairs, pair_of = _ranked(np.minimum(first, second) * basis.size + np.maximum(first, second))
    del first, second
    within = np.arange(width**2).reshape(width, width)
    within = np.stack([within.ravel(), within.T.ravel()])

    def scattered(cells: Indices) -> tuple[Indices, Floats]:
        entries = within.take(turned[cells].view(np.uint8), axis=0)
        entries += width**2 * pair_of[cells, :, None]
        return entries.ravel(), blocks(cells).ravel()

    sums = np.zeros(len(pairs) * width**2)
    for entries, values in in_threads(scattered, basis.mesh.batches(_CELLS_AT_ONCE)):
        np.add.at(sums, entries, values)

    (rows, columns), summed = np.divmod(pairs, basis.size), sums.reshape(-1, width, width)
    summed[rows == columns] *= np.triu(np.ones((width, width)))
    starts = np.searchsorted(rows, np.arange(basis.size + 1))
    return sparse.bsr_array((summed, columns.astype(np.int32), starts.astype(np.int32)))


def _ranked(keys: Indices) -> tuple[Indices, Indices]:
    """The distinct keys, and each key's place among them. It is `np.unique`, with a faster sort where one fits."""
    bits = keys.size.bit_length()
    if int(keys.max()).bit_length() + bits > 63:
        distinct, places = np.unique(keys.ravel(), return_inverse=True)
        return distinct, places.reshape(keys.shape)
    packed = keys.ravel() << bits
    packed |= np.arange(keys.size)
    packed.sort()
    order = packed & ((1 << bits) - 1)
    packed >>= bits
    starts = np.r_[True, packed[1:] != packed[:-1]]
    places = np.empty(keys.size, np.intp)
    places[order] = np.cumsum(starts) - 1
    return packed[starts], places.reshape(keys.shape)


def symmetric_product(upper: sparse.bsr_array, vectors: Floats) -> Floats:
    """K @ vectors, for the symmetric K whose upper triangle is given."""
    width, count = upper.blocksize[0], len(upper.indptr) - 1
    limits = np.searchsorted(upper.indptr, np.arange(0, upper.indptr[-1], 50_000), side="right") - 1
    limits = np.unique(np.r_[limits, count])

    def part(index: int) -> tuple[slice, Indices, Floats, Floats]:
        low, high = limits[index : index + 2]
        own = slice(*upper.indptr[[low, high]])
        starts = upper.indptr[low : high + 1] - own.start
        touched, columns = np.unique(upper.indices[own], return_inverse=True)
        band = sparse.bsr_array((upper.data[own], columns, starts), ((high - low) * width, len(touched) * width))
        rows, others = slice(low * width, high * width), (width * touched[:, None] + np.arange(width)).ravel()
        return rows, others, band @ vectors[others], band.T @ vectors[rows]

    product: Floats = -upper.diagonal()[:, None] * vectors
    for rows, others, across, down in in_threads(part, range(len(limits) - 1)):
        product[rows] += across
        product[others] += down
    return product


def hold(upper: sparse.bsr_array, fixed: Indices) -> sparse.csr_array:
    """Cut these unknowns' ties to all others, in place. Gives the rows that they had in the whole matrix."""
    width = upper.blocksize[0]
    held = np.zeros(upper.shape[0], bool)
    held[fixed] = True
    held = held.reshape(-1, width)
    nodes = np.asarray(held.any(axis=1))
    rows = np.repeat(np.arange(len(held)), np.diff(upper.indptr))
    own = np.flatnonzero(nodes[rows] | nodes[upper.indices])
    rows, columns = rows[own], upper.indices[own]
    starts = np.searchsorted(rows, np.arange(len(held) + 1))
    before = sparse.bsr_array((upper.data[own], columns, starts), upper.shape).tocsr()
    on_diagonal = (rows == columns)[:, None, None] & np.eye(width, dtype=bool)
    upper.data[own] *= on_diagonal | ~(held[rows, :, None] | held[columns, None])
    return (before + sparse.triu(before, k=1).T).tocsr()[fixed]
