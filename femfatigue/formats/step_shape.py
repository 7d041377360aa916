"""The solids of a STEP file, read by Open CASCADE, which converts them to mm."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.errors import InputError

_SOLID = re.compile(rb"\b(?:MANIFOLD_SOLID_BREP|BREP_WITH_VOIDS|FACETED_BREP)\s*\(")
_GEOMETRY = re.compile(rb"(?:BREP|SHELL|FACE|BOUND|LOOP|EDGE|CURVE|POINT|KNOTS|PLACEMENT_3D|UNIT|CONTEXT)\s*\([^;]*")
_GARBLED = re.compile(rb"#(\d+)\s*=\s*(?:CARTESIAN_POINT|DIRECTION)\s*\([\s$]*,\s*\((?![-+\d.,eE\s]*\))")
_STRING_OR_COMMENT = re.compile(rb"'[^']*'|/\*.*?\*/", re.DOTALL)


def load_shape(path: Path, stated: int) -> Any:
    """All solids as one shape, in which those that touch share their faces. The text has `stated` solids."""
    from netgen import occ

    try:
        shape = occ.OCCGeometry(str(path)).shape
        solids = list(shape.solids)
    except Exception:
        raise InputError("is damaged, or holds no shape that Open CASCADE can read. Export it again.") from None
    if not solids and not stated:
        raise InputError("holds no solid, only surfaces, curves or facets. Close it into a solid and export it again.")
    if len(solids) < stated or not all(solid.mass > 0 for solid in solids):
        raise InputError("has a solid whose faces do not close around a volume. Repair it and export it again.")
    return solids[0] if len(solids) == 1 else occ.Glue(solids)


def measure(path: Path, stated: int) -> tuple[float, Floats]:
    shape = load_shape(path, stated)
    return volume_of(shape), _tight_bounds(shape)


def volume_of(shape: Any) -> float:
    return float(sum(solid.mass for solid in shape.solids))


def loose_bounds(shape: Any) -> Floats:
    return np.array([[corner.x, corner.y, corner.z] for corner in shape.bounding_box])


def _tight_bounds(shape: Any) -> Floats:
    """From the distances to six walls, since Open CASCADE's box holds the control points of splines too."""
    from netgen import occ

    loose = loose_bounds(shape)
    margin = float(np.ptp(loose, axis=0).max())
    bounds: Floats = loose + np.array([[-margin], [margin]])
    faces = occ.Box(tuple(bounds[0]), tuple(bounds[1])).faces
    skin = occ.Compound(list(shape.faces))
    for axis, direction in enumerate([occ.X, occ.Y, occ.Z]):
        bounds[0, axis] += skin.Distance(faces.Min(direction))
        bounds[1, axis] -= skin.Distance(faces.Max(direction))
    return bounds.round(11 - int(np.log10(margin))) + 0.0


def plain_step(content: bytes) -> bytes:
    """From the first keyword to the last, in single bytes."""
    if content[:2] in (b"\xff\xfe", b"\xfe\xff"):
        content = content.decode("utf-16", "replace").encode()
    start, end = content.find(b"ISO-10303-21;", 0, 10_000), content.rfind(b"END-ISO-10303-21")
    if start < 0:
        raise InputError("is not a STEP file: it does not start with ISO-10303-21. Export it as STEP, uncompressed.")
    if end < 0:
        raise InputError("is cut short before END-ISO-10303-21. Export it again.")
    return content[start:end].replace(b"\r\n", b"\n").replace(b"\r", b"\n") + b"END-ISO-10303-21;\n"


def count_solids(content: bytes) -> int:
    """Refuse geometry with records missing or garbled, which Open CASCADE would pass over."""
    records = _STRING_OR_COMMENT.sub(b"", content[content.find(b"DATA;") :]).replace(b"\n", b"")
    needed = set(re.findall(rb"#0*([1-9]\d{0,17})", b";".join(_GEOMETRY.findall(records))))
    if missing := needed - set(re.findall(rb"#0*(\d+)\s*=", records)):
        raise InputError(f"is damaged: it refers to #{min(map(int, missing))}, which it lacks. Export it again.")
    if garbled := _GARBLED.search(records):
        raise InputError(f"is damaged: the coordinates of #{garbled[1].decode()} are not numbers. Export it again.")
    return len(_SOLID.findall(records))
