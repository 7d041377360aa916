"""Studies on a real scheduler and real workers, all on 127.0.0.1, some of which are killed."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, suppress

import psutil
import pytest
from distributed import Client

from cases import run
from femfatigue.cli import main
from femfatigue.studies import cluster, dispatch
from femfatigue.studies.plan import read_study
from solids import BEND, bar_mesh, solid_case
from studies import table_in, write_study

HERE = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def start():
    """Starts a Python module as a process, which ends with the test."""
    with ExitStack() as stack:

        def started(folder, *words, **options):
            folder.mkdir(exist_ok=True)
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL} | options
            environment = os.environ | {"OMP_NUM_THREADS": "1"}
            process = stack.enter_context(
                subprocess.Popen([sys.executable, "-m", *map(str, words)], cwd=folder, env=environment, **quiet)
            )
            stack.callback(process.kill)
            return process

        yield started


def wait_for(found):
    deadline = time.monotonic() + 180
    while not (value := found()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def scheduler_in(folder, start):
    def address():
        with suppress(OSError, ValueError):
            return json.loads((folder / "scheduler.json").read_text())["address"]

    process = start(folder, "dask", "scheduler", "--port", 0, "--scheduler-file", "scheduler.json", *HERE)
    return process, wait_for(address)


def worker_in(folder, start, address):
    return start(folder, "dask", "worker", address, "--nthreads", 1, "--no-nanny", "--name", folder.name, *HERE)


def bars(folder, structures=6):
    """The mesh has a relative path, which no worker could open."""
    base = solid_case(folder, bar_mesh(counts=(16, 4, 4)), {"bend": BEND}, structure={"mesh": "mesh.vtu"})
    ratios = [0.1 + 0.05 * step for step in range(structures)]
    return write_study(folder, base, grid={"material.poisson_ratio": ratios, "fatigue.slope": [3, 5]})


def finished(folder):
    return {path.name: path.stat().st_mtime_ns for path in folder.glob("study-results/cases/*.json")}


def test_a_study_outlives_a_worker_and_gives_the_table_of_a_serial_run(tmp_path, start, monkeypatch):
    _, address = scheduler_in(tmp_path / "scheduler", start)
    workers = {name: worker_in(tmp_path / name, start, address) for name in ("first", "second")}
    path = bars(tmp_path)
    with Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=180)
        study = start(tmp_path, "femfatigue", "study", "study.toml", "--scheduler", address)
        wait_for(lambda: finished(tmp_path))
        busy = next(own for own, tasks in client.processing().items() if tasks)
        workers[client.scheduler_info()["workers"][busy]["name"]].kill()
        assert len(finished(tmp_path)) < 12
        assert study.wait(timeout=180) == 0
        assert len(client.nthreads()) == 1

    monkeypatch.chdir(tmp_path)
    assert main(["study", "study.toml", "--workers", "1", "--out", "serial"]) == 0
    rows = table_in(tmp_path / "study-results")
    assert rows == table_in(tmp_path / "serial")
    lives = [run(variant.tables).summary["life"]["p05"] for variant in read_study(path)[::5]]
    assert [float(row["life_p05"]) for row in rows[::5]] == pytest.approx(lives, rel=1e-5)


def test_a_killed_study_redoes_no_finished_case_and_leaves_no_worker(tmp_path, start):
    bars(tmp_path)
    study = start(tmp_path, "femfatigue", "study", "study.toml", "--workers", 1)
    wait_for(lambda: len(finished(tmp_path)) >= 3)
    family = [psutil.Process(study.pid), *psutil.Process(study.pid).children(recursive=True)]
    hosts = {link.laddr.ip for process in family for link in process.net_connections()}
    study.kill()
    study.wait()
    before = finished(tmp_path)
    assert hosts == {"127.0.0.1"}
    assert len(before) < 12

    again = start(tmp_path, "femfatigue", "study", "study.toml", "--workers", 1, stdout=subprocess.PIPE, text=True)
    assert f"{len(before)} of 12 cases were finished before" in again.communicate(timeout=180)[0]
    assert before.items() < finished(tmp_path).items()
    assert all(float(row["life_p05"]) > 0 for row in table_in(tmp_path / "study-results"))
    assert not [own for own in family if own.is_running() and own.status() != psutil.STATUS_ZOMBIE]


def test_a_study_waits_for_a_worker_and_says_when_the_scheduler_is_lost(tmp_path, start):
    scheduler, address = scheduler_in(tmp_path / "scheduler", start)
    bars(tmp_path, 1)
    study = start(tmp_path, "femfatigue", "study", "study.toml", "--scheduler", address, stderr=subprocess.PIPE)
    assert b"no worker yet" in study.stderr.readline()
    scheduler.kill()
    complaint = study.communicate(timeout=180)[1].decode()
    assert (study.returncode, complaint.count("\n")) == (1, 1)
    assert "scheduler was lost" in complaint


def test_a_worker_with_another_version_is_refused(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(dispatch, "__version__", "0.0.0")
    assert main(["study", str(bars(tmp_path, 1))]) == 2
    assert "Install femfatigue 0.0.0 on every worker" in capsys.readouterr().err


@pytest.mark.parametrize("listens", [False, True], ids=["closed", "silent"])
def test_an_unreachable_scheduler_is_bad_input(tmp_path, monkeypatch, capsys, listens):
    monkeypatch.setattr(cluster, "_PATIENCE", 1)
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if listens:
            port.listen()
        address = f"tcp://127.0.0.1:{port.getsockname()[1]}"
        assert main(["study", str(bars(tmp_path, 1)), "--scheduler", address]) == 2
    assert capsys.readouterr().err.startswith(f"femfatigue: --scheduler {address}: no Dask scheduler answers")
    assert not (tmp_path / "study-results").exists()


@pytest.mark.parametrize("address", ["", "nothing://127.0.0.1:1", "127.0.0.1:port"])
def test_an_address_that_is_none_is_bad_input(tmp_path, capsys, address):
    assert main(["study", str(bars(tmp_path, 1)), "--scheduler", address]) == 2
    assert "tcp://HOST:PORT" in capsys.readouterr().err


@pytest.mark.skipif(sys.platform == "win32", reason="It has no process groups.")
def test_ctrl_c_stops_a_study_in_words(tmp_path, start):
    bars(tmp_path)
    options = {"stderr": subprocess.PIPE, "text": True, "start_new_session": True}
    options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # A job in the background ignores it.
    study = start(tmp_path, "femfatigue", "study", "study.toml", "--workers", 1, **options)
    wait_for(lambda: finished(tmp_path))
    os.killpg(study.pid, signal.SIGINT)
    assert study.communicate(timeout=180)[1].splitlines() == [
        "Finished cases are kept: the same command goes on from here.",
        "femfatigue: stopped.",
    ]
