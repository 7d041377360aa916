"""A study's checked cases: what each one's result depends on, and which of them share a solution."""

import hashlib
import json
import os
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from femfatigue.case.fingerprints import Fingerprint
from femfatigue.case.reader import read_case
from femfatigue.case.schema import Case
from femfatigue.errors import InputError
from femfatigue.formats.companions import companions
from femfatigue.result.populations import populations_of
from femfatigue.result.solving.sharing import structure_key
from femfatigue.studies.keys import with_texts
from femfatigue.studies.plan import Variant
from femfatigue.version import __version__

_WITH_TABLES = "cycles", "fatigue"
"""These may read long records or fit tests, so each distinct one is checked once."""


@dataclass(frozen=True, eq=False)
class Member:
    case: Case
    digest: str
    """Of its tables, of the files that they name, and of the version. It names the stored result."""


class Checker:
    def __init__(self) -> None:
        self._checked: dict[tuple[Path, str, str], Any] = {}
        self._hash, self._companions = cache(_hash), cache(structure_files)

    def member(self, variant: Variant) -> Member:
        if variant.fault:
            raise InputError(variant.fault)
        tables, folder = variant.tables, variant.folder
        # Files are hashed before they are read, so one that changes meanwhile does not pass for the one that was used.
        written = with_texts(tables, lambda text: self._with_hash(text, folder))
        keys = {name: (folder, name, _text(tables[name])) for name in _WITH_TABLES if name in tables}
        case = read_case(tables | {name: self._checked.get(key, tables[name]) for name, key in keys.items()}, folder)
        self._checked |= {key: getattr(case, name) for name, key in keys.items()}
        structure = [self._hash(path) for path in self._companions(case.structure.mesh or case.structure.cad)]
        return Member(case, hashlib.sha256(_text([__version__, written, structure]).encode()).hexdigest()[:20])

    def _with_hash(self, text: str, folder: Path) -> str:
        """A file counts by its name and its contents, so that a study may be moved."""
        path = folder / os.path.expanduser(text.replace("\\", "/"))  # noqa: PTH111 (It never raises.)
        return f"{path.name} {self._hash(path)}" if os.path.isfile(path) else text  # noqa: PTH113 (Nor does this.)


def structure_files(path: Path | None) -> list[Path]:
    """The mesh or STEP file, and then those that it brings in."""
    files = [path] if path else []
    with suppress(InputError, LookupError, OSError, ValueError):  # The mesh's reader will say what is wrong.
        files += companions(path) if path else []
    return files


def grouped(members: list[Member]) -> list[list[Member]]:
    """Those that share a solution. The steepest law comes first, since what is fine enough for it serves the rest."""
    groups: dict[str, list[Member]] = {}
    for member in {member.digest: member for member in members}.values():
        groups.setdefault(structure_key(member.case) or member.digest, []).append(member)
    return [sorted(group, key=lambda member: -_steepness(member.case)) for group in groups.values()]


def _steepness(case: Case) -> float:
    return max(flaws.steepest_exponent for flaws in populations_of(case))


def _hash(path: Path) -> str | None:
    return Fingerprint.of("", path).sha256


def _text(value: Any) -> str:
    return json.dumps(value, default=str)
