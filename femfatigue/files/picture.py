"""A picture of the failure density: the surface from two sides, or the I-beam above its side view."""

import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from femfatigue.arrays import Floats
from femfatigue.mesh.export import surface_facets
from femfatigue.mesh.solid import Mesh
from femfatigue.mesh.surface import unit_normals
from femfatigue.result.legends import COLOURS, DECADES, density_shade
from femfatigue.result.raster import screen_axes
from femfatigue.result.wording import length_unit

_RENDER_SECONDS = 120
ASLANT = np.array([-0.9, 0.3, 1])


def draw_density(path: Path, mesh: Mesh, density: Floats, is_beam: bool, meanwhile: Callable[[], None]) -> None:
    """`density` is for each m³, at each node of each cell. `meanwhile` is called while another process renders."""
    name, unit = length_unit(mesh.unit)
    shade, top = density_shade(density)
    facets, shades = surface_facets(mesh, shade)
    views = ASLANT[None] if is_beam else np.outer([1, -1], facing_the_peak(mesh, shade))
    with ThreadPoolExecutor(1) as pool:
        rendering = pool.submit(_render, facets, shades.clip(0, 1), views)
        meanwhile()
        images = rendering.result()

    across, upwards, _ = np.ptp(projected(facets, views[0]), axis=(0, 1))
    aspect = upwards / across
    stacked = is_beam or aspect < 0.5
    height = min(9 * aspect, 4.5) if stacked else min(4.7 * aspect, 6)
    heights = [height, 2.6 if is_beam else height] if stacked else [height]
    figure = Figure(figsize=(11, sum(heights) + 1.3), layout="constrained")
    figure.suptitle("Where the first crack starts: the darker, the likelier")
    panels = figure.subplots(len(heights), 2 // len(heights), height_ratios=heights)
    for index, view in enumerate(views):
        if images:
            panels[index].imshow(images[index])
        else:
            _paint(panels[index], facets, shades, view)
        panels[index].set_axis_off()
        panels[index].set_title(
            f"From the direction ({', '.join(f'{part:.1f}' for part in view)}), with y up", fontsize="medium"
        )
    if is_beam:
        side_view(panels[1], mesh, shade)
    scale = ScalarMappable(LogNorm(top * unit**3 / 10**DECADES, top * unit**3), COLOURS)
    figure.colorbar(scale, ax=list(panels), label=f"failure density (probability per {name}³)", extend="min", aspect=30)
    figure.savefig(path, dpi=130)


def facing_the_peak(mesh: Mesh, shade: Floats) -> Floats:
    """A direction to look from: along the normal of the darkest face, but aslant enough to show depth."""
    faces = mesh.surface
    on_faces = mesh.on_faces(faces)
    darkest = faces[np.argsort((shade[faces.cells] * on_faces).sum(axis=1) / on_faces.sum(axis=1))[-1:]]
    normal = unit_normals(mesh, darkest, darkest.flatten(np.full(3, 0.5)))[0, 0]
    outwards = mesh.points[mesh.face_nodes(darkest)].mean(axis=0) - mesh.points.mean(axis=0)
    return np.asarray(normal + np.copysign([0.7, 0.4, 0.7], np.where(np.abs(normal) > 0.1, normal, outwards)))


def side_view(axes: Axes, mesh: Mesh, shade: Floats) -> None:
    # Corners are drawn in a little, so that each cell keeps its own values.
    corners = mesh.points[mesh.cells[:, :8]]
    corners = (corners + 1e-3 * (corners.mean(axis=1, keepdims=True) - corners)).reshape(-1, 3).round(12)
    (x, column), (y, row) = (np.unique(corners[:, axis], return_inverse=True) for axis in (0, 1))
    darkest = np.zeros((len(y), len(x)))
    np.maximum.at(darkest, (row, column), shade[:, :8].ravel())
    axes.contourf(x, y, darkest.clip(0, 1), np.linspace(0, 1, 101), cmap=COLOURS)
    for junction in y[1], y[-2]:
        axes.axhline(junction, color="white", linewidth=0.6, linestyle="--")
    axes.set(xlabel="x (m)", ylabel="y (m)", xlim=(0, mesh.points[:, 0].max()))
    axes.set_title("From the side, not to scale: the largest value across the width", fontsize="medium")


def projected(points: Floats, view: Floats) -> Floats:
    """To the right, upwards, and towards the viewer."""
    return points @ screen_axes(view).T


def _paint(axes: Axes, facets: Floats, shades: Floats, view: Floats) -> None:
    """Without OpenGL: flat facets, the furthest first."""
    seen = projected(facets, view)
    order = np.argsort(seen[..., 2].mean(axis=1))
    normals = np.cross(seen[:, 2] - seen[:, 0], seen[:, 3] - seen[:, 1])
    light = 0.7 + 0.3 * np.abs(normals[:, 2]) / np.maximum(np.linalg.norm(normals, axis=1), 1e-300)
    colours = (colormaps[COLOURS](shades.mean(axis=1).clip(0, 1))[:, :3] * light[:, None])[order]
    axes.add_collection(
        PolyCollection(list(seen[order, :, :2]), facecolors=colours, edgecolors=colours, linewidths=0.3)
    )
    axes.autoscale()
    axes.set_aspect("equal")


def _render(facets: Floats, shades: Floats, views: Floats) -> list[Any]:
    """The pixels of each view, cropped to the structure, or none if VTK cannot render here."""
    with tempfile.TemporaryDirectory() as folder:
        colours = colormaps[COLOURS](np.arange(256), bytes=True)
        np.savez(Path(folder, "scene.npz"), facets=facets, shades=shades, views=views, colours=colours)
        command = [sys.executable, "-P", str(Path(__file__).with_name("render.py")), folder]
        try:
            subprocess.run(command, check=True, capture_output=True, timeout=_RENDER_SECONDS)
            images = [np.load(Path(folder, f"{index}.npy")) for index in range(len(views))]
        except (OSError, subprocess.SubprocessError):
            return []
    drawn = [(image, *np.nonzero(image.min(axis=2) < 252)) for image in images]
    if not all(len(rows) for _, rows, _ in drawn):
        return []
    cropped = (image[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1] for image, rows, columns in drawn)
    return [image / np.float32(255) for image in cropped]
