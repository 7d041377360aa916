"""Pictures of the skin for print, and for a browser that cannot draw it. They need no OpenGL."""

import base64
import io
from dataclasses import dataclass

import numpy as np
from matplotlib import colormaps
from matplotlib.image import imsave

from femfatigue.arrays import Floats, Indices
from femfatigue.files.picture import COLOURS, projected
from femfatigue.files.report.skin import Skin

WIDTH, _LEAST_HEIGHT, _MOST_HEIGHT, _MARGIN = 800, 220, 440, 50
_FINE = 3
"""Samples for each unit of the frame."""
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
    shape, points = (_FINE * frame.height, _FINE * WIDTH), _FINE * frame.place(skin.points)
    corners = points[skin.triangles]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    facing = np.abs(normals[:, 2]) > 1e-9
    triangles, corners, normals = skin.triangles[facing], corners[facing], normals[facing]
    owners, depth = _nearest(corners, normals, shape)
    rows, columns = np.nonzero(owners >= 0)
    shown = owners[rows, columns]
    x, y = (corners[shown, :, axis] - own[:, None] - 0.5 for axis, own in enumerate((columns, rows)))
    weights = (x[:, [1, 2, 0]] * y[:, [2, 0, 1]] - x[:, [2, 0, 1]] * y[:, [1, 2, 0]]) / normals[shown, 2:]
    light = (0.72 + 0.28 * np.abs(normals[:, 2]) / np.linalg.norm(normals, axis=1))[shown, None]
    outline, pictures = _outline(points[skin.creases], depth), []
    for shades in skin.shades.T:
        levels = np.rint((weights * shades[triangles[shown]]).sum(axis=1)).clip(0, 255).astype(np.intp)
        image = np.full((*shape, 3), 255, np.uint8)
        image[rows, columns] = palette()[levels] * light
        image[outline] = 90
        pictures.append(png(_halved(image)))
    return pictures


def palette() -> Indices:
    """(256, 3)."""
    return np.asarray(colormaps[COLOURS](np.arange(256), bytes=True)[:, :3])


def png(image: Indices) -> str:
    picture = io.BytesIO()
    imsave(picture, image, format="png", origin="upper", metadata={"Software": None})
    return f"data:image/png;base64,{base64.b64encode(picture.getvalue()).decode()}"


def _halved(image: Indices) -> Indices:
    even = image[: len(image) // 2 * 2].astype(np.uint16)
    return np.asarray((even[::2, ::2] + even[1::2, ::2] + even[::2, 1::2] + even[1::2, 1::2]) // 4, np.uint8)


def _nearest(corners: Floats, normals: Floats, shape: tuple[int, int]) -> tuple[Indices, Floats]:
    """For each pixel, the triangle that is nearest to the viewer or −1, and its depth."""
    owners, depth = np.full(shape[0] * shape[1], -1), np.full(shape[0] * shape[1], -np.inf)
    corners = np.take_along_axis(corners, np.argsort(corners[..., 1], axis=1)[..., None], axis=1)
    work = np.cumsum(np.abs(normals[:, 2]) / 2 + corners[:, 2, 1] - corners[:, 0, 1] + 1)
    for batch in np.split(np.arange(len(corners)), np.searchsorted(work, np.arange(_FRAGMENTS, work[-1], _FRAGMENTS))):
        which, row = _between(corners[batch, 0, 1], corners[batch, 2, 1])
        (top, middle, bottom), y = corners[batch[which]].swapaxes(0, 1), row + 0.5
        long = _crossing(top, bottom, y)
        short = np.where(y < middle[:, 1], _crossing(top, middle, y), _crossing(middle, bottom, y))
        span, column = _between(np.minimum(long, short), np.maximum(long, short))
        by_x, by_y = -(normals[batch[which], :2] / normals[batch[which], 2:]).T
        own = (top[:, 2] + by_y * (y - top[:, 1]) + by_x * (0.5 - top[:, 0]))[span] + by_x[span] * column
        pixel = row[span] * shape[1] + column
        np.maximum.at(depth, pixel, own)
        front = own == depth[pixel]
        owners[pixel[front]] = batch[which[span[front]]]
    return owners.reshape(shape), depth.reshape(shape)


def _between(low: Floats, high: Floats) -> tuple[Indices, Indices]:
    """Each pixel whose middle lies in one of these spans: that span, and the pixel."""
    first, last = (np.ceil(ends - 0.5).astype(np.intp) for ends in (low, high))
    span = np.repeat(np.arange(len(low)), last - first)
    return span, np.arange(len(span)) + (last - np.cumsum(last - first))[span]


def _crossing(start: Floats, end: Floats, y: Floats) -> Floats:
    along = ((y - start[:, 1]) / np.maximum(end[:, 1] - start[:, 1], 1e-12)).clip(0, 1)
    return np.asarray(start[:, 0] + along * (end[:, 0] - start[:, 0]))


def _outline(edges: Floats, depth: Floats) -> tuple[Indices, Indices]:
    """The pixels of the creases that are not hidden."""
    counts = np.ceil(np.linalg.norm(edges[:, 1, :2] - edges[:, 0, :2], axis=1) * 1.5) + 1
    which, step = _between(np.zeros(len(edges)), counts)
    points = edges[which, 0] + (step / counts[which])[:, None] * (edges[which, 1] - edges[which, 0])
    columns, rows = points[:, :2].astype(np.intp).T
    behind = np.min([depth[rows + up, columns + right] for up, right in ((0, 1), (0, -1), (1, 0), (-1, 0))], axis=0)
    seen = points[:, 2] > behind - 0.5
    return rows[seen], columns[seen]
