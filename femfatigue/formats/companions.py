"""The other files that a mesh file brings in."""

import re
from pathlib import Path
from typing import Any

from femfatigue.formats.reading import reader_for, require_readable


def companions(path: Path) -> list[Path]:
    """The files that a deck includes, or that hold an XDMF file's arrays."""
    require_readable(path)
    reader = reader_for(path.suffix.lower())
    if reader in ("abaqus", "nastran"):
        from femfatigue.formats.abaqus import cards as abaqus
        from femfatigue.formats.deck_text import Deck
        from femfatigue.formats.nastran import cards as nastran

        return Deck(path, abaqus.inclusions if reader == "abaqus" else nastran.inclusions).included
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
