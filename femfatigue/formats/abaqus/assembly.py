"""Parts, and the instances that put them in their places."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.formats.abaqus.cards import Card
from femfatigue.formats.abaqus.scope import reals_of
from femfatigue.formats.deck_text import MOST_DECK_BYTES
from femfatigue.formats.placing import direction, rotated


@dataclass(frozen=True)
class Instance:
    opening: Card
    cards: list[Card]

    @property
    def name(self) -> str:
        return self.opening.required("NAME")

    def placed(self, points: Floats) -> Floats:
        """Moved, and then turned about an axis through two points."""
        for line in self.opening.lines() if self.opening.keyword == "INSTANCE" else ():
            values = np.array(reals_of(line))
            if len(values) <= 3:
                points = points + np.pad(values, (0, 3 - len(values)))
            elif len(values) == 7:
                if values[6]:
                    points = rotated(points, values[:3], direction(values[3:6] - values[:3], line), values[6])
            else:
                raise line.fault("is neither a translation of 3 numbers nor a rotation of 7")
        return points


def split_assembly(cards: list[Card]) -> tuple[list[Instance], list[Card]]:
    """The instances, and the cards outside them. With no instance, each part stands where it was drawn."""
    parts: dict[str, Instance] = {}
    instances: dict[str, Instance] = {}
    outside, remaining = [], iter(cards)
    for card in remaining:
        if card.keyword in ("PART", "INSTANCE"):
            defined, key = parts if card.keyword == "PART" else instances, card.required("NAME").casefold()
            if key in defined:
                raise card.heading.fault(f"repeats the name {card.required('NAME'):.90}", "Rename one of the two.")
            defined[key] = Instance(card, _enclosed(card, remaining))
        else:
            outside.append(card)
    ends = [card for card in outside if card.keyword in ("ASSEMBLY", "ENDASSEMBLY")]
    if ends and ends[-1].keyword == "ASSEMBLY":
        raise _unclosed(ends[-1])
    return _with_parts(list(instances.values()), parts) or list(parts.values()), outside


def _enclosed(opening: Card, remaining: Iterator[Card]) -> list[Card]:
    cards: list[Card] = []
    for card in remaining:
        if card.keyword == f"END{opening.keyword}":
            return cards
        if card.keyword in ("PART", "INSTANCE"):
            break
        cards.append(card)
    raise _unclosed(opening)


def _unclosed(card: Card) -> InputError:
    return InputError(
        f"is cut short in the {card.title} of {card.heading.place}, which has no *END {card.keyword}. Export it again."
    )


def _with_parts(instances: list[Instance], parts: dict[str, Instance]) -> list[Instance]:
    whole, size = [], 0
    for instance in instances:
        heading, options = instance.opening.heading, instance.opening.options
        if "LIBRARY" in options or "INSTANCE" in options:
            raise heading.fault("imports an instance from another analysis", "Export a deck that holds its mesh.")
        name = instance.opening.required("PART")
        if name.casefold() not in parts:
            raise heading.fault(f"places the part {name!r:.90}, which is not defined")
        whole.append(Instance(instance.opening, parts[name.casefold()].cards + instance.cards))
        size += sum(len(passage.text) for card in whole[-1].cards for passage in (card.heading, *card.data))
        if size > MOST_DECK_BYTES:
            limit = f"{MOST_DECK_BYTES / 1e6:g} MB"
            raise InputError(f"is larger than the limit of {limit} with all its instances. Export less of the model.")
    return whole
