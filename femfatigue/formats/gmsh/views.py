"""Values on nodes or elements, which Gmsh calls views."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.formats.contents import Field
from femfatigue.formats.gmsh.stream import Stream
from femfatigue.formats.gmsh.values import numbers_of

_COLUMNS = {1: [0], 3: [0, 1, 2], 9: [0, 4, 8, 1, 5, 2]}


@dataclass(frozen=True, eq=False)
class View:
    """One step of a field, or one partition's share of it."""

    name: str
    location: Literal["nodes", "elements"]
    step: int
    time: float
    labels: Indices
    values: Floats


def read_view(stream: Stream) -> View | None:
    """None if the values are not scalars, vectors or tensors."""
    texts, reals, integers = ([stream.text_line() for _ in range(stream.text_count())] for _ in range(3))
    try:
        step, components, count = map(int, integers[:3])
        time = float(reals[0] if reals else integers[0])
    except ValueError:
        raise stream.damaged("its heading is incomplete") from None
    if components not in _COLUMNS:
        return None
    numbers = numbers_of(stream)
    labels, values = numbers.records(count, components)
    numbers.finish()
    name = (texts[0].strip('"') if texts else "") or stream.section
    on_nodes = stream.section == "NodeData"
    return View(name, "nodes" if on_nodes else "elements", step, time, labels, values[:, _COLUMNS[components]])


def field_of(views: Sequence[View], rows: Callable[[Indices], Indices], length: int) -> Field:
    """Join views of one name. `rows` finds labels among `length` nodes or elements."""
    location, components = views[0].location, views[0].values.shape[1]
    steps: dict[tuple[int, float], list[View]] = {}
    for view in views:
        if (view.location, view.values.shape[1]) == (location, components):
            steps.setdefault((view.step, view.time), []).append(view)

    def read(index: int) -> Floats:
        values = np.full((length, components), np.nan)
        for view in list(steps.values())[index]:
            found = rows(view.labels)
            values[found[found >= 0]] = view.values[found >= 0]
        return values

    return Field(location, components, [time for _, time in steps], read)
