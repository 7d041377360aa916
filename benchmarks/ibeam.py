"""Time femfatigue beside NGSolve on the paper's I-beam, as whole processes, and check that they agree.

    python benchmarks/ibeam.py [--repeats N] [--peer NAME COMMAND]

A further peer's command gets ALONG UP ACROSS FOOTPRINT STEP appended, and must print JSON with `integral`.
Exits with 1 unless femfatigue is twice as fast as each peer, within 2 GB. For Linux and macOS.
"""

import argparse
import json
import math
import os
import platform
import shlex
import statistics
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from timing import timed

HERE = Path(__file__).parent
DIVISIONS, FOOTPRINT, STEP = [160, 8, 4], 1, 0.125
INTEGRAL_OVER_Q = 3e-5 * (2e6 * 200**3) ** 1.5 / -math.log(0.95)
LEAST_RATIO, MOST_BYTES, AGREEMENT = 2, 2e9, 0.005


@dataclass(frozen=True)
class Timing:
    seconds: float
    peak_bytes: float
    integral: float


def timing(command: list[str], summary: Path | None = None, solver: str = "") -> Timing:
    seconds, peak, printed = timed(command, FEMFATIGUE_SOLVER=solver)
    if summary:
        integral = json.loads(summary.read_text())["Q"] * INTEGRAL_OVER_Q
    else:
        integral = json.loads(printed.splitlines()[-1])["integral"]
    return Timing(seconds, peak, integral)


def measure(peers: dict[str, list[str]], repeats: int) -> dict[str, Timing]:
    """Take turns, so that a drift in the machine's speed falls on all alike."""
    text = (HERE.parent / "examples" / "i-beam" / "case.toml").read_text(encoding="utf-8")
    text = text.replace("[structure]\n", f"[structure]\ndivisions = {DIVISIONS}\n")
    text = text.replace('path = "span"\n', f'path = "span"\nstep = "{STEP} m"\n')
    runs: dict[str, list[Timing]] = {name: [] for name in ("femfatigue", "femfatigue, SuperLU", *peers)}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "case.toml").write_text(text, encoding="utf-8")
        ours = [sys.executable, "-m", "femfatigue", "run", f"{folder}/case.toml", "--out", folder, "--no-report"]
        for _ in range(repeats):
            runs["femfatigue"].append(timing(ours, Path(folder, "summary.json")))
            runs["femfatigue, SuperLU"].append(timing(ours, Path(folder, "summary.json"), "superlu"))
            for name, command in peers.items():
                runs[name].append(timing([*command, *map(str, [*DIVISIONS, FOOTPRINT, STEP])]))
    return {
        name: Timing(statistics.median(t.seconds for t in own), max(t.peak_bytes for t in own), own[0].integral)
        for name, own in runs.items()
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--peer", nargs=2, action="append", default=[], metavar=("NAME", "COMMAND"))
    options = parser.parse_args()
    peers = {"NGSolve": [sys.executable, str(HERE / "ngsolve_peer.py")]}
    peers |= {name: shlex.split(command) for name, command in options.peer}

    timings = measure(peers, options.repeats)
    ours = timings["femfatigue"]
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    print("| program | time (s) | time ratio | peak memory (GB) | integral |\n| --- | --- | --- | --- | --- |")
    for name, own in timings.items():
        figures = f"{own.seconds:.1f} | {own.seconds / ours.seconds:.2f} | {own.peak_bytes / 1e9:.2f}"
        print(f"| {name} | {figures} | {own.integral:.4e} |")

    faults = [f"{name} disagrees" for name, own in timings.items() if abs(own.integral / ours.integral - 1) > AGREEMENT]
    faults += [f"too slow beside {name}" for name in peers if timings[name].seconds < LEAST_RATIO * ours.seconds]
    faults += ["too much memory"] * (ours.peak_bytes > MOST_BYTES)
    for fault in faults:
        print(f"Failed: {fault}.", file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
