"""Put the report together. The templates escape all text, and the page's policy allows no request."""

import base64
import hashlib
from functools import cache
from importlib import resources
from pathlib import Path
from typing import Any

import matplotlib.style
from jinja2 import Environment, FunctionLoader, StrictUndefined
from markupsafe import Markup

from femfatigue.case.fingerprints import shown_name
from femfatigue.files.layout import printable
from femfatigue.files.report import charts, findings, numbers
from femfatigue.files.report.drawing import STYLE
from femfatigue.files.report.inputs import Inputs
from femfatigue.files.report.marks import marks_of
from femfatigue.files.report.scene import fields_of, scene_of
from femfatigue.files.report.sn_field import sn_chart
from femfatigue.result.assessment import Assessment
from femfatigue.result.demand import demand_of
from femfatigue.result.gauge import Gauge
from femfatigue.result.provenance import Provenance
from femfatigue.result.sensitivity import NARROWINGS, SIZES, sensitivity_of
from femfatigue.version import __version__


def write_report(path: Path, assessment: Assessment, provenance: Provenance) -> None:
    case, summary, stressed = assessment.case, assessment.result.summary, assessment.result._stressed
    lengths = numbers.Lengths(stressed.findings.mesh.unit, stressed.findings.mesh.extent)
    shares = dict(enumerate(own["share"] for own in summary["populations"]))
    leading, cracks = findings.ranked(shares, 1)[0], summary["life"]["p05"] is not None
    style, script = _source("report.css"), _source("surface.js") + _source("viewer.js")
    with matplotlib.style.context(STYLE):
        drawn = {
            **_structure(assessment, lengths, cracks),
            **_life_charts(assessment, summary),
            "sn_fields": _sn_fields(assessment, summary["life"]["p05"]),
            "moves": _moves(assessment, lengths.of_specimens, leading),
        }
    modulus = Gauge(stressed.findings.integrals).modulus if summary["life"]["p05"] else 1
    page = (
        _templates()
        .get_template("report.html")
        .render(
            drawn,
            case=case,
            summary=summary,
            load=assessment.load,
            cracks=cracks,
            leading=leading,
            life_error=findings.life_error(summary["Q_error"], modulus),
            show=numbers.Figures(summary, lengths),
            lengths=lengths,
            inputs=Inputs(case, lengths, provenance).tables(),
            provenance=provenance,
            version=__version__,
            style=Markup(style),
            script=Markup(script),
            policy=f"default-src 'none'; img-src data:; style-src {_digest(style)}; script-src {_digest(script)}; "
            "base-uri 'none'; form-action 'none'",
        )
    )
    path.write_bytes(page.encode())


def _structure(assessment: Assessment, lengths: numbers.Lengths, cracks: bool) -> dict[str, Any]:
    mesh, is_beam = assessment.result._stressed.findings.mesh, bool(assessment.case.structure.shape)
    fields = fields_of(assessment, mesh, lengths, cracks)
    marks, key = marks_of(assessment.case, mesh, assessment.result.summary["hot_spots"] if cracks else [])
    side = charts.side_chart(mesh, fields[0].shade) if is_beam and cracks else None
    return {"scene": scene_of(mesh, fields, marks, is_beam), "key": key, "side": side}


def _life_charts(assessment: Assessment, summary: dict[str, Any]) -> dict[str, str | None]:
    has_life, by_year = summary["life"]["p05"], summary.get("service", {}).get("by_year")
    return {
        "survival": has_life and charts.survival_chart(assessment.life, summary),
        "tail": has_life and charts.tail_chart(assessment.life, summary),
        "risk": by_year and charts.service_chart(by_year),
    }


def _sn_fields(assessment: Assessment, short_life: float | None) -> list[dict[str, Any]]:
    stressed, found = assessment.result._stressed, []
    for part, damaging in zip(stressed.findings.integrals, stressed.nodes.damaging, strict=True):
        demand = demand_of(part, damaging, assessment.ranges.get("largest_range"), short_life or 1e9)
        chart = sn_chart(part.population, demand, bool(short_life))
        found.append({"chart": chart, "demand": demand, "table": part.population.table})
    return found


def _moves(assessment: Assessment, lengths: numbers.Lengths, leading: int) -> dict[str, Any] | None:
    """The axes give the values of the population with the most failures."""
    case, table = assessment.case, assessment.case.fatigue[leading]
    if (found := sensitivity_of(case, assessment.result._stressed, assessment.life)) is None:
        return None
    power, unit = 2 if table.specimen_size.is_area else 3, case.cycles.life_unit
    sizes = SIZES * table.specimen_size.value / lengths.size**power
    label = f"specimen size ({lengths.unit}{'²³'[power - 2]})"
    moves: dict[str, Any] = {"lives": found, "size": charts.sensitivity_chart(sizes, found.to_size, label, unit, True)}
    if found.to_scatter is None:
        return moves | {"scatter": None}
    name = "Weibull modulus" if table.weibull_modulus else "standard deviation of log₁₀ life"
    values = table.weibull_modulus * NARROWINGS if table.weibull_modulus else (table.log10_std or 0) / NARROWINGS
    chart, own = charts.sensitivity_chart(values, found.to_scatter, name, unit, False), len(values) // 2
    worse = min(own - 1, own + 1, key=found.to_scatter[:, 0].__getitem__)
    example = {"own": values[own], "worse": values[worse], "life": found.to_scatter[worse, 0]}
    return moves | {"scatter": chart, "name": name, **example}


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=FunctionLoader(_source),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_tamed,
    )
    templates.globals |= {"numbers": numbers, "findings": findings, "shown_name": shown_name}
    return templates


def _tamed(value: object) -> object:
    """Control characters in a name could reverse or hide the figures beside it."""
    if not isinstance(value, str) or isinstance(value, Markup) or value.isprintable():
        return value
    return numbers.SPACE.join(map(printable, value.split(numbers.SPACE)))


def _source(name: str) -> str:
    return (resources.files(__package__) / "templates" / name).read_text(encoding="utf-8")


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
