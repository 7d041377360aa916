"""Render a surface with PyVista: `python render.py FOLDER` reads its scene.npz and writes a PNG file for each view.

It is a program of its own because VTK crashes its process on a machine that has no OpenGL.
"""

import sys
from pathlib import Path

import numpy as np
import pyvista


def render(folder: Path) -> None:
    scene = np.load(folder / "scene.npz")
    points = scene["facets"].reshape(-1, 3)
    points = (points - points.mean(axis=0)) / np.ptp(points, axis=0).max()
    surface = pyvista.PolyData.from_regular_faces(points, np.arange(len(points)).reshape(-1, 4))
    plotter = pyvista.Plotter(off_screen=True, window_size=[2000, 1200])
    plotter.set_background("white")
    colours = {"cmap": str(scene["colours"]), "clim": (0, 1), "ambient": 0.6, "diffuse": 0.45}
    plotter.add_mesh(surface, scalars=scene["shades"].ravel(), show_scalar_bar=False, **colours)
    joined = surface.clean(tolerance=1e-7).compute_normals()
    edges = joined.extract_feature_edges(40, boundary_edges=False, non_manifold_edges=False, manifold_edges=False)
    if edges.n_points:
        plotter.add_mesh(edges, color="dimgray", line_width=1)
    plotter.enable_parallel_projection()

    for index, view in enumerate(scene["views"]):
        plotter.view_vector(tuple(view), viewup=(0, 1, 0))
        right = np.cross([0, 1, 0], view)
        corners = surface.outline().points - surface.center
        width, height = (np.abs(corners @ axis).max() / np.linalg.norm(axis) for axis in (right, np.cross(view, right)))
        plotter.camera.parallel_scale = 1.03 * max(height, 0.6 * width)
        plotter.render()
        plotter.screenshot(folder / f"{index}.png")


if __name__ == "__main__":
    render(Path(sys.argv[1]))
