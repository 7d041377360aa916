"""A face of a part in a few words, by which its maker will know it."""

import numpy as np

from femfatigue.arrays import Floats

_FLAT, _ROUND = 1e-6, 0.02


def shape_text(points: Floats, areas: Floats) -> str:
    """From the points of a quadrature rule on the face and their outward areas, both (points, 3)."""
    sizes = np.linalg.norm(areas, axis=1)
    normals, shares = areas / np.maximum(sizes, 1e-300)[:, None], sizes / sizes.sum()
    facing = shares @ normals
    if np.linalg.norm(facing) > 1 - _FLAT:
        return f"flat, facing {_direction(facing, signed=True)}"

    # On a cylinder every normal is across the axis, and each point is the centre plus the radius times its normal.
    axis = np.linalg.eigh((normals.T * shares) @ normals)[1][:, 0]
    turned, across = normals - facing, points - shares @ points
    across -= np.outer(across @ axis, axis)
    radius = shares @ (across * turned).sum(axis=1) / (shares @ (turned**2).sum(axis=1))
    misfit = shares @ ((across - radius * turned) ** 2).sum(axis=1) / (shares @ (across**2).sum(axis=1))
    if max(misfit, shares @ (normals @ axis) ** 2) > _ROUND**2:
        return "curved"
    along = f"along {_direction(axis, signed=False)}"
    if np.linalg.norm(facing) < _ROUND:
        return f"{'hole' if radius < 0 else 'cylinder'}, diameter {_rounded(2 * radius)}, {along}"
    return f"{'concave' if radius < 0 else 'convex'}, radius {_rounded(radius)}, {along}"


def _rounded(length: float) -> str:
    return f"{float(f'{abs(length):.3g}'):g}"


def _direction(vector: Floats, signed: bool) -> str:
    largest = int(np.abs(vector).argmax())
    vector = vector if signed else vector * np.sign(vector[largest])
    if abs(vector[largest]) > 1 - 1e-5:
        return ("+" if vector[largest] > 0 else "-") * signed + "xyz"[largest]
    return f"({', '.join(f'{round(part, 2) + 0.0:g}' for part in vector)})"
