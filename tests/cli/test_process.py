"""What only a real process shows: imports, signals, pipes and terminals."""

import json
import os
import select
import signal
import subprocess
import sys
import time
from contextlib import suppress

import pytest

import cpsched
from cpsched.solvers.parallel import worker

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


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs Linux's full device")
@pytest.mark.parametrize(
    ("redirection", "code"),
    [("2>&-", 0), ("<&- >&- 2>&-", 0), ("2>/dev/full", 0), (">/dev/full", 2)],
)
def test_a_closed_or_full_stream_does_not_cost_the_plan(redirection, code, scenarios, tmp_path):
    saved = tmp_path / "plan.json"
    words = [*COMMAND, "solve", scenarios / "paper.yaml", "--solver", "graph", "-o", saved]
    command = ["sh", "-c", f'exec "$@" {redirection}', "sh", *words]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == code and "Saved" not in result.stdout
    assert result.stderr == ("error: [Errno 28] No space left on device\n" if code else "")
    assert cpsched.load_plan(saved).totals.value == 17


# Runs the command, and sends it a signal as it begins to import a module. The import may let the
# interrupt through, turn it into another error as compiled modules do, or swallow it.
SIGNAL_AT_IMPORT = """
import signal, sys
class Finder:
    def find_spec(self, name, *_):
        if name == {module!r}:
            try:
                signal.raise_signal(signal.{name})
            except KeyboardInterrupt:
                {reaction}
sys.meta_path.insert(0, Finder())
from cpsched.cli import main
main()
"""


@pytest.mark.parametrize(
    ("module", "name", "reaction"),
    [
        ("typer", "SIGINT", "raise"),
        ("pydantic", "SIGTERM", "raise"),
        ("pydantic", "SIGINT", "raise ImportError('initialization failed')"),
        ("yaml", "SIGINT", "pass"),
    ],
)
def test_a_signal_during_imports_exits_130_with_no_traceback(module, name, reaction, scenarios):
    script = SIGNAL_AT_IMPORT.format(module=module, name=name, reaction=reaction)
    command = [sys.executable, "-c", script, "solve", scenarios / "paper.yaml", "--json"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (130, "Interrupted.\n")
    assert json.loads(result.stdout)["error"]["exit_code"] == 130


def test_sigterm_before_a_sweeps_first_result_exits_130_and_leaves_no_worker(tmp_path):
    psutil = pytest.importorskip("psutil")
    cpsched.save_scenario(cpsched.generate(150, pours=True), tmp_path / "day.yaml")
    command = [*COMMAND, "sweep", "day.yaml", "--workers", "2", "--time-limit", "900"]
    with psutil.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        try:
            workers = []
            while len(workers) < 2:
                assert process.poll() is None
                time.sleep(0.05)
                with suppress(psutil.NoSuchProcess):
                    workers = [x for x in process.children() if worker.__name__ in x.cmdline()]
            process.terminate()
            _, printed = process.communicate(timeout=60)
        finally:
            with suppress(psutil.NoSuchProcess):
                process.kill()
    assert (process.returncode, printed) == (130, "Interrupted.\n")
    assert not any(each.is_running() for each in workers)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_terminal_shows_progress_and_a_signal_prints_and_saves_the_best_plan(number, tmp_path):
    pty = pytest.importorskip("pty")
    day, saved = tmp_path / "day.yaml", tmp_path / "plan.json"
    scenario = cpsched.generate(150, plants=6, pours=True)
    cpsched.save_scenario(scenario, day)
    screen, terminal = pty.openpty()
    command = [*COMMAND, "solve", day, "--time-limit", "900", "--json", "-v", "-o", saved]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=terminal, env=os.environ | {"TERM": "xterm"}
    ) as process:
        try:
            shown = b""
            while b"gap" not in shown:
                assert process.poll() is None and select.select([screen], [], [], 60)[0], shown
                shown += os.read(screen, 4096)
            process.send_signal(number)
            printed, _ = process.communicate(timeout=60)
        finally:
            process.kill()
            os.close(screen)
            os.close(terminal)
    assert process.returncode == 0
    assert json.loads(printed) == json.loads(saved.read_text())
    plan = cpsched.load_plan(saved)
    assert plan.loads and plan.status == "feasible" and cpsched.check(scenario, plan).ok
