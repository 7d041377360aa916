"""The words that say whether a specimen failed."""

import re
from functools import lru_cache

from femfatigue.tables.specimens.survey import plain

_BROKE = (
    r"fail(ed|ures?|s)?|fractured?|fractures|broken?|break|ruptured?|crack(ed)?|(an|dauer)?bruch|gebrochen|ausfall|"
    r"ausgefallen|versagen|versagt|(an)?riss|rompue?|rotura|rottura|rott[oa]|rot[oa]|fall[oa]"
)
_LASTED = (
    r"run(ned)? ?outs?|ran out|r ?o|(right )?censored|suspended|suspensions?|surviv(ed|or|ors|al)|intact|"
    r"durchla(e)?ufer|durchgelaufen|dl|dnf|stopped|halted|discontinued"
)
_NOT = r"(no|not|non|un|never|without|did ?n ?[o ]?t|kein|ohne|nicht|sans|pas de|sin|senza) ?"
_RUN_OUT = re.compile(rf"\b({_NOT}({_BROKE})|{_LASTED})\b")
_FAILURE = re.compile(rf"\b({_NOT}({_LASTED})|{_BROKE})\b")
_NEGATED = re.compile(rf"\b{_NOT}({_BROKE}|{_LASTED})\b")
_DOUBTFUL = re.compile(r"\b(left|interval|invalid|not|no|non|nicht|kein|before|machine|rig|power|grips?|fixture)\b")
_SHORT = {"f": True, "b": True, "exact": True, "event": True, "observed": True, "complete": True}
_SHORT |= dict.fromkeys(("s", "c", "r", "nf", "right", "cens", "susp"), False)
_FLAGS = dict.fromkeys(("1", "true", "t", "yes", "y", "ja", "j", "wahr", "oui", "vrai", "si", "x", "*", "✓"), True)
_FLAGS |= dict.fromkeys(("0", "false", "f", "no", "n", "nein", "falsch", "non", "faux"), False)
_FILLERS = re.compile(r"\b(is|has|was|specimen|sample|test|fatigue|flag|indicator|bool|[01]|y n|yes no|true false)\b")
_LEGEND = re.compile(r"(?<![\w.])([01])\s*(?:=|:|for|if)\s*([^\d,;=)\]/]+)|([^\d,;=(\[/]+)=\s*([01])(?![\d.])")


@lru_cache(maxsize=1000)
def says_failed(text: str, short: bool = False) -> bool | None:
    """None where it says neither, or both. `short` admits what has a meaning only in a column of outcomes."""
    if text in ("→", "->"):
        return False
    words = plain(text)
    if short and words in _SHORT:
        return _SHORT[words]
    negated = [found[0] for found in _NEGATED.finditer(words)]
    rest = _NEGATED.sub("", words)
    senses = {bool(_FAILURE.fullmatch(phrase)) for phrase in negated}
    senses |= {sense for sense, pattern in ((True, _FAILURE), (False, _RUN_OUT)) if pattern.search(rest)}
    return senses.pop() if len(senses) == 1 and not _DOUBTFUL.search(rest) else None


def flag(cell: str) -> bool | None:
    return _FLAGS.get(re.sub(r"(?<=\d)[.,]0*$", "", cell.casefold()))


def legend_senses(text: str) -> set[bool]:
    """Whether 1 means failed, by each part of a legend such as "0 = run-out, 1 = failure"."""
    return {
        failed == ((found[1] or found[4]) == "1")
        for found in _LEGEND.finditer(text)
        if (failed := says_failed(found[2] or found[3])) is not None
    }


def flag_means_failed(heading: str) -> bool | None:
    """What a 1 or a yes says under this heading. "Censor" and "status" are used both ways."""
    if senses := legend_senses(heading):
        return senses.pop() if len(senses) == 1 else None
    words = " ".join(_FILLERS.sub("", plain(heading)).split())
    if _RUN_OUT.fullmatch(words):
        return False
    return True if _FAILURE.fullmatch(words) or re.fullmatch(r"event( observed)?|observed", words) else None
