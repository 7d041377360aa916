"""Local systems of coordinates. Angles are in degrees."""

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.formats.deck_text import Passage


def axes_through(first: Floats, in_plane: Floats, where: Passage) -> Floats:
    """Right-handed unit axes as rows: one along `first`, the next in its plane with `in_plane`."""
    along = direction(first, where)
    normal = np.cross(along, direction(in_plane, where))
    if np.linalg.norm(normal) < 1e-10:
        raise where.fault("defines a system of coordinates by three points on one line")
    normal /= np.linalg.norm(normal)
    return np.array([along, np.cross(normal, along), normal])


def direction(vector: Floats, where: Passage) -> Floats:
    length = float(np.linalg.norm(vector))
    if length == 0:
        raise where.fault("defines an axis by two points that coincide")
    return vector / length


def rotated(points: Floats, origin: Floats, axis: Floats, angle: float) -> Floats:
    """About a unit `axis`, by Rodrigues' formula."""
    arms = points - origin
    along = np.outer(arms @ axis, axis)
    turn = np.radians(angle)
    moved: Floats = origin + along + (arms - along) * np.cos(turn) + np.cross(axis, arms) * np.sin(turn)
    return moved


def from_cylindrical(points: Floats) -> Floats:
    radius, angle = points[:, 0], np.radians(points[:, 1])
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), points[:, 2]])


def from_spherical(points: Floats) -> Floats:
    """From the radius, the angle from the z axis, and the angle about it."""
    radius, polar = points[:, 0], np.radians(points[:, 1])
    return from_cylindrical(np.column_stack([radius * np.sin(polar), points[:, 2], radius * np.cos(polar)]))
