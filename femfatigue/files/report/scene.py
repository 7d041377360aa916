"""All that the 3-D view needs: its fields with their colour bars, the skin, the marks and the still pictures."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from femfatigue.arrays import Floats
from femfatigue.files.picture import ASLANT, facing_the_peak, projected
from femfatigue.files.report.marks import Mark
from femfatigue.files.report.numbers import Lengths, number
from femfatigue.files.report.skin import skin_of
from femfatigue.files.report.still import WIDTH, Frame, palette, png, stills
from femfatigue.mesh.solid import Mesh
from femfatigue.result.assessment import Assessment
from femfatigue.result.legends import DECADES, density_shade


@dataclass(frozen=True, eq=False)
class Field:
    name: str
    title: str
    shade: Floats
    """(cells, nodes): from 0 to 1."""
    ticks: list[tuple[float, str]]
    """Shades, with their values."""


def fields_of(assessment: Assessment, mesh: Mesh, lengths: Lengths, cracks: bool) -> list[Field]:
    case, shade, top = assessment.case, *density_shade(assessment.density)
    top *= lengths.size**3
    ticks = [(1 - step / DECADES, number(top / 10**step, 2)) for step in range(DECADES, -1, -1)]
    ticks[0] = 0, f"≤ {ticks[0][1]}"
    density = Field(
        "Failure density", f"Failure density: probability per {lengths.unit}³, on a log scale", shade, ticks
    )

    if assessment.ranges:
        name, stress = "Stress range", assessment.ranges["largest_range"]
        title = f"Largest stress range{' of the mean load' * (case.cycles.kind == 'random')}, in MPa"
    else:
        name, stress = "Severity", assessment.result.severity * assessment.load
        title = "Severity: the largest Von Mises stress under the varying loads as written, in MPa"
    top = float(stress.max()) or 1
    ticks = [(tick / top, number(tick)) for tick in MaxNLocator(5).tick_values(0, top) if 0 <= tick < 0.88 * top]
    return [density] * cracks + [Field(name, title, stress[mesh.cells] / top, [*ticks, (1, number(top))])]


def scene_of(mesh: Mesh, fields: Sequence[Field], marks: Sequence[Mark], is_beam: bool) -> dict[str, Any]:
    skin, packed = skin_of(mesh, np.stack([field.shade for field in fields], axis=2))
    view = ASLANT if is_beam else facing_the_peak(mesh, fields[0].shade)
    frame, middle, radius = Frame.around(skin.points, view), skin.low + skin.size / 2, np.linalg.norm(skin.size) / 2
    placed = []
    for mark in marks:
        along = mark.along / (radius if mark.kind == "path" else np.linalg.norm(mark.along) or 1)
        (x, y, _), (right, up, towards) = frame.place(mark.at), projected(along, view)
        reach = frame.scale * radius if mark.kind == "path" else 1
        placed.append(
            {"kind": mark.kind, "label": mark.label, "x": x, "y": y, "dx": right * reach, "dy": -up * reach}
            | {"away": mark.kind == "support" and towards < 0, "at": _text((mark.at - middle) / radius)}
            | {"along": _text(along)}
        )
    return {
        "settings": {
            "size": (skin.size / radius).tolist(),
            "counts": [len(skin.corners), len(fields), skin.triangles.size, skin.creases.size],
            "yaw": math.atan2(view[0], view[2]),
            "pitch": math.atan2(view[1], math.hypot(view[0], view[2])),
            "palette": palette().ravel().tolist(),
        },
        "skin": packed,
        "fields": list(zip(fields, stills(skin, frame), strict=True)),
        "bar": png(palette()[None]),
        "marks": placed,
        "axes": [(name, right, -up) for name, (right, up, _) in zip("xyz", projected(np.eye(3), view), strict=True)],
        "width": WIDTH,
        "height": frame.height,
    }


def _text(vector: Floats) -> str:
    return " ".join(f"{part:.6f}" for part in vector)
