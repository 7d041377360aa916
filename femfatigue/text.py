"""Read a text file in whichever encoding an editor saved it."""

import codecs
import io
from pathlib import Path

from femfatigue.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_BLOCK = 1 << 22


def read_text(path: Path, most_bytes: int) -> str:
    """The file's text, with no byte-order mark and with every line ended by a line feed."""
    text = decoded(narrowed(read_bytes(path, most_bytes)))
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def read_bytes(path: Path, most_bytes: int) -> bytes:
    try:
        size = path.stat().st_size
        with path.open("rb") as file:
            # A pipe or a device has no size to go by.
            data = b"" if size > most_bytes else file.read() if size else file.read(most_bytes + 1)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}). Check the path and its permissions.") from None
    if max(size, len(data)) > most_bytes:
        raise InputError(f"is larger than the limit of {most_bytes / 1e6:g} MB. Check that it is the right file.")
    return data


def narrowed(data: bytes) -> bytes:
    """Text with one byte to each ASCII letter: UTF-16 and UTF-32 become UTF-8, and the rest stay as they are."""
    if (encoding := _encoding(data[:_BLOCK])) != "utf-8":
        decoder, narrow = codecs.getincrementaldecoder(encoding)(), io.BytesIO()
        try:
            for start in range(0, len(data), _BLOCK):
                narrow.write(decoder.decode(data[start : start + _BLOCK], start + _BLOCK >= len(data)).encode())
        except UnicodeError:
            raise InputError(f"is damaged {encoding.upper()} text. Save it again as UTF-8.") from None
        data = narrow.getvalue()
    if b"\0" in data:
        raise InputError("is not a text file. Check that it is the right file, and save it as plain text.")
    return data


def decoded(narrow: bytes) -> str:
    try:
        return narrow.decode()
    except UnicodeDecodeError:
        # Western code pages agree on µ, ² and ³, the only letters beyond ASCII that can change a value.
        return narrow.decode("cp1252", errors="replace")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows in the zero that goes with each ASCII letter.
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if max(even, odd) > len(data) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"
