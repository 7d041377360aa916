"""Progress of a run, on standard error and only on a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Progress = Callable[[str, float | None], None]
"""Takes what is being done and the fraction of it that is finished, if that is known."""


def silent(activity: str, fraction: float | None) -> None:
    """Show nothing."""


@contextmanager
def progress_bar(wanted: bool) -> Iterator[Progress]:
    """A bar that follows the current activity and vanishes at the end."""
    if not (wanted and sys.stderr is not None and sys.stderr.isatty()):
        yield silent
        return

    import rich.console
    import rich.progress

    columns = rich.progress.SpinnerColumn(), "{task.description}", rich.progress.BarColumn()
    with rich.progress.Progress(*columns, console=rich.console.Console(stderr=True), transient=True) as bar:

        def show(activity: str, fraction: float | None) -> None:
            if not bar.tasks or bar.tasks[0].description != activity:
                for task in bar.task_ids:
                    bar.remove_task(task)
                bar.add_task(activity, total=None if fraction is None else 1)
            bar.update(bar.task_ids[0], completed=fraction)

        yield show
