"""Render a field on a mesh with PyVista: `python render.py SCENE.npz IMAGE.png`.

It is a program of its own because VTK crashes its process on a machine that has no OpenGL.
"""

import sys

import numpy as np
import pyvista


def render(scene_path: str, image_path: str) -> None:
    scene = np.load(scene_path)
    grid = pyvista.UnstructuredGrid({int(scene["cell_type"]): scene["cells"]}, scene["points"])
    grid.point_data["shade"] = scene["shade"]
    surface = pyvista.wrap(_surface_of(grid))
    plotter = pyvista.Plotter(off_screen=True, window_size=[2000, 1000])
    plotter.set_background("white")
    colours = {"cmap": str(scene["colours"]), "clim": (0, 1), "ambient": 0.6, "diffuse": 0.45}
    plotter.add_mesh(surface, scalars="shade", show_scalar_bar=False, **colours)
    edges = surface.extract_feature_edges(boundary_edges=False, non_manifold_edges=False, manifold_edges=False)
    plotter.add_mesh(edges, color="dimgray", line_width=1)
    plotter.enable_parallel_projection()
    plotter.view_vector((-0.9, 0.3, 1), viewup=(0, 1, 0))

    corners = grid.outline().points - grid.center
    up = np.array(plotter.camera.up) - np.dot(plotter.camera.up, plotter.camera.direction) * np.array(
        plotter.camera.direction
    )
    up /= np.linalg.norm(up)
    height, width = (np.abs(corners @ axis).max() for axis in (up, np.cross(up, plotter.camera.direction)))
    plotter.camera.parallel_scale = 1.03 * max(height, width / 2)
    plotter.screenshot(image_path)


def _surface_of(grid: pyvista.UnstructuredGrid) -> object:
    from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter

    extract = vtkDataSetSurfaceFilter()
    extract.SetInputData(grid)
    extract.Update()
    return extract.GetOutput()


if __name__ == "__main__":
    render(*sys.argv[1:])
