"""Solids with known stresses, as cases on a mesh file. Lengths are in mm."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy import integrate

from femfatigue.arrays import Floats
from femfatigue.files.paraview import write_mesh
from femfatigue.validation.blocks import Mapping, block_mesh

LAW = {"strength": "200 MPa", "cycles": 2e6, "probability": 0.05, "slope": 3, "specimen_size": "1 mm^3"}
Points = tuple[Floats, Floats, Floats]


@dataclass(frozen=True)
class Solid:
    mapping: Mapping
    counts: tuple[int, int, int]
    """Of the coarsest mesh. A 0 stays one element."""
    tables: dict[str, Any]
    integral: Callable[[float], float] | None = None
    """From k to the exact ∫ s^k under the loads as written, in mm and MPa."""
    node_sets: Callable[[Floats], dict[str, Any]] = lambda points: {}
    flawed: Any = None
    """Where that integral is taken, if not everywhere."""

    def case(self, folder: Path, kind: str, fineness: int, exponent: float = 4.5) -> dict[str, Any]:
        along, across, through = (count * fineness or 1 for count in self.counts)
        mesh, path = block_mesh(kind, (along, across, through), self.mapping), folder / "solid.vtu"
        write_mesh(path, mesh, {name: own.astype(np.int32) for name, own in self.node_sets(mesh.points).items()}, {})
        return {
            "structure": {"mesh": path, "unit": "mm"},
            "material": {"youngs_modulus": "210 GPa", "poisson_ratio": 0.3},
            "fatigue": LAW | {"weibull_modulus": exponent / 3, "on": self.flawed},
        } | self.tables


def integral_from(summary: dict[str, Any], exponent: float = 4.5) -> float:
    """∫ s^k, as the life at 5% under LAW implies it."""
    return float((2e6 * 200**3 / summary["life"]["p05"]) ** (exponent / 3))


def _mm(*values: float) -> list[str]:
    return [f"{value} mm" for value in values]


def _mirrors(axes: str) -> list[dict[str, Any]]:
    return [{"on": {axis: "0 mm"}, "fix": [axis]} for axis in axes]


def _tube(u: Floats, v: Floats, w: Floats) -> Points:
    radius = 20 * 2**u
    return radius * np.cos(v * np.pi / 2), radius * np.sin(v * np.pi / 2), 5 * w


def _lame_integral(exponent: float) -> float:
    """The hoop and radial stresses are 20 (1 ± 40² / r²)."""
    return float(
        integrate.quad(lambda r: (400 + 1200 * (40 / r) ** 4) ** (exponent / 2) * r * np.pi / 2 * 5, 20, 40)[0]
    )


def _kirsch_integral(exponent: float) -> float:
    """Out to 3 radii, in plane stress under 100 MPa along x."""
    ticks, weights = np.polynomial.legendre.leggauss(200)
    (radius, angle), areas = (
        np.meshgrid(20 + 10 * ticks, (ticks + 1) * np.pi / 4),
        np.outer(weights, weights) * 10 * np.pi / 4,
    )
    a, cosine = (10 / radius) ** 2, np.cos(2 * angle)
    radial, hoop = 50 * (1 - a + (1 - 4 * a + 3 * a**2) * cosine), 50 * (1 + a - (1 + 3 * a**2) * cosine)
    shear = 50 * (1 + 2 * a - 3 * a**2) * np.sin(2 * angle)
    return float(np.sum((radial**2 - radial * hoop + hoop**2 + 3 * shear**2) ** (exponent / 2) * radius * areas))


def _square_plate(u: Floats, v: Floats, w: Floats) -> Points:
    """Rings out to 30 mm, then outwards to a square of 1000 mm."""
    angle = v * np.pi / 2
    edge = 1000 / np.maximum(np.cos(angle), np.sin(angle))
    radius = np.where(u < 0.5, 10 * 3 ** (2 * u), 30 * (edge / 30) ** (2 * u - 1))
    return radius * np.cos(angle), radius * np.sin(angle), 0.5 * w


def _square_bar(u: Floats, v: Floats, w: Floats) -> Points:
    return 20 * u - 10, 20 * v - 10, 120 * w - 60


def _saint_venant_integral(exponent: float) -> float:
    """Over the middle 40 mm of the square bar under 100 N·m, from the series for Prandtl's function."""
    ticks, weights = np.polynomial.legendre.leggauss(120)
    x, y, n = *np.meshgrid((ticks + 1) / 2, (ticks + 1) / 2), np.arange(1, 400, 2)[:, None, None]
    wave, signs = n * np.pi / 2, 16 / np.pi**2 * (-1.0) ** (n // 2) / n**2
    first = 2 * x - np.sum(signs * np.cosh(wave * y) / np.cosh(wave) * np.sin(wave * x), axis=0)
    second = np.sum(signs * np.sinh(wave * y) / np.cosh(wave) * np.cos(wave * x), axis=0)
    constant = 16 / 3 * (1 - 192 / np.pi**5 * np.sum(np.tanh(wave) / n**5))
    severity = np.sqrt(3) * 1e5 / (constant * 10**3) * np.hypot(first, second)
    return float(weights @ severity**exponent @ weights / 4 * 400 * 40)


def _distorted_cube(u: Floats, v: Floats, w: Floats) -> Points:
    """The middle corner of eight cubes is off centre."""
    near = (1 - np.abs(2 * u - 1)) * (1 - np.abs(2 * v - 1)) * (1 - np.abs(2 * w - 1))
    return 10 * u + 1.1 * near, 10 * v - 0.7 * near, 10 * w + 0.4 * near


def _thick_plate(u: Floats, v: Floats, w: Floats) -> Points:
    out, angle = u * (1 + u) / 2, v * (1 + v) * np.pi / 4
    return (2000 + 1250 * out) * np.cos(angle), (1000 + 1750 * out) * np.sin(angle), 600 * w - 300


def _outer_face(points: Floats) -> dict[str, Any]:
    outer = np.isclose((points[:, 0] / 3250) ** 2 + (points[:, 1] / 2750) ** 2, 1)
    return {"outer": outer, "midline": outer & np.isclose(points[:, 2], 0)}


def _near_hole(points: Floats) -> dict[str, Any]:
    return {"near": np.hypot(points[:, 0], points[:, 1]) < 30.001}


TUBE = Solid(
    _tube,
    (1, 2, 0),
    {"supports": _mirrors("xyz"), "loads": {"inside": {"on": "bore", "pressure": "60 MPa"}}},
    _lame_integral,
    lambda points: {"bore": np.isclose(np.hypot(points[:, 0], points[:, 1]), 20)},
)
PLATE = Solid(
    _square_plate,
    (4, 2, 0),
    {
        "supports": _mirrors("xyz"),
        "loads": {"pull": {"on": {"x": "1000 mm"}, "pressure": "-100 MPa"}},
        "probes": {"hole": _mm(0, 10, 0)},
    },
    lambda exponent: 0.5 * _kirsch_integral(exponent),
    _near_hole,
    "near",
)
TORSION = Solid(
    _square_bar,
    (1, 1, 3),
    {
        "supports": [
            {"on": {"z": "-60 mm"}, "fix": ["x", "y"]},
            *(
                {"on": dict(zip("xyz", _mm(x, y, -60), strict=True)), "fix": ["z"]}
                for x, y in ((10, 10), (10, -10), (-10, 10))
            ),
        ],
        "loads": {"twist": {"on": {"z": "60 mm"}, "moment": "100 N*m", "direction": [0, 0, 1]}},
    },
    _saint_venant_integral,
    flawed={"z": _mm(-20, 20)},
)
LE10 = Solid(
    _thick_plate,
    (2, 3, 2),
    {
        "supports": [*_mirrors("xy"), {"on": "outer", "fix": ["x", "y"]}, {"on": "midline", "fix": ["z"]}],
        "loads": {"top": {"on": {"z": "300 mm"}, "pressure": "1 MPa"}},
        "probes": {"D": _mm(2000, 0, 300)},
    },
    node_sets=_outer_face,
)
PATCH = Solid(
    _distorted_cube,
    (2, 2, 2),
    {"supports": _mirrors("xyz"), "loads": {"pull": {"on": {"y": "10 mm"}, "pressure": "-1 MPa"}}},
)
