"""Print each figure as it is computed."""

from femfatigue.errors import SolveError
from femfatigue.validation.problems import PROBLEMS

_ROW = "{:<35} {:>13} {:>13} {:>8} {:>8}  {:<4}  {}"


def validate() -> None:
    print(_ROW.format("problem", "computed", "known", "off by", "allowed", "", "known from"), flush=True)
    outcomes = []
    for problem in PROBLEMS:
        for figure in problem():
            outcomes.append(figure.holds)
            numbers = (
                f"{figure.computed:.7g}",
                f"{figure.known:.8g}",
                f"{figure.error:+.3%}",
                f"{100 * figure.tolerance:g}%",
            )
            print(_ROW.format(figure.name, *numbers, "ok" if figure.holds else "FAIL", figure.source), flush=True)
    if not all(outcomes):
        raise SolveError(
            f"{outcomes.count(False)} of {len(outcomes)} figures are off, so do not trust this installation. "
            "Install it again in a new virtual environment."
        )
    print(f"All {len(outcomes)} figures hold.")
