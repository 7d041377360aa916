"""What a title, a comment or a footnote says where the headings are silent. A hint that is not plain is asked about."""

import re

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.tables.cells import value_of
from femfatigue.tables.errors import Unclear
from femfatigue.tables.specimens.stresses import (
    GIVEN_AS,
    STATED_RATIO,
    UNIT,
    is_strength,
    kinds_in,
    ratio_of,
    spelled,
)
from femfatigue.tables.specimens.survey import Survey, plain, quoted, setting
from femfatigue.tables.specimens.words import legend_senses, says_failed

_CLAUSE_END = re.compile(r"[,;:|\t](?!\s*[-+]?\.?\d)|\.\s")
_OTHER = r"(strain|load(ing)?|force|temp\w*|freq\w*|displacement|constant|variable|cycles?|li[fv]es?|number)"
_OF_ANOTHER = re.compile(rf"\b{_OTHER} (amplitude|range)s?\b|\b(max\w*|peak|upper|range of) {_OTHER}\b")
_KIND = r"(amplitud|range|max|peak|upper|altern|ausschlag|ober|delta)\w*"
_STRESS = r"(stress\w*|\w*spannung\w*|sigma|s|[kmg]?pa|[km]?psi|ksi)"
_PLAINLY = re.compile(
    rf"\b({_STRESS} (\w+ ){{0,3}}?{_KIND}|{_KIND} (\w+ )?{_STRESS}|(s|sigma) ?(a|max)|(spannungs|ober)\w+)\b"
    rf"|^((all|values|given|are|as) )*{_KIND}$"
)
_VALUE_BEFORE = re.compile(r"((?<![^\W\d])\d+|(thousand|million)s?( of)?)\W{0,2}$")
_VALUE_AFTER = re.compile(r"[)\]]?[ ,;:=\t]+\d")
_NO_STRESS = re.compile(r"\b(load|force|strain)\w*( [a-z]+){0,2} [(\[]?(k?n|lb[fs]?|kips?|%)[)\]]?\.?$", re.IGNORECASE)
_LIMIT = re.compile(
    r"(?:run.?out|stopped|suspended|discontinued|durchl)[^\d.;]{0,25}"
    r"(\d+(?:[.,]\d+)*(?:e\+?\d+|(?: ?[x×*·] ?10)?\^\d+)?)( million)?",
    re.IGNORECASE,
)
_SCALE = re.compile(
    r"(?:^|\bin )(thousands|millions|(?:k|kilo|mega) ?cycles|reversals)\b(?= of cycles| of$|$| and )"
    r"|\b(?:cycles|life|lives|n) (x ?1000)$"
)


def noted_kind(survey: Survey) -> str | None:
    sure: dict[str, int] = {}
    hinted: dict[str, int] = {}
    for line, clause in _clauses(survey):
        words = _OF_ANOTHER.sub("", plain(clause))
        kinds = kinds_in(clause, words)
        # "R = minimum / maximum" is a definition.
        if not kinds or kinds[0] not in GIVEN_AS or kinds[:2] == ["maximum", "minimum"]:
            continue
        said = _PLAINLY.search(words)
        if said and not re.search(r"\b\d", words[said.start() :]) and len({*kinds} & {*GIVEN_AS}) == 1:
            sure[kinds[0]] = line
        elif kinds[0] != "maximum" or (said and said[0] != words.split()[0]):
            hinted |= {kind: line for kind in kinds if kind in GIVEN_AS}
    if not sure and set(hinted) <= {"range"}:
        return None
    if len(found := hinted | sure) > 1 or not sure:
        kind = max(found, key=lambda own: own != "range")
        cause = f"{_shown(survey, found[kind])}, so it is not clear what the stresses are"
        raise Unclear(cause, "given_as", 'to "range", "amplitude" or "maximum"')
    kind, line = sure.popitem()
    if kind != "range":
        _taken(survey, line, f"each stress was taken for the {kind}", f"set {setting('given_as', 'to what it is')}")
    return kind


