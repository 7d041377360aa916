"""`femfatigue view`: open a folder of results in a window, or say why that cannot be done here."""

import json
import os
import sys
from functools import partial
from pathlib import Path

from femfatigue.errors import InputError
from femfatigue.files import window
from femfatigue.files.scene import Caption, caption_of
from femfatigue.files.staging import SUMMARY
from femfatigue.formats.worker import OutOfTimeError, Worker, WorkerError
from femfatigue.text import read_text

_FIELDS = "fields.vtu"
_MOST_BYTES = 100_000_000
_READING_SECONDS, _OPENING_SECONDS, _VIEWING_SECONDS = 600, 60, 4e6
_RUN_AGAIN = "Write the results again with: femfatigue run CASE.toml"


def view(path: Path) -> None:
    """Returns when the window is closed. VTK works in another process, since without OpenGL it crashes its own."""
    folder = _results_at(path)
    caption = _caption(folder)
    if sys.platform not in ("win32", "darwin") and not os.environ.get("DISPLAY"):
        raise _no_window(folder, "there is no display here (DISPLAY is not set)")
    worker = Worker()
    try:
        try:
            worker.call(partial(window.load, (folder / _FIELDS).absolute(), caption), _READING_SECONDS)
        except (InputError, WorkerError) as error:
            raise InputError(f"{folder / _FIELDS}: cannot be shown ({error}). {_RUN_AGAIN}") from None
        try:
            lacking = worker.call(window.draw, _OPENING_SECONDS)
        except OutOfTimeError:
            lacking = f"the display drew nothing within {_OPENING_SECONDS} s"
        except WorkerError as error:
            lacking = f"{window.NO_OPENGL} ({error})"
        if lacking:
            raise _no_window(folder, lacking)
        try:
            worker.call(window.interact, _VIEWING_SECONDS)
        except WorkerError as error:
            raise _no_window(folder, f"it was lost ({error})") from None
    finally:
        worker.close()


def _results_at(path: Path) -> Path:
    """The folder itself, or the one that a file of results is in."""
    folder = path.parent if path.name in (SUMMARY, _FIELDS, "report.html") else path
    try:
        if not (missing := [name for name in (SUMMARY, _FIELDS) if not (folder / name).is_file()]):
            return folder
        cause = f"holds no {missing[0]}" if folder.is_dir() else "is a file" if folder.exists() else "does not exist"
        nearby = [*sorted(folder.glob(f"*/{_FIELDS}")), folder.parent / f"{folder.stem}-results" / _FIELDS]
        guess = next((f" Did you mean {file.parent}?" for file in nearby if file.is_file()), "")
    except OSError as error:
        raise InputError(f"{folder}: cannot be read ({error.strerror}). Check the path and its permissions.") from None
    raise InputError(f"{folder}: {cause}. Give the folder of results that femfatigue run CASE.toml writes.{guess}")


def _caption(folder: Path) -> Caption:
    try:
        return caption_of(json.loads(read_text(folder / SUMMARY, _MOST_BYTES)))
    except InputError as error:
        raise InputError(f"{folder / SUMMARY}: {error}") from None
    except (ValueError, LookupError, TypeError, OverflowError, RecursionError):
        raise InputError(f"{folder / SUMMARY}: is damaged, or is not femfatigue's. {_RUN_AGAIN}") from None


def _no_window(folder: Path, cause: str) -> InputError:
    report = folder / "report.html"
    page = f"open {report}" if report.is_file() else "run the case without --no-report and open its report.html"
    return InputError(
        f"cannot show a window: {cause}. Instead, {page} in a browser, "
        f"or open {folder / _FIELDS} in ParaView on a machine with a screen."
    )
