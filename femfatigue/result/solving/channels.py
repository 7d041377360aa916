"""Tie a history's channels to its loads: by their units, or by what each gauge reads under each load."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.case.history import Channel, gauge_unit
from femfatigue.case.loads import DIMENSIONS
from femfatigue.case.schema import Case
from femfatigue.cycles.severity import von_mises
from femfatigue.errors import InputError
from femfatigue.mesh.locate import Nearest
from femfatigue.mesh.solid import Mesh
from femfatigue.quantities import parse_unit
from femfatigue.result.caution import Caution
from femfatigue.result.solving.probes import hotter_side, locate_probes
from femfatigue.stresses.finite_element import FiniteElementStresses
from femfatigue.stresses.source import StressSource

_BLIND, _DULL = 1e-4, 0.1
"""What a gauge reads, as a part of the stress that its load causes: below these it is refused, and doubted."""
_DULL_CONDITION = 30


@dataclass(frozen=True, eq=False)
class Tie:
    mix: Floats | None
    """(states, channels): the factor on each state for one unit of each channel. None without a history."""
    warnings: list[Caution]


def tie_channels(case: Case, mesh: Mesh, source: StressSource) -> Tie:
    """`source` has a state for each channel's load. Every gauge reads all of them, so they are solved for together."""
    if (history := case.cycles.history) is None:
        return Tie(None, [])
    readings, warnings = np.zeros((2, len(history.headed), len(history.headed))), list[Caution]()
    gauges = [index for index, channel in enumerate(case.cycles.channels.values()) if channel.probe is not None]
    places = locate_probes(case, mesh) if gauges else {}
    for index, ((name, channel), headed) in enumerate(zip(case.cycles.channels.items(), history.headed, strict=True)):
        load = case.loads[name]
        if channel.probe is not None:
            readings[:, index] = _gauge(case, source, hotter_side(places[channel.probe], source), channel, headed)
        elif channel.unit and load.quantity:
            readings[0, index, index] = case.share(load) / parse_unit(channel.unit, DIMENSIONS[load.quantity])
        else:
            readings[0, index, index] = 1 / case.magnitude
        warnings += _other_unit(case, name, channel, headed)
    if gauges:
        warnings += _judged(case, mesh, source, readings, gauges)
    return Tie(np.linalg.inv(readings[0]), warnings)


def _gauge(case: Case, source: StressSource, at: Nearest, channel: Channel, headed: str | None) -> Floats:
    """(2, states): what it reads under each state, in its own unit and in MPa."""
    unit, way = gauge_unit(channel.unit or headed), channel.direction
    assert unit is not None
    assert way is not None
    stress = source.chunk(at.which, at.local).stress[:, :, 0].mean(axis=0)
    x, y, z = way
    normal = np.array([x * x, y * y, z * z, 2 * x * y, 2 * y * z, 2 * x * z]) @ stress
    if not unit.is_strain:
        return np.array([normal / unit.size, normal])
    of_cells = source.material.of_cells if isinstance(source, FiniteElementStresses) else None
    material = case.material[0 if of_cells is None else of_cells[at.which[0]]]
    stretch = (1 + material.poisson_ratio) * normal - material.poisson_ratio * stress[:3].sum(axis=0)
    return np.array([stretch / material.youngs_modulus / unit.size, stretch])


def _judged(case: Case, mesh: Mesh, source: StressSource, readings: Floats, gauges: list[int]) -> Iterator[Caution]:
    """A small error in a gauge's place or direction must not be a large one in the loads."""
    centres = [source.chunk(cells, np.full((1, 1, 3), 0.5)).stress for cells in mesh.batches()]
    usual = np.sqrt(mesh.cell_volumes @ von_mises(np.concatenate(centres))[:, 0] ** 2 / mesh.cell_volumes.sum())
    senses = readings[1][np.ix_(gauges, gauges)] / np.maximum(usual[gauges], 1e-300)
    names = [list(case.cycles.channels)[index] for index in gauges]
    _, gains, ways = np.linalg.svd(senses)
    key = f"cycles.channels.{names[np.abs(ways[-1]).argmax()]}"
    remedy = "Check the probe and the direction, or take a gauge where that load strains the structure more."
    if gains[-1] < _BLIND:
        cause = "its gauge reads nothing" if len(gauges) == 1 else "the gauges cannot tell it from the other loads"
        raise InputError(f"{key}: under this load {cause}. {remedy}")
    if gains[-1] < max(_DULL, gains[0] / _DULL_CONDITION):
        message = (
            f"{key} is found from a reading of only {gains[-1] / max(gains[0] / _DULL_CONDITION / _DULL, 1):.1%} of "
            "the usual stress, so the record's noise and the gauge's place weigh heavily on the life."
        )
        yield Caution("gauge", f"{message} {remedy}")


def _other_unit(case: Case, name: str, channel: Channel, headed: str | None) -> Iterator[Caution]:
    quantity = case.loads[name].quantity
    if channel.probe is not None:
        stated, taken = gauge_unit(headed), gauge_unit(channel.unit or headed)
        differs = (
            stated and taken and not (stated.is_strain == taken.is_strain and math.isclose(stated.size, taken.size))
        )
    elif channel.unit and quantity:
        differs = bool(gauge_unit(headed)) and quantity != "pressure"
        with suppress(ValueError):
            differs = not math.isclose(*(parse_unit(unit, DIMENSIONS[quantity]) for unit in (headed, channel.unit)))
    else:
        differs = headed is not None
    if differs:
        how = f"in {channel.unit}" if channel.unit else "as a factor on the load as written"
        yield Caution("units", f"The column for {name} is headed {headed}, and was taken {how}. Check its unit.")
