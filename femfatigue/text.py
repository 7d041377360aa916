"""Read a text file in whichever encoding an editor saved it."""

import codecs
from pathlib import Path

from femfatigue.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_text(path: Path, most_bytes: int) -> str:
    """The file's text, with no byte-order mark and with every line ended by a line feed."""
    try:
        with path.open("rb") as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}). Check the path and its permissions.") from None
    if len(data) > most_bytes:
        raise InputError(f"is larger than the limit of {most_bytes / 1e6:g} MB. Check that it is the right file.")

    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"is damaged {encoding.upper()} text. Save it again as UTF-8.") from None
        # Western code pages agree on µ, ² and ³, the only letters beyond ASCII that can change a value.
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError("is not a text file. Check that it is the right file, and save it as plain text.")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows in the zero that goes with each ASCII letter.
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if max(even, odd) > len(data) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"
