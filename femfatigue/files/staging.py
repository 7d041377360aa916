"""Replace a folder's results all together, or not at all."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from femfatigue.errors import InputError

SUMMARY = "summary.json"
# An earlier run's file is removed even if this run writes none of that name: it would pass for this run's.
_OURS = (
    "survival.csv",
    "fields.vtu",
    "report.html",
    "failure_density.png",
    "fitted_curve.png",
    "positions.pvd",
    "positions/position-[0-9][0-9][0-9][0-9].vtu",
)


def require_writable(folder: Path) -> None:
    """Find out before the work whether its results can be kept. Leaves nothing behind."""
    with _reporting(folder):
        nearest = next(path for path in (folder.absolute(), *folder.absolute().parents) if path.exists())
        if not nearest.is_dir():
            raise InputError(f"{folder}: results cannot go there, since {nearest} is a file. Name a folder with --out.")
        with tempfile.TemporaryDirectory(prefix=".femfatigue-", dir=nearest):
            pass


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """A hidden folder to write results into. They move into `folder` if the block ends without an error.

    The summary is the first to leave and the last to arrive, so where there is one, the files beside it are its own.
    """
    with _reporting(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".femfatigue-", dir=folder, ignore_cleanup_errors=True) as hidden:
            new, old = Path(hidden, "new"), Path(hidden, "old")
            new.mkdir()
            yield new
            leaving = [path for pattern in (SUMMARY, *_OURS) for path in folder.glob(pattern) if path.is_file()]
            arriving = [path for pattern in (*_OURS, SUMMARY) for path in new.glob(pattern)]
            _move_all(
                [(path, old / path.relative_to(folder)) for path in leaving]
                + [(path, folder / path.relative_to(new)) for path in arriving]
            )
    with suppress(OSError):
        (folder / "positions").rmdir()  # Only if it is empty.


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    done = []
    try:
        for source, target in moves:
            target.parent.mkdir(exist_ok=True, parents=True)
            source.replace(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.replace(source)
        raise


@contextmanager
def _reporting(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{folder}: results cannot be written there ({error.strerror or error}). Earlier ones are untouched. "
            "Close what has them open, free some space, or name another folder with --out."
        ) from None
