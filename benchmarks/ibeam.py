"""Time femfatigue beside its peers on the paper's I-beam, as whole processes, and write the result into the docs.

    python benchmarks/ibeam.py [--repeats N] [--without PEER]

It needs ngsolve, CalculiX's ccx and the dask extra, and takes about half an hour, most of it CalculiX's. With a peer
left out, or if the integrals disagree, the result is only printed. Exits with 1 if a target is missed. For Linux and
macOS.
"""

import argparse
import compileall
import csv
import json
import math
import os
import platform
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path

import psutil

import femfatigue
from beam_jobs import DIVISIONS, FOOTPRINT, STEP, write_jobs
from timing import timed

HERE = Path(__file__).parent
PAGE = HERE.parent / "docs" / "benchmarks.md"
BEGIN, END = "<!-- benchmarks/ibeam.py writes from here -->", "<!-- to here -->"
INTEGRAL_OVER_Q = 3e-5 * (2e6 * 200**3) ** 1.5 / -math.log(0.95)
MOST_BYTES, AGREEMENT = 2e9, 0.005
PEERS = {"ngsolve": ("NGSolve", 4), "skfem": ("scikit-fem", 15), "calculix": ("CalculiX", 100)}
"""Each with how many times as fast femfatigue must be."""


@dataclass(frozen=True)
class Timing:
    seconds: float
    peak_bytes: float
    integral: float


@dataclass(frozen=True)
class Job:
    name: str
    run: Callable[[], Timing]
    is_slow: bool = False
    """Whether it runs only once."""
    least: float = 0
    most: float = math.inf
    """Its time, over femfatigue's."""
    most_memory: float = math.inf
    agreement: float = AGREEMENT


def run(case: Path, solver: str = "") -> Timing:
    out = case.parent / "results"
    command = [sys.executable, "-m", "femfatigue", "run", str(case), "--out", str(out), "--no-report"]
    seconds, peak, _ = timed(command, FEMFATIGUE_SOLVER=solver)
    return Timing(seconds, peak, json.loads((out / "summary.json").read_text())["Q"] * INTEGRAL_OVER_Q)


def study(path: Path) -> Timing:
    """The integral is that of the paper's law, which is among the study's."""
    shutil.rmtree(out := path.parent / "study", ignore_errors=True)
    seconds, peak, _ = timed([sys.executable, "-m", "femfatigue", "study", str(path), "--out", str(out)])
    with (out / "study.csv").open() as table:
        laws = {(row["fatigue.slope"], row["fatigue.weibull_modulus"]): row["Q"] for row in csv.DictReader(table)}
    return Timing(seconds, peak, float(laws["3", "1.5"]) * INTEGRAL_OVER_Q)


def peer(name: str) -> Timing:
    arguments = map(str, [HERE / f"{name}_peer.py", *DIVISIONS, FOOTPRINT, STEP])
    seconds, peak, printed = timed([sys.executable, *arguments])
    return Timing(seconds, peak, json.loads(printed.splitlines()[-1])["integral"])


def version_of(name: str) -> str:
    if name != "calculix":
        return metadata.version({"skfem": "scikit-fem"}.get(name, name))
    return subprocess.run(["ccx", "-v"], capture_output=True, text=True, check=False).stdout.split()[-1]


def jobs_in(folder: Path, peers: list[str]) -> list[Job]:
    """A finer mesh or step finds higher peaks, so those two need agree only within the run's own error."""
    write_jobs(folder)
    return [
        Job("femfatigue", partial(run, folder / "beam.toml")),
        *(
            Job(f"{title} {version_of(name)}", partial(peer, name), name != "ngsolve", least)
            for name, (title, least) in PEERS.items()
            if name in peers
        ),
        Job("femfatigue, SuperLU", partial(run, folder / "beam.toml", "superlu")),
        Job("femfatigue, mesh from a file", partial(run, folder / "file.toml")),
        Job("10 × the positions", partial(run, folder / "positions.toml"), True, 0, 8, 1.3, 0.01),
        Job("10 × the unknowns", partial(run, folder / "unknowns.toml"), True, 0, 15, 15, 0.01),
        Job("a study of 100 fatigue laws", partial(study, folder / "laws.toml"), most=3),
    ]


