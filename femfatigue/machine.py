"""What the machine has to give: cores and memory."""

import os
from pathlib import Path

import psutil

_CONTAINER_LIMITS = Path("/sys/fs/cgroup/memory.max"), Path("/sys/fs/cgroup/memory/memory.limit_in_bytes")


def core_count() -> int:
    """Threads to start: one for each usable core, but at most 8, since each holds a chunk of stresses.

    OMP_NUM_THREADS lowers it, as it does the solver's. Batch systems and Dask set that.
    """
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    wanted = os.environ.get("OMP_NUM_THREADS", "").strip()
    return min(usable, 8, int(wanted) or 8 if wanted.isdecimal() else 8)


def available_memory() -> int:
    """Bytes that a run can take without swapping, or without passing a container's limit."""
    available = int(psutil.virtual_memory().available)
    for path in _CONTAINER_LIMITS:
        try:
            available = min(available, int(path.read_text()))
        except (OSError, ValueError):
            continue  # There is no such container, or its limit is "max".
    return available
