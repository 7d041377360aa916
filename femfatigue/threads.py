"""Share array work among the cores. NumPy and SciPy let go of the interpreter's lock while they compute."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import TypeVar

from threadpoolctl import ThreadpoolController

from femfatigue.machine import core_count

Task = TypeVar("Task")
Done = TypeVar("Done")


def in_threads(work: Callable[[Task], Done], tasks: Iterable[Task]) -> Iterator[Done]:
    """The results in order. Only a few tasks run ahead of the caller, so their results do not pile up."""
    waiting, cores = deque[Future[Done]](), core_count()
    pool = ThreadPoolExecutor(cores)
    try:
        with one_blas_thread():
            for task in tasks:
                waiting.append(pool.submit(work, task))
                if len(waiting) > 2 * cores:
                    yield waiting.popleft().result()
            while waiting:
                yield waiting.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """NumPy's own threads spin when idle, on the cores that ours or MKL's need."""
    with _libraries().limit(limits=1):
        yield


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController().select(internal_api=["openblas", "blis", "flexiblas"])
