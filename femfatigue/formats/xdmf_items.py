"""XDMF's XML: its references, and the arrays that its DataItems stand for."""

import math
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError, fromstring

import numpy as np

from femfatigue.errors import InputError
from femfatigue.formats.hdf import array_of, open_hdf

_MOST_DEPTH = 30
_NUMBER_TYPES = {"int": "i", "uint": "u", "char": "i", "uchar": "u"}


@dataclass(frozen=True)
class Item:
    """An array that is not yet read. Equal items are the same array."""

    folder: Path
    format: str
    text: str
    shape: tuple[int, ...]
    dtype: str
    seek: int = 0
    slab: tuple[tuple[int, int, int], ...] = ()
    """Start, stride and count along each axis."""

    @property
    def size(self) -> int:
        return math.prod([count for _, _, count in self.slab] or self.shape)

    def load(self) -> Any:
        """The values, flat."""
        index = tuple(slice(start, start + stride * count, stride) for start, stride, count in self.slab)
        if self.format == "hdf":
            values = self._from_hdf(index)
        elif self.format in ("xml", "binary"):
            values = self._from_text() if self.format == "xml" else self._from_binary()
            values = values.reshape(self.shape)[index] if index else values
        else:
            raise InputError(f"has an array given as {self.format}, which cannot be read. Export plain arrays.")
        if self.shape and not index and values.size != math.prod(self.shape):
            raise InputError(f"has an array of {values.size:,} values, not {math.prod(self.shape):,}. Export it again.")
        return values.ravel()

    def _from_text(self) -> Any:
        try:
            values = np.array(self.text.split(), float)
        except ValueError:
            raise InputError("has other text where an array's numbers belong. Export it again.") from None
        return values.astype(np.intp) if self.dtype[1] in "iu" and not (values % 1).any() else values

    def _from_binary(self) -> Any:
        return np.fromfile(self._beside(self.text), self.dtype, math.prod(self.shape), offset=self.seek)

    def _from_hdf(self, index: tuple[slice, ...]) -> Any:
        match = re.fullmatch(r"((?:[A-Za-z]:[\\/])?[^:]+):(.+)", self.text, re.DOTALL)
        if not match:
            raise InputError(f"has {self.text!r:.80} where an HDF5 file and array belong. Export it again.")
        path = self._beside(match[1].strip())
        try:
            file = open_hdf(path, "HDF5")
        except InputError as error:
            raise InputError(f"keeps its arrays in {path.name}, which {error}") from None
        with file:
            if match[2] not in file:
                raise InputError(f"needs {match[2]:.80} from {path.name}, which lacks it. Export both again.")
            return file[match[2]][index] if index else np.asarray(array_of(file[match[2]]))

    def _beside(self, name: str) -> Path:
        """Some writers store the path from where they ran."""
        for path in self.folder / name, self.folder / re.split(r"[\\/]", name)[-1]:
            if path.is_file():
                return path
        raise InputError(f"keeps its arrays in {name:.200}, which is missing. Put that file beside it.")


class Document:
    def __init__(self, path: Path) -> None:
        content = path.read_bytes().lstrip()
        try:
            self.root = fromstring(content)
        except ParseError as error:
            cause = "is cut short or damaged" if b"<Xdmf" in content else "is not an XDMF file"
            raise InputError(f"{cause} ({error}). Export it again.") from None
        if self.root.tag != "Xdmf":
            raise InputError("is XML, but not XDMF. Export it again.")
        self._folder = path.parent
        self._above = Element("above")
        self._above.append(self.root)

    def children(self, parent: Element, tag: str, depth: int = 0) -> list[Element]:
        """With includes and references followed."""
        require_shallow(depth)
        found = []
        for child in parent:
            if child.tag.endswith("}include"):
                holder = Element("included")
                holder.extend(self._included(child))
                found += self.children(holder, tag, depth + 1)
            elif child.tag == tag:
                found.append(self._referred(child))
        return found

    def items(self, parent: Element, depth: int = 0) -> list[Item]:
        require_shallow(depth)
        return [self._item(element, depth) for element in self.children(parent, "DataItem")]

    def _item(self, element: Element, depth: int) -> Item:
        sort = stated(element, "ItemType", "Type")
        if sort == "hyperslab":
            selection, whole = self.items(element, depth + 1)
            return replace(whole, slab=tuple(map(tuple, selection.load().astype(int).reshape(3, -1).T.tolist())))
        number = stated(element, "NumberType", "DataType")
        precision = "1" if "char" in number else element.get("Precision", "4")
        dtype = {"big": ">", "little": "<"}.get(stated(element, "Endian"), "=") + _NUMBER_TYPES.get(number, "f")
        text, _, selected = (element.text or "").strip().partition("|")
        slab = zip(*(map(int, part.split()) for part in selected.split(":")[:3]), strict=True) if selected else ()
        format = sort if sort in ("function", "coordinates", "collection", "tree") else stated(element, "Format")
        shape, seek = tuple(map(int, element.get("Dimensions", "").split())), int(element.get("Seek", 0))
        return Item(self._folder, format or "xml", text, shape, dtype + precision, seek, tuple(slab))

    def _referred(self, element: Element, depth: int = 0) -> Element:
        require_shallow(depth)
        reference = element.get("Reference")
        if reference is None:
            return element
        return self._referred(self._find((element.text or "") if reference == "XML" else reference), depth + 1)

    def _included(self, include: Element) -> list[Element]:
        if include.get("href"):
            raise InputError(f"includes another file, {include.get('href'):.200}. Give that, or export one XDMF file.")
        pointer = include.get("xpointer", "")
        if pointer.startswith("element("):
            element = self._above
            for number in re.findall(r"\d+", pointer):
                element = element[int(number) - 1]
            return [element]
        path, any_of, tags = pointer.removeprefix("xpointer(").removesuffix(")").partition("/*[self::")
        found = self._find(path)
        return [child for child in found if child.tag in re.findall(r"\w+", tags)] if any_of else [found]

    def _find(self, path: str) -> Element:
        # The first match is taken anyway, and ElementTree would count [1] before the condition, not after it.
        found = self._above.find("." + path.strip().replace("][1]", "]"))
        if found is None:
            raise InputError(f"refers to {path.strip():.200}, which it lacks. Export it again.")
        return found


def stated(element: Element, *names: str) -> str:
    """The first of these attributes that the element has, in lower case."""
    return next((element.attrib[name].strip().lower() for name in names if name in element.attrib), "")


def require_shallow(depth: int) -> None:
    if depth > _MOST_DEPTH:
        raise InputError("has includes or references that loop. Export it again.")
