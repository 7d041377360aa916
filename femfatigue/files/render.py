"""Render a surface with VTK: `python render.py FOLDER` reads its scene.npz and writes the pixels of each view.

It is a program of its own because VTK crashes its process on a machine that has no OpenGL. It does without PyVista,
which takes longer to start than this takes to run.
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
import vtkmodules.vtkRenderingOpenGL2  # noqa: F401 (It provides the window.)
from vtkmodules.util.numpy_support import numpy_to_vtk, numpy_to_vtkIdTypeArray, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkLookupTable, vtkPoints, vtkUnsignedCharArray
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPolyData
from vtkmodules.vtkFiltersCore import vtkFeatureEdges, vtkPolyDataNormals, vtkStaticCleanPolyData
from vtkmodules.vtkRenderingCore import vtkActor, vtkPolyDataMapper, vtkRenderer, vtkRenderWindow

_WIDTH, _HEIGHT = 2000, 1200


def render(folder: Path) -> None:
    scene = np.load(folder / "scene.npz")
    points = scene["facets"].reshape(-1, 3)
    points = (points - (points.min(axis=0) + points.max(axis=0)) / 2) / np.ptp(points, axis=0).max()
    surface, renderer, window = _surface(points, scene["shades"].ravel()), vtkRenderer(), vtkRenderWindow()
    renderer.SetBackground(1, 1, 1)
    renderer.AddActor(_coloured(surface, scene["colours"]))
    renderer.AddActor(_creases(surface))
    window.SetOffScreenRendering(True)
    window.SetMultiSamples(0)
    window.SetSize(_WIDTH, _HEIGHT)
    window.AddRenderer(renderer)
    camera = renderer.GetActiveCamera()
    camera.ParallelProjectionOn()

    for index, view in enumerate(scene["views"]):
        right = np.cross([0, 1, 0], view)
        width, height = (np.abs(points @ axis).max() / np.linalg.norm(axis) for axis in (right, np.cross(view, right)))
        camera.SetPosition(*(3 * view / np.linalg.norm(view)))
        camera.SetViewUp(0, 1, 0)
        camera.SetParallelScale(1.03 * max(height, width * _HEIGHT / _WIDTH))
        renderer.ResetCameraClippingRange()
        window.Render()
        pixels = vtkUnsignedCharArray()
        window.GetPixelData(0, 0, _WIDTH - 1, _HEIGHT - 1, True, pixels, 0)
        np.save(folder / f"{index}.npy", vtk_to_numpy(pixels).reshape(_HEIGHT, _WIDTH, 3)[::-1])


def _surface(points: Any, shades: Any) -> Any:
    surface, corners, facets = vtkPolyData(), vtkPoints(), vtkCellArray()
    corners.SetData(numpy_to_vtk(points, deep=True))
    facets.SetData(4, numpy_to_vtkIdTypeArray(np.arange(len(points), dtype=np.int64), deep=True))
    surface.SetPoints(corners)
    surface.SetPolys(facets)
    surface.GetPointData().SetScalars(numpy_to_vtk(shades, deep=True))
    return surface


def _coloured(surface: Any, colours: Any) -> Any:
    table, mapper, actor = vtkLookupTable(), vtkPolyDataMapper(), vtkActor()
    table.SetTable(numpy_to_vtk(colours, deep=True))
    mapper.SetInputData(surface)
    mapper.SetLookupTable(table)
    mapper.InterpolateScalarsBeforeMappingOn()
    mapper.SetResolveCoincidentTopologyToPolygonOffset()
    actor.SetMapper(mapper)
    actor.GetProperty().SetAmbient(0.7)
    actor.GetProperty().SetDiffuse(0.3)
    return actor


def _creases(surface: Any) -> Any:
    joined, edges, mapper, actor = vtkStaticCleanPolyData(), vtkFeatureEdges(), vtkPolyDataMapper(), vtkActor()
    joined.SetInputData(surface)
    joined.SetTolerance(1e-7)
    oriented = vtkPolyDataNormals()
    oriented.SplittingOff()
    oriented.SetInputConnection(joined.GetOutputPort())
    edges.SetInputConnection(oriented.GetOutputPort())
    edges.ExtractAllEdgeTypesOff()
    edges.FeatureEdgesOn()
    edges.SetFeatureAngle(40)
    mapper.SetInputConnection(edges.GetOutputPort())
    mapper.ScalarVisibilityOff()
    actor.SetMapper(mapper)
    actor.GetProperty().SetColor(0.4, 0.4, 0.4)
    return actor


if __name__ == "__main__":
    render(Path(sys.argv[1]))
