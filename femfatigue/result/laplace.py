"""Laplace's approximation of ∫ s^k for the paper's stresses under a point load, from its two hot points.

An eighth of the beam is enough: 0 ≤ x ≤ L/2, y ≥ 0, z ≥ 0. There the severity is that with the load at x,

    s² = (1 − x/L)² (x² σ(y)² + 3 τ_y(y)² + 3 τ_z(z)²),

with σ for a unit moment and τ for a unit shear force. One hot point is on the neutral axis at the support, the other
on the top face within the span. About each, φ = ln s is expanded to its first term that is not zero along each axis.
"""

import math
from dataclasses import dataclass

import numpy as np

from femfatigue.mesh.ibeam import IBeam
from femfatigue.stresses.beam_theory import section_stresses


class LaplaceDoesNotApply(Exception):
    """The beam's hot points do not have the paper's form. The message says how."""


@dataclass(frozen=True)
class HotPoint:
    x: float
    y: float
    severity: float
    lengths: tuple[float, float, float]
    """Along x, y and z: the distances that characterise the fall of s^k."""
    web_volume: float
    flange_volume: float

    @property
    def web_share(self) -> float:
        return self.web_volume / (self.web_volume + self.flange_volume)

    def log_integral(self, exponent: float) -> float:
        """Over the whole beam, with all eight images of the point."""
        return exponent * math.log(self.severity) + math.log(8 * (self.web_volume + self.flange_volume))


def hot_points(beam: IBeam, exponent: float) -> tuple[HotPoint, HotPoint]:
    """The one at the support, and the one in the span."""
    return _at_support(beam, exponent), _in_span(beam, exponent)


def _at_support(beam: IBeam, k: float) -> HotPoint:
    _, web, flange = _stresses(beam, 0)
    shear = web**2 + flange**2
    # τ_y'' = −1 / I_z, and τ_z falls linearly to zero at the flange's tip.
    dx = beam.length / k
    dy = math.sqrt(shear * beam.second_moment / web / k)
    dz = shear / flange**2 * beam.flange_width / 2 / k
    along, junction = _falling(dx, 0, beam.length / 2), beam.web_height / 2
    in_web = along * _bell(dy, 0, junction) * _falling(dz, 0, beam.web_thickness / 2)
    in_flange = along * _bell(dy, junction, beam.height / 2) * _falling(dz, 0, beam.flange_width / 2)
    return HotPoint(0, 0, math.sqrt(3 * shear), (dx, dy, dz), in_web, in_flange)


def _in_span(beam: IBeam, k: float) -> HotPoint:
    length, top = beam.length, beam.height / 2
    bending, web, flange = _stresses(beam, top)
    shear = 3 * (web**2 + flange**2)
    # ∂φ/∂x = 0 is 2 x² − L x + shear / σ² = 0.
    discriminant = length**2 - 8 * shear / bending**2
    if discriminant <= 0:
        raise LaplaceDoesNotApply("shear outweighs bending, so the top face has no hot point within the span")
    x = (length + math.sqrt(discriminant)) / 4
    squared = (x * bending) ** 2 + shear
    rise = ((x * bending) ** 2 / top - 3 * web * top / beam.second_moment) / squared
    if rise <= 0:
        raise LaplaceDoesNotApply("the stress within the span does not peak on the top face")

    curvature = 1 / (length - x) ** 2 - bending**2 * (shear - (x * bending) ** 2) / squared**2
    dx, dy, dz = 1 / math.sqrt(curvature * k), 1 / (rise * k), squared / (3 * flange**2) * beam.flange_width / 2 / k
    along = _bell(dx, -x, length / 2 - x)
    in_web = along * _falling(dy, beam.flange_thickness, top) * _falling(dz, 0, beam.web_thickness / 2)
    in_flange = along * _falling(dy, 0, beam.flange_thickness) * _falling(dz, 0, beam.flange_width / 2)
    return HotPoint(x, top, (1 - x / length) * math.sqrt(squared), (dx, dy, dz), in_web, in_flange)


def _stresses(beam: IBeam, y: float) -> tuple[float, float, float]:
    """|σ|, |τ_y| and |τ_z| at this height, on z = 0."""
    bending, web, flange = np.abs(section_stresses(beam, "cartiaux", np.array(y), np.array(0.0), np.array(1.0)))
    return float(bending), float(web), float(flange)


def _falling(scale: float, start: float, end: float) -> float:
    """∫ exp(−v / scale) dv."""
    return -scale * math.exp(-start / scale) * math.expm1((start - end) / scale)


def _bell(scale: float, start: float, end: float) -> float:
    """∫ exp(−v² / (2 scale²)) dv."""
    width = scale * math.sqrt(2)
    return scale * math.sqrt(math.pi / 2) * (math.erf(end / width) - math.erf(start / width))
