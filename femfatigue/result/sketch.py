"""A small picture of the failure density, for a notebook."""

import io
from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from femfatigue.arrays import Floats
from femfatigue.mesh.export import surface_facets
from femfatigue.mesh.solid import Mesh
from femfatigue.mesh.surface import unit_normals
from femfatigue.result.legends import COLOURS, DECADES, density_shade
from femfatigue.result.raster import best_direction, rasterise, screen_axes
from femfatigue.result.wording import length_unit

_PIXELS = np.array([1000, 560])
_DEPTH = 0.005
_LIGHT = np.array([0.35, 0.6, 0.72])


def sketch(mesh: Mesh, density: Floats, spots: Sequence[Sequence[float]]) -> bytes:
    """A PNG file. `density` is for each m³, at each node of each cell, and `spots` are places to number."""
    shade, top = density_shade(density)
    facets, shades = surface_facets(mesh, shade)
    direction = best_direction(_outward_areas(mesh, facets), 10 ** (DECADES * shades.mean(axis=1)))
    axes = screen_axes(direction)
    seen = facets @ axes.T
    low, high = seen.min(axis=(0, 1))[:2], seen.max(axis=(0, 1))[:2]

    figure = Figure(figsize=(6.4, 1.2 + min(5.6 * (high - low)[1] / (high - low)[0], 2.6)), layout="constrained")
    panel = figure.subplots()
    colours, nearness = _pixels(seen, shades)
    panel.imshow(colours, origin="lower", extent=(low[0], high[0], low[1], high[1]))
    panel.set_axis_off()
    for rank, spot in reversed(list(enumerate(spots, 1))):
        place = axes @ spot
        column, row = np.rint((place[:2] - low) / (high - low) * nearness.shape[::-1]).astype(int).clip(2)
        around = np.nan_to_num(nearness[row - 2 : row + 3, column - 2 : column + 3], nan=-np.inf)
        hidden = around.size and around.min() > place[2] + _DEPTH * mesh.extent
        colour = "gray" if hidden else "teal"
        panel.annotate(
            f"{rank}, behind" if hidden else str(rank),
            (place[0], place[1]),
            (14 if rank % 2 else -14, 14),
            horizontalalignment="left" if rank % 2 else "right",
            textcoords="offset points",
            annotation_clip=False,
            bbox={"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": colour},
            arrowprops={"arrowstyle": "-", "color": colour, "shrinkB": 0},
        )
    name, unit = length_unit(mesh.unit)
    scale = ScalarMappable(LogNorm(top * unit**3 / 10**DECADES, top * unit**3), COLOURS)
    label = f"failure density (probability per {name}³), seen from ({', '.join(f'{own:g}' for own in direction)}), y up"
    figure.colorbar(scale, ax=panel, label=label, location="bottom", extend="min", aspect=45, shrink=0.9)
    figure.savefig(file := io.BytesIO(), format="png", dpi=130)
    return file.getvalue()


def _outward_areas(mesh: Mesh, facets: Floats) -> Floats:
    """Facets go round either way, so each takes its face's normal."""
    normals = unit_normals(mesh, mesh.surface, mesh.surface.flatten(np.full(3, 0.5)))
    sizes = np.linalg.norm(np.cross(facets[:, 2] - facets[:, 0], facets[:, 3] - facets[:, 1]), axis=1)
    return np.asarray(sizes.reshape(len(normals), -1, 1) * normals).reshape(-1, 3)


def _pixels(seen: Floats, shades: Floats) -> tuple[Floats, Floats]:
    """The colours of the facets, lit, on white; and how near each pixel's is."""
    normals = np.cross(seen[:, 2] - seen[:, 0], seen[:, 3] - seen[:, 1])
    light = 0.62 + 0.38 * np.abs(normals @ _LIGHT) / np.maximum(np.linalg.norm(normals, axis=1), 1e-300)
    placed = seen - seen.min(axis=(0, 1))
    placed *= (_PIXELS / placed.max(axis=(0, 1))[:2]).min()
    corners = np.dstack([placed, shades, np.broadcast_to(light[:, None], shades.shape), seen[..., 2]])
    width, height = np.ceil(placed.max(axis=(0, 1))[:2]).astype(int)
    image = rasterise(corners[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3, 6), width, height)
    lit = colormaps[COLOURS](image[..., 0].clip(0, 1))[..., :3] * image[..., 1:2].clip(0, 1)
    return np.nan_to_num(lit, nan=1), image[..., 2]
