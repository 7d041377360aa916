"""Results of slow steps, for the next caller that needs the same."""

from collections.abc import Callable, Hashable
from threading import RLock
from typing import Any, TypeVar

Made = TypeVar("Made")


class Kept:
    def __init__(self, keeps: bool = True) -> None:
        self._keeps, self._making = keeps, RLock()
        self._made: dict[Hashable, Any] = {}

    def __contains__(self, key: Hashable) -> bool:
        return key in self._made

    def get(self, key: Hashable, make: Callable[[], Made]) -> Made:
        """`key` stands for all that `make` depends on, beyond what every user of this store has in common."""
        if not self._keeps:
            return make()
        if key not in self._made:
            with self._making:  # A second thread waits for the first one's result.
                if key not in self._made:
                    self._made[key] = make()
        made: Made = self._made[key]
        return made

    def another(self) -> "Kept":
        """An empty store that keeps things if this one does."""
        return Kept(self._keeps)

    def take_over(self, other: "Kept") -> None:
        if self._keeps:
            self._made |= other._made


NOTHING = Kept(keeps=False)
