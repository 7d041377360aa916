"""The files that a result rests on: those that its case names, and those that its mesh file brings in."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from femfatigue.case.fingerprints import Fingerprint, fingerprinting, note_file
from femfatigue.case.reader import read_case
from femfatigue.case.schema import Case
from femfatigue.errors import InputError
from femfatigue.formats import reading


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
            structure += [Fingerprint.of(_from(path.parent, other), other) for other in _companions(path)]
    return case, Provenance(own, tuple(structure), tuple(file.confirmed() for file in named.values()))


def _companions(path: Path) -> list[Path]:
    """The files that a deck includes, or that hold an XDMF file's arrays."""
    reading.require_readable(path)
    reader = next((name for name, suffixes in reading._READERS.items() if path.suffix.lower() in suffixes), None)
    if reader in ("abaqus", "nastran"):
        from femfatigue.formats.abaqus import cards as abaqus
        from femfatigue.formats.deck_text import Deck
        from femfatigue.formats.nastran import cards as nastran

        return list(Deck(path, abaqus._inclusions if reader == "abaqus" else nastran._inclusions)._files)[1:]
    if reader != "xdmf":
        return []
    from femfatigue.formats.xdmf_items import Document, stated

    found = []
    for item in Document(path).root.iter("DataItem"):
        if stated(item, "Format") in ("hdf", "binary") and (name := re.match(r"([A-Za-z]:[\\/])?[^:]+", _text(item))):
            places = (path.parent / own for own in (name[0].strip(), re.split(r"[\\/]", name[0].strip())[-1]))
            found += [place for place in places if place.is_file()][:1]
    return list(dict.fromkeys(found))


def _text(item: Any) -> str:
    return str(item.text or "").strip()


def _from(folder: Path, path: Path) -> str:
    return path.relative_to(folder).as_posix() if path.is_relative_to(folder) else path.name
