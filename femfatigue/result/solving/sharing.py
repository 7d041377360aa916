"""Which cases have the same stresses under their unit load."""

from femfatigue.case.base import Table
from femfatigue.case.schema import Case

_SIZES = {"force", "pressure", "moment"}


def structure_key(case: Case) -> str | None:
    """Equal for cases that may share a `Kept` when they are solved. Beam theory has nothing to share."""
    structure = case.structure
    if structure.model != "finite-element":
        return None
    files = [str(path.absolute()) for path in (structure.mesh, structure.cad) if path]
    loads = [(name, load.quantity, case.share(load), _but(load, _SIZES)) for name, load in case.loads.items()]
    # A history solves each of its loads on its own, and a field of flaws is read with the mesh.
    apart = case.varying if case.cycles.history and len(case.varying) > 1 else None
    fields = sorted({flaws.flaw_density for flaws in case.fatigue if isinstance(flaws.flaw_density, str)})
    body = _but(structure, {"copies", "mesh", "cad"}), files, case.material, case.supports
    return repr((body, loads, apart, fields, case.averaging_length))


def _but(table: Table, keys: set[str]) -> list[object]:
    return [value for key, value in table if key not in keys]
