"""Time a life under random loads, once the stresses are known, from lives of about 10 cycles to over 1e9.

    python benchmarks/random_loads.py

Exits with 1 if the longest life takes 2 s, or more memory than the shortest by a tenth.
"""

import sys
import time
import tomllib
import tracemalloc
import warnings
from pathlib import Path
from typing import Any

import numpy as np

import femfatigue

EXAMPLE = Path(__file__).parent.parent / "examples" / "i-beam" / "case.toml"
FACTORS = 32, 1, 0.06
LOADS: dict[str, dict[str, Any]] = {
    "Gamma, c = 1": {"distribution": "gamma", "variation": 1},
    "lognormal, c = 0.5": {"distribution": "lognormal", "variation": 0.5},
    "10,000 observed": {"distribution": np.random.default_rng(0).gamma(4, size=10_000)},
}
MOST_SECONDS = 2


def measure(beam: femfatigue.Result, factor: float, loads: dict[str, Any]) -> tuple[dict[str, Any], float, float]:
    """The life, the seconds and the peak bytes. Tracing the memory is slow, so that has a run of its own."""
    start = time.perf_counter()
    life = beam.with_loading(factor=factor, cycles={"kind": "random", **loads}).summary["life"]
    seconds = time.perf_counter() - start
    tracemalloc.start()
    beam.with_loading(factor=factor, cycles={"kind": "random", **loads})
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return life, seconds, peak


def main() -> int:
    warnings.filterwarnings("ignore", "short-life")
    case = tomllib.loads(EXAMPLE.read_text(encoding="utf-8"))
    case["structure"]["model"] = "thin-wall"
    beam, failed = femfatigue.run(case), False
    print("| loads | life at 5% | standard error | time (s) | time ratio | memory ratio |\n" + "| --- " * 6 + "|")
    for name, loads in LOADS.items():
        runs = [measure(beam, factor, loads) for factor in FACTORS]
        for life, seconds, peak in runs:
            error = 100 * life["standard_error"]["p05"] / life["p05"]
            costs = f"{seconds:.2f} | {seconds / runs[0][1]:.2f} | {peak / runs[0][2]:.2f}"
            print(f"| {name} | {life['p05']:.2g} | {error:.1g}% | {costs} |")
        failed |= runs[-1][1] > MOST_SECONDS or runs[-1][2] > 1.1 * runs[0][2]
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
