"""How far the default mesh and step are from converged, on beams of many proportions. Takes about 10 minutes.

Each is solved again with elements half as long, a section twice as fine and 2.3 times the positions.
"""

import math
import tomllib
from dataclasses import replace
from pathlib import Path

from femfatigue.case.reader import read_case
from femfatigue.mesh.selection import Selector
from femfatigue.mesh.sizing import GradedGrid
from femfatigue.progress import silent
from femfatigue.result.integral import integrate, log_q
from femfatigue.result.populations import populations_of
from femfatigue.result.solving.beam_refinement import refine_beam, solid_beam_of
from femfatigue.stresses.passage import Passage

EXAMPLE = Path(__file__).parent.parent / "examples" / "i-beam" / "case.toml"
KEYS = "length", "height", "flange_width", "flange_thickness", "web_thickness"
# The dimensions and the footprint in mm, then k.
BEAMS = [
    ((20000, 1315, 650, 60, 12), (1000, 12), 4.5),
    ((20000, 1315, 650, 60, 12), (2000, 12), 4.5),
    ((8000, 1315, 650, 60, 12), (1000, 12), 10),
    ((8000, 1315, 650, 60, 12), (250, 12), 4.5),
    ((8000, 2000, 500, 30, 14), (500, 14), 4.5),
    ((3000, 300, 150, 10.7, 7.1), (200, 7.1), 4.5),
    ((8000, 300, 150, 10.7, 7.1), (500, 100), 6),
    ((2000, 300, 300, 19, 11), (400, 11), 4.5),
    ((2000, 300, 300, 19, 11), (400, 300), 4.5),
    ((4000, 500, 300, 80, 50), (500, 50), 8),
    ((6000, 600, 200, 20, 10), (6000, 10), 4.5),
]


def row(dimensions: tuple[float, ...], footprint: tuple[float, float], exponent: float) -> str:
    tables = tomllib.loads(EXAMPLE.read_text(encoding="utf-8"))
    tables["structure"] |= {key: f"{value} mm" for key, value in zip(KEYS, dimensions, strict=True)}
    tables["loads"]["vehicle"]["footprint"] = [f"{value} mm" for value in footprint]
    tables["fatigue"]["weibull_modulus"] = exponent / 3
    case = read_case(tables)
    default = refine_beam(case, silent)
    assert isinstance(default.grid, GradedGrid)

    beam = default.grid.beam
    grid = replace(default.grid, size=default.grid.size / 2, fineness=2 * default.grid.fineness)
    positions = Passage(beam.length, int(2.3 * default.passage.count), case.vehicle.footprint[0] / 2).positions()
    source = solid_beam_of(case).solve(grid.mesh(), positions)
    error = math.expm1(
        log_q(default.integrals) - log_q(integrate(source, Selector(source.mesh), populations_of(case), 0.002))
    )

    sizes = [" × ".join(map(str, values)) for values in (dimensions, footprint)]
    figures = f"{error:+.2%}", f"{default.error:.2%}", f"{default.corner_change:+.1%}"
    return "| " + " | ".join([*sizes, str(exponent), *figures]) + " |"


if __name__ == "__main__":
    print("| L × h × b × e × f (mm) | footprint (mm) | k | Q against finer | `Q_error` | sharper corner |")
    print("| --- " * 6 + "|")
    for arguments in BEAMS:
        print(row(*arguments), flush=True)
