"""A case's `[cycles]` table: how the load changes from one cycle to the next."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import PlainValidator, ValidationInfo, model_validator

from femfatigue.case import values
from femfatigue.case.base import Conflict, Table
from femfatigue.case.history import Channel, History, read_history
from femfatigue.case.options import BlocksFile, DataFile, DecimalMark, ListedVehicle, LoadsFile, Sheet, VehiclesFile
from femfatigue.case.series import Block, Series, block_series, load_distribution
from femfatigue.case.values import require
from femfatigue.case.vehicles import STANDARD, Fleet, fleet
from femfatigue.case.written import Written, within

_KEYS = {
    "constant": ("ratio",),
    "blocks": ("blocks", "ratio"),
    "random": ("distribution", "variation", "seed", "ratio"),
    "history": ("file", "channels", "decimal", "sheet"),
    "traffic": ("vehicles",),
}
_NEEDED = {
    "blocks": ("blocks", "Add blocks = [{ factor = 1.5, cycles = 100 }, ...]"),
    "random": ("distribution", 'Add "gamma", "lognormal" or { file = "loads.csv" }'),
    "history": ("channels", 'Add channels = { LOAD = { column = "force", unit = "kN" } }'),
    "traffic": ("vehicles", 'Add vehicles = "FLM4-long" or { file = "lorries.csv" }'),
}
_LIFE_UNITS = {"history": "repeats", "traffic": "vehicles"}
MOST_CHANNELS = 100
_Distribution = Literal["gamma", "lognormal"] | tuple[values.NonNegative, ...] | LoadsFile
_Vehicles = (
    Annotated[str, Written({"examples": list(STANDARD)})]
    | values.File
    | VehiclesFile
    | Annotated[tuple[ListedVehicle, ...], values.ONE_OR_MORE]
)


class Cycles(Table):
    kind: Literal["constant", "blocks", "random", "history", "traffic"] = "constant"
    """How the loads change from one cycle to the next."""
    ratio: values.Number | None = None
    """Constant, blocks or random: each cycle goes from this times its load to its load. The default is 0, and -1
    reverses it fully."""
    blocks: Annotated[Series, PlainValidator(block_series), Written(tuple[Block, ...] | BlocksFile)] | None = None
    """Blocks: they repeat in order."""
    distribution: Annotated[str | Series, PlainValidator(load_distribution), Written(_Distribution)] | None = None
    """Random: the law of independent loads P whose mean is the load as written. Under `gamma`, P^slope is Gamma.
    Observed loads give only the law's shape, and are scaled to that mean."""
    variation: (
        Annotated[
            values.NonNegative, require(lambda c: c <= 5, "this must be at most 5. Write 20% as 0.2."), within(most=5)
        ]
        | None
    ) = None
    """Random: the standard deviation of P over its mean, for `gamma` and `lognormal`."""
    seed: values.Seed | None = None
    """Random: the seed of the sampled sequences. The default is 0."""
    vehicles: Annotated[Fleet, PlainValidator(fleet), Written(_Vehicles)] | None = None
    """Traffic: each crosses alone, with its axles in place of the moving load's force."""
    file: Annotated[Any, Written(values.File | DataFile)] = None
    """History: the record."""
    decimal: Annotated[Any, Written(DecimalMark)] = None
    """History: the record's decimal mark, if no cell proves it."""
    sheet: Annotated[Any, Written(Sheet)] = None
    """History: the workbook's sheet, if several hold numbers."""
    channels: Annotated[
        dict[str, Channel], require(lambda given: len(given) <= MOST_CHANNELS, f"give at most {MOST_CHANNELS}.")
    ] = {}  # noqa: RUF012 (Pydantic copies it.)
    """History: under each load's name, what drives it. A load with no channel must be `steady`."""
    counting: Literal["peak", "rainflow"] | None = None
    """A moving load's passage is one cycle of its peak Von Mises stress, as in the paper, unless this is `rainflow`.
    Traffic and histories are always counted by rainflow."""
    equivalent_stress: Literal["longest-chord", "signed-von-mises", "critical-plane"] = "longest-chord"
    """What rainflow counts at each point."""
    _history: History | None = None

    @property
    def history(self) -> History | None:
        return self._history

    @property
    def life_unit(self) -> str:
        return _LIFE_UNITS.get(self.kind, "cycles")

    @model_validator(mode="after")
    def _keys_suit_the_kind(self) -> Self:
        for kind, keys in _KEYS.items():
            for key in keys:
                if key not in _KEYS[self.kind] and getattr(self, key) not in (None, {}):
                    raise Conflict(key, f'this is for kind = "{kind}". Set that kind, or remove it.')
        if self.kind in _NEEDED and not getattr(self, _NEEDED[self.kind][0]):
            raise Conflict(_NEEDED[self.kind][0], f"missing. {_NEEDED[self.kind][1]} under [cycles].")
        if self.counting == "peak" and self.kind in _LIFE_UNITS:
            raise Conflict("counting", f'kind = "{self.kind}" is always counted by rainflow. Remove it.')
        if isinstance(self.distribution, str) and self.variation is None:
            raise Conflict("variation", "missing. Add the load's standard deviation over its mean, such as 0.2.")
        if isinstance(self.distribution, Series) and self.variation is not None:
            raise Conflict("variation", "observed loads have their own. Remove it.")
        return self

    @model_validator(mode="after")
    def _reads_its_record(self, info: ValidationInfo) -> Self:
        if self.channels and self._history is None:
            beside = {key: getattr(self, key) for key in ("file", "decimal", "sheet") if getattr(self, key) is not None}
            options = beside | dict(self.file) if isinstance(self.file, Mapping) else beside
            self._history = read_history(options, self.channels, info)
        return self
