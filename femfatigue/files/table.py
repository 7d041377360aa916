"""The short result that the terminal shows."""

import math
from typing import Any

from femfatigue.files.layout import columns, printable, wrapped
from femfatigue.files.service_text import fit_lines, loading_lines, service_lines
from femfatigue.result.assessment import Assessment
from femfatigue.result.caution import percent
from femfatigue.result.wording import length_unit, life_text, life_title, load_text, position_text

_MOST_REGIONS, _MOST_SPOTS = 6, 4
_WHY = {
    "finite-element": "finite elements see the web crushed under the load",
    "cartiaux": "cartiaux puts the web's shear in the flanges too",
    "laplace": "Laplace expands cartiaux about two hot points",
}


def result_table(assessment: Assessment) -> str:
    summary = assessment.result.summary
    warnings = [wrapped(f"Warning ({warning['code']}): {warning['message']}") for warning in summary["warnings"]]
    blocks = [block(assessment, summary) for block in (_lives, _where, _loads_and_probes)]
    blocks[1:1] = loading_lines(assessment.case, summary), service_lines(summary)
    checks = (
        _error(assessment, summary),
        _comparison(assessment, summary),
        _study(summary["convergence"]) if "convergence" in summary else "",
    )
    return "\n\n".join(filter(None, [*blocks, "\n".join(filter(None, checks)), *warnings]))


def _lives(assessment: Assessment, summary: dict[str, Any]) -> str:
    life, case = summary["life"], assessment.case
    errors = life.get("standard_error", {})
    lives = {p: (life[key], errors.get(key)) for key, p in (("p05", 0.05), ("p50", 0.5), ("p95", 0.95))}
    lives |= {asked["probability"]: (asked["life"], asked.get("standard_error")) for asked in life["quantiles"]}
    rows = [("failure probability", life["unit"], "standard error")]
    for p, (cycles, error) in sorted(lives.items()):
        rows.append((f"{100 * p:.10g}%", life_text(cycles), f"{100 * error / cycles:.2g}%" if error and cycles else ""))
    rows.append(("mean life", life_text(life["mean"]), ""))

    load, title = load_text(case, assessment.load), life_title(case, assessment.load)
    lines = [printable(title), columns([row if errors else row[:2] for row in rows])]
    if limits := life.get("intervals"):
        spans = (f"{life_text(low)} to {life_text(high)}" for low, high in limits.values())
        lines.append(
            wrapped("The tests place the life at 5% from {}, and at 50% from {} (95% confidence).".format(*spans))
        )
    lines.append(
        f"Miner's rule at the hottest point alone would give {life_text(summary['hottest_point_life']['p05'])} at 5%."
    )
    if ratio := summary.get("equivalent_load_ratio"):
        lines.append(f"Equivalent constant load over the mean: {ratio['p05']:.4g} at 5%, {ratio['p50']:.4g} at 50%")
    for table in summary.get("tables", []):
        used = ", ".join(f"{use} from {heading!r}" for use, heading in table["columns"].items())
        scaled = f". Their mean of {table['mean']:.4g} is scaled to {load}" if "mean" in table else ""
        lines.append(wrapped(f"Read {table['rows']:,} rows of {table['file']}: {used}{scaled}"))
    lines += filter(None, [fit_lines(summary)])
    flaws = max(summary["populations"], key=lambda entry: entry["share"])
    if "tail_probability" in flaws:
        tail = (
            f"The structure is as large as {life_text(flaws['specimens'])} specimens, so its life at 5% rests on the "
            f"scatter's tail: by then its hottest point would fail a specimen with a probability of "
            f"{flaws['tail_probability']:.2g}."
        )
        lines += [wrapped(tail)] * (flaws["tail_probability"] < 0.01 and flaws["specimens"] > 5)
    return "\n".join(lines)


def _where(assessment: Assessment, summary: dict[str, Any]) -> str:
    lines, (unit, size) = [], _length_unit(assessment)
    shares = sorted(summary["regions"].items(), key=lambda region: -round(region[1], 3))
    if shares := [f"{name} {share:.0%}" for name, share in shares if 0.005 <= share < 1 - 1e-9][:_MOST_REGIONS]:
        lines.append(wrapped(f"Where the first crack starts: {', '.join(shares)}"))
    if len(summary["populations"]) > 1:
        lines.append(
            wrapped("From which flaws: " + ", ".join(f"{p['name']} {p['share']:.0%}" for p in summary["populations"]))
        )
    counted = "max_range" in summary
    rows = [(f"hot spot: x, y, z ({unit})", "share of failures", "largest range (MPa)" if counted else "stress (MPa)")]
    for spot in summary["hot_spots"][:_MOST_SPOTS]:
        position = position_text(spot["position"], size)
        stress = spot["largest_range"] if counted else spot["severity"] * assessment.load
        rows.append((position, f"{spot['share']:.0%}", f"{stress:.4g}"))
    lines += [columns(rows)] * (len(rows) > 1)
    if counted:
        lines.append(f"Largest stress range: {summary['max_range']:.4g} MPa")
    elif "max_severity" in summary:
        lines.append(f"Peak stress: {summary['max_severity'] * assessment.load:.4g} MPa")
    if volume := summary.get("effective_volume"):
        whole = summary["size"]["volume"] * assessment.case.structure.copies
        lines.append(f"Effective volume: {volume / size**3:.4g} {unit}^3 of {whole / size**3:.4g}")
    return "\n".join(lines)


