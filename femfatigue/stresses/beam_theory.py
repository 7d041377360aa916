"""Beam theory as a stress source: a simply supported I-beam under a unit load that crosses it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.mesh.ibeam import IBeam
from femfatigue.mesh.solid import Mesh
from femfatigue.stresses.source import Chunk, Frame

Theory = Literal["thin-wall", "cartiaux"]


def internal_forces(length: float, footprint: float, x: Floats, centre: Floats) -> tuple[Floats, Floats]:
    """The sagging moment M and the shear force dM/dx at `x`, under a downward unit load about `centre`.

    What overhangs the span is not on the beam. A point load, with no footprint, at `x` itself counts as right of it.
    """
    if footprint == 0:
        reaction, passed, arm = 1 - centre / length, (centre < x).astype(float), x - centre
    else:
        start, end = np.maximum(centre - footprint / 2, 0), np.minimum(centre + footprint / 2, length)
        reaction = (end - start) / footprint * (1 - (start + end) / (2 * length))
        cut = np.clip(x, start, end)
        passed, arm = (cut - start) / footprint, x - (start + cut) / 2
    return reaction * x - passed * arm, reaction - passed


def section_stresses(
    beam: IBeam, theory: Theory, y: Floats, z: Floats, in_web: Floats
) -> tuple[Floats, Floats, Floats]:
    """σxx for a unit moment, and σxy and σxz for a unit shear force. `in_web` is 1 in the web and 0 in the flanges.

    `thin-wall` has σxy in the web and σxz in the flanges. `cartiaux`, the paper's model, has both everywhere, and an
    I_z for bending that counts the flanges' own inertia once instead of twice.
    """
    inertia, lever = beam.second_moment, (beam.height - beam.flange_thickness) / 2
    flange_moment = beam.flange_width * beam.flange_thickness * lever
    web_shear = -(flange_moment / beam.web_thickness + (beam.web_height**2 / 4 - y**2) / 2) / inertia
    flange_shear = -np.copysign(lever, y * z) * (beam.flange_width / 2 - np.abs(z)) / inertia
    if theory == "cartiaux":
        return -y / (inertia - beam.flange_width * beam.flange_thickness**3 / 12), web_shear, flange_shear
    return -y / inertia, web_shear * in_web, flange_shear * (1 - in_web)


@dataclass(frozen=True, eq=False)
class BeamTheoryStresses:
    """Closed-form stresses at the points of an I-beam's mesh.

    The load moves continuously. While it is to one side of a section, the stresses there are proportional to one
    reaction, which grows as the load nears. So each point gets its own states: those in which the load is over it.
    """

    mesh: Mesh
    beam: IBeam
    theory: Theory
    footprint: float
    """The load's length along the span; 0 for a point load."""
    peak_tolerance: float
    """By what fraction the largest stress over the states may miss the true peak."""
    downward: float = 1
    """The load, which is −1 if it lifts."""
    whole_passage: bool = False
    """Whether the states also reach to the ends, so that straight lines between them are the whole passage."""

    @property
    def cell_count(self) -> int:
        return len(self.mesh.cells)

    @property
    def state_count(self) -> int:
        return (2 if self.footprint == 0 else len(self._offsets)) + len(self._near_ends)

    @cached_property
    def _near_ends(self) -> Floats:
        """The reactions have a kink where the footprint is flush with an end, and are curved while it overhangs."""
        parts = np.ones(1) if self.footprint else np.zeros(int(self.whole_passage))
        if self.footprint and self.whole_passage:
            parts = np.linspace(0, 1, 1 + math.ceil(len(self._offsets) / 2))
        return np.concatenate([parts * self.footprint / 2, self.beam.length - parts * self.footprint / 2])

    @cached_property
    def _offsets(self) -> Floats:
        # Between states c / n apart, M falls by at most c / (8 n²) from its peak, which is about L / 4.
        reach = min(self.footprint, 2 * self.beam.length)
        intervals = math.ceil(math.sqrt(reach / (2 * self.beam.length * self.peak_tolerance)))
        return reach * np.linspace(-0.5, 0.5, max(intervals, 8) + 1)

    @cached_property
    def _in_web(self) -> Floats:
        return np.isin(np.arange(self.cell_count), self.mesh.volume_regions["web"]).astype(float)

    def chunk(self, cells: Indices, local: Floats) -> Chunk:
        geometry = self.mesh.geometry(cells, local)
        x = geometry.points[..., :1]
        over = x + self._offsets if self.footprint else np.concatenate([np.nextafter(x, -np.inf), x], axis=-1)
        near_ends = np.broadcast_to(self._near_ends, (*x.shape[:-1], len(self._near_ends)))
        centres = np.sort(np.concatenate([over, near_ends], axis=-1))
        centres = centres.clip(0, self.beam.length) if self.footprint else centres
        return Chunk(geometry.points, geometry.jacobian, self._stress(cells, geometry.points, centres), centres)

    def frames(self, positions: Floats) -> Iterator[Frame]:
        """The load at each position in turn, with the stresses averaged at the nodes."""
        cells, points = np.arange(self.cell_count), self.mesh.points[self.mesh.cells]
        for position in positions:
            stress = self._stress(cells, points, np.array([position]))
            nodal = np.column_stack([self.mesh.nodal_mean(stress[:, component, :, 0]) for component in range(6)])
            yield Frame(float(position), nodal, None)

    def _stress(self, cells: Indices, points: Floats, centres: Floats) -> Floats:
        x, y, z = np.split(points, 3, axis=-1)
        moment, shear = (self.downward * part for part in internal_forces(self.beam.length, self.footprint, x, centres))
        bending, web, flange = section_stresses(self.beam, self.theory, y, z, self._in_web[cells, None, None])
        stress = np.zeros((len(cells), 6, *moment.shape[1:]))
        stress[:, 0], stress[:, 3], stress[:, 5] = bending * moment, web * shear, flange * shear
        return stress
