"""The probabilistic fatigue life of structures. Public is what `__all__` lists, and nothing else."""

from importlib import import_module
from typing import TYPE_CHECKING

from femfatigue.errors import InputError, SolveError
from femfatigue.version import __version__

if TYPE_CHECKING:
    from femfatigue.job import run, simulate
    from femfatigue.result.result import Result
    from femfatigue.result.simulation import Simulation
    from femfatigue.weakest_link.specimen import SNField

__all__ = ["InputError", "Result", "SNField", "Simulation", "SolveError", "__version__", "run", "simulate"]

# These bring in NumPy and SciPy, so they are imported on first use and the command's help stays instant.
_HOMES = {
    "Result": "result.result",
    "SNField": "weakest_link.specimen",
    "Simulation": "result.simulation",
    "run": "job",
    "simulate": "job",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'femfatigue' has no attribute {name!r}")
    return getattr(import_module(f"femfatigue.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
