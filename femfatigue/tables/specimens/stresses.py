"""Which column holds the stress, and whether as a range, an amplitude or a maximum."""

import re

from femfatigue.tables.errors import Unclear
from femfatigue.tables.specimens.survey import Survey, plain

GIVEN_AS = "range", "amplitude", "maximum"
UNIT = re.compile(
    r"(?<![a-z])(?:(?P<name>[kmg]?pa|[km]?psi|ksi)|(?P<force>[km]?n|dan|kgf?|kp|lb[fs]?|kips?)"
    r"(?: ?[/_] ?|[ ·*.]|_per_|(?=mm))(?P<length>[cm]?m|in) ?(?:\^|\*\*)?[-⁻−]?[2²])(?![a-z])",
    re.IGNORECASE,
)
_SPELLINGS = {unit.lower(): unit for unit in ("Pa", "kPa", "MPa", "GPa", "Mpsi", "N", "daN", "kN", "MN")}
_SPELLINGS |= {"kg": "kgf", "kp": "kgf", "lb": "lbf", "lbs": "lbf", "kips": "kip"}
RATIO = re.compile(
    r"^r( ?(ratio|value|wert|sigma|s ?min|min)\b.*)?$|(stress|load|cycle) ?ratio|^ratio( r)?$|verhaltnis|min .*max$"
)
STATED_RATIO = re.compile(
    r"(?<!radius )(?<![A-Za-z])(?:R(?:[-_ ]?(?i:ratio|value))? ?[=:,;\t]|(?i:(?:stress|load|R)[-_ ]ratio)(?: of| R)?"
    r"[ =:,;\t])[ \t=]*([-+]?\d*[.,]?\d+)(?![.,]?\d| ?(?:mm|µm|in\.|inch|%|/))"
)
_SYMBOL = r"\b(?:s|sig|sigma|tau)"
_STRESS = re.compile(
    r"stress|spannung|contrainte|tension|tensao|esfuerzo|应力|応力|напряж|sigma|\bdelta ?s|^d ?s\b|"
    rf"(^(log ?(10 )?|lg |ln |2 ?)?|(max|min|mean|range|amplitude) ){_SYMBOL}(a|ar|alt|amp|r|range|m|max|min|mean|o)?\b"
)
_NOT_THE_STRESS = re.compile(
    r"\bratio\b|cluster|number|\b(id|no|nr|index|uts|rm|rp)\b|concentration|intensity|factor|residual|yield|"
    rf"ultimate|tensile strength|modulus|strain|limit|threshold|proof|static|extension|{_SYMBOL} ?(y|ys|u|ut|ult)\b"
)
_KINDS = {
    "range": r"range|delta|schwingbreite|(doppel|double )amplitude|peak (to )?peak|\bp p\b|etendue|rango|"
    rf"^d ?s(igma)?\b|{_SYMBOL} ?r$|\b2 ?(s|sigma) ?a\b",
    "amplitude": r"(?<!doppel)(?<!double )(?<!constant )amplitud|(\b|stress)ampl?\b|altern(at|an|ee)|ausschlag|"
    rf"ampiezza|振幅|应力幅|幅值|амплитуд|(?<!2 ){_SYMBOL} ?(a|ar|alt|amp)\b",
    "maximum": rf"max|peak|upper|oberspannung|最大|макс|massim|{_SYMBOL} ?o\b",
    "minimum": rf"(\b|stress|{_SYMBOL})min(\b|im)|lower|valley|unterspannung|最小",
    "mean": rf"mean|mittel|moyenne|平均|{_SYMBOL} ?m\b",
}
_HALVED = re.compile(r"half|semi|/ ?2\b|½|\b0[.,]5 ?[Δ∆*]", re.IGNORECASE)
_EITHER = re.compile(r"\brevers|\brms\b|wechsel")


def stress_column(survey: Survey) -> int | None:
    """The column that its heading shows to be the stress, if any does."""
    found = {index: kind(survey, index) for index in _candidates(survey)}
    order = [survey.choices.given_as, None, *GIVEN_AS] if survey.choices.given_as else [*GIVEN_AS, None]
    for wanted in order:
        if len(same := [index for index in found if found[index] == wanted]) > 1:
            raise survey.unclear("the stress", "stress", same)
        if same:
            return same[0]
    loads = [i for i in survey.free(r"\bload|\blast\b", numeric=True) if not _NOT_THE_STRESS.search(survey.names[i])]
    return loads[0] if len(loads) == 1 else None


def companion(survey: Survey, wanted: str) -> int | None:
    """The one other column of stresses of that kind."""
    found = [index for index in _candidates(survey) if kind(survey, index) == wanted]
    return found[0] if len(found) == 1 else None


def kind(survey: Survey, index: int) -> str | None:
    heading, name = survey.table.headings[index], _bare_name(survey, index)
    found = kinds_in(heading, name) or ["amplitude"] * bool(re.search(r"±|\+/?-", heading))
    if found[:2] == ["range", "amplitude"] or (not found and _EITHER.search(name)):
        if survey.choices.given_as:
            return survey.choices.given_as
        raise Unclear(f"{survey.quoted(index)} may be a range or an amplitude", "given_as", 'to "range" or "amplitude"')
    return found[0] if found else None


def kinds_in(text: str, words: str) -> list[str]:
    """`words` are those of the text that count."""
    found = [own for own, pattern in _KINDS.items() if re.search(pattern, words)]
    return ["amplitude"] if "range" in found and _HALVED.search(UNIT.sub("", text)) else found


def is_strength(text: str) -> bool:
    """Whether it speaks of a property of the material, and not of the stress in the tests."""
    return bool(re.search(r"strength|yield|ultimate|modul|hardness|\b(e|uts|rm|rp\w*)\b", plain(text)))


def ratio_of(stated: re.Match[str]) -> float:
    return float(stated[1].replace(",", "."))


def spelled(unit: re.Match[str]) -> str:
    name = (unit["name"] or unit["force"]).lower()
    return _SPELLINGS.get(name, name) + (f"/{unit['length'].lower()}^2" if unit["length"] else "")


def describes_stress(text: str) -> bool:
    """Brackets may hold a symbol or a kind of stress, and not a unit."""
    return bool(
        _STRESS.search(plain(text)) or re.search("|".join([*_KINDS.values(), "nominal|net|gross"]), plain(text))
    )


def _bare_name(survey: Survey, index: int) -> str:
    return plain(STATED_RATIO.sub("", UNIT.sub(" ", survey.table.headings[index])))


def _candidates(survey: Survey) -> list[int]:
    """Those named as a stress; else those in a unit of stress; else those headed only "amplitude" or the like."""
    names = {index: _bare_name(survey, index) for index in survey.free(numeric=True)}
    names = {
        index: name for index, name in names.items() if not _NOT_THE_STRESS.search(name) and not RATIO.search(name)
    }
    bare = [i for i, name in names.items() if re.fullmatch(r"range|ampl?(itude)?|max(imum)?|min(imum)?|mean", name)]
    named = [i for i, name in names.items() if _STRESS.search(name)]
    measured = [i for i in names if UNIT.search(survey.table.headings[i])]
    bare = [i for i in bare if i in measured or not survey.table.unit(i)]
    return sorted({*named, *bare}) if named else measured or bare
