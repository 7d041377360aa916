"""The lines at a table's two ends, from which its layout is told."""

import re
from collections.abc import Callable, Iterable
from itertools import groupby

HEAD, TAIL, _LETTERS = 1500, 500, 300_000
_COMMENT = re.compile(r'\s*(#(?![\w/]+[!?]|N/?[AV]\b|##+[,;\t] *[-+\d])|"# |//|%(?![,;\t])|"?sep=|```)')
_RULE = re.compile(r"[\s|+:]*[-=_]{3}[-=_\s|+:]*")
_BLANK = re.compile(r'[\s,;|"]*')
_NUMBER_LED = re.compile(r"""[\s"'|,;=]*[-+]?\.?\d""")


def is_blank(text: str) -> bool:
    return bool(_BLANK.fullmatch(text))


def is_comment(text: str) -> bool:
    return bool(_COMMENT.match(text))


def is_rule(text: str) -> bool:
    return bool(_RULE.fullmatch(text))


def ends(text: Callable[[int], str], count: int) -> dict[int, str]:
    """By index and in order, the first and last lines that are not blank."""

    def taken(indices: Iterable[int], most: int) -> dict[int, str]:
        found, letters = {}, 0
        for index in indices:
            if not is_blank(line := text(index)):
                found[index], letters = line, letters + len(line)
                if len(found) >= most or (letters > _LETTERS and len(found) >= most / 10):
                    break
        return found

    head = taken(range(count), HEAD)
    tail = taken(range(count - 1, max(head, default=count), -1), TAIL)
    return head | dict(reversed(tail.items()))


def body_of(sample: dict[int, str]) -> list[int]:
    """Lines that are mostly data, however long the header: the longest run that begin with a number, if any do."""
    lines = [index for index, text in sample.items() if not is_comment(text) and not is_rule(text)]
    runs = [list(run) for led, run in groupby(lines, lambda index: bool(_NUMBER_LED.match(sample[index]))) if led]
    with_digits = [index for index in lines if re.search(r"(?<![^\W\d])\d", sample[index])]
    if not runs:
        return with_digits[(len(with_digits) - 1) // 2 :]
    run = max(reversed(runs), key=len)
    after = [index for index in with_digits if index > run[-1]]
    if len(run) < len(after) and after[-1] != runs[-1][-1]:
        return run + after
    return [index for own in runs if 2 * len(own) > len(run) or own[0] > run[0] for index in own]
