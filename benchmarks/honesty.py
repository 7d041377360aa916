"""How the error estimate compares with the true error, on solids with exact answers. Takes about two minutes."""

import tempfile
import warnings
from itertools import product
from pathlib import Path

import numpy as np

import femfatigue
from femfatigue.validation.solids import PLATE, TORSION, TUBE, integral_from

KINDS = "tet4", "wedge6", "hex8", "tet10", "wedge15", "hex20", "hex27"
# Each with its finenesses, and the relative error of its reference's stresses.
PROBLEMS = (TUBE, (1, 2, 4, 8), 1e-6), (PLATE, (2, 4, 8), 3e-4), (TORSION, (1, 2, 4), 1e-5)


def ratios(kind: str, folder: Path) -> list[float]:
    found = []
    for (solid, finenesses, doubt), exponent in product(PROBLEMS, (4.5, 20)):
        for fineness in finenesses:
            summary = femfatigue.run(solid.case(folder, kind, fineness, exponent)).summary
            assert solid.integral is not None
            error = abs(integral_from(summary, exponent) / solid.integral(exponent) - 1)
            found += [summary["Q_error"] / error] * (error > 2 * doubt * exponent)
    return found


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    print("| element | runs | least `Q_error` / true error | median |\n" + "| --- " * 4 + "|")
    with tempfile.TemporaryDirectory() as name:
        for kind in KINDS:
            own = ratios(kind, Path(name))
            print(f"| {kind} | {len(own)} | {min(own):.2f} | {np.median(own):.1f} |", flush=True)
