"""The unit that a heading states."""

import re
import unicodedata

_USUAL = (
    "Pa", "kPa", "MPa", "GPa", "psi", "ksi", "bar", "N", "kN", "MN", "kgf", "tf", "lbf", "kip", "kips", "kg", "t", "lb",
    "lbs", "mm", "cm", "m", "µm", "in", "ft", "s", "ms", "Hz", "Nm", "kNm", "Nmm", "V", "mV", "mV/V", "°C", "deg", "%",
    "µm/m", "mm/m", "mm/mm", "m/m", "in/in", "N/mm²", "m/s", "m/s²", "km/h", "g", "rad",
    "rpm", "daN", "K", "°", "°F", "N·m", "kN·m", "N.m", "kN.m", "N*m", "kN*m", "N-m", "kN-m", "m/s^2", "m/s2", "kN/m²",
    "sec", "seconds", "Second", "Volt", "Volts", "volts",
    "degC", "Deg C", "tonne", "tonnes", "klbf", "feet", "inch", "inches", "metres", "meters",
)  # fmt: skip
# Capitals are mended only where no other unit has the same letters: mN is not MN.
_SPELLINGS = {unit.lower(): unit for unit in ("kPa", "GPa", "psi", "ksi", "kN", "kNm", "kg", "lbf", "kip", "Hz")} | {
    "n/mm2": "N/mm²",
    "n/mm^2": "N/mm²",
    "n/mm²": "N/mm²",
    "kips": "kips",
    "lbs": "lbs",
    "um": "µm",
    "мпа": "MPa",
}
_MICROSTRAIN = re.compile(
    r"(micro|[uµ])[ -]?(strains?|str|st|eps(ilon)?|[eεϵ]|m ?[/\\_] ?m|in ?/ ?in|def|dehnung)", re.IGNORECASE
)
_BRACKETED = re.compile(r"(.*?)\s*(?:\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)|\{([^{}]*)\})")
_PARTED = re.compile(r"\s*(?:[/,_:]|\sin\s|\s)\s*")
_NONE = re.compile(r"[-–—/1 ]*|none|n/?a|unitless|dimensionless", re.IGNORECASE)
_LIKE_A_UNIT = re.compile(r"(?:[^\W\d_]|[°%‰]|1/)[^\s,;=]{0,19}|[x×]? ?(?:10|1e).*|\w+ of cycles|\w{1,3} \w{1,2}")


def split_heading(heading: str) -> tuple[str, str | None]:
    """The name without the unit, and the unit."""
    heading = heading[:300].strip()
    if found := _BRACKETED.fullmatch(heading):
        stated = plain_unit(found[2] or found[3] or found[4] or "")
        if stated is None or is_unit(stated) or _LIKE_A_UNIT.fullmatch(stated):
            return found[1], stated
    for found in re.finditer(r"\s*[(\[]([^()\[\]]+)[)\]]", heading):
        if is_unit(found[1]):
            return heading[: found.start()] + heading[found.end() :], plain_unit(found[1])
    for part in _PARTED.finditer(heading):
        name, stated = heading[: part.start()], heading[part.end() :]
        # One letter is more often an index or a symbol, as in "Cycles N" and "gauge_s", unless more sets it apart.
        is_apart = len(stated) > 1 or part[0].strip() in ("/", ",", "in") or _suits(name, stated)
        if name and is_apart and is_unit(stated) and (stated != "in" or part[0].strip()):
            # In "rate kN/s" the unit is not the second.
            if part[0] == "/" and is_unit(re.split(r"[\s_,/]", name)[-1]) and re.search(r"[\s_,/]", name):
                break
            return name, plain_unit(stated)
    return (heading, plain_unit(heading)) if len(heading) > 1 and is_unit(heading) else (heading, None)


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
