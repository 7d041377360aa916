"""Time a whole process. For Linux and macOS."""

import os
import shlex
import subprocess
import sys
import time
from pathlib import Path


def timed(command: list[str], folder: Path | None = None, **environment: str) -> tuple[float, float, str]:
    """The seconds, the peak bytes, and what it printed."""
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=folder, env=os.environ | environment) as job:
        assert job.stdout is not None
        printed = job.stdout.read()
        _, status, usage = os.wait4(job.pid, 0)
    if status:
        sys.exit(f"This failed: {shlex.join(command)}")
    return time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024), printed
