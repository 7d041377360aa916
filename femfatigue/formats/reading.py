"""Pick a file's reader: a module with `read(path) -> Contents`, which raises InputError without the path."""

from importlib import import_module
from pathlib import Path

from femfatigue.errors import InputError
from femfatigue.formats.contents import Contents

MOST_BYTES = 2_000_000_000
CAD_SUFFIXES = ".step", ".stp"
_READERS = {
    "gmsh": (".msh",),
    "abaqus": (".inp",),
    "nastran": (".bdf", ".nas", ".dat", ".fem", ".blk"),
    "frd": (".frd",),
    "med": (".med", ".rmed"),
    "exodus": (".exo", ".e", ".ex2", ".g", ".gen"),
    "vtk": (".vtu", ".vtk"),
    "xdmf": (".xdmf", ".xmf"),
    "vmap": (".vmap",),
}


def require_readable(path: Path) -> None:
    try:
        if not path.is_file():
            raise InputError("there is no such file. Check the path, which starts from the case file's folder.")
        size = path.stat().st_size
        path.open("rb").close()
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}). Check the path and its permissions.") from None
    if size == 0:
        raise InputError("is empty. Export it again.")
    if size > MOST_BYTES:
        raise InputError(f"is larger than the limit of {MOST_BYTES / 1e9:g} GB. Export less of the model.")


def read_contents(path: Path) -> Contents:
    require_readable(path)
    suffix = path.suffix.lower()
    if suffix in CAD_SUFFIXES:
        raise InputError("is CAD, not a mesh. Give it as cad under [structure].")
    reader = reader_for(suffix)
    if reader is None:
        known = ", ".join(suffixes[0] for suffixes in _READERS.values())
        raise InputError(f"is not a kind of mesh file that can be read. Export it as one of {known}.")
    contents: Contents = import_module(f"femfatigue.formats.{reader}").read(path)
    if not any(len(block.nodes) for block in contents.blocks):
        held = ", ".join(f"{count:,} {kind}" for kind, count in contents.others.items())
        found = f"holds no solid elements, only {held}" if held else "holds no elements"
        raise InputError(f"{found}. Shells, beams and 2-D models cannot be used: mesh the part as a 3-D solid.")
    return contents


def reader_for(suffix: str) -> str | None:
    return next((name for name, suffixes in _READERS.items() if suffix in suffixes), None)
