"""Redraw every plot and Table 1 of Cartiaux et al. (arXiv:2303.14504), with finite elements beside the theory.

    python examples/paper/redraw.py [FOLDER]

The plots follow the paper's captions. The values that those leave open are the constants at the top of each module.
"""

import sys
import tomllib
from pathlib import Path

import beam_plots
import specimen_plots

import femfatigue

HERE = Path(__file__).parent
EXPONENTS = 4.5, 6, 10


def beam(model: str, exponent: float = 4.5, divisions: list[int] | None = None) -> femfatigue.Result:
    """The paper's beam: under its point load for its own stresses, and otherwise with the load over 1 m."""
    case = tomllib.loads((HERE.parent / "i-beam" / "case.toml").read_text(encoding="utf-8"))
    case["structure"] |= {"model": model} | ({"divisions": divisions} if divisions else {})
    case["fatigue"]["weibull_modulus"] = exponent / 3
    if model == "cartiaux":
        del case["loads"]["vehicle"]["footprint"]
    return femfatigue.run(case, progress=True)


def table_1(laplace: dict[float, dict[str, float]]) -> str:
    lines = [
        "| k | Laplace / exact | support's share | web's share there | web's share in the span |",
        "| --- " * 5 + "|",
    ]
    for k, row in laplace.items():
        figures = (f"{row[key]:.4f}" for key in ("ratio", "support_share", "support_web_share", "span_web_share"))
        lines.append(f"| {k:g} | {' | '.join(figures)} |")
    return "\n".join(lines) + "\n"


def main(folder: Path) -> None:
    field = femfatigue.SNField.basquin(strength=200, cycles=2e6, probability=0.05, slope=3, weibull_modulus=1.5)
    paper, thin_wall = (beam(model, divisions=[200, 40, 1]) for model in ("cartiaux", "thin-wall"))
    solid = beam("finite-element")
    laplace = {k: beam("cartiaux", k).summary["comparison"]["laplace"] for k in EXPONENTS}
    figures = {
        "sn-tests": specimen_plots.virtual_tests(field),
        "variable-sequence": specimen_plots.variable_sequence(field),
        "severity": beam_plots.severity(paper, thin_wall, solid),
        "constant-loads": beam_plots.constant_loads(paper, solid),
        "random-loads": beam_plots.random_loads(paper, solid),
        "equivalent-load": beam_plots.equivalent_load(paper, solid),
        "failure-density": beam_plots.failure_density(paper, thin_wall, solid),
        "hot-points": beam_plots.hot_points(paper, laplace),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, figure in figures.items():
        figure.savefig(folder / f"{name}.png", dpi=100)
    (folder / "table-1.md").write_text(table_1(laplace), encoding="utf-8")
    print(f"{table_1(laplace)}\n{len(figures)} plots and this table are in {folder}")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else HERE / "paper-results")
