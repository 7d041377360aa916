"""S-N curves from design codes, as the keys of a `[fatigue]` table."""

from typing import Any

from femfatigue.case.base import Conflict
from femfatigue.quantities import is_number

EUROCODE = "EN 1993-1-9"
CATEGORIES = 160, 140, 125, 112, 100, 90, 80, 71, 63, 56, 50, 45, 40, 36


def code_curve(curve: object, category: object) -> dict[str, Any]:
    if not isinstance(curve, str) or curve.upper().replace(" ", "") != EUROCODE.replace(" ", ""):
        raise Conflict("curve", f'{curve!r:.60} is not known. Use "{EUROCODE}", or give strength and slope instead.')
    if not is_number(category) or category not in CATEGORIES:
        cause = "missing" if category is None else f"{category!r:.40} is not one for direct stress"
        raise Conflict("category", f"{cause}. Give one of {', '.join(map(str, CATEGORIES))}, as a plain number.")
    line = {"strength": f"{category} MPa", "cycles": 2e6, "probability": 0.05, "slope": 3}
    return line | {"knee_cycles": 5e6, "knee_slope": 5, "cut_off_cycles": 1e8, "given_as": "range"}
