"""Which column a heading or a number means."""

import re
import unicodedata

from femfatigue.tables.units import split_heading


def columns_named(choice: str | int, headings: list[str]) -> list[int]:
    """By the whole heading, else by its name without the unit, else by its number from 1, else by its start."""
    if isinstance(choice, int):
        return [choice - 1] * (1 <= choice <= len(headings))
    wanted, (name, unit) = _folded(choice), split_heading(choice)
    parts = [split_heading(heading) for heading in headings]
    # "gauge 1" is not the start of "gauge 12".
    start = re.compile(re.escape(wanted) + (r"(?!\d)" if wanted[-1:].isdigit() else ""))
    number = re.fullmatch(r"(?:column )?(\d{1,9})", wanted)
    matches = (
        [heading == choice.strip() for heading in headings],
        [_folded(heading) == wanted for heading in headings],
        [_folded(own) == wanted for own, _ in parts],
        [(_folded(own), stated) == (_folded(name), unit) for own, stated in parts],
        [index + 1 == int(number[1]) for index in range(len(headings))] if number else [],
        [bool(start.match(_folded(heading))) for heading in headings],
    )
    found = next((own for own in matches if any(own) and wanted), [])
    return [index for index, match in enumerate(found) if match]


def _folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())
