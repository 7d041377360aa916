"""A picture of the failure density: the beam in three dimensions, above its side view."""

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.image import imread

from femfatigue.arrays import Floats
from femfatigue.mesh.solid import Mesh

_COLOURS = "magma_r"
_DECADES = 2
_RENDER_SECONDS = 120


def draw_density(path: Path, mesh: Mesh, density: Floats) -> None:
    """`density` is at the nodes. Without OpenGL the picture has the side view alone."""
    top = max(float(density.max()), 1e-290)
    scale = LogNorm(top / 10**_DECADES, top)
    shade = 1 + np.log10(np.maximum(density / top, 10.0**-_DECADES)) / _DECADES
    image = _render(mesh, shade)

    heights = [2.6] if image is None else [min(9 * image.shape[0] / image.shape[1], 5), 2.6]
    figure = Figure(figsize=(11, sum(heights) + 1.3), layout="constrained")
    figure.suptitle("Where the first crack starts: the darker, the likelier")
    panels = figure.subplots(len(heights), height_ratios=heights, squeeze=False)[:, 0]
    if image is not None:
        panels[0].imshow(image)
        panels[0].set_axis_off()
    _side_view(panels[-1], mesh, shade)
    label = "failure density (probability per m³)"
    figure.colorbar(ScalarMappable(scale, _COLOURS), ax=list(panels), label=label, extend="min", aspect=30)
    figure.savefig(path, dpi=130)


def _side_view(axes: Axes, mesh: Mesh, shade: Floats) -> None:
    corners = np.unique(mesh.cells[:, :8])
    (x, column), (y, row) = (np.unique(mesh.points[corners, axis], return_inverse=True) for axis in (0, 1))
    darkest = np.zeros((len(y), len(x)))
    np.maximum.at(darkest, (row, column), shade[corners])
    axes.contourf(x, y, darkest.clip(0, 1), np.linspace(0, 1, 101), cmap=_COLOURS)
    for junction in y[1], y[-2]:
        axes.axhline(junction, color="white", linewidth=0.6, linestyle="--")
    axes.set(xlabel="x (m)", ylabel="y (m)")
    axes.set_title("From the side, not to scale: the largest value across the width", fontsize="medium")


def _render(mesh: Mesh, shade: Floats) -> Any:
    """The rendered pixels, cropped to the structure, or None if PyVista cannot render here."""
    with tempfile.TemporaryDirectory() as folder:
        scene, picture = Path(folder, "scene.npz"), Path(folder, "picture.png")
        np.savez(
            scene, points=mesh.points, cells=mesh.cells, cell_type=mesh.element.vtk_type, shade=shade, colours=_COLOURS
        )
        command = [sys.executable, "-P", str(Path(__file__).with_name("render.py")), str(scene), str(picture)]
        try:
            subprocess.run(command, check=True, capture_output=True, timeout=_RENDER_SECONDS)
            image = imread(picture)
        except (OSError, subprocess.SubprocessError):
            return None
    rows, columns = np.nonzero(image[..., :3].min(axis=2) < 0.99)
    return image[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1] if len(rows) else None
