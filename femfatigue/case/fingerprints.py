"""The SHA-256 of each file that a case names.

A file is hashed before it is read and again after. Where the two agree, that is the hash of the bytes that were used.
"""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath

_MOST_BYTES = 50_000_000_000
_NAMED: ContextVar[dict[Path, "Fingerprint"]] = ContextVar("named")


@dataclass(frozen=True)
class Fingerprint:
    name: str
    path: Path
    sha256: str | None
    """None for a pipe, or a file that changed while it was in use."""

    @classmethod
    def of(cls, name: str, path: Path) -> "Fingerprint":
        return cls(shown_name(name), path, _sha256(path))

    def confirmed(self) -> "Fingerprint":
        return self if _sha256(self.path) == self.sha256 else replace(self, sha256=None)


def shown_name(name: str) -> str:
    """As the case gives it, but without the folders of an absolute path."""
    path = PureWindowsPath(name)
    return path.name if path.anchor else name


@contextmanager
def fingerprinting() -> Iterator[dict[Path, Fingerprint]]:
    """Gathers the files that are noted within the block."""
    token = _NAMED.set({})
    try:
        yield _NAMED.get()
    finally:
        _NAMED.reset(token)


def note_file(name: str, path: Path) -> Path:
    if (named := _NAMED.get(None)) is not None and path not in named:
        named[path] = Fingerprint.of(name, path)
    return path


def _sha256(path: Path) -> str | None:
    try:
        if not path.is_file() or path.stat().st_size > _MOST_BYTES:
            return None
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None
