"""A study's folder of results: a summary for each finished case, by which it resumes, and its table and plots."""

import json
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from femfatigue.errors import InputError
from femfatigue.result.summary import FORMAT

TABLE = "study.csv"
PLOTS = "life-by-*.png"


def summary_name(digest: str) -> str:
    return f"cases/{digest}.json"


def stored(folder: Path, digest: str) -> dict[str, Any] | None:
    """None for a case that is yet to run, or whose file is damaged."""
    try:
        summary = json.loads((folder / summary_name(digest)).read_bytes())
    except (OSError, ValueError):
        return None
    is_whole = isinstance(summary, dict) and {"life", "Q_error", "hot_spots", "warnings"} <= summary.keys()
    return summary if is_whole and summary.get("format") == FORMAT else None


def store(folder: Path, digest: str, summary: Mapping[str, Any]) -> None:
    _replace(folder / summary_name(digest), (json.dumps(summary, indent=2) + "\n").encode())


def write_results(folder: Path, table: bytes, plots: Mapping[str, bytes]) -> None:
    """An earlier study's plots go, since they would pass for this one's."""
    _replace(folder / TABLE, table)
    for name, picture in plots.items():
        _replace(folder / name, picture)
    for path in folder.glob(PLOTS):
        if path.name not in plots:
            with suppress(OSError):
                path.unlink()


def _replace(path: Path, contents: bytes) -> None:
    """All at once, so that a study that is killed leaves no half of a file."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".femfatigue-", dir=path.parent, ignore_cleanup_errors=True) as hidden:
            (new := Path(hidden, path.name)).write_bytes(contents)
            new.replace(path)
    except OSError as error:
        raise InputError(
            f"{path}: it cannot be written ({error.strerror or error}). Close what has it open, or free some space, "
            "and run the study again: finished cases are kept."
        ) from None