def measure(jobs: list[Job], repeats: int) -> list[Timing]:
    """The quick ones take turns, before and after the slow ones, so that a drift in speed falls on all alike."""
    runs: list[list[Timing]] = [[] for _ in jobs]
    for turn in range(repeats):
        for job, own in zip(jobs, runs, strict=True):
            if not job.is_slow or turn == repeats // 2:
                own.append(job.run())
                print(f"{job.name}: {own[-1].seconds:.1f} s", file=sys.stderr)
    return [
        Timing(statistics.median(t.seconds for t in own), max(t.peak_bytes for t in own), own[0].integral)
        for own in runs
    ]


def hardware() -> str:
    described = Path("/proc/cpuinfo").read_text() if sys.platform == "linux" else ""
    model = found[1].strip() if (found := re.search(r"model name\s*:(.*)", described)) else platform.machine()
    memory = psutil.virtual_memory().total / 1e9
    return (
        f"{os.cpu_count()} cores of {model}, {memory:.0f} GB, {platform.system()}, Python {platform.python_version()}"
    )


def table_of_jobs(jobs: list[Job], timings: list[Timing]) -> Iterator[str]:
    yield f"On {hardware()}:\n"
    yield "| job | time (s) | time ratio | peak memory (GB) | memory ratio | ∫ s^4.5 |\n" + "| --- " * 6 + "|"
    for job, own in zip(jobs, timings, strict=True):
        time = f"{own.seconds:.1f} | {own.seconds / timings[0].seconds:.3g}"
        memory = f"{own.peak_bytes / 1e9:.2f} | {own.peak_bytes / timings[0].peak_bytes:.3g}"
        yield f"| {job.name} | {time} | {memory} | {own.integral:.4e} |"


def table_of_stages(folder: Path, repeats: int) -> Iterator[str]:
    command = [sys.executable, *map(str, [HERE / "stages.py", folder / "beam.toml", folder / "results"])]
    runs = [json.loads(timed(command)[2]) for _ in range(repeats)]
    rate = statistics.median(own["rate"] for own in runs)
    stages = {
        name: (statistics.median(own["stages"][name][0] for own in runs), count)
        for name, (_, count) in runs[0]["stages"].items()
    }
    stages["all"] = tuple(map(sum, zip(*stages.values(), strict=True)))
    yield f"\nfemfatigue's stages, beside their floors at the {rate / 1e9:.0f} GFLOP/s of a large matrix product:\n"
    yield "| stage | time (s) | GFLOP | floor (s) |\n" + "| --- " * 4 + "|"
    for name, (seconds, count) in stages.items():
        yield f"| {name} | {seconds:.2f} | " + (f"{count / 1e9:.1f} | {count / rate:.2f} |" if count else "| |")


def misses(jobs: list[Job], timings: list[Timing]) -> Iterator[str]:
    ours = timings[0]
    yield from [f"femfatigue takes over {MOST_BYTES / 1e9:g} GB"] * (ours.peak_bytes > MOST_BYTES)
    for job, own in zip(jobs, timings, strict=True):
        if not job.least <= own.seconds / ours.seconds <= job.most:
            yield f"the time ratio of {job.name} is not from {job.least} to {job.most}"
        if own.peak_bytes / ours.peak_bytes > job.most_memory:
            yield f"the memory ratio of {job.name} is over {job.most_memory}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--without", choices=PEERS, action="append", default=[])
    options = parser.parse_args()
    for name, is_there in ("ngsolve", find_spec("ngsolve")), ("calculix", shutil.which("ccx")):
        if not (is_there or name in options.without):
            parser.error(f"{PEERS[name][0]} is not installed. Install it, or give --without {name}.")
    compileall.compile_dir(Path(femfatigue.__file__).parent, quiet=1)  # As installing does, and did for the peers.

    with tempfile.TemporaryDirectory() as folder:
        jobs = jobs_in(Path(folder), [name for name in PEERS if name not in options.without])
        timings = measure(jobs, options.repeats)
        text = "\n".join([*table_of_jobs(jobs, timings), *table_of_stages(Path(folder), options.repeats)])
    print(text)
    faults = [
        f"{job.name} disagrees on the integral"
        for job, own in zip(jobs, timings, strict=True)
        if not abs(own.integral / timings[0].integral - 1) <= job.agreement
    ]
    if not (faults or options.without):
        before, _, after = re.split(f"{BEGIN}|{END}", PAGE.read_text(encoding="utf-8"))
        PAGE.write_text(f"{before}{BEGIN}\n\n{text}\n\n{END}{after}", encoding="utf-8")
    for fault in (faults := [*faults, *misses(jobs, timings)]):
        print(f"Failed: {fault}.", file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
