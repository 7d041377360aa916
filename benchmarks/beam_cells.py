"""The paper's I-beam as hexahedra, for the peers. It shares no code with femfatigue. Units are m, MN and MPa."""

import json
import sys
from collections.abc import Callable

import numpy as np

LENGTH, HEIGHT, WIDTH, FLANGE, WEB = 20, 1.315, 0.65, 0.06, 0.012
YOUNG, POISSON = 210e3, 0.3
LAME, SHEAR = YOUNG * POISSON / (1 + POISSON) / (1 - 2 * POISSON), YOUNG / 2 / (1 + POISSON)
EXPONENT = 4.5
USAGE = "ALONG UP ACROSS FOOTPRINT STEP"


def boxes(along: int, up: int, across: int) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's lowest corner and its size, both (cells, 3)."""
    xs = np.linspace(0, LENGTH, along + 1)
    ys = np.array([-HEIGHT / 2, *np.linspace(FLANGE - HEIGHT / 2, HEIGHT / 2 - FLANGE, up + 1), HEIGHT / 2])
    zs = np.array([*np.linspace(-WIDTH / 2, -WEB / 2, across + 1), *np.linspace(WEB / 2, WIDTH / 2, across + 1)])
    i, j, k = np.indices((along, up + 2, 2 * across + 1)).reshape(3, -1)
    in_steel = (j == 0) | (j == up + 1) | (k == across)
    low, high = (np.column_stack([xs[i + n], ys[j + n], zs[k + n]])[in_steel] for n in (0, 1))
    return low, high - low


def joined(low: np.ndarray, size: np.ndarray, in_a_cell: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The nodes and each cell's, from their places in the unit cube."""
    places = (low[:, None] + size[:, None] * in_a_cell).round(9) + 0.0
    nodes, cells = np.unique(places.reshape(-1, 3), axis=0, return_inverse=True)
    return nodes, cells.reshape(len(low), -1)


def answer(peer: Callable[[list[int], float, np.ndarray], float]) -> None:
    """Run a peer on the command line's divisions, footprint and step, and print its integral of s^4.5 as JSON."""
    if len(sys.argv) != 6:
        sys.exit(f"Give {USAGE}, with the last two in m. The footprint is as wide as the web.")
    centres = np.linspace(0, LENGTH, round(LENGTH / float(sys.argv[5])) + 1)
    print(json.dumps({"integral": float(peer(list(map(int, sys.argv[1:4])), float(sys.argv[4]), centres))}))
