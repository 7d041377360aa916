"""Send groups of cases to a Dask cluster, and hear of each case as soon as it is done."""

import json
import math
import pickle
import queue
import time
import uuid
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any

from femfatigue.errors import InputError, SolveError
from femfatigue.studies.members import Member
from femfatigue.studies.work import Outcome, Parcel
from femfatigue.version import __version__

_LOST = "The connection to the Dask scheduler was lost. Finished cases are kept: run the study again to go on."
_KILLED = "Each worker that took this case died. It may need more memory than they have: try femfatigue run on it."


def outcomes(client: Any, groups: list[list[Member]], idle: Callable[[], None]) -> Iterator[tuple[str, Outcome]]:
    """Each case's digest and outcome, once. `idle` is called every second while the cluster has no worker."""
    news, topic = queue.SimpleQueue[Any](), f"femfatigue-{uuid.uuid4().hex}"
    client.subscribe_topic(topic, lambda event: news.put(event[1]))
    waiting, running, told = deque(groups), dict[Any, list[Member]](), set[str]()

    def fresh(found: list[tuple[str, Outcome]]) -> Iterator[tuple[str, Outcome]]:
        for digest, outcome in found:
            if digest not in told:
                told.add(digest)
                yield digest, outcome

    solvable: set[Member] = set()
    threads, asked = 0, -math.inf
    while waiting or running:
        if time.monotonic() > asked + 1:
            threads, asked = _thread_count(client), time.monotonic()
        if not threads:
            idle()
        # Each parcel holds a mesh, so only a few more are sent than can run.
        while waiting and len(running) <= 2 * threads:
            group = waiting.popleft()
            try:
                future = _submit(client, Parcel.of(group), topic)
            except InputError as error:
                yield from fresh([(member.digest, {"error": str(error)}) for member in group])
            else:
                running[future] = group
                future.add_done_callback(news.put)
        try:
            item = news.get(timeout=1) if running else None
        except queue.Empty:
            continue
        if isinstance(item, str):
            yield from fresh([json.loads(item)])
        elif item is not None:
            group = running.pop(item)
            left = [member for member in group if member.digest not in told]
            # A task starts with its first case alone. If none was done, that one is to blame, or the structure is.
            suspects = 0 if len(left) < len(group) else 1 if group[0] in solvable else len(group)
            found, again = _ended(item, left, suspects)
            solvable.update(again)
            waiting.extend([again] if again else [])
            yield from fresh(found)


def _thread_count(client: Any) -> int:
    try:
        if client.status == "running":
            return sum(client.nthreads().values())
    except OSError:
        pass
    raise SolveError(_LOST)


def _submit(client: Any, parcel: Parcel, topic: str) -> Any:
    # Pickled by value, so that the scheduler needs no femfatigue, and a worker without it can say so.
    def task(pickled: bytes, topic: str, version: str) -> list[str] | str:
        import contextlib
        import json
        import pickle

        from distributed import get_worker

        worker, lines = get_worker(), []
        key = worker.get_current_task()
        try:
            from femfatigue.version import __version__ as own

            if own != version:
                return f"the worker {worker.address} has femfatigue {own}"
            from femfatigue.machine import reuse_freed_memory
            from femfatigue.studies.work import Stopped, work
        except ImportError as error:
            return f"the worker {worker.address} cannot load femfatigue ({error})"

        def tell(digest: str, outcome: dict[str, object]) -> None:
            lines.append(line := json.dumps([digest, outcome]))
            worker.log_event(topic, line)

        def heed(activity: str, fraction: float | None) -> None:
            state = getattr(worker.state.tasks.get(key), "state", None)
            if state == "cancelled" or worker.status.name in ("closing", "closed"):
                raise Stopped

        reuse_freed_memory()
        with contextlib.suppress(Stopped):
            work(pickle.loads(pickled), tell, heed)
        return lines

    with warnings.catch_warnings():
        # Data that is scattered instead would be lost with the worker that holds it.
        warnings.filterwarnings("ignore", "Sending large graph")
        return client.submit(task, pickle.dumps(parcel), topic, __version__, key=f"femfatigue-{uuid.uuid4().hex}")


def _ended(future: Any, left: list[Member], suspects: int) -> tuple[list[tuple[str, Outcome]], list[Member]]:
    """The outcomes of a task that has ended, and the cases to send again. So many fail if it killed its workers."""
    from concurrent.futures import CancelledError

    from distributed import KilledWorker

    try:
        lines = future.result()
    except KilledWorker:
        return [(member.digest, {"error": _KILLED}) for member in left[:suspects]], left[suspects:]
    except CancelledError:
        raise SolveError(_LOST) from None
    except Exception as error:
        message = f"The worker failed ({type(error).__name__}: {error}). Check its disk and its packages."
        return [(member.digest, {"error": message}) for member in left], []
    finally:
        future.release()
    if isinstance(lines, str):
        raise InputError(f"--scheduler: {lines}. Install femfatigue {__version__} on every worker.")
    found = [json.loads(line) for line in lines]
    return found, [member for member in left if member.digest not in dict(found)]
