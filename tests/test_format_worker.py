"""The process that shields the program from compiled libraries."""

import os
import time
from functools import partial

import pytest

from femfatigue.formats.worker import OutOfTimeError, Worker, WorkerError


@pytest.fixture
def worker():
    worker = Worker()
    yield worker
    worker.close()


def test_what_a_library_prints_is_not_seen(worker, capfd):
    assert [worker.call(partial(os.write, stream, b"noise"), 30) for stream in (1, 2)] == [5, 5]
    assert capfd.readouterr() == ("", "")


def test_a_crash_is_reported_and_the_next_call_works(worker):
    with pytest.raises(WorkerError, match="crashed"):
        worker.call(partial(os._exit, 3), 30)
    assert worker.call(partial(abs, -2), 30) == 2


def test_a_call_that_does_not_end_is_stopped(worker):
    with pytest.raises(OutOfTimeError):
        worker.call(partial(time.sleep, 60), 0.1)
