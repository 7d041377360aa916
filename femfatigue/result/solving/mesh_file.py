"""A case's mesh or CAD file as a mesh, with the fields that the case takes from it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from femfatigue.arrays import Flags, Floats
from femfatigue.case.schema import Case
from femfatigue.errors import InputError
from femfatigue.formats.contents import Contents, Field
from femfatigue.formats.reading import read_contents, require_readable
from femfatigue.mesh.build import Built, build_mesh, unused_in
from femfatigue.mesh.solid import Mesh
from femfatigue.mesh.soundness import place
from femfatigue.quantities import LENGTH, parse_unit
from femfatigue.result.caution import Caution

MILLIMETRE = 1e-3
_DISPLACEMENT = re.compile(r"disp|depl|^u$", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class MeshFile:
    mesh: Mesh
    stresses: dict[str, Floats]
    """For each imported load, (cells, nodes, 6) in MPa."""
    steps: dict[str, dict[str, float]]
    """For each, which stored step it is."""
    still: Flags
    """(nodes, 3): where the file's displacements are zero, which shows the other solver's supports."""
    warnings: list[Caution]


def open_mesh(case: Case) -> MeshFile:
    path, unit = case.structure.mesh, case.structure.unit
    assert path is not None
    assert unit is not None
    with naming("structure.mesh", path):
        contents = read_contents(path)
        built = build_mesh(contents, unit, quadratic=case.structure.order == 2)

    scalars, stresses, warnings = {}, {}, list(_cautions(case, contents, built))
    for index, flaws in enumerate(case.fatigue):
        if isinstance(name := flaws.flaw_density, str):
            with naming(case.key("fatigue", index, "flaw_density"), path):
                scalars[name] = _values(built, _field(contents, name, 1), None)[..., 0]
                if scalars[name].min() < 0:
                    raise InputError(f"{name} is negative somewhere. Make it zero or more.")
    steps, still = {}, np.zeros((built.mesh.size, 3), bool)
    for name, load in case.loads.items():
        if load.field is not None and load.field_unit:
            with naming(f"loads.{name}.field", path):
                field = _field(contents, load.field, 6)
            with naming(f"loads.{name}.{'result_step' if load.result_step else 'field'}", path):
                stresses[name] = load.field_unit * _values(built, field, load.result_step)
            step = load.result_step or len(field.steps)
            steps[name] = {"result_step": step, "steps": len(field.steps), "time": float(field.steps[step - 1])}
            still |= _still(contents, built, field, step)
            if field.location == "elements":
                message = (
                    f"{load.field} has one value for each element, which misses the peaks at the surface and makes "
                    "the life too long. Export the stresses at the nodes or the integration points."
                )
                warnings.append(Caution("element-stresses", message))
    return MeshFile(replace(built.mesh, scalars=scalars), stresses, steps, still, warnings)


def mesh_cad(path: Path, size: float | None, local_sizes: Floats | None) -> Mesh:
    """Sizes are in m."""
    from femfatigue.formats.step import mesh_step

    with naming("structure.cad", path):
        require_readable(path)
        contents = mesh_step(
            path, size and size / MILLIMETRE, None if local_sizes is None else local_sizes / MILLIMETRE
        )
        return replace(build_mesh(contents, MILLIMETRE).mesh, faceted=False)


@contextmanager
def naming(key: str, path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}: {path}: {error}") from None


def _field(contents: Contents, wanted: str, components: int) -> Field:
    usable = {name: field for name, field in contents.fields.items() if field.components == components}
    alike = [field for name, field in usable.items() if name.casefold() == wanted.casefold()]
    if wanted in usable or len(alike) == 1:
        return usable.get(wanted, alike[0])
    sort = "stress tensor" if components == 6 else "field of single numbers"
    remedy = f"Use one of {', '.join(usable)}" if usable else "Export one with the mesh"
    raise InputError(f"it holds no {sort} {wanted!r:.60}. {remedy}.")


def _values(built: Built, field: Field, step: int | None) -> Floats:
    if (step or 1) > len(field.steps):
        raise InputError(f"the field has no step {step}. Give 1 to {len(field.steps)}, or leave it out for the last.")
    values = built.at_cell_nodes(field, (step or len(field.steps)) - 1)
    if lacking := np.sum(~np.isfinite(values).all(axis=(1, 2))):
        raise InputError(f"the field has no value on {lacking:,} of {len(values):,} solid elements. Export it for all.")
    return values


def _still(contents: Contents, built: Built, stress: Field, step: int) -> Flags:
    still = np.zeros((built.mesh.size, 3), bool)
    for name, field in contents.fields.items():
        if field.components == 3 and list(field.steps) == list(stress.steps) and _DISPLACEMENT.search(name):
            motion = np.abs(built.at_cell_nodes(field, step - 1)[built.mesh.is_node])
            # A direction in which nothing moves at all is no sign of a support.
            still[built.mesh.cells[built.mesh.is_node]] |= motion < 1e-12 * motion.max(axis=0)
    return still


def _cautions(case: Case, contents: Contents, built: Built) -> Iterator[Caution]:
    unused = unused_in(replace(contents, unused=()) if case.is_imported else contents, built)
    if unused:
        instead = (
            "Only its solid elements count"
            if case.is_imported
            else "Only its solids are solved, under the case's own loads and supports"
        )
        yield Caution("ignored", f"The mesh file also holds {', '.join(unused)}, which are not used. {instead}.")
    if len(cells := built.straightened):
        first = place(built.mesh, built.mesh.points[built.mesh.cells[cells[0]]].mean(axis=0))
        message = (
            f"Curved edges folded {len(cells):,} of the elements, the first near {first}, and were made straighter."
        )
        yield Caution("distorted", f"{message} If a hot spot is there, mesh that place again.")
    if contents.unit and not np.isclose(parse_unit(contents.unit, LENGTH), built.mesh.unit):
        yield Caution(
            "units", f"The mesh file says that its lengths are in {contents.unit}. Check unit under [structure]."
        )
