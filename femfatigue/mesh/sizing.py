"""Where the grid planes of an I-beam's mesh lie."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from femfatigue.mesh.grading import Even, Graded, Mirrored, Spacing
from femfatigue.mesh.ibeam import IBeam, mesh_ibeam
from femfatigue.mesh.solid import Mesh


class Grid(ABC):
    """The spacings along the span, up the web and out along a half flange."""

    beam: IBeam

    @abstractmethod
    def spacings(self) -> tuple[Spacing, Spacing, Spacing]: ...

    @abstractmethod
    def neighbour(self) -> Self:
        """A grid whose cells are twice as large, or half as large where they cannot be, to measure the error by."""

    @property
    def divisions(self) -> tuple[int, int, int]:
        along, up, out = (spacing.count for spacing in self.spacings())
        return along, up, out

    @property
    def cell_count(self) -> int:
        along, up, out = self.divisions
        return along * (up + 2 * (2 * out + 1))

    @property
    def node_count(self) -> int:
        # The section is a tree of n quadrilaterals, so it has 2 n + 2 corners and 3 n + 1 edges.
        along = self.divisions[0]
        section = self.cell_count // along
        return (along + 1) * (5 * section + 3) + along * (2 * section + 2)

    @property
    def longest_cell(self) -> float:
        """Along the span."""
        return self.beam.length * float(np.diff(self.spacings()[0].planes()).max())

    def mesh(self) -> Mesh:
        return mesh_ibeam(self.beam, *(spacing.planes() for spacing in self.spacings()))


@dataclass(frozen=True)
class EvenGrid(Grid):
    beam: IBeam
    counts: tuple[int, ...]

    def spacings(self) -> tuple[Spacing, Spacing, Spacing]:
        along, up, out = map(Even, self.counts)
        return along, up, out

    def neighbour(self) -> Self:
        return replace(self, counts=tuple(count // 2 or 2 for count in self.counts))


@dataclass(frozen=True)
class GradedGrid(Grid):
    """Finer towards the supports and towards the corner between web and flange.

    That corner is sharp in the model and filleted in a real beam, and the integral of s^k has no limit there for
    k above about 4.4. So its cells stay as large as the thinner plate is thick, however fine the rest.
    """

    beam: IBeam
    size: float
    """The largest length of a cell along the span."""
    size_across: float = float("inf")
    fineness: int = 1
    """The section has up to this many times the cells, away from the corner."""
    corner_scale: float = 1

    def spacings(self) -> tuple[Spacing, Spacing, Spacing]:
        beam = self.beam
        corner = self.corner_scale * min(beam.flange_thickness, beam.web_thickness)
        up, out = (
            Graded(plate, corner, min(plate / 2, self.size_across) / self.fineness, 2.2 ** (1 / self.fineness))
            for plate in (beam.web_height / 2, beam.outstand)
        )
        return Mirrored(Graded(beam.length / 2, self.size / 4, self.size)), Mirrored(up), out

    def neighbour(self) -> Self:
        return replace(self, size=2 * self.size)

    def finer(self) -> Self:
        return replace(self, size=self.size / 2)
