"""A fit, as the terminal shows it."""

import math
from pathlib import Path

from femfatigue.case.tests_table import Tests
from femfatigue.files.layout import columns, printable, wrapped
from femfatigue.fitting.fit import PROBABILITY, Fit


def fit_text(tests: Tests, plot: Path | None) -> str:
    warnings = [wrapped(f"Warning ({code}): {message}") for code, message in tests.warnings]
    picture = f"The plot is in {printable(str(plot))}" if plot else "To see the tests and the curve, add --plot fit.png"
    return "\n\n".join([_estimates(tests.fit), _reading(tests), _lines_to_paste(tests), *warnings, picture])


def _estimates(fit: Fit) -> str:
    run_outs = fit.sample.specimens - fit.sample.failures
    title = (
        f"{fit.shape.name.capitalize()}-Basquin fit to {fit.sample.specimens:,} specimens with {run_outs or 'no'} "
        f"run-out{'s' * (run_outs != 1)}, at stress ranges of {fit.tested[0]:.4g} to {fit.tested[1]:.4g} MPa"
    )
    rows = [("", "estimate", "95% interval")]
    for (key, limits), value in zip(fit.intervals.items(), (fit.slope, fit.scatter, fit.strength), strict=True):
        interval = " to ".join(f"{limit:.4g}" if math.isfinite(limit) else "no bound" for limit in limits)
        rows.append((f"{key} (MPa)" if key == "strength" else key, f"{value:.5g}", interval))
    strength = "The strength is the stress range at which 5% of specimens fail within 2e6 cycles."
    if not fit.tested[0] <= fit.strength <= fit.tested[1]:
        strength += " It lies outside the tested ranges, on the line's extension."
    return "\n".join([wrapped(title), columns(rows), wrapped(strength), f"Log-likelihood: {fit.log_likelihood:.3f}"])


def _reading(tests: Tests) -> str:
    headings, read_as = dict(tests.read.columns), tests.specimens.read_as
    lines = [wrapped(f"Read {tests.read.rows:,} rows of {tests.read.file}")]
    for use in headings | read_as:
        source = f' from "{headings[use]}"' if use in headings else ""
        how = f": {read_as[use]}" if use in read_as else ""
        lines.append(wrapped(f"  {use.replace('_', '-')}{source}{how}").replace("\n", "\n  "))
    return "\n".join(lines)


def _lines_to_paste(tests: Tests) -> str:
    fit = tests.fit
    advice = (
        "For a case, paste these under [fatigue], with your specimen_size. Or name this file there as tests, which "
        "also gives an interval on the life."
    )
    lines = (
        f'strength = "{fit.strength:.6g} MPa"',
        "cycles = 2e6",
        f"probability = {PROBABILITY}",
        f"slope = {fit.slope:.6g}",
        f"{fit.shape.key} = {fit.scatter:.6g}",
    )
    return "\n  ".join([wrapped(advice).replace("\n  ", "\n"), *lines])
