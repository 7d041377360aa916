"""The life that remains, and the risk year by year, given that the structure has survived so far."""

import math
from typing import Any

import numpy as np
from scipy.special import ndtri_exp

from femfatigue.arrays import Floats
from femfatigue.case.service import Service
from femfatigue.result.caution import Caution
from femfatigue.result.figures import bounded
from femfatigue.weakest_link.life import LOG_LONGEST, Life

_REMAINING = {"p05": 0.05, "p50": 0.5}
_UNLIKELY, _IMPOSSIBLE = 0.05, 1e-6
"""Probabilities of having survived: below the first the model is doubted, and below the second it is not used."""


def service_entries(service: Service, life: Life) -> dict[str, Any]:
    spent = float(life.hazard(np.array(service.survived)))
    entries: dict[str, Any] = {"survived": service.survived, "survival_so_far": math.exp(-spent)}
    if math.exp(-spent) < _IMPOSSIBLE:
        return entries
    log_ends = life.log_cycles(np.log(spent - np.log1p(-np.array(list(_REMAINING.values())))))
    remaining = np.where(log_ends < LOG_LONGEST, np.maximum(np.exp(log_ends) - service.survived, 0), np.inf)
    entries["remaining"] = dict(zip(_REMAINING, map(bounded, remaining), strict=True))
    if service.per_year:
        in_years = (bounded(float(own) / service.per_year) for own in remaining)
        entries["remaining_years"] = dict(zip(_REMAINING, in_years, strict=True))
    if service.per_year and service.years:
        years = np.unique(np.r_[np.arange(1, service.years), service.years])
        gained = np.maximum.accumulate(
            np.clip(life.hazard(service.survived + service.per_year * years) - spent, 0, 1e300)
        )
        by_year = [
            {"year": int(year) if year.is_integer() else year} | _risk(total) | _risk(own, "annual_")
            for year, total, own in zip(years.tolist(), gained, np.diff(gained, prepend=0), strict=True)
        ]
        entries |= {"years": by_year[-1]["year"], **_risk(gained[-1]), "by_year": by_year}
    return entries


def of_service(entries: dict[str, Any]) -> list[Caution]:
    if (survival := entries["survival_so_far"]) >= _UNLIKELY:
        return []
    message = (
        f"By this model the structure would have lasted so far with a probability of only {survival:.2g}"
        f"{'' if 'remaining' in entries else ', so no remaining life is given'}. Check survived and its unit, the "
        "loads and the curve; and inspect the hot spots, where it may already have cracked."
    )
    return [Caution("survived", message)]


def _risk(hazard: float | Floats, prefix: str = "") -> dict[str, float | None]:
    """The index β is Φ⁻¹ of the probability of survival, and has no bound where that is 1."""
    return {
        f"{prefix}failure_probability": -math.expm1(-float(hazard)) + 0.0,
        f"{prefix}reliability_index": bounded(ndtri_exp(-float(hazard))),
    }
