"""A population's severity at points of its measure. Peaks are remembered with the stresses that they are of."""

from functools import partial

from femfatigue.arrays import Floats, Indices
from femfatigue.cycles.counter import Counter
from femfatigue.cycles.remembered import Remembered
from femfatigue.cycles.severity import peak_severity, sample_severity, two_peaks
from femfatigue.progress import Progress, silent
from femfatigue.stresses.in_service import InService
from femfatigue.stresses.measure import FlawMeasure, MeasuredStresses
from femfatigue.stresses.source import StressSource


def sample(
    source: StressSource,
    measure: FlawMeasure,
    counter: Counter | None,
    cells: Indices,
    local: Floats,
    progress: Progress = silent,
    alternate: bool = False,
) -> tuple[Floats, Floats]:
    """The measure and the severity, which with no `counter` is the peak. `alternate` doubles the load's steps."""
    if not isinstance(source, InService):
        assert not alternate
    elif counter is None or counter.needs_only_the_peak:
        peaks = source.kept.get(measure, partial(Remembered, partial(two_peaks, source.alternate)))
        figures = peaks.at(MeasuredStresses(source, measure), cells, local, progress)
        peak = figures[1 + alternate]
        return figures[0], counter.of_peaks(peak)[..., 0] if counter else peak
    elif alternate:
        assert source.alternate is not None
        source = source.only(source.alternate)
    return sample_severity(MeasuredStresses(source, measure), cells, local, progress, counter or peak_severity)