def _loads_and_probes(assessment: Assessment, summary: dict[str, Any]) -> str:
    unit, size = _length_unit(assessment)
    loads, probes = (
        [("load", f"on an area of ({unit}^2)", "resultant (kN)")],
        [("probe", "Von Mises (MPa)", f"displacement ({unit})")],
    )
    steps = []
    for name, load in summary.get("loads", {}).items():
        if "result_step" in load:
            stored = f"stored step {load['result_step']} of {load['steps']}, at time {load['time']:g}"
            steps += [wrapped(f"The load {name} is {stored}.")] * (load["steps"] > 1)
            continue
        loads.append(
            (printable(name), f"{load['area'] / size**2:.5g}" if "area" in load else "", _vector(load["force"], 1e-3))
        )
    for name, probe in summary.get("probes", {}).items():
        probes.append((printable(name), f"{probe['von_mises']:.4g}", _vector(probe.get("displacement", []), size)))
    return "\n\n".join([*steps, *(columns(rows) for rows in (loads, probes) if len(rows) > 1)])


def _error(assessment: Assessment, summary: dict[str, Any]) -> str:
    size, error = summary["size"], _percent(summary["Q_error"])
    what = "The hazard"
    if "log10_Q" in summary:
        what = f"Q = {_power(summary['log10_Q'])}, {'for ' * (not assessment.case.is_imported)}{summary['unit_load']},"
    if assessment.case.is_imported:
        return wrapped(
            f"{what} has a quadrature error of {error}. The error of the other solver's mesh is not known here."
        )
    work = " and ".join(
        f"{size[key]:,} {key}" for key in ("elements", "positions") if key in size and "unknowns" in size
    )
    line = f"{what} has an estimated error of {error}{f' on {work}' if work else ''}"
    if any(warning["code"] == "singular" for warning in summary["warnings"]):
        return f"{line}\nThat estimate does not hold at a singularity: see the warning."
    if "log10_Q" in summary and summary["Q_error"] >= 1e-3 and (modulus := assessment.case.fatigue[0].weibull_modulus):
        line += f"\nIn the life, that is an error of {percent((1 + summary['Q_error']) ** (1 / modulus) - 1)}."
    return line


def _study(study: dict[str, Any]) -> str:
    levels = [(f"{level['elements']:,} elements", level) for level in study["levels"]]
    if "extrapolated" in study:
        order = f", order {study['order']:.1f}" if "order" in study else ""
        levels.append((f"extrapolated{order}", study["extrapolated"]))
    table = columns(
        [
            ("study", "life at 5%", "life ratio"),
            *((name, life_text(own["p05"]), f"{own['life_ratio']:.4f}") for name, own in levels),
        ]
    )
    return table if "extrapolated" in study else f"{table}\nThe study shows no limit."


def _comparison(assessment: Assessment, summary: dict[str, Any]) -> str:
    case, comparison = assessment.case, summary.get("comparison", {})
    if "thin-wall" not in comparison:
        return "\n".join(map(wrapped, comparison.get("notes", [])))
    model, footprint, own = case.structure.model, case.vehicle.footprint[0], summary.get("log10_Q")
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
    lines = [columns(rows)] * (len(entries) > 1)
    if laplace:
        lines.append(f"Laplace gives {laplace['ratio']:.3g} times the Q of cartiaux.")
    if len(entries) > 1:
        reasons = [why for name, why in _WHY.items() if name == model or name in comparison]
        lines.append(wrapped(f"Why they differ: {'; '.join(reasons)}."))
    return "\n".join([*lines, *map(wrapped, comparison.get("notes", []))])


def _length_unit(assessment: Assessment) -> tuple[str, float]:
    return length_unit(assessment.case.structure.unit or (1e-3 if assessment.case.structure.cad else 1))


def _percent(error: float) -> str:
    return "under 0.001%" if error < 1e-5 else percent(error)


def _vector(values: list[float], unit: float) -> str:
    noise = max(1e-5 * max(map(abs, values), default=0), 1e-14)
    return ", ".join(f"{value / unit if abs(value) > noise else 0:.4g}" for value in values)


def _power(exponent: float) -> str:
    """10 to this power, even beyond a float's range."""
    if abs(exponent) < 300:
        return f"{10**exponent:#.4g}".removesuffix(".")
    return f"{10 ** (exponent % 1):.3f}e{math.floor(exponent):+}"
