"""Grid points, and the systems of coordinates in which they are given."""

import re
from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.formats.nastran.cards import Card
from femfatigue.formats.placing import axes_through, from_cylindrical, from_spherical

_SYSTEM = re.compile(r"CORD[12][RCS]")
_DEEPEST_SYSTEM = 100


@dataclass(frozen=True, eq=False)
class _System:
    kind: str
    origin: Floats
    axes: Floats

    def to_basic(self, points: Floats) -> Floats:
        if self.kind != "R":
            points = from_cylindrical(points) if self.kind == "C" else from_spherical(points)
        return self.origin + points @ self.axes


class Grids:
    def __init__(self, cards: list[Card]) -> None:
        self.rows: dict[int, int] = {}
        self._grids: list[tuple[int, list[float], Card]] = []
        self._definitions: dict[int, tuple[Card, int]] = {}
        self._systems = {0: _System("R", np.zeros(3), np.eye(3))}
        default = next((card.whole(1, 0) for card in cards if card.name == "GRDSET"), 0)
        for card in cards:
            if card.name == "GRID":
                self._add_grid(card, default)
            elif _SYSTEM.fullmatch(card.name):
                self._add_systems(card)

    def row(self, label: int, user: Card) -> int:
        if label not in self.rows:
            remedy = "Export the file again with all of its nodes."
            raise user.line.fault(f"has a {user.name} that uses GRID {label}, which is not defined", remedy)
        return self.rows[label]

    def rows_in(self, card: Card, start: int, count: int, default: int | None = None) -> list[int]:
        """For a run of fields. A blank means `default`, which gives −1."""
        try:
            if len(card.fields) >= start + count:
                return [self.rows[int(field)] for field in card.fields[start : start + count]]
        except (KeyError, ValueError):
            pass
        labels = [card.whole(index, default) for index in range(start, start + count)]
        return [-1 if label == default else self.row(label, card) for label in labels]

    def points(self) -> Floats:
        points = np.array([point for _, point, _ in self._grids])
        members: dict[int, list[int]] = {}
        for row, (system, _, _) in enumerate(self._grids):
            members.setdefault(system, []).append(row)
        for system, rows in members.items():
            points[rows] = self._system(system, self._grids[rows[0]][2]).to_basic(points[rows])
        return points

    def _add_grid(self, card: Card, default_system: int) -> None:
        if len(card.fields) < 5 or any(card.fields[8:]):
            raise card.line.fault("has a GRID whose second line is missing, or does not start with *")
        label, system, point = card.whole(0), card.whole(1, default_system), card.reals(2, 3)
        row = self.rows.setdefault(label, len(self._grids))
        if row == len(self._grids):
            self._grids.append((system, point, card))
        elif self._grids[row][:2] != (system, point):
            raise card.line.fault(f"puts GRID {label} in a second place", "Renumber the nodes.")

    def _add_systems(self, card: Card) -> None:
        """A CORD1 card may define two."""
        for start in (0, 4) if card.name[4] == "1" and card.text(4) else (0,):
            first, _ = self._definitions.setdefault(card.whole(start), (card, start))
            if (first.name, first.fields) != (card.name, card.fields):
                raise card.line.fault(f"defines the system of coordinates {card.whole(start)} a second time")

    def _system(self, label: int, user: Card, above: tuple[int, ...] = ()) -> _System:
        if label not in self._systems:
            if label not in self._definitions:
                raise user.line.fault(f"uses the system of coordinates {label}, which no CORD1 or CORD2 card defines")
            card, start = self._definitions[label]
            if label in above or len(above) > _DEEPEST_SYSTEM:
                raise card.line.fault(f"defines the system of coordinates {label} in a loop, or too deep in others")
            origin, on_z, in_plane = self._defining_points(card, start, (*above, label))
            z, x, y = axes_through(on_z - origin, in_plane - origin, card.line)
            self._systems[label] = _System(card.name[5], origin, np.array([x, y, z]))
        return self._systems[label]

    def _defining_points(self, card: Card, start: int, above: tuple[int, ...]) -> Floats:
        if card.name[4] == "2":
            if len(card.fields) < 11:
                raise card.line.fault(f"has a {card.name} that is cut short, with no third point")
            return self._system(card.whole(1, 0), card, above).to_basic(np.reshape(card.reals(2, 9), (3, 3)))
        grids = (self._grids[self.row(card.whole(start + index), card)] for index in (1, 2, 3))
        return np.vstack([self._system(system, grid, above).to_basic(np.array([at])) for system, at, grid in grids])
