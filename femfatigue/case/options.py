"""The options of each `{ file = … }`, and a listed vehicle. Their readers check them; a test keeps the two alike."""

from typing import Annotated, Literal

from femfatigue.case import values
from femfatigue.case.base import Table
from femfatigue.case.written import Written, unit_of, within
from femfatigue.quantities import FORCE, LENGTH

Column = Annotated[str | values.Count, Written({"title": "column"})]
Columns = Annotated[tuple[Column, ...], values.ONE_OR_MORE]
DecimalMark = Literal[".", ","]
Sheet = Annotated[str | values.Count, Written({"title": "name or number"})]


class DataFile(Table):
    file: values.File
    """The table, as text or a workbook."""
    decimal: DecimalMark | None = None
    """The decimal mark. Needed only if no cell proves it, as when all are like `1,234`."""
    sheet: Sheet | None = None
    """A workbook's sheet, by name or by number from 1. Needed only if several hold numbers."""


class BlocksFile(DataFile):
    factor: Column | None = None
    """The factors on the loads."""
    cycles: Column | None = None
    """The cycles of each block."""


class LoadsFile(DataFile):
    column: Column | None = None
    """The observed loads."""
    count: Column | Literal[False] | None = None
    """How often each occurs, if the table is a histogram. `false` says that it is not."""


class TestsFile(DataFile):
    scatter: Literal["weibull", "lognormal"] = "weibull"
    """The law of the lives."""
    stress: Column | None = None
    """The stresses."""
    cycles: Column | None = None
    """The lives."""
    status: Column | Literal[False] | None = None
    """What tells failures from run-outs. `false` if nothing does, and tied lives are failures too."""
    count: Column | Literal[False] | None = None
    """The specimens in each row. `false` if each row is one."""
    unit: values.StressUnit | None = None
    """Of the stresses, where the file states none."""
    given_as: Literal["range", "amplitude", "maximum"] | None = None
    """What the stresses are. It overrides the heading."""
    ratio: values.Number | None = None
    """The tests' minimum stress over their maximum. Of several in the table, the one to fit."""
    run_out: Annotated[
        tuple[Annotated[str | float | bool, Written({"title": "word or flag"})], ...], values.ONE_OR_MORE
    ] = ()
    """What marks a run-out. Other unknown words are then failures."""
    run_out_at: Annotated[float, within(least=1)] | None = None
    """Tests that reached so many cycles are run-outs. In cycles, whatever the column's scale."""


class VehiclesFile(DataFile):
    axles: Columns = ()
    """The axles' loads, from the front."""
    gaps: Columns = ()
    """The distances between axles, from the front."""
    positions: Columns = ()
    """In place of `gaps`: each axle's place along its vehicle."""
    name: Column | Literal[False] | None = None
    """The types' names. `false` for none."""
    vehicle: Column | Literal[False] | None = None
    """With one row for each axle, what tells the vehicles apart."""
    share: Column | Literal[False] | None = None
    """The shares of the traffic, as counts or percentages. `false` for equal ones."""
    force_unit: Annotated[str, unit_of(FORCE)] | None = None
    """Needed where the headings state none. `t`, `kg`, `lb` and `kip` mean weight."""
    length_unit: Annotated[str, unit_of(LENGTH)] | None = None
    """Needed where the headings state none."""


class ListedVehicle(Table):
    axles: tuple[values.Force, ...]
    """The axles' loads, from the front."""
    gaps: tuple[values.Length, ...] = ()
    """One between each two axles."""
    name: str | None = None
    """What the results call this type."""
    share: values.NonNegative | None = None
    """Of the traffic, as a count or a percentage. Give one to each vehicle, or to none for equal shares."""
