"""Finite elements as a stress source."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.mesh.solid import Basis, Mesh
from femfatigue.stresses.material import Elastic
from femfatigue.stresses.mixing import Mix
from femfatigue.stresses.source import Chunk

_INSIDE = 0.12
_MANY_STATES = 24
"""From here on it pays to form the matrix that takes a cell's displacements straight to its stresses."""
_IN_CACHE = 150_000
"""Numbers that a core's cache holds with ease."""


@dataclass(frozen=True, eq=False)
class FiniteElementStresses:
    """Stresses from solved displacements, each cell's own, with no smoothing."""

    basis: Basis
    material: Elastic
    displacements: Floats
    """(unknowns, solved loads)."""
    mix: Mix | None = None
    """What the states are made of, if they are not the solved loads themselves."""
    states: Indices | None = None
    """Without a mix, which of the solved loads to give; all by default."""

    @property
    def mesh(self) -> Mesh:
        return self.basis.mesh

    @property
    def cell_count(self) -> int:
        return len(self.mesh.cells)

    @property
    def state_count(self) -> int:
        if self.mix:
            return int(self.mix.factors.shape[1])
        return int(self.displacements.shape[1]) if self.states is None else len(self.states)

    @cached_property
    def largest_displacement(self) -> float:
        parts = (self.nodal(slice(start, start + 512)) for start in range(0, len(self.displacements), 512))
        return float(max(max(part.max(), -part.min()) for part in parts))

    def only(self, states: Indices) -> Self:
        if self.mix:
            return replace(self, mix=self.mix.only(states))
        return replace(self, states=states if self.states is None else self.states[states])

    def nodal(self, unknowns: Indices | slice) -> Floats:
        """(…, states): the displacements of these unknowns."""
        is_few = self.states is not None and 8 * len(self.states) < self.displacements.shape[1]
        if is_few and not isinstance(unknowns, slice):
            return self.displacements[unknowns[..., None], self.states]
        solved = self.displacements[unknowns]
        if self.mix:
            return self.mix.of(solved)
        return solved if self.states is None else solved.take(self.states, axis=-1)

    def chunk(self, cells: Indices, local: Floats) -> Chunk:
        geometry = inner = self.basis.geometry(cells, local)
        if (distorted := self.mesh.distorted[cells, None, None]).any():
            # Such a cell's stresses mean something only well inside it.
            inner = self.basis.geometry(cells, np.where(distorted, local.clip(_INSIDE, 1 - _INSIDE), local))
        return Chunk(geometry.points, np.maximum(geometry.jacobian, 0), _Tensors(self, cells, inner.gradients))

    def displacement(self, cells: Indices, local: Floats, state: int) -> Floats:
        """(cells, points, 3)."""
        nodal = self.nodal(3 * self.basis.cells[cells, :, None] + np.arange(3))[..., state]
        return self.basis.values(cells, local) @ nodal


class _Tensors:
    """A chunk's stresses, found when they are asked for and a few cells at a time."""

    def __init__(self, source: FiniteElementStresses, cells: Indices, gradients: Floats) -> None:
        self._source, self._cells, self._gradients = source, cells, gradients
        self._whole: Floats | None = None

    def whole(self) -> Floats:
        if self._whole is None:
            whole = np.empty((len(self._cells), 6, self._gradients.shape[1], self._source.state_count))
            self.write(np.eye(6), whole.swapaxes(1, 2))
            self._whole = whole
        return self._whole

    def write(self, matrix: Floats, into: Floats) -> None:
        for part, components in self._components(matrix):
            into[part] = components

    def squares(self, matrix: Floats) -> Iterator[Floats]:
        for _, components in self._components(matrix):
            yield np.einsum("cpis,cpis->cps", components, components)

    def _components(self, matrix: Floats) -> Iterator[tuple[slice, Floats]]:
        """`matrix` times the stress, (cells, points, its rows, states), for each part of the cells."""
        source, (count, points, _, nodes) = self._source, self._gradients.shape
        rows, states = len(matrix), source.state_count
        hooke = np.broadcast_to(matrix @ source.material.stress_matrices(self._cells), (count, rows, 9))
        functions, axes = 3 * source.basis.cells[self._cells], np.arange(3)
        if states < _MANY_STATES:
            nodal = source.nodal(functions[:, None] + axes[:, None])
            gradient = self._gradients.swapaxes(1, 2).reshape(count, 1, 3 * points, nodes) @ nodal
            yield slice(None), (hooke @ gradient.reshape(count, 9, -1)).reshape(count, rows, points, -1).swapaxes(1, 2)
            return
        unknowns = (functions[:, None] + axes[:, None]).reshape(count, -1)
        size = max(1, _IN_CACHE // (max(rows * points, 3 * nodes) * states))
        for part in (slice(start, start + size) for start in range(0, count, size)):
            gradients = self._gradients[part]
            direct = hooke[part].reshape(-1, 1, 3 * rows, 3) @ gradients
            found = direct.reshape(len(gradients), points * rows, -1) @ source.nodal(unknowns[part])
            yield part, found.reshape(-1, points, rows, states)
