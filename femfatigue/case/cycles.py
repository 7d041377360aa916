"""A case's `[cycles]` table: how the load changes from one cycle to the next."""

from typing import Annotated, Literal, Self

from pydantic import PlainValidator, model_validator

from femfatigue.case import values
from femfatigue.case.base import Conflict, Table
from femfatigue.case.series import Series, block_series, load_distribution
from femfatigue.case.values import require

_KEYS = {"constant": ("ratio",), "blocks": ("blocks",), "random": ("distribution", "variation", "seed")}


class Cycles(Table):
    kind: Literal["constant", "blocks", "random"] = "constant"
    ratio: values.Number | None = None
    blocks: Annotated[Series, PlainValidator(block_series)] | None = None
    distribution: Annotated[str | Series, PlainValidator(load_distribution)] | None = None
    variation: (
        Annotated[values.NonNegative, require(lambda c: c <= 5, "this must be at most 5. Write 20% as 0.2.")] | None
    ) = None
    seed: values.Seed | None = None

    @model_validator(mode="after")
    def _keys_suit_the_kind(self) -> Self:
        for kind, keys in _KEYS.items():
            for key in keys:
                if kind != self.kind and getattr(self, key) is not None:
                    raise Conflict(key, f'this is for kind = "{kind}". Set that kind, or remove it.')
        if self.kind == "blocks" and self.blocks is None:
            raise Conflict("blocks", "missing. Add blocks = [{ factor = 1.5, cycles = 100 }, ...] under [cycles].")
        if self.kind == "random" and self.distribution is None:
            raise Conflict(
                "distribution", 'missing. Add "gamma", "lognormal" or { file = "loads.csv" } under [cycles].'
            )
        if isinstance(self.distribution, str) and self.variation is None:
            raise Conflict("variation", "missing. Add the load's standard deviation over its mean, such as 0.2.")
        if isinstance(self.distribution, Series) and self.variation is not None:
            raise Conflict("variation", "observed loads have their own. Remove it.")
        return self