def noted_unit(survey: Survey) -> str | None:
    """A unit beside a value, as in "UTS 120 ksi", is only a hint."""
    sure, hinted = {}, {}
    for line, clause in _clauses(survey):
        if _NO_STRESS.search(clause) and "stress" not in survey.names[survey.columns["stress"]]:
            hinted[clause] = line
        for found in UNIT.finditer(clause):
            has_value = _VALUE_BEFORE.search(clause[: found.start()]) or _VALUE_AFTER.match(clause, found.end())
            if not has_value and not is_strength(clause):
                sure[spelled(found)] = line
            elif spelled(found) not in ("MPa", "GPa", "N/mm^2"):
                hinted[spelled(found)] = line
    if len(sure) == 1:
        unit, line = sure.popitem()
        _taken(survey, line, f"the stresses were taken to be in {unit}", f"set {setting('unit', 'to theirs')}")
        return unit
    if lines := [*sure.values(), *hinted.values()]:
        cause = f"{_shown(survey, lines[0])}, so the unit of the stresses is not clear"
        raise Unclear(cause, "unit", 'to theirs, such as "ksi" or "MPa"')
    return None


def noted_ratios(survey: Survey) -> Floats | None:
    """For each row. A ratio among the rows holds for those below it."""
    found = [(line, ratio_of(own)) for line, text in survey.notes.items() for own in STATED_RATIO.finditer(text)]
    if len({ratio for _, ratio in found}) == 1 and not survey.is_among_rows(found[0][0]):
        if survey.choices.ratio is not None:
            return None
        _taken(survey, found[0][0], f"R was taken as {found[0][1]:g}", f"set {setting('ratio', 'to theirs')}")
        return np.full(survey.table.row_count, found[0][1])
    if not found:
        return None
    lines, ratios = np.array(found).T
    section = np.searchsorted(lines, [survey.table.line(row) for row in range(survey.table.row_count)]) - 1
    if set(section.tolist()) == set(range(len(found))):
        return np.asarray(ratios[section])
    if survey.choices.ratio is None:
        cause = f"{_shown(survey, found[-1][0])}, and it is not clear which tests are at which stress ratio"
        raise Unclear(cause, "ratio", "to the one that all share, or add a column R")
    return None


def noted_scale(survey: Survey) -> str:
    """The words, such as "thousands", that a heading of lives lacks."""
    for line, clause in _clauses(survey):
        if found := _SCALE.search(plain(clause.replace("×", " x"))):
            words = found[1] or "thousands"
            _taken(survey, line, f"the lives were taken to be in {words}", "remove that line")
            return words
    return ""


def noted_limit(survey: Survey, longest: float) -> float | None:
    """The cycles at which tests were stopped, if any got so far."""
    limits = {
        limit: line
        for line, text in survey.notes.items()
        for found in _LIMIT.finditer(text)
        for mark in ".,"
        if (limit := value_of(found[1], mark) * (1e6 if found[2] else 1)) >= 1e5
    }
    if len(limits) != 1 or longest < min(limits):
        return None
    limit, line = limits.popitem()
    what = f"lives of {limit:,.0f} cycles or more were taken as run-outs"
    _taken(survey, line, what, f"set {setting('status', 'to false')}")
    return limit


def noted_sense(survey: Survey) -> bool | None:
    """Whether a flag of 1 means failed."""
    senses = {sense: line for line, text in survey.notes.items() for sense in legend_senses(text)}
    if len(senses) != 1:
        return None
    failed, line = senses.popitem()
    _taken(survey, line, f"{int(not failed)} was taken to mark a run-out", f"set {setting('run_out', 'to what does')}")
    return failed


def refuse_sections(survey: Survey) -> None:
    """A comment among the rows may say something of all that follow it. One that begins with a number is a row."""
    for line, text in survey.notes.items():
        if survey.is_among_rows(line) and re.match(r"\W*[^\W\d]", text) and not STATED_RATIO.search(text):
            if says_failed(text) is not None and "status" not in survey.columns:
                raise ValueError(
                    f"{_shown(survey, line)}, and it is not clear of which tests. Mark the run-outs in a column "
                    '"status", or remove that line.'
                )
            survey.warn(
                "pooled",
                f"Among the tests, {_shown(survey, line)}, yet all were fitted as one series. If they are several, "
                "give each a file.",
            )
            return


def _taken(survey: Survey, line: int, what: str, remedy: str) -> None:
    survey.warn("notes", f"As {_shown(survey, line)}, {what}. If that is wrong, {remedy}.")


def _shown(survey: Survey, line: int) -> str:
    return f"line {line} says {quoted(survey.notes[line])}"


def _clauses(survey: Survey) -> list[tuple[int, str]]:
    return [
        (line, clause)
        for line, text in survey.notes.items()
        for clause in _CLAUSE_END.split(STATED_RATIO.sub(";", text))
    ]
