"""Walk through the sections of a Gmsh file."""

import re
from pathlib import Path

from femfatigue.errors import InputError
from femfatigue.formats.reading import MOST_BYTES
from femfatigue.text import read_text

_FORMAT = re.compile(rb"\$MeshFormat\s+(\d(?:\.\d+)?)[ \t]+([01])[ \t]+(\d\d?)[ \t\r]*\n")
_SECTION = re.compile(rb"^[ \t]*\$(\w+)[ \t\r]*$\n?", re.MULTILINE)


class Stream:
    def __init__(self, path: Path) -> None:
        self.data = path.read_bytes()
        header = _FORMAT.search(self.data)
        if header is None or header[2] == b"0":
            self.data = read_text(path, MOST_BYTES).encode()
            header = _FORMAT.search(self.data)
        if header is None:
            raise InputError("is not a Gmsh mesh of version 2 or 4. In Gmsh, export it as .msh version 4.1 or 2.2.")
        self.version = float(header[1])
        if not (2 <= self.version < 3 or self.version in (4.0, 4.1)):
            raise InputError(f"is in version {self.version:g} of Gmsh's format. Export it as version 4.1 or 2.2.")
        self.binary = header[2] == b"1"
        self.position = header.end()
        self.section = "MeshFormat"
        self.end = self._section_end()
        self.big_endian = self.binary and self._is_big_endian()
        self.size_bytes = 4 if header[3] == b"4" else 8

    def _is_big_endian(self) -> bool:
        one = self.data[self.position : self.position + 4]
        if one not in (b"\1\0\0\0", b"\0\0\0\1"):
            raise self.damaged()
        return one[0] == 0

    def next_section(self) -> bool:
        self.position = self.end + len(f"$End{self.section}")
        found = _SECTION.search(self.data, self.position)
        if found:
            self.section, self.position = found[1].decode(), found.end()
            self.end = self._section_end()
        return found is not None

    def _section_end(self) -> int:
        end = self.data.find(f"$End{self.section}".encode(), self.position)
        if end < 0:
            raise InputError(f"is cut short in ${self.section:.40}. Export it again.")
        return end

    def text_line(self) -> str:
        end = self.data.find(b"\n", self.position, self.end)
        if end < 0:
            raise self.damaged()
        line, self.position = self.data[self.position : end].strip(), end + 1
        try:
            return line.decode()
        except UnicodeDecodeError:
            return line.decode("cp1252", errors="replace")

    def text_count(self) -> int:
        """A count on a line of its own, which is text even in a binary file."""
        while not (text := self.text_line()):
            pass
        if not re.fullmatch(r"[0-9]{1,18}", text):
            raise self.damaged(f"{text!r:.40} is not a count", self.position - 1)
        return int(text)

    def damaged(self, cause: str = "", position: int | None = None) -> InputError:
        number = self.data.count(b"\n", 0, self.position if position is None else position) + 1
        place = f"${self.section}" if self.binary else f"${self.section}, at line {number}"
        return InputError(f"is damaged in {place}{': ' * bool(cause)}{cause}. Export it again.")
