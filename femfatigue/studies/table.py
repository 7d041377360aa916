"""A study's one table: `study.csv`, and its short form for the terminal."""

import csv
import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from femfatigue.files.layout import columns, printable, shortened, wrapped
from femfatigue.result.caution import percent
from femfatigue.result.wording import life_text
from femfatigue.studies.parameters import Parameter
from femfatigue.studies.store import TABLE

_FIGURES = {
    "life_p05": ("life", "p05"),
    "life_p50": ("life", "p50"),
    "life_p95": ("life", "p95"),
    "life_mean": ("life", "mean"),
    "life_unit": ("life", "unit"),
    "Q": ("Q",),
    "unit_load": ("unit_load",),
    "Q_error": ("Q_error",),
    "hot_spot_x (m)": ("hot_spots", 0, "position", 0),
    "hot_spot_y (m)": ("hot_spots", 0, "position", 1),
    "hot_spot_z (m)": ("hot_spots", 0, "position", 2),
    "hot_spot_share": ("hot_spots", 0, "share"),
}
_OF_SERVICE = {
    "remaining_p05": ("service", "remaining", "p05"),
    "remaining_years_p05": ("service", "remaining_years", "p05"),
    "failure_probability": ("service", "failure_probability"),
    "reliability_index": ("service", "reliability_index"),
}
_MOST_SHOWN, _MOST_FAULTS = 40, 5


@dataclass(frozen=True, eq=False)
class Row:
    summary: dict[str, Any] | None = None
    file: str = ""
    """The summary's, from the study's folder."""
    error: str = ""

    @property
    def codes(self) -> list[str]:
        return list(dict.fromkeys(warning["code"] for warning in self.summary["warnings"])) if self.summary else []


def as_csv(parameters: Sequence[Parameter], rows: Sequence[Row]) -> bytes:
    found = [dict(_figures(row.summary)) if row.summary else {} for row in rows]
    headings = list(dict.fromkeys([*_FIGURES, *(heading for own in found for heading in own)]))
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(
        map(_cell, ["case", *(own.heading for own in parameters), *headings, "warnings", "error", "summary"])
    )
    for index, (row, figures) in enumerate(zip(rows, found, strict=True)):
        given = [_cell(own.values[index], 12) for own in parameters]
        results = [_cell(figures.get(heading, ""), 3 if heading == "Q_error" else 6) for heading in headings]
        writer.writerow([index + 1, *given, *results, " ".join(row.codes), _cell(row.error), row.file])
    # Without the mark, Excel reads UTF-8 as the machine's own code page.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def as_text(parameters: Sequence[Parameter], rows: Sequence[Row]) -> str:
    units = {row.summary["life"]["unit"] for row in rows if row.summary}
    lines = [["case", *(shortened(own.heading, 40) for own in parameters), "life at 5%", "at 50%", "error of Q"]]
    for index, row in enumerate(rows[:_MOST_SHOWN]):
        figures = ["failed", "", ""]
        if row.summary:
            life, unit = row.summary["life"], f" {row.summary['life']['unit']}" * (len(units) > 1)
            figures = [life_text(life["p05"]) + unit, life_text(life["p50"]), percent(row.summary["Q_error"])]
        lines.append([str(index + 1), *(shortened(own.text(index), 28) for own in parameters), *figures])
    risks = [dict(_figures(row.summary)).get("failure_probability") if row.summary else None for row in rows]
    if any(risk is not None for risk in risks):
        for line, risk in zip(
            lines, ["risk in service", *("" if own is None else f"{own:.3g}" for own in risks)], strict=False
        ):
            line.append(risk)
    title = f"Lives in {units.pop()}" if len(units) == 1 else "Lives"
    more = f"\n  and {len(rows) - _MOST_SHOWN:,} more, in {TABLE}" * (len(rows) > _MOST_SHOWN)
    return "\n\n".join([f"{title}\n{columns(lines, 0)}{more}", *map(wrapped, _remarks(rows))])


def _remarks(rows: Sequence[Row]) -> Iterator[str]:
    """Each kind of warning once, in the words of its first case; then the faults."""
    warned: dict[str, tuple[str, list[int]]] = {}
    failed: dict[str, list[int]] = {}
    for number, row in enumerate(rows, 1):
        for warning in row.summary["warnings"] if row.summary else ():
            warned.setdefault(warning["code"], (warning["message"], []))[1].append(number)
        if row.error:
            failed.setdefault(row.error, []).append(number)
    for code, (message, numbers) in warned.items():
        which = f" In case {numbers[0]}:" * (len(set(numbers)) > 1)
        yield f"Warning ({code}) in {_cases(sorted(set(numbers)))}.{which} {message}"
    for error, numbers in list(failed.items())[:_MOST_FAULTS]:
        yield f"Error in {_cases(numbers)}: {error}"
    if len(failed) > _MOST_FAULTS:
        yield f"The other errors are in {TABLE}."


def _cases(numbers: list[int]) -> str:
    if len(numbers) > 8:
        return f"{len(numbers):,} cases"
    return f"case{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}"


def _figures(summary: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for heading, path in (_FIGURES | _OF_SERVICE).items():
        value: Any = summary
        try:
            for part in path:
                value = value[part]
        except LookupError:
            continue
        yield heading, value
    for entry in summary["life"]["quantiles"]:
        yield f"life_at_{entry['probability']:g}", entry["life"]


def _cell(value: float | str | None, digits: int = 6) -> str:
    """None is a figure without bound. A spreadsheet would run text that starts like a formula."""
    if not isinstance(value, str):
        return "inf" if value is None else f"{value + 0.0:.{digits}g}"
    text = printable(value)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
