"""Call compiled libraries in another process, since a damaged file can make them print, crash or never return."""

import atexit
import contextlib
import faulthandler
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from femfatigue.errors import InputError
from femfatigue.formats.contents import Contents

_Result = TypeVar("_Result")
_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_LEAST_SECONDS = 30
_BYTES_PER_SECOND = 1_000_000


class WorkerError(Exception):
    """The call failed other than by an InputError. The message is a phrase that says how."""


class OutOfTimeError(WorkerError):
    pass


class Worker:
    """A process that starts at the first call, and again after a crash."""

    def __init__(self) -> None:
        self._process: Any = None
        self._lock = threading.Lock()

    def call(self, function: Callable[[], _Result], seconds: float) -> _Result:
        """The function and its result must be picklable."""
        with self._lock:
            started = time.monotonic()
            try:
                result: _Result | Exception = self._exchange(function, seconds)
            except (EOFError, OSError, pickle.UnpicklingError):
                self.close()
                if time.monotonic() - started >= seconds:
                    raise OutOfTimeError(f"no end after {seconds:.0f} s") from None
                raise WorkerError("the library crashed or ran out of memory") from None
            except BaseException:
                self.close()
                raise
        if isinstance(result, Exception):
            raise result
        return result

    def close(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            with contextlib.suppress(OSError), process:
                process.kill()

    def _exchange(self, function: Callable[[], object], seconds: float) -> Any:
        if self._process is None or self._process.poll() is not None:
            self.close()
            command = [sys.executable, "-P", "-c", _START, *map(str, sys.path)]
            pipe = subprocess.PIPE
            self._process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
        pickle.dump((function, seconds), self._process.stdin, pickle.HIGHEST_PROTOCOL)
        self._process.stdin.flush()
        return pickle.load(self._process.stdout)


def serve() -> None:
    """The worker's side. It ends when its input does, so it cannot outlive the program."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    while True:
        function, seconds = pickle.load(sys.stdin.buffer)
        # Unlike a Python thread or signal handler, this timer fires while compiled code holds the interpreter.
        faulthandler.dump_traceback_later(seconds, exit=True)
        pickle.dump(_outcome(function), answers, pickle.HIGHEST_PROTOCOL)
        faulthandler.cancel_dump_traceback_later()
        answers.flush()


def _outcome(function: Callable[[], object]) -> object:
    try:
        return function()
    except (InputError, WorkerError) as error:
        return error
    except Exception as error:
        return WorkerError(f"{type(error).__name__}: {' '.join(str(error).split()):.160}")


_reader = Worker()
atexit.register(_reader.close)
if sys.platform != "win32":
    os.register_at_fork(after_in_child=partial(Worker.__init__, _reader))


def read_in_worker(read: Callable[[Path], Contents], path: Path, sort: str, lazy: bool = True) -> Contents:
    """`sort` is such as "a MED file". If the fields are `lazy`, they go back to the file, and so to the worker too."""
    seconds = _LEAST_SECONDS + path.stat().st_size / _BYTES_PER_SECOND
    contents = _guarded(read, sort, seconds, path.absolute())
    if not lazy:
        return contents
    fields = {
        name: replace(field, read=partial(_guarded, field.read, sort, seconds))
        for name, field in contents.fields.items()
    }
    return replace(contents, fields=fields)


def _guarded(function: Callable[[Any], _Result], sort: str, seconds: float, argument: object) -> _Result:
    try:
        return _reader.call(partial(function, argument), seconds)
    except WorkerError as error:
        raise InputError(f"is damaged, or is not {sort} ({error}). Export it again.") from None
