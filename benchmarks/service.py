"""Time traffic beside one load, a long record beside reading it, and the counter beside pyLife's.

    python benchmarks/service.py [--repeats N]

Exits with 1 if a ratio misses its limit, a run takes 3 GB, or the two counters disagree. For Linux and macOS.
"""

import argparse
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder
from scipy.signal import lfilter

from femfatigue.cycles import rules
from femfatigue.cycles.counter import Counter, Following
from femfatigue.cycles.record import Record
from femfatigue.cycles.severity import DEVIATOR, sample_severity
from femfatigue.stresses.source import Chunk
from timing import timed

EXAMPLES = Path(__file__).parent.parent / "examples"
COMMAND = [sys.executable, "-m", "femfatigue"]
MOST_BYTES, LONG_RECORD, SAMPLES, POINTS = 3e9, 10**7, 100_000, 400


def record(channels: int, samples: int) -> np.ndarray:
    """Noise through a resonance of 12 samples, with a little of its own on top."""
    rng = np.random.default_rng(0)
    waves = lfilter([1], [1, -1.9 * np.cos(np.pi / 6), 0.95**2], rng.normal(size=(channels, samples)))
    return waves / waves.std() + 0.02 * rng.normal(size=waves.shape)


def in_turns(jobs: dict[str, list[str]], repeats: int, limit: float) -> list[str]:
    """The first job is the base. An untimed turn compiles the counter."""
    turns = [[timed(command)[:2] for command in jobs.values()] for _ in range(repeats + 1)][1:]
    seconds, peaks = np.median(turns, axis=0)[:, 0], np.max(turns, axis=0)[:, 1]
    for name, own, peak in zip(jobs, seconds, peaks, strict=True):
        print(f"| {name} | {own:.1f} | {own / seconds[0]:.2f} | {peak / 1e9:.2f} |")
    slow = [f"{name} is too slow" for name, own in zip(jobs, seconds, strict=True) if own > limit * seconds[0]]
    return slow + ["too much memory"] * bool(peaks.max() > MOST_BYTES)


def job(path: Path, text: str) -> list[str]:
    path.write_text(text, encoding="utf-8")
    return [*COMMAND, "run", str(path), "--no-report"]


def traffic(folder: Path) -> dict[str, list[str]]:
    text = (EXAMPLES / "i-beam" / "case.toml").read_text(encoding="utf-8")
    text = text.replace("[structure]\n", "[structure]\ndivisions = [160, 8, 4]\n")
    text = text.replace('path = "span"\n', 'path = "span"\nstep = "0.125 m"\n')
    lorries = '\n[cycles]\nkind = "traffic"\nvehicles = "FLM4-long"\n'
    return {"One load": job(folder / "one.toml", text), "FLM4": job(folder / "flm4.toml", text + lorries)}


def long_record(folder: Path) -> dict[str, list[str]]:
    path = folder / "record.csv"
    table = np.column_stack([np.arange(LONG_RECORD) / 100, record(1, LONG_RECORD)[0] / 4])
    np.savetxt(path, table, ["%.2f", "%.5f"], ",", header="time (s),factor", comments="")
    text = (EXAMPLES / "imported" / "case.toml").read_text(encoding="utf-8")
    text = text.replace("../../meshes", (EXAMPLES.parent / "meshes").resolve().as_posix())
    load = text.partition("[loads.")[2].partition("]")[0]
    text += f'\n[cycles]\nkind = "history"\nfile = "record.csv"\nchannels.{load}.column = "factor"\n'
    read = "import pathlib, sys, femfatigue.tables.table as t; t.read_table(pathlib.Path(sys.argv[1])).numbers(1, True)"
    return {
        "Reading the record": [sys.executable, "-c", read, str(path)],
        "Its life": job(folder / "record.toml", text),
    }


class Points:
    """A stress source with three fields at each of some points."""

    cell_count, state_count = POINTS, 3
    fields = np.random.default_rng(1).normal(0, 20, (POINTS, 6, 1, 3))

    def chunk(self, cells: np.ndarray, local: np.ndarray) -> Chunk:
        return Chunk(np.zeros((len(cells), 1, 3)), np.ones((len(cells), 1)), self.fields[cells])


def counters(repeats: int) -> list[str]:
    """pyLife is given each point's longest chord for nothing."""
    samples, law, points = record(3, SAMPLES), rules.Law(3.0), Points()
    outline, ways = Record(samples).outline, []
    for field in DEVIATOR @ points.fields[:, :, 0]:
        corners = (field @ outline).T
        chords = (corners[:, None] - corners).reshape(-1, 5)
        longest = chords[np.linalg.norm(chords, axis=1).argmax()]
        ways.append(longest @ field / np.linalg.norm(longest))

    def counter() -> Counter:
        levels = rules.levels_of(law, *np.ones((3, 1)))
        return Counter(Following(Record(samples), np.eye(3)), rules.LONGEST_CHORD, law, levels)

    def pylife() -> np.ndarray:
        damage = []
        for way in ways:
            detector = FourPointDetector(recorder=LoopValueRecorder()).process(way @ samples)
            spans, left = (
                np.abs(detector.recorder.values_to - detector.recorder.values_from),
                np.diff(detector.residuals),
            )
            damage.append(spans @ spans**2 + np.abs(left**3).sum() / 2)
        return np.cbrt(damage)

    cells, centre = np.arange(POINTS), np.zeros((1, 1, 3))
    jobs: dict[str, Callable[[], np.ndarray]] = {
        "femfatigue": lambda: sample_severity(points, cells, centre, severity=counter())[1][:, 0],
        "femfatigue, one thread": lambda: counter()(points.chunk(cells, centre))[:, 0],
        "pyLife": pylife,
    }
    ranges, seconds = {name: own() for name, own in jobs.items()}, {name: [] for name in jobs}
    for _ in range(repeats):
        for name, own in jobs.items():
            start = time.perf_counter()
            own()
            seconds[name].append(time.perf_counter() - start)
    each = {name: statistics.median(own) / POINTS / SAMPLES for name, own in seconds.items()}
    print("\n| counter | ns for each point and sample | time ratio |\n| --- | --- | --- |")
    for name, own in each.items():
        print(f"| {name} | {1e9 * own:.2f} | {own / each['femfatigue']:.2f} |")
    apart = np.abs(ranges["pyLife"] / ranges["femfatigue"] - 1).max()
    print(f"\nTheir equivalent ranges differ by at most {apart:.1e}.")
    return ["too slow beside pyLife"] * (each["pyLife"] < 2 * each["femfatigue"]) + ["pyLife disagrees"] * bool(
        apart > 1e-3
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--repeats", type=int, default=3)
    repeats = parser.parse_args().repeats
    print("| job | time (s) | time ratio | peak memory (GB) |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        faults = [fault for jobs in (traffic, long_record) for fault in in_turns(jobs(Path(folder)), repeats, 3)]
    faults += counters(repeats)
    for fault in faults:
        print(f"Failed: {fault}.", file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
