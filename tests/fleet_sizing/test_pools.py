"""Real processes. The Dask scheduler and its workers listen on loopback only."""

import os
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from threading import Event

import pytest

from cpsched import InputError, sweep
from cpsched.fleet_sizing import pools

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


def test_a_process_that_dies_costs_only_its_own_search(monkeypatch):
    def fatal_at_two(task):
        return os._exit(1) if task == 2 else task * 10

    monkeypatch.setattr(pools, "run", fatal_at_two)
    monkeypatch.setattr(pools, "_serve_parent", None)  # spares the workers all imports
    results = dict(pools.in_local_processes([1, 2, 3, 4], 2, Event()))
    assert isinstance(results.pop(2), Exception)
    assert results == {1: 10, 3: 30, 4: 40}


@pytest.fixture
def cluster(tmp_path):
    """The address of a scheduler, and its two worker processes."""
    distributed = pytest.importorskip("distributed")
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
