"""The short result that the terminal shows. Its own words are ASCII, which every console and log can hold."""

import math
import textwrap
from typing import Any

import numpy as np

from femfatigue.result.assessment import Assessment

_WIDTH = 100
_TITLES = {
    "constant": "Life under passages of {}",
    "blocks": "Life under blocks of multiples of {}",
    "random": "Life under random loads with a mean of {}",
}
_WHY = {
    "finite-element": "finite elements see the web crushed under the load",
    "cartiaux": "cartiaux puts the web's shear in the flanges too",
    "laplace": "Laplace expands cartiaux about two hot points",
}


def result_table(assessment: Assessment) -> str:
    summary = assessment.result.summary
    warnings = [_wrapped(f"Warning ({warning['code']}): {warning['message']}") for warning in summary["warnings"]]
    blocks = _lives(assessment, summary), _where(assessment, summary), _comparison(assessment, summary)
    return "\n\n".join([*blocks, *warnings])


def _lives(assessment: Assessment, summary: dict[str, Any]) -> str:
    life, case = summary["life"], assessment.case
    errors = life.get("standard_error", {})
    lives = {p: (life[key], errors.get(key)) for key, p in (("p05", 0.05), ("p50", 0.5), ("p95", 0.95))}
    lives |= {asked["probability"]: (asked["life"], asked.get("standard_error")) for asked in life["quantiles"]}
    rows = [("failure probability", life["unit"], "standard error")]
    for p, (cycles, error) in sorted(lives.items()):
        rows.append((f"{100 * p:.10g}%", _life(cycles), f"{100 * error / cycles:.2g}%" if error and cycles else ""))
    rows.append(("mean life", _life(life["mean"]), ""))

    title = _TITLES[case.cycles.kind].format(f"{abs(case.load.force):.4g} MN")
    lines = [title, _columns([row if errors else row[:2] for row in rows])]
    if ratio := summary.get("equivalent_load_ratio"):
        lines.append(f"Equivalent constant load over the mean: {ratio['p05']:.4g} at 5%, {ratio['p50']:.4g} at 50%")
    for table in summary.get("tables", []):
        columns = ", ".join(f"{use} from {heading!r}" for use, heading in table["columns"].items())
        lines.append(f"Read {table['rows']:,} rows of {table['file']}: {columns}")
    flaws = max(summary["populations"], key=lambda entry: entry["share"])
    if "tail_probability" in flaws:
        tail = (
            f"The structure is as large as {_life(flaws['specimens'])} specimens, so its life at 5% rests on the "
            f"scatter's tail: by then its hottest point would fail a specimen with a probability of "
            f"{flaws['tail_probability']:.2g}."
        )
        lines += [_wrapped(tail)] * (flaws["tail_probability"] < 0.01)
    return "\n".join(lines)


def _where(assessment: Assessment, summary: dict[str, Any]) -> str:
    lines = ["Where the first crack starts: " + ", ".join(f"{k} {v:.0%}" for k, v in summary["regions"].items())]
    if len(summary["populations"]) > 1:
        lines.append("From which flaws: " + ", ".join(f"{p['name']} {p['share']:.0%}" for p in summary["populations"]))
    severity, force = assessment.result.severity, abs(assessment.case.load.force)
    # Of the peak's mirror images, name the first.
    x, y, z = assessment.result.points[np.argmax(severity >= severity.max() * (1 - 1e-6))].round(9) + 0.0
    peak = f"Peak stress under {force:.4g} MN: {summary['max_severity'] * force:.4g} MPa"
    return "\n".join([*lines, f"{peak}, near x = {x:.4g} m, y = {y:.4g} m, z = {z:.4g} m"])


def _comparison(assessment: Assessment, summary: dict[str, Any]) -> str:
    case, comparison, size = assessment.case, summary["comparison"], summary["size"]
    model, footprint, own = case.structure.model, case.load.footprint[0], summary.get("log10_Q")
    spread = f"over {footprint:.4g} m" if footprint else "point load"
    entries: dict[str, tuple[Any, float]] = {f"{model}, {spread}": (own, 0.0)}
    for name, load in ("thin-wall", spread), ("cartiaux", "point load"):
        if found := comparison.get(name):
            entries.setdefault(f"{name}, {load}", (found.get("log10_Q"), math.log10(found["life_ratio"])))
    if laplace := comparison.get("laplace"):
        entries["Laplace, point load"] = (
            laplace["log10_Q"],
            (own - laplace["log10_Q"]) / case.fatigue[0].weibull_modulus,
        )

    rows = [["stresses", *["Q", "Q ratio"] * (own is not None), "life ratio"]]
    for name, (log_q, log_life) in entries.items():
        rows.append([name, *map(_power, [log_life] if own is None else [log_q, log_q - own, log_life])])
    work = f" on {size['elements']:,} elements and {size['positions']:,} positions" if "positions" in size else ""
    what = "The hazard" if own is None else f"Q, for {summary['unit_load']},"
    lines = [f"{what} has an estimated error of {100 * summary['Q_error']:.2g}%{work}", _columns(rows)]
    if laplace:
        lines.append(f"Laplace gives {laplace['ratio']:.3g} times the Q of cartiaux.")
    if len(entries) > 1:
        reasons = [why for name, why in _WHY.items() if name == model or name in comparison]
        lines.append(_wrapped(f"Why they differ: {'; '.join(reasons)}."))
    return "\n".join([*lines, *map(_wrapped, comparison.get("notes", []))])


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
    return "\n".join(
        "  " + "   ".join([row[0].ljust(first), *map(str.rjust, row[1:], others)]).rstrip() for row in rows
    )


def _wrapped(text: str) -> str:
    return textwrap.fill(text, _WIDTH, subsequent_indent="  ")
