"""Linear elasticity: Hooke's law and the stiffness matrix. Unknown 3 n + i moves node n along axis i."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from skfem.models.elasticity import lame_parameters

from femfatigue.arrays import Floats
from femfatigue.mesh.element import gauss_rule
from femfatigue.mesh.solid import Mesh

_COMPONENTS = [(0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2)]


@dataclass(frozen=True)
class Elastic:
    """An isotropic material; the modulus in MPa."""

    youngs_modulus: float
    poisson_ratio: float

    @property
    def tensor(self) -> Floats:
        """(3, 3, 3, 3): C in σ_ij = C_ijkl ∂u_k/∂x_l."""
        lame, shear = lame_parameters(self.youngs_modulus, self.poisson_ratio)
        pairs = np.multiply.outer(np.eye(3), np.eye(3))
        tensor: Floats = lame * pairs + shear * (pairs.transpose(0, 2, 1, 3) + pairs.transpose(0, 2, 3, 1))
        return tensor

    @property
    def stress_matrix(self) -> Floats:
        """(6, 9): the stress components from the flattened displacement gradient."""
        tensor = self.tensor
        return np.array([tensor[component].ravel() for component in _COMPONENTS])


def upper_stiffness(mesh: Mesh, material: Elastic) -> sparse.csr_array:
    """The upper triangle of the stiffness matrix, from batched products of the shape functions' gradients."""
    local, weights = gauss_rule(3)
    node_count, size = len(mesh.points), mesh.cells.shape[1]
    first, second = np.triu_indices(size)
    low = np.where(mesh.cells[:, first] < mesh.cells[:, second], first, second)
    high = first + second - low

    # ∫ ∂N_a/∂x_j ∂N_b/∂x_l for each pair of nodes of each cell, with a the lower-numbered node.
    integrals = np.empty((*low.shape, 3, 3))
    for cells in mesh.batches():
        geometry = mesh.geometry(cells, local[None])
        gradients = geometry.gradients.reshape(len(cells), len(weights), -1)
        products = (gradients * (geometry.jacobian * weights)[..., None]).swapaxes(1, 2) @ gradients
        products = products.reshape(len(cells), 3, size, 3, size)
        integrals[cells] = products[np.arange(len(cells))[:, None], :, low[cells], :, high[cells]]

    keys = np.take_along_axis(mesh.cells, low, axis=1) * node_count + np.take_along_axis(mesh.cells, high, axis=1)
    pairs, pair_of = np.unique(keys.ravel(), return_inverse=True)
    gather = sparse.csc_array((np.ones(keys.size), pair_of, np.arange(keys.size + 1)))
    blocks = (gather @ integrals.reshape(-1, 9)) @ material.tensor.transpose(1, 3, 0, 2).reshape(9, 9)
    blocks = blocks.reshape(-1, 3, 3)

    rows, columns = np.divmod(pairs, node_count)
    blocks[rows == columns] *= np.triu(np.ones((3, 3)))
    starts = np.searchsorted(rows, np.arange(node_count + 1))
    upper = sparse.bsr_array((blocks, columns.astype(np.int32), starts.astype(np.int32))).tocsr()
    upper.eliminate_zeros()
    return upper


def symmetric_product(upper: sparse.csr_array, vectors: Floats) -> Floats:
    """K @ vectors, for the symmetric K whose upper triangle is given."""
    product: Floats = upper @ vectors + upper.T @ vectors - upper.diagonal()[:, None] * vectors
    return product
