"""Many loads as mixtures of a few. Steps much shorter than the elements add positions, but no new nodal forces."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg, sparse

from femfatigue.arrays import Floats, Indices

_FEWEST, _MOST_WORK = 200, 3e10
_NEGLIGIBLE = 1e-11
_BLOCK = 96


@dataclass(frozen=True, eq=False)
class Mix:
    factors: sparse.csc_array
    """(solved loads, states). Neighbouring states are made of the same few."""

    def only(self, states: Indices) -> "Mix":
        return Mix(self.factors[:, states])

    def of(self, solved: Floats) -> Floats:
        """From (…, solved loads) to (…, states)."""
        flat = solved.reshape(-1, solved.shape[-1])
        mixed = np.empty((len(flat), self.factors.shape[1]))
        for states, used, factors in self._blocks:
            np.matmul(flat[:, used], factors, out=mixed[:, states])
        return mixed.reshape(*solved.shape[:-1], -1)

    @cached_property
    def _blocks(self) -> list[tuple[slice, Indices | slice, Floats]]:
        blocks: list[tuple[slice, Indices | slice, Floats]] = []
        for start in range(0, self.factors.shape[1], _BLOCK):
            part = self.factors[:, start : start + _BLOCK]
            used = np.unique(part.indices)
            is_run = len(used) and np.ptp(used) == len(used) - 1
            rows = slice(used[0], used[-1] + 1) if is_run else used
            blocks.append((slice(start, start + _BLOCK), rows, part[used].toarray()))
        return blocks


def spanning(loads: sparse.csc_array) -> tuple[sparse.csc_array, Mix | None]:
    """Fewer loads and the mix that gives these from them, to round-off; or these themselves, if little is saved.

    A pivoted QR finds the unknowns whose forces fix all the others'. Those forces are the mix.
    """
    count = loads.shape[1]
    rows = np.unique(loads.indices[loads.data != 0])
    if count < _FEWEST or not 0 < len(rows) <= 2 * count or len(rows) * count * min(len(rows), count) > _MOST_WORK:
        return loads, None
    forces = loads[rows].toarray()
    triangle, order = linalg.qr(forces.T, mode="r", pivoting=True)
    rank = int(np.sum(np.abs(triangle.diagonal()) > _NEGLIGIBLE * abs(triangle[0, 0])))
    if rank > 2 / 3 * count:
        return loads, None
    fewer = sparse.coo_array(linalg.solve_triangular(triangle[:rank, :rank], triangle[:rank]).T)
    chosen = forces[order[:rank]]
    in_turn = np.argsort((chosen != 0).argmax(axis=1))
    spread = sparse.csc_array((fewer.data, (rows[order][fewer.row], fewer.col)), (loads.shape[0], rank))
    return spread[:, in_turn], Mix(sparse.csc_array(chosen[in_turn]))
