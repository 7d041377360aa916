"""What all tables of a case share."""

from typing import ClassVar

from pydantic import BaseModel, ConfigDict


class Conflict(ValueError):
    """Values that are each possible, but not together. `key` leads from the table to the one to change."""

    def __init__(self, key: str, complaint: str) -> None:
        super().__init__(complaint)
        self.key = key


class Table(BaseModel):
    """The docstring under each key is its description, in the manual and in the JSON Schema."""

    model_config = ConfigDict(extra="forbid", frozen=True)
    ways: ClassVar[tuple[tuple[str, ...], ...]] = ()
    """For the JSON Schema: sets of keys, one of which a file gives in full."""
