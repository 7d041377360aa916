"""What the machine has to give: cores and memory."""

import ctypes
import os
import sys
from pathlib import Path

import psutil

_CONTAINER_LIMITS = Path("/sys/fs/cgroup/memory.max"), Path("/sys/fs/cgroup/memory/memory.limit_in_bytes")
_ALLOCATOR = {-1: 128 << 20, -2: 16 << 20, -3: 32 << 20}
"""M_TRIM_THRESHOLD, M_TOP_PAD and M_MMAP_THRESHOLD."""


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


def reuse_freed_memory() -> None:
    """glibc gives a freed array back to the system, and the next one pays for each page again.

    This holds for the whole process, so the command and its workers ask for it, and the library does not.
    """
    if sys.platform == "linux" and (set_option := getattr(ctypes.CDLL(None), "mallopt", None)):
        for option, size in _ALLOCATOR.items():
            set_option(option, size)
