"""Take numbers from a section, alike whether they are text or binary."""

import re
from abc import ABC, abstractmethod
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from femfatigue.arrays import Floats, Indices
from femfatigue.errors import InputError
from femfatigue.formats.gmsh.stream import Stream

_WORD = re.compile(rb"\S+")
_CHUNK_BYTES = 4_000_000


def numbers_of(stream: Stream) -> "Numbers":
    """The rest of the present section."""
    return _BinaryNumbers(stream) if stream.binary else _TextNumbers(stream)


class Numbers(ABC):
    """No count is trusted before the numbers that it promises are seen to be there."""

    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self._start, self._end = stream.position, stream.end
        self._taken = 0

    @abstractmethod
    def ints(self, count: int) -> Indices: ...

    @abstractmethod
    def sizes(self, count: int) -> Indices: ...

    @abstractmethod
    def reals(self, count: int) -> Floats: ...

    @abstractmethod
    def records(self, count: int, width: int) -> tuple[Indices, Floats]:
        """Rows of a label and `width` reals."""

    @abstractmethod
    def remaining_ints(self) -> Indices: ...

    @abstractmethod
    def finish(self) -> None:
        """Require that all were taken."""

    def size(self) -> int:
        return int(self.sizes(1)[0])

    def damaged(self, cause: str, index: int | None = None) -> InputError:
        return self._stream.damaged(cause)

    def _advance(self, amount: int, available: int) -> int:
        if not 0 <= amount <= available - self._taken:
            raise self.damaged("it holds fewer numbers than it declares")
        self._taken += amount
        return self._taken - amount


class _TextNumbers(Numbers):
    def __init__(self, stream: Stream) -> None:
        super().__init__(stream)
        chunks, start = [np.empty(0)], self._start
        while start < self._end:
            stop = stream.data.find(b"\n", start + _CHUNK_BYTES, self._end) + 1 or self._end
            chunks.append(self._parse(start, stop))
            start = stop
        self._values = np.concatenate(chunks)

    def _parse(self, start: int, stop: int) -> Floats:
        try:
            return np.array(list(map(float, self._stream.data[start:stop].split())))
        except ValueError:
            word = next(word for word in _WORD.finditer(self._stream.data, start, stop) if not _is_number(word[0]))
            text = word[0].decode(errors="replace")
            raise self._stream.damaged(f"{text!r:.40} is not a number", word.start()) from None

    def reals(self, count: int) -> Floats:
        start = self._advance(count, len(self._values))
        return self._values[start : start + count]

    def ints(self, count: int) -> Indices:
        return self._whole(self.reals(count), 1)

    def sizes(self, count: int) -> Indices:
        return self.ints(count)

    def records(self, count: int, width: int) -> tuple[Indices, Floats]:
        rows = self.reals(count * (width + 1)).reshape(count, width + 1)
        return self._whole(rows[:, 0], width + 1), rows[:, 1:]

    def remaining_ints(self) -> Indices:
        return self.ints(len(self._values) - self._taken)

    def finish(self) -> None:
        if self._taken < len(self._values):
            raise self.damaged("it holds more numbers than it declares")

    def _whole(self, values: Floats, stride: int) -> Indices:
        whole = (np.abs(values) < 2**53) & (values == np.floor(values))
        if not whole.all():
            first = int(whole.argmin())
            index = self._taken - (len(values) - first) * stride
            raise self.damaged(f"{values[first]:g} stands where a whole number belongs", index)
        return values.astype(np.intp)

    def damaged(self, cause: str, index: int | None = None) -> InputError:
        words = _WORD.finditer(self._stream.data, self._start, self._end)
        word = next(islice(words, self._taken if index is None else index, None), None)
        return self._stream.damaged(cause, word.start() if word else self._end)


class _BinaryNumbers(Numbers):
    def _take(self, layout: np.dtype[np.generic], count: int) -> NDArray[Any]:
        start = self._advance(count * layout.itemsize, self._end - self._start)
        ordered = layout.newbyteorder(">" if self._stream.big_endian else "<")
        return np.frombuffer(self._stream.data, ordered, count, self._start + start)

    def ints(self, count: int) -> Indices:
        return self._take(np.dtype("i4"), count).astype(np.intp)

    def sizes(self, count: int) -> Indices:
        return self._take(np.dtype(f"i{self._stream.size_bytes}"), count).astype(np.intp)

    def reals(self, count: int) -> Floats:
        return self._take(np.dtype("f8"), count).astype(np.float64)

    def records(self, count: int, width: int) -> tuple[Indices, Floats]:
        rows = self._take(np.dtype([("label", "i4"), ("values", "f8", (width,))]), count)
        return rows["label"].astype(np.intp), rows["values"].astype(np.float64)

    def remaining_ints(self) -> Indices:
        return self.ints((self._end - self._start - self._taken) // 4)

    def finish(self) -> None:
        if self._stream.data[self._start + self._taken : self._end].strip():
            raise self.damaged("it holds more numbers than it declares")


def _is_number(word: bytes) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return True
