"""Real processes. The Dask scheduler and its workers listen on loopback only."""

import os
import socket
import subprocess
import sys
import threading
from contextlib import ExitStack
from pathlib import Path
from threading import Event

import pytest

from cpsched import InputError, __version__, simulate, sweep
from cpsched.solvers.parallel import pools
from cpsched.solvers.parallel.worker import WorkerDied
from tests.support.live_days import DAY

PAPER = Path(__file__).parents[2] / "scenarios" / "paper.yaml"
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def test_local_processes_work_from_a_script_with_no_main_guard(tmp_path):
    script = tmp_path / "plain.py"
    script.write_text(
        "import cpsched\nprint('begun')\n"
        f"result = cpsched.sweep({str(PAPER)!r}, vehicles=range(1, 4), workers=2)\n"
        "print(*(int(point.value) for point in result.points))\n"
    )
    ended = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=300)
    assert (ended.stdout, ended.stderr, ended.returncode) == ("begun\n12 17 18\n", "", 0)


def test_a_process_that_dies_or_fails_costs_only_its_own_search():
    dies, fails, prints = "__import__('os')._exit(1)", "1 / 0", "print('noise', flush=True) or 40"
    results = dict(pools.in_local_processes(eval, ["10", dies, fails, prints], 2, Event()))
    assert isinstance(results.pop(dies), WorkerDied)
    assert isinstance(results.pop(fails), ZeroDivisionError)
    assert results == {"10": 10, prints: 40}


def test_a_search_whose_process_dies_once_is_run_again(tmp_path):
    mark = f"__import__('pathlib').Path({str(tmp_path / 'tried')!r})"
    task = f"7 if {mark}.exists() else {mark}.touch() or __import__('os')._exit(1)"
    assert dict(pools.in_local_processes(eval, [task], 2, Event())) == {task: 7}


def test_a_stop_leaves_no_process_or_thread_and_needs_no_other_program(monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setitem(sys.modules, "psutil", None)
    stop, threads = Event(), threading.enumerate()
    endless = "__import__('time').sleep(3600)"
    results = pools.in_local_processes(
        eval, [endless, "__import__('os').getpid()", endless], 2, stop
    )
    _, worker = next(results)
    stop.set()
    assert list(results) == []
    assert set(threading.enumerate()) <= set(threads)
    with pytest.raises(ProcessLookupError):
        os.kill(worker, 0)


def test_a_busy_worker_ends_when_its_parent_is_killed():
    busy = "import os, time; os.write(2, b'busy\\n'); time.sleep(100)"
    script = f"from cpsched.solvers.parallel.worker import Worker; Worker().call(exec, {busy!r})"
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE) as parent:
        assert parent.stderr.readline() == b"busy\n"
        parent.kill()
        # The worker shares the pipe, so this returns only when the worker has ended.
        assert parent.communicate(timeout=60)[1] == b""


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """The address of a scheduler, and its two worker processes."""
    distributed = pytest.importorskip("distributed")
    tmp_path = tmp_path_factory.mktemp("cluster")
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
            command += ["--scheduler-file", tmp_path / "scheduler.json"]
            process = subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0")
        one_thread = "--nthreads", "1", "--no-nanny", "--local-directory", tmp_path
        workers = [start("worker", *one_thread) for _ in range(2)]
        with distributed.Client(
            scheduler_file=str(tmp_path / "scheduler.json"), timeout=120
        ) as client:
            client.wait_for_workers(2, timeout=120)
            yield client, workers


def test_a_simulation_on_a_cluster_is_the_same_as_here(cluster):
    settings = {"runs": 3, "policies": "rule"}
    there = simulate(DAY, scheduler=cluster[0].scheduler.address, **settings)
    assert there == simulate(DAY, **settings) and there.events


def test_a_worker_with_another_version_is_refused(cluster, monkeypatch, tmp_path):
    monkeypatch.setattr(pools, "__version__", "99.0")
    complaint = rf"worker at tcp://127\S+ has cpsched {__version__}, and this machine has .* 99.0"
    with pytest.raises(InputError, match=complaint):
        sweep(PAPER, vehicles=1, scheduler=cluster[0].scheduler.address, store=tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_cluster_matches_the_local_sweep_also_when_a_worker_is_ended_midway(cluster):
    client, workers = cluster
    asked = {"vehicles": "0..5", "capacity": "1..2", "vehicle_cost": 3, "time_limit": 60}
    local = sweep(PAPER, **asked, workers=1)
    assert sweep(PAPER, **asked, scheduler=client.scheduler.address) == local

    def end_a_worker(done, _):
        if done == 2:
            workers[0].kill()

    assert (
        sweep(PAPER, **asked, scheduler=client.scheduler.address, on_progress=end_a_worker) == local
    )
    assert len(client.nthreads()) == 1


def test_a_scheduler_that_does_not_answer_is_bad_input(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(pools, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, and never listening
        with pytest.raises(InputError, match="cannot connect"):
            sweep(PAPER, vehicles=1, scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")
