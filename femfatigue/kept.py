"""Results of slow steps, for the next caller that needs the same."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

Made = TypeVar("Made")


class Kept:
    def __init__(self, keeps: bool = True) -> None:
        self._keeps = keeps
        self._made: dict[Hashable, Any] = {}

    def __contains__(self, key: Hashable) -> bool:
        return key in self._made

    def get(self, key: Hashable, make: Callable[[], Made]) -> Made:
        """`key` stands for all that `make` depends on, beyond what every user of this store has in common."""
        made: Made = self._made[key] if key in self._made else make()
        if self._keeps:
            self._made[key] = made
        return made

    def another(self) -> "Kept":
        """An empty store that keeps things if this one does."""
        return Kept(self._keeps)

    def take_over(self, other: "Kept") -> None:
        if self._keeps:
            self._made |= other._made


NOTHING = Kept(keeps=False)
