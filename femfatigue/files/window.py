"""The viewer's window. `load`, `draw` and `interact` are called in turn, in a worker process."""

from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np

from femfatigue.files.scene import Caption, Scene, read_scene
from femfatigue.files.spot_marks import SpotMarks
from femfatigue.result.legends import COLOURS, DECADES
from femfatigue.result.raster import best_direction, screen_axes

NO_OPENGL = "the display does not answer, or OpenGL 3.2 is missing, which a graphics driver or Mesa provides"
_SCREENLESS = "vtkEGLRenderWindow", "vtkOSOpenGLRenderWindow"
_SIZE = 1200, 800
_KEYS = "Drag: turn    Shift-drag: move    Wheel: zoom\nSpace: next array    H: hot spots    R: reset    Q: quit"
_held: dict[str, Any] = {}
"""What one call leaves for the next."""


def load(path: Path, caption: Caption) -> None:
    _held.update(scene=read_scene(path, caption), title=f"femfatigue: {path.parent.name}")


def draw() -> str:
    """Gives what is lacking, if no window opens."""
    import pyvista

    plotter = _held["plotter"] = pyvista.Plotter(off_screen=False, notebook=False, window_size=_SIZE)
    # Where it cannot have a window, VTK draws into memory, and would wait for ever for the user.
    if plotter.render_window.GetClassName() in _SCREENLESS:
        return NO_OPENGL
    _held["window"] = Window(plotter, _held["scene"])
    plotter.show(title=_held["title"], interactive_update=True, auto_close=False)
    return "" if plotter.render_window.SupportsOpenGL() else NO_OPENGL


def interact() -> None:
    _held["plotter"].iren.start()


class Window:
    def __init__(self, plotter: Any, scene: Scene) -> None:
        self.plotter, self.scene, self.names = plotter, scene, cycle(scene.legends)
        plotter.background_color = "white"
        self.next_array()
        edges = scene.surface.extract_feature_edges(
            40, boundary_edges=False, non_manifold_edges=False, manifold_edges=False
        )
        if edges.n_points:
            plotter.add_mesh(edges, color="dimgray")
        self.marks = SpotMarks(plotter, scene)
        self._write(scene.caption.life, "upper_left", "life")
        if warnings := scene.caption.warnings:
            self._write(
                f"\nWarnings: {', '.join(warnings)}. Read them in the report.", "upper_left", "warnings", "#b45309"
            )
        self._write(_KEYS, "upper_right", "keys", "dimgray", 9)
        plotter.add_axes(color="black")
        plotter.add_key_event("space", self.next_array)
        for key in "hH":
            plotter.add_key_event(key, self.marks.toggle)
        self._aim()

    def next_array(self) -> None:
        name = next(self.names)
        legend, peak = self.scene.legends[name], self.scene.peaks[name] or 1.0
        unit = "" if legend.unit == "1" else f" ({legend.unit})"
        bar = {"title": f"{name}{unit}\n{legend.meaning}\n", "n_labels": DECADES + 1, "fmt": "%.3g", "color": "black"}
        layout = {"position_x": 0.25, "position_y": 0.03, "width": 0.6, "height": 0.11}
        for title in list(self.plotter.scalar_bars.keys()):
            self.plotter.remove_scalar_bar(title, render=False)
        self.plotter.add_mesh(
            self.scene.surface.copy(deep=False),
            name="body",
            scalars=name,
            cmap=COLOURS,
            clim=(peak / 10**DECADES if legend.logarithmic else 0, peak),
            log_scale=legend.logarithmic,
            ambient=0.45,
            diffuse=0.6,
            reset_camera=False,
            scalar_bar_args=bar | layout | {"title_font_size": 18, "label_font_size": 16},
        )

    def _write(self, text: str, corner: str, name: str, colour: str = "black", size: int = 11) -> None:
        self.plotter.add_text(text, position=corner, font_size=size, color=colour, name=name)

    def _aim(self) -> None:
        surface = self.scene.surface.triangulate()
        first, second, third = surface.points[surface.regular_faces].swapaxes(0, 1)
        direction = best_direction(np.cross(second - first, third - first), surface["failure_density"])
        self.plotter.enable_parallel_projection()
        self.plotter.view_vector(tuple(direction), viewup=(0, 1, 0))
        width, height, _ = np.abs((surface.points - surface.center) @ screen_axes(direction).T).max(axis=0)
        self.plotter.camera.parallel_scale = max(1.6 * height, 1.15 * width * _SIZE[1] / _SIZE[0])
