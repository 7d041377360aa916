"""Write the examples' simulated tables: `python examples/make_data.py`."""

from pathlib import Path

import numpy as np
from scipy.signal import lfilter

from femfatigue import SNField

HERE = Path(__file__).parent


def record(path: Path) -> None:
    """A minute at 50 Hz: a resonance of 4 Hz on a slow swell."""
    time = np.arange(3000) / 50
    poles = [1, -1.9 * np.cos(2 * np.pi * 4 / 50), 0.95**2]
    waves = lfilter([1], poles, np.random.default_rng(0).normal(size=len(time)))
    strain = 200 + 120 * np.sin(2 * np.pi * time / 20) + 90 * waves / waves.std()
    header = "time (s),gauge 1 (um/m)"
    np.savetxt(path, np.column_stack([time, strain]), ["%.2f", "%.1f"], ",", header=header, comments="")


def tests(path: Path) -> None:
    """Five specimens at each of four levels, stopped at 1e7 cycles."""
    field = SNField.basquin(strength=300, cycles=2e6, probability=0.05, slope=5, weibull_modulus=2)
    rows = [
        f"{amplitude},{min(life, 1e7):.0f},{'failure' if life < 1e7 else 'run-out'}\n"
        for amplitude in (150, 180, 220, 270)
        for life in field.sample_lives(2 * amplitude, 5, seed=amplitude)
    ]
    path.write_text("stress amplitude (MPa),cycles,outcome\n" + "".join(rows), encoding="utf-8")


if __name__ == "__main__":
    record(HERE / "gauge" / "record.csv")
    tests(HERE / "fitted" / "tests.csv")
