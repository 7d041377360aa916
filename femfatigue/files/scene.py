"""What the viewer shows: the surface of a result, with its arrays, and the words of its summary."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.files.layout import printable
from femfatigue.result.legends import LENGTH_UNIT, Legend, legends
from femfatigue.result.wording import life_text

_MOST_SPOTS = 4
_FEW_CELLS, _MANY_CELLS = 20_000, 200_000


@dataclass(frozen=True, eq=False)
class Caption:
    life: str
    warnings: list[str]
    unit_load: str | None
    spots: Floats
    """(spots, 3), in m."""
    labels: list[str]


@dataclass(frozen=True, eq=False)
class Scene:
    caption: Caption
    surface: Any
    """A PyVista surface, with curved faces split into flat ones, in the mesh's unit."""
    spots: Floats
    """In that unit too."""
    legends: dict[str, Legend]
    peaks: dict[str, float]
    """Of each array, over the whole body."""


def caption_of(summary: dict[str, Any]) -> Caption:
    life, spots = summary["life"], summary["hot_spots"][:_MOST_SPOTS]
    lives = "; ".join(f"{life_text(life[key])} at {int(key[1:])}%" for key in ("p05", "p50", "p95"))
    return Caption(
        printable(f"Life in {life['unit']}: {lives}"),
        list(dict.fromkeys(printable(warning["code"]) for warning in summary["warnings"])),
        summary.get("unit_load"),
        np.array([spot["position"] for spot in spots], float).reshape(len(spots), 3),
        [f"{rank}: {spot['share']:.0%}" for rank, spot in enumerate(spots, 1)],
    )


def read_scene(path: Path, caption: Caption) -> Scene:
    import pyvista
    from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter

    grid = pyvista.read(path)
    if not grid.n_cells or "failure_density" not in grid.cell_data:
        raise InputError("it is damaged, or has no failure_density")
    if LENGTH_UNIT not in grid.field_data:
        raise InputError("it does not state its unit of length")
    unit = float(grid.field_data[LENGTH_UNIT][0])
    held = {name: legend for name, legend in legends(unit, caption.unit_load).items() if name in grid.array_names}
    skin = vtkDataSetSurfaceFilter()
    skin.SetInputData(grid)
    skin.SetNonlinearSubdivisionLevel(1 + (grid.n_cells < _MANY_CELLS) + (grid.n_cells < _FEW_CELLS))
    skin.Update()
    peaks = {name: float(grid[name].max()) for name in held}
    return Scene(caption, pyvista.wrap(skin.GetOutput()), caption.spots / unit, held, peaks)
