"""A client of the user's Dask cluster, or of one on this machine."""

import asyncio
import logging
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib.util import find_spec
from typing import Any

from femfatigue.errors import InputError, SolveError
from femfatigue.machine import available_memory, core_count

_PATIENCE = 5
"""Seconds for a scheduler to answer."""
_FOR_EACH_WORKER = 4e9
_LOOPBACK = "127.0.0.1"


def require_dask() -> None:
    if not find_spec("distributed"):
        raise InputError('a study runs on Dask, which is not installed. Run pip install "femfatigue[dask]".')


@contextmanager
def connected(address: str | None, workers: int | None, tasks: int) -> Iterator[Any]:
    """With no `address`, a local cluster has so many `workers`, or as many as the tasks and the machine allow."""
    import distributed

    with ExitStack() as stack:
        stack.enter_context(_quiet())
        if address is None:
            count = min(tasks, workers or max(1, min(core_count(), int(available_memory() / _FOR_EACH_WORKER))))
            client = distributed.Client(stack.enter_context(_local(count, tasks > 1)), set_as_default=False)
        else:
            client = _reached(address)
        try:
            yield client
        finally:
            with suppress(Exception):  # The scheduler may be gone, and the results are safe by now.
                client.close(timeout=_PATIENCE)


def _reached(address: str) -> Any:
    import distributed

    try:
        if not address.strip():
            raise ValueError("the address is empty")
        # A client waits for ever on a port that accepts it and says nothing, so the scheduler is asked its name first.
        if asyncio.run(asyncio.wait_for(_identity(address), _PATIENCE)).get("type") != "Scheduler":
            raise OSError
        return distributed.Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, TimeoutError):
        cause = f"no Dask scheduler answers there within {_PATIENCE} s. Check that dask scheduler runs, and the address"
    except Exception as error:  # Dask refuses odd addresses and odd peers with errors of many kinds.
        cause = f"Dask cannot use it ({str(error) or type(error).__name__:.200}). Write it as tcp://HOST:PORT"
    raise InputError(f"--scheduler {address}: {cause}; or leave it out to run on this machine.")


async def _identity(address: str) -> Any:
    import distributed

    async with distributed.rpc(address, connection_args=distributed.Security().get_connection_args("client")) as peer:
        return await peer.identity()


@contextmanager
def _local(count: int, apart: bool) -> Iterator[Any]:
    """Workers that run `apart` are processes, so that one structure cannot bring down the others. They start slowly."""
    import dask
    import distributed

    threads = max(1, core_count() // count)
    environment = {f"{name}_NUM_THREADS": threads for name in ("OMP", "MKL", "OPENBLAS")}
    settings = {
        "distributed.nanny.pre-spawn-environ": environment,
        "distributed.scheduler.http.routes": [],
        "distributed.worker.http.routes": [],
        "distributed.worker.profile.enabled": False,
        "distributed.admin.system-monitor.gil.enabled": False,
        "distributed.scheduler.worker-ttl": None,
    }
    before = dict(os.environ)
    try:
        with dask.config.set(settings):
            try:
                with _deaf():
                    cluster = distributed.LocalCluster(
                        n_workers=count,
                        threads_per_worker=1,
                        processes=apart,
                        protocol="tcp",
                        host=_LOOPBACK,
                        dashboard_address=f"{_LOOPBACK}:0",
                        scheduler_kwargs={"dashboard": False},
                        memory_limit=0,
                        silence_logs=logging.CRITICAL,
                    )
            except (OSError, RuntimeError) as error:
                raise SolveError(f"Dask cannot start on this machine ({error}). Try fewer --workers.") from None
            try:
                yield cluster
            finally:
                with suppress(Exception):  # A worker that is still solving is killed, which Dask reports as a fault.
                    cluster.close()
    finally:
        os.environ.clear()
        os.environ.update(before)


@contextmanager
def _deaf() -> Iterator[None]:
    """Processes that start here ignore Ctrl+C. Each would print a traceback, and the cluster stops them anyway."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs a traceback for each fault that we put into words."""
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client", "tornado", "asyncio")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
