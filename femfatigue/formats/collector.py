"""Gather a file's arrays of cells and its named groups into Contents, and check them on the way."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from femfatigue.arrays import Indices
from femfatigue.errors import InputError
from femfatigue.formats.contents import NODE_COUNTS, Block, Contents, Field

_CORNERS = {"triangle": 3, "quadrilateral": 4}


@dataclass(frozen=True, eq=False)
class Batch:
    """Cells of one kind."""

    kind: str
    """A key of NODE_COUNTS, "triangle", "quadrilateral", or another word for what only marks nodes."""
    nodes: Indices
    first: int
    """The number of solid elements before it."""

    @property
    def solid(self) -> bool:
        return self.kind in NODE_COUNTS

    @property
    def rows(self) -> slice:
        return slice(self.first, self.first + len(self.nodes))


class Collector:
    def __init__(self, points: ArrayLike) -> None:
        given = np.asarray(points, float)
        if given.ndim != 2 or given.shape[1] > 3:
            raise InputError("has nodes without three coordinates each. Export it again.")
        if not np.isfinite(given).all():
            raise InputError("has a node whose coordinates are not finite numbers. Export it again.")
        self.points = np.pad(given, ((0, 0), (0, 3 - given.shape[1])))
        self.batches: list[Batch] = []
        self.solid_count = 0
        self._element_sets: dict[str, list[Indices]] = defaultdict(list)
        self._face_sets: dict[str, list[Indices]] = defaultdict(list)
        self._node_sets: dict[str, list[Indices]] = defaultdict(list)

    def add(self, kind: str, nodes: ArrayLike) -> Batch:
        """`nodes` is (cells, nodes), counted from 0 and in VTK's order."""
        batch = Batch(kind, self.checked(nodes, "an element"), self.solid_count)
        width = batch.nodes.shape[1]
        if width != NODE_COUNTS.get(kind, width) or width < _CORNERS.get(kind, 0):
            raise InputError(f"is malformed: its {kind} elements list {width} nodes each. Export it again.")
        self.batches.append(batch)
        self.solid_count += len(batch.nodes) if batch.solid else 0
        return batch

    def mark(self, name: str, batch: Batch, rows: ArrayLike | None = None) -> None:
        """Put a batch, or the rows of it that an index or a mask picks, into the set that suits its kind."""
        picked = np.arange(len(batch.nodes))[slice(None) if rows is None else np.asarray(rows)]
        if not len(picked):
            return
        if batch.solid:
            self._element_sets[name].append(batch.first + picked)
        elif batch.kind in _CORNERS:
            self.mark_faces(name, batch.nodes[picked, : _CORNERS[batch.kind]])
        else:
            self.mark_nodes(name, batch.nodes[picked].ravel())

    def mark_faces(self, name: str, corners: Indices) -> None:
        if len(corners):
            self._face_sets[name].append(_four_wide(corners))

    def mark_nodes(self, name: str, nodes: ArrayLike) -> None:
        if np.size(nodes):
            self._node_sets[name].append(self.checked(nodes, f"the set {name!r}"))

    @property
    def widest(self) -> int:
        return max((batch.nodes.shape[1] for batch in self.batches if batch.solid and len(batch.nodes)), default=0)

    def contents(self, format: str, fields: Mapping[str, Field], unit: str | None = None) -> Contents:
        batches = [batch for batch in self.batches if len(batch.nodes)]
        others: Counter[str] = Counter()
        for batch in batches:
            if not batch.solid:
                others[batch.kind] += len(batch.nodes)
        shells = [_four_wide(batch.nodes[:, : _CORNERS[batch.kind]]) for batch in batches if batch.kind in _CORNERS]
        return Contents(
            format,
            self.points,
            [Block(batch.kind, batch.nodes) for batch in batches if batch.solid],
            element_sets={name: np.unique(np.concatenate(parts)) for name, parts in self._element_sets.items()},
            face_sets={name: np.concatenate(parts) for name, parts in self._face_sets.items()},
            node_sets={name: np.unique(np.concatenate(parts)) for name, parts in self._node_sets.items()},
            fields=dict(fields),
            shells=np.concatenate([np.empty((0, 4), np.intp), *shells]),
            others=dict(others),
            unit=unit,
        )

    def checked(self, nodes: ArrayLike, owner: str, count: int | None = None) -> Indices:
        """`count` is the number of nodes that they count among, if that is not all."""
        given, count = np.asarray(nodes), len(self.points) if count is None else count
        if not ((given >= 0) & (given < count)).all() or (given.dtype.kind == "f" and (given % 1).any()):
            raise InputError(f"has {owner} with a node that is not among its {count:,}. Export it again.")
        return given.astype(np.intp)


def unusable(kind: str) -> InputError:
    return InputError(
        f"holds {kind} elements, which cannot be integrated. "
        "Mesh it with linear or quadratic tetrahedra, hexahedra, wedges or pyramids."
    )


def _four_wide(corners: Indices) -> Indices:
    return np.pad(corners, ((0, 0), (0, 4 - corners.shape[1])), constant_values=-1)
