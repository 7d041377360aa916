"""Numbers as the summary holds them."""

import math

NAMED_LIVES = {"p05": 0.05, "p50": 0.5, "p95": 0.95}
_LARGEST_LOG = math.log(1e307)


def q_entries(log_q: float | None) -> dict[str, float]:
    """`log10_Q` where Q exists, and `Q` where a float can hold it."""
    if log_q is None:
        return {}
    return ({"Q": math.exp(log_q)} if abs(log_q) < _LARGEST_LOG else {}) | {"log10_Q": log_q / math.log(10)}


def bounded(life: float) -> float | None:
    """A life, or None for one without bound."""
    return float(life) if math.isfinite(life) else None
