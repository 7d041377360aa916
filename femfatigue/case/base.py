"""What all tables of a case share."""

from pydantic import BaseModel, ConfigDict


class Conflict(ValueError):
    """Values that are each possible, but not together. `key` leads from the table to the one to change."""

    def __init__(self, key: str, complaint: str) -> None:
        super().__init__(complaint)
        self.key = key


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)
