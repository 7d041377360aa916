"""Regions from arrays of whole numbers, for the formats that have no named sets."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from femfatigue.arrays import Indices
from femfatigue.formats.collector import Batch, Collector

_MOST_REGIONS = 200
_MOST_UNNAMED_REGIONS = 20
_REGION = re.compile(
    r"mat(?!h|rix)|region|domain|part|block|group|zone|tag|marker|physical|entity|ref|attribute|propert|pid|body|label",
    re.IGNORECASE,
)
_BOOKKEEPING = re.compile(
    r"^vtk|ghost|global|original|pedigree|partition|rank|^proc|(cell|elem\w*).?type|etype|active", re.IGNORECASE
)


@dataclass(frozen=True, eq=False)
class Placed:
    """Cells by their `rows` in a batch and by their `places` in the file's arrays."""

    batch: Batch
    rows: Indices
    places: Indices


def mark_cells(collector: Collector, name: str, values: Any, cells: Sequence[Placed]) -> None:
    """`values` is (cells, components)."""
    named = bool(_REGION.search(name))
    if values.shape[1] != 1 or _BOOKKEEPING.search(name) or not (named or values.dtype.kind in "iub"):
        return
    labels = np.unique(values)
    if not (np.abs(labels.astype(float)) < 2**31).all() or (labels.astype(float) % 1).any():
        return
    if len(labels) > (_MOST_REGIONS if named else min(_MOST_UNNAMED_REGIONS, max(len(values) - 1, 2))):
        return
    for label in labels:
        for placed in cells:
            collector.mark(f"{name}_{int(label)}", placed.batch, placed.rows[values[placed.places, 0] == label])


def mark_points(collector: Collector, name: str, values: Any, first: int = 0) -> None:
    """An array of 0 and 1 is one set. Other numbers, under a name such as `node_groups`, are a set each."""
    if values.shape[1] != 1 or values.dtype.kind not in "iub" or _BOOKKEEPING.search(name):
        return
    labels = np.setdiff1d(values, [0])
    if labels.tolist() == [1]:
        collector.mark_nodes(name, first + np.flatnonzero(values))
    elif _REGION.search(name) and len(labels) <= _MOST_REGIONS:
        for label in labels:
            collector.mark_nodes(f"{name}_{int(label)}", first + np.flatnonzero(values == label))
