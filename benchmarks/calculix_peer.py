"""The paper's I-beam in CalculiX: C3D20, a static step for each position, and the stresses at the Gauss points."""

import os
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from beam_cells import EXPONENT, HEIGHT, LENGTH, POISSON, WEB, YOUNG, answer, boxes, joined

_RING = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
_SIDES = (_RING + np.roll(_RING, -1, axis=0)) / 2
_LAYERS = (_RING, 0), (_RING, 1), (_SIDES, 0), (_SIDES, 1), (_RING, 0.5)
C3D20 = np.vstack([np.column_stack([ring, np.full(4, height)]) for ring, height in _LAYERS])


def deck(low: np.ndarray, size: np.ndarray, footprint: float, centres: np.ndarray) -> Iterator[str]:
    nodes, cells = joined(low, size, C3D20)
    yield "*NODE"
    yield from (f"{number}, {x:.10g}, {y:.10g}, {z:.10g}" for number, (x, y, z) in enumerate(nodes, 1))
    yield "*ELEMENT, TYPE=C3D20, ELSET=beam"
    for number, cell in enumerate(cells + 1, 1):
        yield "".join(f"{item}, " for item in (number, *cell[:10]))
        yield ", ".join(map(str, cell[10:]))
    yield f"*MATERIAL, NAME=steel\n*ELASTIC\n{YOUNG}, {POISSON}\n*SOLID SECTION, ELSET=beam, MATERIAL=steel"
    yield "*BOUNDARY\n1, 1, 1"
    yield from (f"{node + 1}, 2, 3" for node in np.flatnonzero(np.isin(nodes[:, 0], [0, LENGTH])))
    x, _, z = (low + size / 2).T
    on_road = np.isclose(low[:, 1] + size[:, 1], HEIGHT / 2) & np.isclose(z, 0)
    for centre in centres:
        yield "*STEP\n*STATIC\n*DLOAD, OP=NEW"
        under = np.flatnonzero(on_road & (np.abs(x - centre) < footprint / 2))
        yield from (f"{cell + 1}, P5, {1 / (footprint * WEB):.10g}" for cell in under)
        yield "*EL PRINT, ELSET=beam\nS\n*END STEP"


def integral(divisions: list[int], footprint: float, centres: np.ndarray) -> float:
    low, size = boxes(*divisions)
    squared = np.zeros(27 * len(low))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "beam.inp").write_text("\n".join(deck(low, size, footprint, centres)) + "\n")
        threads = {"OMP_NUM_THREADS": str(os.cpu_count())}
        subprocess.run(["ccx", "beam"], cwd=folder, env=os.environ | threads, stdout=subprocess.DEVNULL, check=True)
        with Path(folder, "beam.dat").open() as printed:
            rows = (line for line in printed if line.lstrip()[:1].isdigit())
            for _ in centres:
                normal, shear = np.hsplit(np.loadtxt(rows, usecols=range(2, 8), max_rows=len(squared)), 2)
                squared = np.maximum(squared, 4.5 * normal.var(axis=1) + 3 * (shear**2).sum(axis=1))
    line = np.polynomial.legendre.leggauss(3)[1] / 2
    return size.prod(axis=1) @ squared.reshape(-1, 27) ** (EXPONENT / 2) @ np.kron(line, np.kron(line, line))


if __name__ == "__main__":
    answer(integral)
