"""The Poisson flaw model: whole structures, simulated flaw by flaw. It makes no use of the hazard integral.

Flaws lie at random in the flaw measure, each with a health: the damage that it can take. A measure of λ holds on
average λ / λ_ref · (−ln u(h)) flaws of health under h. They are drawn weakest first, and a structure is finished when
the next could not fail first even at the hottest point.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.weakest_link.scatter import Scatter

Placer = Callable[[int, np.random.Generator], tuple[Floats, Floats]]
"""Places so many flaws at random. Gives their points, and ln of their damage at unit exposure: −inf to drop one."""

_FLAWS_AT_ONCE = 20_000


@dataclass(frozen=True, eq=False)
class WeakestFlaws:
    log_exposures: Floats
    """(structures,): at which each one's first flaw fails."""
    points: Floats
    """(structures, 3)."""


def weakest_flaws(
    place: Placer, specimens: float, log_hottest: float, scatter: Scatter, count: int, rng: np.random.Generator
) -> WeakestFlaws:
    """`specimens` is the measure that `place` draws from, over λ_ref. `log_hottest` should bound its damage."""
    arrivals, best, points = np.zeros(count), np.full(count, np.inf), np.full((count, 3), np.nan)
    log_health = np.full(count, -np.inf)
    while len(unfinished := np.flatnonzero(log_health - log_hottest < best)[:_FLAWS_AT_ONCE]):
        each = int(np.clip(arrivals[unfinished].min() / 2, 4, max(4, _FLAWS_AT_ONCE // len(unfinished))))
        times = arrivals[unfinished, None] + rng.exponential(size=(len(unfinished), each)).cumsum(axis=1)
        healths = scatter.log_damage(np.log(times / specimens))
        places, log_damage = place(times.size, rng)
        exposures = healths - log_damage.reshape(times.shape)

        rows, first = np.arange(len(unfinished)), exposures.argmin(axis=1)
        better = exposures[rows, first] < best[unfinished]
        best[unfinished[better]] = exposures[rows, first][better]
        points[unfinished[better]] = places.reshape(*times.shape, 3)[rows, first][better]
        arrivals[unfinished], log_health[unfinished] = times[:, -1], healths[:, -1]
        # A flaw above the bound raises it, which reopens the structures that were finished too soon.
        log_hottest = max(log_hottest, float(log_damage.max()))
    return WeakestFlaws(best, points)
