"""A result as HTML for a notebook: it has no script, and refers to nothing outside itself."""

import base64
from collections.abc import Sequence
from html import escape
from typing import Any

from femfatigue.arrays import Floats
from femfatigue.case.schema import Case
from femfatigue.mesh.solid import Mesh
from femfatigue.result.caution import percent
from femfatigue.result.sketch import sketch
from femfatigue.result.wording import length_unit, life_text, life_title, position_text

_MOST_SPOTS = 4


def result_html(summary: dict[str, Any], case: Case, load: float, mesh: Mesh, density: Floats) -> str:
    """`load` is the loads over the unit load, and `density` is at each node of each cell."""
    spots = summary["hot_spots"][:_MOST_SPOTS]
    parts = [
        f"<h4>{_text(life_title(case, load))}</h4>",
        *map(_warning, summary["warnings"]),
        _lives(summary["life"]),
        *(f"<p>{_text(line)}</p>" for line in (*_risks(summary), *_trust(summary, case))),
    ]
    if spots:
        picture = base64.b64encode(sketch(mesh, density, [spot["position"] for spot in spots])).decode()
        parts += [
            _hot_spots(spots, load, mesh.unit),
            f'<img src="data:image/png;base64,{picture}" width="560" style="max-width:100%;margin-top:1em" '
            'alt="The failure density, with the hot spots numbered">',
        ]
    # The classes keep MathJax from reading a name with dollar signs as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore" style="max-width:48em">{"".join(parts)}</div>'


def _warning(warning: dict[str, str]) -> str:
    return (
        '<p style="border-left:4px solid #d97706;padding-left:0.6em">'
        f"<b>Warning ({_text(warning['code'])}):</b> {_text(warning['message'])}</p>"
    )


def _lives(life: dict[str, Any]) -> str:
    lives = {0.05: life["p05"], 0.5: life["p50"], 0.95: life["p95"]}
    lives |= {asked["probability"]: asked["life"] for asked in life["quantiles"]}
    rows = [(f"{100 * probability:.10g}%", life_text(own)) for probability, own in sorted(lives.items())]
    return _table(("probability of a crack", f"life ({life['unit']})"), [*rows, ("mean life", life_text(life["mean"]))])


def _risks(summary: dict[str, Any]) -> list[str]:
    service, unit, lines = summary.get("service", {}), summary["life"]["unit"], []
    if service.get("survived") and "remaining" in service:
        lines.append(
            f"With no crack after {life_text(service['survived'])} {unit}, the remaining life at 5% is "
            f"{life_text(service['remaining']['p05'])}."
        )
    if "failure_probability" in service:
        index = service.get("reliability_index")
        lines.append(
            f"The probability of a crack within {service['years']:g} years is {service['failure_probability']:.3g}"
            + ("." if index is None else f", a reliability index of {index:.2f}.")
        )
    return lines


def _trust(summary: dict[str, Any], case: Case) -> list[str]:
    error = "under 0.001%" if summary["Q_error"] < 1e-5 else percent(summary["Q_error"])
    lines = [
        f"The hazard has a quadrature error of {error}. The error of the other solver's mesh is not known here."
        if case.is_imported
        else f"The estimated numerical error of the hazard is {error}."
    ]
    if any(warning["code"] == "singular" for warning in summary["warnings"]):
        lines[0] += " That estimate does not hold at a singularity: see the warning."
    if limits := summary["life"].get("intervals"):
        lines.append(
            "The tests place the life at 5% from {} to {} (95% confidence).".format(*map(life_text, limits["p05"]))
        )
    if summary["life"]["p05"] and (sampling := summary["life"].get("standard_error", {}).get("p05")):
        error = percent(sampling / summary["life"]["p05"])
        lines.append(f"Sampling the loads leaves a standard error of {error} in the life at 5%.")
    return lines


def _hot_spots(spots: list[dict[str, Any]], load: float, mesh_unit: float) -> str:
    (name, unit), counted = length_unit(mesh_unit), "largest_range" in spots[0]
    rows = [
        (
            str(rank),
            position_text(spot["position"], unit),
            f"{spot['share']:.0%}",
            f"{spot['largest_range'] if counted else spot['severity'] * load:.4g}",
        )
        for rank, spot in enumerate(spots, 1)
    ]
    stress = "largest range (MPa)" if counted else "stress (MPa)"
    return _table(("hot spot", f"x, y, z ({name})", "share of failures", stress), rows)


def _table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    def row(tag: str, cells: Sequence[str]) -> str:
        opening = f'<{tag} style="text-align:right;padding:0.2em 0.7em">'
        return f"<tr>{''.join(f'{opening}{_text(cell)}</{tag}>' for cell in cells)}</tr>"

    return (
        f"<table><thead>{row('th', headings)}</thead><tbody>{''.join(row('td', own) for own in rows)}</tbody></table>"
    )


def _text(words: str) -> str:
    return escape(words.encode(errors="replace").decode())
