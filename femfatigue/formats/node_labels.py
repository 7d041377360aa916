"""Find nodes and elements by the numbers that a file gives them, which may have gaps and be in any order."""

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.errors import InputError
from femfatigue.formats.deck_text import LARGEST_NUMBER


class Labels:
    def __init__(self, labels: Indices) -> None:
        self._sorted, self._rows = np.unique(labels, return_index=True)

    def rows(self, labels: Indices) -> Indices:
        """The first row that has each label, or −1."""
        if not len(self._sorted):
            return np.full(labels.shape, -1, np.intp)
        places = np.searchsorted(self._sorted, labels).clip(max=len(self._sorted) - 1)
        return np.where(self._sorted[places] == labels, self._rows[places], -1)


class Nodes(Labels):
    def __init__(self, labels: Indices, points: Floats) -> None:
        super().__init__(labels)
        self.points = points
        if len(faulty := labels[~(np.abs(points) < LARGEST_NUMBER).all(axis=1)]):
            raise InputError(f"gives node {faulty[0]} a coordinate that is huge or not a number. Export it again.")
        if len(faulty := labels[(points[self.rows(labels)] != points).any(axis=1)]):
            raise InputError(f"puts node {faulty[0]} in two places. Renumber the nodes and export it again.")

    def of_elements(self, elements: Indices, labels: Indices) -> Indices:
        """The rows of the nodes that `labels` lists for each of `elements`."""
        rows = self.rows(labels)
        if len(missing := np.argwhere(rows < 0)):
            element, corner = missing[0]
            raise InputError(
                f"does not define node {labels[element, corner]}, which element {elements[element]} uses. "
                "Export it again with all of its nodes."
            )
        return rows
