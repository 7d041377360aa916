"""The first seam: all that later stages know of where stresses come from."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from femfatigue.arrays import Floats, Indices


class Deferred(Protocol):
    """Stresses that are found when asked for, since their peak costs much less than all of them."""

    def whole(self) -> Floats: ...

    def write(self, matrix: Floats, into: Floats) -> None:
        """`matrix` times the stress, as (cells, points, its rows, states)."""

    def squares(self, matrix: Floats) -> Iterator[Floats]:
        """(cells, points, states), a few cells at a time: the squared length of `matrix` times the stress."""


@dataclass(frozen=True, eq=False)
class Chunk:
    """Stresses at some points of some cells."""

    points: Floats
    """(cells, points, 3), in m."""
    measure: Floats
    """(cells, points): flaw measure for each unit of local measure. Times a rule's weight, it weighs the point."""
    tensors: Floats | Deferred
    positions: Floats | None = None
    """(states,) or (cells, points, states): how far along its path a moving load is, if it is to be counted."""
    steady: Floats | None = None
    """(cells, 6, points, 1), in MPa under the steady loads as written, if a mean stress is to be found."""

    @property
    def stress(self) -> Floats:
        """(cells, 6, points, states), in MPa for a unit load; xx, yy, zz, xy, yz, xz."""
        return self.tensors if isinstance(self.tensors, np.ndarray) else self.tensors.whole()


@dataclass(frozen=True, eq=False)
class Frame:
    """The structure with a unit load at one position, for looking at."""

    position: float
    stress: Floats
    """(nodes, 6)."""
    displacement: Floats | None
    """(nodes, 3), if the source knows it."""


class StressSource(Protocol):
    """Cells, each an image of the unit cube, that give stresses wherever they are asked.

    The caller chooses the points, because only it knows how steep its integrand is. The states of a moving load are
    in the order of its passage, and include the worst for each point as nearly as the source can find it.
    """

    @property
    def cell_count(self) -> int: ...

    @property
    def state_count(self) -> int: ...

    def chunk(self, cells: Indices, local: Floats) -> Chunk:
        """`local` is (cells, points, 3), or (1, points, 3) for the same points in each cell. Safe across threads."""
