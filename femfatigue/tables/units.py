"""The unit that a heading states."""

import re
import unicodedata

_USUAL = (
    "Pa", "kPa", "MPa", "GPa", "psi", "ksi", "bar", "N", "kN", "MN", "kgf", "tf", "lbf", "kip", "kips", "kg", "t", "lb",
    "lbs", "mm", "cm", "m", "µm", "in", "ft", "s", "ms", "Hz", "Nm", "kNm", "Nmm", "V", "mV", "mV/V", "°C", "deg", "%",
    "µm/m", "mm/m", "mm/mm", "m/m", "in/in", "N/mm²", "m/s", "m/s²", "km/h",
)  # fmt: skip
# Capitals are mended only where no other unit has the same letters: mN is not MN.
_SPELLINGS = {unit.lower(): unit for unit in ("kPa", "GPa", "psi", "ksi", "kN", "kNm", "kg", "lbf", "kip", "Hz")} | {
    "n/mm2": "N/mm²",
    "n/mm^2": "N/mm²",
}
_MICROSTRAIN = re.compile(
    r"(micro|[uµ])[ -]?(strains?|str|st|eps(ilon)?|[eεϵ]|m ?[/\\] ?m|in ?/ ?in|def)", re.IGNORECASE
)
_BRACKETED = re.compile(r"(.*?)\s*(?:\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)|\{([^{}]*)\})")
_PARTED = re.compile(r"\s*(?:[/,_:]|\sin\s|\s)\s*")
_NONE = re.compile(r"[-–—/1 ]*|none|n/?a|unitless|dimensionless", re.IGNORECASE)
_LIKE_A_UNIT = re.compile(r"(?:[^\W\d_]|[°%‰])[^\s,;=]{0,19}")


def split_heading(heading: str) -> tuple[str, str | None]:
    """The name without the unit, and the unit."""
    heading = heading[:300].strip()
    if found := _BRACKETED.fullmatch(heading):
        stated = plain_unit(found[2] or found[3] or found[4] or "")
        if stated is None:
            return found[1], None
        if _LIKE_A_UNIT.fullmatch(stated) or re.match(r"[x×]? ?10", stated):
            return found[1], stated
    for part in _PARTED.finditer(heading):
        name, stated = heading[: part.start()], heading[part.end() :]
        # One letter is more often an index or a symbol, as in "Cycles N" and "gauge_s", unless more sets it apart.
        is_apart = len(stated) > 1 or part[0].strip() in ("/", ",", "in") or _suits(name, stated)
        if name and is_apart and is_unit(stated) and (stated != "in" or part[0].strip()):
            return name, plain_unit(stated)
    return heading, None


def plain_unit(stated: str) -> str | None:
    unit = " ".join(unicodedata.normalize("NFC", stated).replace("μ", "µ").split()).removeprefix("in ")
    if _NONE.fullmatch(unit):
        return None
    if _MICROSTRAIN.fullmatch(unit):
        return "µm/m"
    return "MPa" if unit.lower() == "mpa" and unit != "mPa" else _SPELLINGS.get(unit.lower(), unit)


def is_unit(text: str) -> bool:
    """Whether it is known for one even with no brackets round it."""
    return plain_unit(text) in _USUAL


def _suits(name: str, letter: str) -> bool:
    meanings = {
        "N": "force|load",
        "s": "time|zeit|^t$",
        "m": "gap|spac|length|dist|pos|disp",
        "t": "weight|mass|load|axle|gvw",
        "V": "volt",
        "%": ".",
    }
    return letter in meanings and bool(re.search(meanings[letter], name, re.IGNORECASE))
