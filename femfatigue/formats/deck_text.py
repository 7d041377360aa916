"""The text of a solver's input deck, with the files that it includes, and the numbers on its lines."""

import gc
import math
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from femfatigue.errors import InputError
from femfatigue.text import read_text

MOST_DECK_BYTES = 500_000_000
MOST_INCLUDES = 5000
LARGEST_NUMBER = 1e100
"""Any larger, and products of coordinates could overflow."""
_DEEPEST_INCLUDE = 50
_FORTRAN_REAL = re.compile(r"([-+]?(?:\d+(?:\.\d*)?|\.\d+))(?:[dD]([-+]?\d+)|([-+]\d+))")


@contextmanager
def garbage_collection_paused() -> Iterator[None]:
    """Reading makes millions of small lists and no cycles, and searching them would take a third of the time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


class Passage(NamedTuple):
    """One or more lines of one file."""

    file: str
    """Empty for the main file."""
    number: int
    text: str

    def lines(self) -> Iterator["Passage"]:
        """Those that are not blank."""
        for number, text in enumerate(self.text.split("\n"), self.number):
            if text and not text.isspace():
                yield Passage(self.file, number, text)

    def split(self, spans: Iterable[tuple[int, int]]) -> Iterator["Passage"]:
        """What comes before each span and then the span itself, and last what is left."""
        start, number = 0, self.number
        for stop in (*(edge for span in spans for edge in span), len(self.text)):
            yield Passage(self.file, number, self.text[start:stop])
            start, number = stop, number + self.text.count("\n", start, stop)

    @property
    def place(self) -> str:
        return f"line {self.number} of {self.file}" if self.file else f"line {self.number}"

    def fault(self, cause: str, remedy: str = "Mend that line, or export the file again.") -> InputError:
        return InputError(f"{self.place} {cause}. {remedy}")

    def whole(self, cell: str) -> int:
        try:
            return int(cell)
        except ValueError:
            raise self.fault(f"has {cell.strip()!r:.40} where a whole number belongs") from None

    def real(self, cell: str) -> float:
        """A blank is zero."""
        try:
            value = fortran_real(cell) if cell.strip() else 0.0
        except ValueError:
            value = math.nan
        if not abs(value) < LARGEST_NUMBER:
            raise self.fault(f"has {cell.strip()!r:.40} where a finite number belongs")
        return value


def fortran_real(cell: str) -> float:
    """Also 1.5D3 and 1.5+3."""
    try:
        return float(cell)
    except ValueError:
        if found := _FORTRAN_REAL.fullmatch(cell.strip()):
            return float(f"{found[1]}e{found[2] or found[3]}")
        raise


Inclusion = tuple[int, int, str]
"""The span of text that a file replaces, and the file's name."""


class Deck:
    def __init__(self, path: Path, inclusions: Callable[[str], Iterable[Inclusion]]) -> None:
        self.passages: list[Passage] = []
        self._folder = path.parent
        self._inclusions = inclusions
        self._files: dict[Path, tuple[int, list[Passage], list[str]]] = {}
        self._bytes = self._count = 0
        self._expand(path, "", ())

    @property
    def included(self) -> list[Path]:
        return list(self._files)[1:]

    def _expand(self, path: Path, name: str, above: tuple[Path, ...]) -> None:
        size, passages, names = self._load(path, name)
        self._bytes += size
        if self._bytes > MOST_DECK_BYTES:
            limit = f"{MOST_DECK_BYTES / 1e6:g} MB"
            raise InputError(
                f"is larger than the limit of {limit} with the files it includes. Export less of the model."
            )
        above = (*above, path.resolve())
        self.passages.append(passages[0])
        for included, request, after in zip(names, passages[1::2], passages[2::2], strict=True):
            self._expand(self._admit(included, request, path.parent, above), included, above)
            self.passages.append(after)

    def _load(self, path: Path, name: str) -> tuple[int, list[Passage], list[str]]:
        if path not in self._files:
            try:
                text = read_text(path, MOST_DECK_BYTES)
            except InputError as error:
                raise InputError(f"includes {name}, which {error}" if name else str(error)) from None
            found = list(self._inclusions(text))
            passages = Passage(name, 1, text).split((start, stop) for start, stop, _ in found)
            self._files[path] = len(text), list(passages), [included for _, _, included in found]
        return self._files[path]

    def _admit(self, name: str, request: Passage, folder: Path, above: tuple[Path, ...]) -> Path:
        path = _locate(name, self._folder) or _locate(name, folder)
        if path is None:
            raise request.fault(f"includes {name!r:.200}, but there is no such file", "Put it there, or mend the path.")
        if path.resolve() in above:
            raise request.fault(f"includes {name}, which leads back to this line in a loop", "Remove that line.")
        self._count += 1
        if self._count > MOST_INCLUDES or len(above) > _DEEPEST_INCLUDE:
            limit = f"{MOST_INCLUDES:,} includes, {_DEEPEST_INCLUDE} deep"
            raise request.fault(f"goes past the limit of {limit}", "Export the model as one file.")
        return path


def _locate(name: str, folder: Path) -> Path | None:
    """A deck written on Windows has backslashes, and need not match the case of names."""
    try:
        for part in Path(name.replace("\\", "/")).parts:
            if (folder / part).exists():
                folder /= part
            else:
                (folder,) = (entry for entry in folder.iterdir() if entry.name.casefold() == part.casefold())
        return folder if folder.is_file() else None
    except (OSError, ValueError):
        return None
