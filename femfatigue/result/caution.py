"""A reason not to trust a result."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

UNCONVERGED = 0.05


@dataclass(frozen=True)
class Caution:
    code: str
    message: str


def issue(cautions: Sequence[Mapping[str, str]]) -> None:
    """Raise a summary's warnings in Python, at the line that called the public function."""
    for caution in cautions:
        warnings.warn(f"{caution['code']}: {caution['message']}", stacklevel=3)


def percent(fraction: float) -> str:
    return f"{100 * fraction:.2g}%" if fraction < 0.995 else f"a factor of {float(f'{1 + fraction:.2g}'):,.9g}"
