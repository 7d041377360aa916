"""Pictures of the skin for print, and for a browser that cannot draw it. They need no OpenGL."""

import base64
import io
from dataclasses import dataclass

import numpy as np
from matplotlib import colormaps
from matplotlib.image import imsave
from numpy.typing import NDArray

from femfatigue.arrays import Floats, Indices
from femfatigue.files.picture import projected
from femfatigue.files.report.skin import Skin
from femfatigue.result.legends import COLOURS
from femfatigue.result.raster import rasterise

WIDTH, _LEAST_HEIGHT, _MOST_HEIGHT, _MARGIN = 800, 220, 440, 50
_FINE = 2
"""Pixels for each unit of the frame."""
_FRAGMENTS = 2_000_000


@dataclass(frozen=True, eq=False)
class Frame:
    """A parallel view, in a box that is WIDTH wide."""

    view: Floats
    centre: Floats
    scale: float
    height: int

    @classmethod
    def around(cls, points: Floats, view: Floats) -> "Frame":
        seen = projected(points, view)
        across, upwards, _ = np.ptp(seen, axis=0)
        scale = min((WIDTH - 2 * _MARGIN) / across, (_MOST_HEIGHT - 2 * _MARGIN) / upwards)
        height = max(round(upwards * scale) + 2 * _MARGIN, _LEAST_HEIGHT)
        return cls(view, (seen.min(axis=0) + seen.max(axis=0)) / 2, scale, height)

    def place(self, points: Floats) -> Floats:
        """To the right, downwards, and towards the viewer."""
        seen = (projected(points, self.view) - self.centre) * self.scale
        return np.asarray(seen * [1, -1, 1] + [WIDTH / 2, self.height / 2, 0])


def stills(skin: Skin, frame: Frame) -> list[str]:
    """One for each field."""
    points = _FINE * frame.place(skin.points)
    depth, light, *fields = np.moveaxis(_nearest(points, skin, _FINE * WIDTH, _FINE * frame.height), 2, 0)
    covered, outline, pictures = np.isfinite(depth), _outline(points[skin.creases], depth), []
    for shades in fields:
        image = np.full((*depth.shape, 3), 255, np.uint8)
        image[covered] = palette()[np.rint(shades[covered]).clip(0, 255).astype(np.intp)] * light[covered, None]
        image[outline] = 90
        pictures.append(png(image))
    return pictures


def palette() -> NDArray[np.uint8]:
    """(256, 3)."""
    return np.asarray(colormaps[COLOURS](np.arange(256), bytes=True)[:, :3])


def png(image: NDArray[np.uint8]) -> str:
    picture = io.BytesIO()
    imsave(picture, image, format="png", origin="upper", metadata={"Software": "femfatigue"})
    return f"data:image/png;base64,{base64.b64encode(picture.getvalue()).decode()}"


def _nearest(points: Floats, skin: Skin, width: int, height: int) -> Floats:
    """(height, width, 2 + fields): the depth, the light and the shades. Triangles go in batches, to spare memory."""
    corners = points[skin.triangles]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    light = 0.72 + 0.28 * np.abs(normals[:, 2]) / np.maximum(np.linalg.norm(normals, axis=1), 1e-300)
    work = np.cumsum(np.abs(normals[:, 2]) / 2 + np.ptp(corners[..., 1], axis=1) + 1)
    image = np.full((height, width, 2 + skin.shades.shape[1]), -np.inf)
    for batch in np.split(np.arange(len(corners)), np.searchsorted(work, np.arange(_FRAGMENTS, work[-1], _FRAGMENTS))):
        values = corners[batch, :, 2], np.repeat(light[batch, None], 3, axis=1), skin.shades[skin.triangles[batch]]
        drawn = rasterise(np.dstack([corners[batch], *values]), width, height)
        np.copyto(image, drawn, where=drawn[..., :1] > image[..., :1])
    return image


def _outline(edges: Floats, depth: Floats) -> tuple[Indices, Indices]:
    """The pixels of the creases that are not hidden."""
    counts = np.ceil(1.5 * np.linalg.norm(edges[:, 1, :2] - edges[:, 0, :2], axis=1) + 1).astype(np.intp)
    which = np.repeat(np.arange(len(edges)), counts)
    along = (np.arange(len(which)) - (np.cumsum(counts) - counts)[which]) / counts[which]
    points = edges[which, 0] + along[:, None] * (edges[which, 1] - edges[which, 0])
    columns, rows = np.rint(points[:, :2]).astype(np.intp).T
    behind = np.min([depth[rows + up, columns + right] for up, right in ((0, 1), (0, -1), (1, 0), (-1, 0))], axis=0)
    seen = points[:, 2] > behind - 0.5
    return rows[seen], columns[seen]
