"""The short result that the terminal shows. It is plain ASCII, which every console and log can hold."""

import math
import textwrap
from typing import Any

import numpy as np

from femfatigue.result.assessment import Assessment

_WIDTH = 100
_WHY = {
    True: "Why they differ: finite elements see the web crushed under the load; cartiaux puts the web's shear in the "
    "flanges too; Laplace expands cartiaux about two hot points.",
    False: "Why they differ: cartiaux puts the web's shear in the flanges too; Laplace expands cartiaux about two hot "
    "points.",
}


def result_table(assessment: Assessment) -> str:
    summary = assessment.result.summary
    warnings = [_wrapped(f"Warning ({warning['code']}): {warning['message']}") for warning in summary["warnings"]]
    blocks = _lives(assessment, summary["life"]), _where(assessment, summary), _comparison(assessment, summary)
    return "\n\n".join([*blocks, *warnings])


def _lives(assessment: Assessment, life: dict[str, Any]) -> str:
    lives = {0.05: life["p05"], 0.5: life["p50"], 0.95: life["p95"]}
    lives |= {asked["probability"]: asked["life"] for asked in life["quantiles"]}
    rows = [(f"{100 * p:.10g}%", _life(cycles)) for p, cycles in sorted(lives.items())]
    title = f"Life under passages of {abs(assessment.case.load.force):.4g} MN"
    return f"{title}\n" + _columns([("failure probability", life["unit"]), *rows, ("mean life", _life(life["mean"]))])


def _where(assessment: Assessment, summary: dict[str, Any]) -> str:
    shares = ", ".join(f"{name} {share:.0%}" for name, share in summary["regions"].items())
    mesh, severity = assessment.solution.mesh, assessment.result.severity
    # Of the peak's mirror images, name the first.
    x, y, z = mesh.points[np.argmax(severity >= severity.max() * (1 - 1e-6))].round(9) + 0.0
    peak = summary["max_severity"] * abs(assessment.case.load.force)
    return (
        f"Where the first crack starts: {shares}\n"
        f"Peak stress: {peak:.4g} MPa, near x = {x:.4g} m, y = {y:.4g} m, z = {z:.4g} m"
    )


def _comparison(assessment: Assessment, summary: dict[str, Any]) -> str:
    case, comparison, size = assessment.case, summary["comparison"], summary["size"]
    model, footprint = case.structure.model, case.load.footprint[0]
    spread = f"over {footprint:.4g} m" if footprint else "point load"
    loads = {"thin-wall": spread, "cartiaux": "point load", "laplace": "point load"}
    entries = {f"{model}, {spread}": summary["log10_Q"]}
    for name, load in loads.items():
        if name in comparison:
            entries.setdefault(f"{name.replace('laplace', 'Laplace')}, {load}", comparison[name]["log10_Q"])

    rows = [("stresses", "Q", "Q ratio", "life ratio")]
    for name, log_q in entries.items():
        ratio = log_q - summary["log10_Q"]
        rows.append((name, _power(log_q), _power(ratio), _power(-ratio / case.fatigue.weibull_modulus)))
    work = f" on {size['elements']:,} elements and {size['positions']:,} positions" if "positions" in size else ""
    lines = [f"Q for {summary['unit_load']}, with an estimated error of {100 * summary['Q_error']:.2g}%{work}"]
    lines.append(_columns(rows))
    if "laplace" in comparison:
        lines.append(f"Laplace gives {comparison['laplace']['ratio']:.3g} times the Q of cartiaux.")
    lines += map(_wrapped, [_WHY[model == "finite-element"]] * (len(entries) > 1) + comparison.get("notes", []))
    return "\n".join(lines)


def _life(cycles: float | None) -> str:
    if cycles is None:
        return "unbounded"
    return f"{float(f'{cycles:.4g}'):,.0f}" if 1000 <= cycles < 1e12 else f"{cycles:.4g}"


def _power(exponent: float) -> str:
    """10 to this power, even beyond a float's range."""
    if abs(exponent) < 300:
        return f"{10**exponent:#.4g}".removesuffix(".")
    return f"{10 ** (exponent % 1):.3f}e{math.floor(exponent):+}"


def _columns(rows: list[Any]) -> str:
    first, *others = (max(map(len, column)) for column in zip(*rows, strict=True))
    return "\n".join("  " + "   ".join([row[0].ljust(first), *map(str.rjust, row[1:], others)]) for row in rows)


def _wrapped(text: str) -> str:
    return textwrap.fill(text, _WIDTH, subsequent_indent="  ")
