"""The files that a result rests on: those that its case names, and those that its mesh file brings in."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from femfatigue.case.fingerprints import Fingerprint, fingerprinting, note_file
from femfatigue.case.reader import read_case
from femfatigue.case.schema import Case
from femfatigue.errors import InputError
from femfatigue.formats.companions import companions


@dataclass(frozen=True)
class Provenance:
    case: Fingerprint | None = None
    """None for a case built in code."""
    structure: tuple[Fingerprint, ...] = ()
    """The mesh or STEP file, and then its companions."""
    tables: tuple[Fingerprint, ...] = ()

    def after_solving(self) -> "Provenance":
        return Provenance(self.case, tuple(file.confirmed() for file in self.structure), self.tables)


def read_with_provenance(source: Path | Mapping[str, Any]) -> tuple[Case, Provenance]:
    with fingerprinting() as named:
        if isinstance(source, Path):
            note_file(source.name, source)
        case = read_case(source)
    own = named.pop(source).confirmed() if isinstance(source, Path) else None
    structure = []
    if path := case.structure.mesh or case.structure.cad:
        structure = [named.pop(path) if path in named else Fingerprint.of(path.name, path)]
        with suppress(InputError, LookupError, OSError, ValueError):  # The mesh's reader will say what is wrong.
            structure += [Fingerprint.of(_from(path.parent, other), other) for other in companions(path)]
    return case, Provenance(own, tuple(structure), tuple(file.confirmed() for file in named.values()))


def _from(folder: Path, path: Path) -> str:
    return path.relative_to(folder).as_posix() if path.is_relative_to(folder) else path.name
