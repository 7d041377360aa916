"""The I-beam: its dimensions, and its mesh of quadratic hexahedra on given grid planes."""

import math
from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.mesh.element import ELEMENTS, KINDS
from femfatigue.mesh.solid import Faces, Mesh


@dataclass(frozen=True)
class IBeam:
    """In metres; the paper's L, h, b, e and f.

    x runs along the span from 0, y up from the neutral axis, and z across from the middle of the web.
    """

    length: float
    height: float
    flange_width: float
    flange_thickness: float
    web_thickness: float

    @property
    def web_height(self) -> float:
        return self.height - 2 * self.flange_thickness

    @property
    def outstand(self) -> float:
        """How far a flange stands out from the web."""
        return (self.flange_width - self.web_thickness) / 2

    @property
    def spreading_length(self) -> float:
        """The scale on which the flange, as a beam bedded on the web, spreads a load's edge: (I_flange / f)^(1/3)."""
        return math.cbrt(self.flange_width * self.flange_thickness**3 / (12 * self.web_thickness))

    @property
    def second_moment(self) -> float:
        """I_z, exactly."""
        return (self.flange_width * self.height**3 - 2 * self.outstand * self.web_height**3) / 12


def mesh_ibeam(beam: IBeam, along: Floats, up: Floats, out: Floats) -> Mesh:
    """Mesh with one element through each plate's thickness.

    The grid planes are given as fractions from 0 to 1: `along` the span, `up` the web, and `out` from the web to
    a flange's tip.
    """
    wing = beam.web_thickness / 2 + beam.outstand * out
    planes = (
        beam.length * along,
        np.concatenate([[-beam.height / 2], beam.web_height * (up - 0.5), [beam.height / 2]]),
        np.concatenate([-wing[::-1], wing]),
    )
    top_row, web_column = len(up), len(out) - 1
    section = np.zeros((top_row + 1, 2 * web_column + 1), bool)
    section[[0, top_row], :] = section[:, web_column] = True
    rows, columns = np.nonzero(section)
    slices = len(along) - 1
    station, row, column = np.repeat(np.arange(slices), len(rows)), np.tile(rows, slices), np.tile(columns, slices)

    # A node is a site of the lattice of planes and mid-planes. Cells that meet there share it.
    lattice = [np.interp(np.arange(0, len(axis) - 0.75, 0.5), np.arange(len(axis)), axis) for axis in planes]
    shape = tuple(len(axis) for axis in lattice)
    sites = 2 * np.array([station, row, column])[:, :, None] + (2 * ELEMENTS[KINDS["hex20"]].nodes.T[:, None]).astype(
        int
    )
    used, cells = np.unique(np.ravel_multi_index(tuple(sites), shape), return_inverse=True)
    points = np.column_stack([axis[index] for axis, index in zip(lattice, np.unravel_index(used, shape), strict=True)])

    in_flange = (row == 0) | (row == top_row)
    return Mesh(
        points,
        cells.reshape(len(station), -1),
        np.full(len(station), KINDS["hex20"]),
        volume_regions={"web": np.flatnonzero(~in_flange), "flanges": np.flatnonzero(in_flange)},
        face_regions={
            "left_end": Faces.of(np.flatnonzero(station == 0), axis=0, side=0),
            "right_end": Faces.of(np.flatnonzero(station == slices - 1), axis=0, side=1),
            "bottom": Faces.of(np.flatnonzero(row == 0), axis=1, side=0),
            "top": Faces.of(np.flatnonzero(row == top_row), axis=1, side=1),
        },
    )
