"""A stress source seen through a flaw measure: part of its volume or of its surface, with any density."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.mesh.pieces import Pieces
from femfatigue.stresses.source import Chunk, StressSource


@dataclass(frozen=True, eq=False)
class FlawMeasure:
    pieces: Pieces
    density: Callable[[Indices, Floats, Floats], Floats]
    """From cells, local points and the same points in space."""

    def at(self, pieces: Indices, local: Floats) -> tuple[Floats, Floats]:
        """The points in space, and the measure there for each unit of the pieces' cubes."""
        cells, mapped = self.pieces.in_cells(pieces, local)
        points = self.pieces.mesh.positions(cells, mapped)
        return points, np.linalg.norm(self.pieces.weights(pieces, local), axis=-1) * self.density(cells, mapped, points)


@dataclass(frozen=True, eq=False)
class MeasuredStresses:
    """Its cells are the measure's pieces."""

    source: StressSource
    measure: FlawMeasure

    @property
    def cell_count(self) -> int:
        return len(self.measure.pieces)

    @property
    def state_count(self) -> int:
        return self.source.state_count

    def chunk(self, cells: Indices, local: Floats) -> Chunk:
        pieces = self.measure.pieces
        place = pieces.in_cells(cells, local)
        chunk = self.source.chunk(*place)
        if pieces.on_surface or cells.max() >= pieces.whole:
            points, measure = self.measure.at(cells, local)
            return replace(chunk, points=points, measure=measure)
        return replace(chunk, measure=chunk.measure * self.measure.density(*place, chunk.points))
