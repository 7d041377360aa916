"""Groups of grid points and of elements."""

from collections.abc import Iterable, Iterator

from femfatigue.formats.nastran.cards import Card

Sets = dict[str, set[int]]


def read_sets(cards: list[Card], grids: dict[int, int], elements: dict[int, int]) -> tuple[Sets, Sets]:
    """Node sets and element sets, as the rows that `grids` and `elements` give for labels."""
    node_sets: Sets = {}
    element_sets: Sets = {}
    for card in cards:
        if card.name == "SPC":
            held = {grids[label] for index in (1, 4) if (label := card.whole(index, 0)) in grids}
            node_sets.setdefault(f"spc_{card.whole(0)}", set()).update(held)
        elif card.name == "SPC1":
            node_sets.setdefault(f"spc_{card.whole(0)}", set()).update(_members(_spans(card, 2), grids))
        elif card.name in ("SET1", "SET3"):
            spans = list(_spans(card, 1 if card.name == "SET1" else 2))
            kind = _kind(spans, grids, elements) if card.name == "SET1" else card.text(1)
            if kind in ("GRID", "ELEM"):
                sets, rows = (node_sets, grids) if kind == "GRID" else (element_sets, elements)
                sets.setdefault(f"set_{card.text(0).lower()}", set()).update(_members(spans, rows))
    return node_sets, element_sets


def _kind(spans: list[range], grids: dict[int, int], elements: dict[int, int]) -> str:
    """SET1 does not say what it lists, so it is taken only where just one reading fits."""
    ends = {end for span in spans for end in (span.start, span.stop - 1)}
    fitting = [kind for kind, rows in (("GRID", grids), ("ELEM", elements)) if all(end in rows for end in ends)]
    return fitting[0] if len(fitting) == 1 else ""


def _spans(card: Card, start: int) -> Iterator[range]:
    words = [field for field in card.fields[start:] if field not in ("", "SKIN")]
    if words == ["ALL"]:
        yield range(1, 2**62)
        return
    place = 0
    while place < len(words):
        first = last = card.line.whole(words[place])
        step = 1
        if words[place + 1 : place + 2] == ["THRU"]:
            place += 2
            last = card.line.whole("".join(words[place : place + 1]))
        if words[place + 1 : place + 2] == ["BY"]:
            place += 2
            step = abs(card.line.whole("".join(words[place : place + 1]))) or 1
        yield range(min(first, last), max(first, last) + 1, step)
        place += 1


def _members(spans: Iterable[range], rows: dict[int, int]) -> Iterator[int]:
    """A range may span gaps in the labels, and be far longer than the model."""
    for span in spans:
        if span[len(rows) :]:
            yield from (row for label, row in rows.items() if label in span)
        else:
            yield from (rows[label] for label in span if label in rows)
