"""What only a real process shows: imports, signals, pipes and terminals."""

import json
import os
import select
import signal
import subprocess
import sys

import pytest

import cpsched

COMMAND = [sys.executable, "-m", "cpsched"]


@pytest.mark.parametrize("words", [["--help"], ["--version"], ["solve", "--help"]])
def test_help_and_version_import_no_solver(words):
    command = [sys.executable, "-X", "importtime", "-m", "cpsched", *words]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "cpsched" in result.stdout and "cpsched.cli.common" in imported
    assert not imported & {"ortools", "numpy", "numba", "scipy", "cpsched.solvers"}


def test_a_closed_pipe_is_no_error_and_the_plan_is_still_saved(scenarios, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    saved = tmp_path / "plan.json"
    command = [*COMMAND, "solve", scenarios / "paper.yaml", "--solver", "graph", "-o", saved]
    result = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert (result.returncode, result.stderr) == (0, f"Saved {saved}\n")


def test_a_terminal_shows_progress_and_ctrl_c_prints_and_saves_the_best_plan(tmp_path):
    pty = pytest.importorskip("pty")
    day, saved = tmp_path / "day.yaml", tmp_path / "plan.json"
    scenario = cpsched.generate(150, plants=6, pours=True)
    cpsched.save_scenario(scenario, day)
    screen, terminal = pty.openpty()
    command = [*COMMAND, "solve", day, "--time-limit", "900", "--json", "-o", saved]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=terminal, env=os.environ | {"TERM": "xterm"}
    ) as process:
        try:
            shown = b""
            while b"gap" not in shown:
                assert process.poll() is None and select.select([screen], [], [], 60)[0], shown
                shown += os.read(screen, 4096)
            process.send_signal(signal.SIGINT)
            printed, _ = process.communicate(timeout=60)
        finally:
            process.kill()
            os.close(screen)
            os.close(terminal)
    assert process.returncode == 0
    assert json.loads(printed) == json.loads(saved.read_text())
    plan = cpsched.load_plan(saved)
    assert plan.loads and plan.status == "feasible" and cpsched.check(scenario, plan).ok
