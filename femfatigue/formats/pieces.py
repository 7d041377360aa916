"""Fields that a file stores in pieces: one for each step and each block of elements."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.formats.collector import Collector
from femfatigue.formats.contents import Field

Location = Literal["nodes", "elements", "element nodes"]


@dataclass(frozen=True, eq=False)
class Piece:
    rows: Indices | slice
    """Of the nodes or of the solid elements."""
    load: Callable[[], Any]
    """Gives (rows, components), or (rows, nodes, components) at element nodes."""


def pieced_field(
    collector: Collector, location: Location, components: int, steps: Sequence[tuple[float, Sequence[Piece]]]
) -> Field:
    count = len(collector.points) if location == "nodes" else collector.solid_count
    shape = (count, collector.widest, components) if location == "element nodes" else (count, components)
    read = partial(_assemble, shape, [pieces for _, pieces in steps])
    return Field(location, components, [time for time, _ in steps], read)


def _assemble(shape: tuple[int, ...], steps: list[Sequence[Piece]], step: int) -> Floats:
    whole = np.full(shape, np.nan)
    for piece in steps[step]:
        values = piece.load()
        place = (piece.rows, slice(values.shape[1])) if len(shape) == 3 else piece.rows
        if whole[place].shape != values.shape:
            raise ValueError("a field does not have one value for each node or element")
        whole[place] = values
    return whole
