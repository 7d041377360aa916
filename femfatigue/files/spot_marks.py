"""The hot spots in the viewer's window: a dot on each, and a label that says when the body hides it."""

from typing import Any

import numpy as np

from femfatigue.files.scene import Scene

_DEPTH = 0.005
"""Of the body's size: how far under the visible surface a hot spot may lie, and count as seen."""


class SpotMarks:
    def __init__(self, plotter: Any, scene: Scene) -> None:
        from vtkmodules.vtkCommonDataModel import vtkStaticCellLocator

        self.plotter, self.scene, self.locator = plotter, scene, vtkStaticCellLocator()
        self.locator.SetDataSet(scene.surface)
        self.locator.BuildLocator()
        self.labels = [self._label(spot) for spot in scene.spots[::-1]][::-1]  # The first is drawn on top.
        self.dots = [
            plotter.add_points(spot[None], color="cyan", point_size=12, render_points_as_spheres=True)
            for spot in scene.spots
        ]
        plotter.renderer.AddObserver("StartEvent", self.reword)

    def toggle(self) -> None:
        for mark in *self.labels, *self.dots:
            mark.SetVisibility(not mark.GetVisibility())
        self.plotter.render()

    def reword(self, *_: object) -> None:
        from vtkmodules.vtkCommonCore import reference

        outwards = -self.scene.surface.length * np.array(self.plotter.camera.direction)
        for label, words, spot in zip(self.labels, self.scene.caption.labels, self.scene.spots, strict=True):
            unused = reference(0.0), [0.0] * 3, [0.0] * 3, reference(0)
            hidden = self.locator.IntersectWithLine(spot + _DEPTH * outwards, spot + outwards, 0.0, *unused)
            label.SetInput(f" {words}{', behind' if hidden else ''} ")
            label.GetTextProperty().SetBackgroundColor((0.45, 0.45, 0.45) if hidden else (0, 0.45, 0.45))

    def _label(self, spot: Any) -> Any:
        from vtkmodules.vtkRenderingCore import vtkCoordinate, vtkTextActor

        anchor, label = vtkCoordinate(), vtkTextActor()
        anchor.SetValue(*spot)
        label.SetPosition(8, 8)
        label.GetPositionCoordinate().SetReferenceCoordinate(anchor)
        label.GetTextProperty().SetFontSize(16)
        label.GetTextProperty().SetBackgroundOpacity(1)
        self.plotter.renderer.AddViewProp(label)
        return label
