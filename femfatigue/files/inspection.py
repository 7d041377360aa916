"""`femfatigue inspect`: what a mesh, a CAD part, a file of results or a table holds, in its own units."""

from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.cycles.severity import DEVIATOR
from femfatigue.errors import InputError
from femfatigue.files.face_shapes import shape_text
from femfatigue.files.layout import columns, printable
from femfatigue.files.table_inspection import table_facts, table_text
from femfatigue.formats.contents import Contents, Field
from femfatigue.formats.reading import CAD_SUFFIXES, read_contents, require_readable
from femfatigue.mesh.build import build_mesh, unused_in
from femfatigue.mesh.pieces import Pieces
from femfatigue.mesh.selection import region_names
from femfatigue.mesh.solid import Mesh


def inspect_file(path: Path, decimal: str | None = None, sheet: str | int | None = None) -> dict[str, Any]:
    try:
        facts = table_facts(path, decimal, sheet)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return facts or inspect_model(path)


def inspect_model(path: Path) -> dict[str, Any]:
    try:
        if path.suffix.lower() not in CAD_SUFFIXES:
            return _described(read_contents(path))
        from femfatigue.formats.step import describe_step, mesh_step

        require_readable(path)
        volume, bounds = describe_step(path)
        return (
            _described(mesh_step(path), is_cad=True)
            | {"volume": volume}
            | dict.fromkeys(["bounds", "solid_bounds"], bounds.tolist())
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def inspection_text(facts: dict[str, Any]) -> str:
    if "columns" in facts:
        return table_text(facts)
    kinds = ", ".join(f"{count:,} {kind}" for kind, count in facts["element_kinds"].items())
    unit = f"in {facts['unit']}" if "unit" in facts else "in a unit that the file does not state"
    lines = [
        f"{facts['format']}: {facts['nodes']:,} nodes and {facts['elements']:,} solid elements ({kinds})",
        f"Volume {facts['volume']:.6g}, from {_span(facts['solid_bounds'])}, {unit}",
    ]
    if facts["regions"]:
        rows = [
            (printable(name), region_text(region), _span(region["bounds"])) for name, region in facts["regions"].items()
        ]
        lines += ["", columns([("region", "holds", "from"), *rows], left=3)]
    else:
        lines.append('It has no regions. Select places by a box, as in on = { x = "0 mm" }, or by face_at.')
    if facts["fields"]:
        fields = [(printable(name), own["location"], *_field_cells(own)) for name, own in facts["fields"].items()]
        lines += ["", columns([("field", "on", "components", "steps", "largest Von Mises"), *fields], left=2)]
    if facts["unused"]:
        lines += ["", printable(f"Not used: {', '.join(facts['unused'])}")]
    return "\n".join(lines)


def region_text(region: dict[str, Any]) -> str:
    if "shape" in region:
        return f"{region['shape']}, area {region['area']:.5g}"
    counts = [
        f"{region[sort]:,} {sort[: -1 if region[sort] == 1 else None]}"
        for sort in ("elements", "faces", "nodes")
        if sort in region
    ]
    return ", ".join(counts + ([f"area {region['area']:.5g}"] if "area" in region else []))


def _described(contents: Contents, is_cad: bool = False) -> dict[str, Any]:
    built = build_mesh(contents, 1)
    mesh, kinds = built.mesh, Counter[str]()
    for block in contents.blocks:
        kinds[block.kind] += len(block.nodes)
    fields = {
        name: {"location": field.location, "components": field.components, "steps": list(map(float, field.steps))}
        | (_peak(field) if field.components == 6 else {})
        for name, field in contents.fields.items()
    }
    return {
        "format": contents.format,
        **({"unit": contents.unit} if contents.unit else {}),
        "nodes": len(contents.points),
        "elements": len(mesh.cells),
        "element_kinds": dict(+kinds),
        "volume": float(mesh.cell_volumes.sum()),
        "bounds": _bounds(contents.points),
        "solid_bounds": _bounds(mesh.points),
        "regions": {name: _region(mesh, name, is_cad) for name in region_names(mesh)},
        "fields": fields,
        "unused": unused_in(contents, built),
    }


def _region(mesh: Mesh, name: str, is_cad: bool) -> dict[str, Any]:
    facts: dict[str, Any] = {}
    if (cells := mesh.volume_regions.get(name)) is not None:
        facts["elements"], nodes = len(cells), mesh.cells[cells].ravel()
    if name in mesh.node_regions:
        facts["nodes"] = len(nodes := mesh.node_regions[name])
    if (faces := mesh.face_regions.get(name)) is not None:
        facts["faces"], nodes = len(faces), mesh.face_nodes(faces)
        rule = Pieces.of(mesh, faces).rule()
        facts["area"] = float(np.linalg.norm(rule.weights, axis=2).sum())
        if is_cad:
            facts["shape"] = shape_text(rule.points.reshape(-1, 3), rule.weights.reshape(-1, 3))
    return facts | {"bounds": _bounds(mesh.points[nodes])}


def _peak(field: Field) -> dict[str, float]:
    """At the last step."""
    sizes = np.linalg.norm(field.read(len(field.steps) - 1).reshape(-1, 6) @ DEVIATOR.T, axis=1)
    return {"max_von_mises": float(sizes[np.isfinite(sizes)].max(initial=0))}


def _field_cells(field: dict[str, Any]) -> tuple[str, str, str]:
    return (
        str(field["components"]),
        _steps_text(field["steps"]),
        f"{field['max_von_mises']:.6g}" if "max_von_mises" in field else "",
    )


def _steps_text(times: list[float]) -> str:
    shown = [f"{time:.4g}" for time in times]
    return (
        "1"
        if len(times) == 1
        else f"{len(times)}, at {', '.join(shown if len(shown) < 7 else [*shown[:3], '...', *shown[-2:]])}"
    )


def _bounds(points: Floats) -> list[list[float]]:
    return [points.min(axis=0).tolist(), points.max(axis=0).tolist()]


def _span(bounds: list[list[float]]) -> str:
    noise = 1e-9 * np.abs(bounds).max()
    return " to ".join(
        "(" + ", ".join(f"{value if abs(value) > noise else 0:.6g}" for value in end) + ")" for end in bounds
    )
