"""Running a solver in its own process, timing it from outside, and checking its plan."""

import json
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import asdict
from math import isfinite
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread
from typing import IO, Any

import psutil

from benchmarks.records import Record, Run
from cpsched import check, load, load_plan, save_plan
from cpsched.model.decisions import Decision
from cpsched.model.layout import as_plan, lay_out

GRACE_SECONDS = 10
"""How long past its limit a solver may run before it is killed."""

_MOST_MEMORY = 0.6  # of the machine's
_POLL_SECONDS = 0.05


def measure(run: Run, path: Path, keep: Path | None = None) -> Record:
    """A plan that passes the checker is saved at `keep`."""
    record, listener = Record(run), _Listener()
    with TemporaryDirectory() as folder, Path(folder, "errors").open("w+") as errors:
        saved = Path(folder, "plan.json")
        words = ["-m", "benchmarks.contestant", json.dumps(asdict(run)), path.resolve(), saved]
        with subprocess.Popen(
            [sys.executable, *map(str, words)],
            cwd=Path(__file__).parents[1],
            stdout=subprocess.PIPE,
            stderr=errors,
            text=True,
        ) as process:
            try:
                _watch(process, listener, record)
            finally:
                process.kill()
        if process.returncode and not record.trouble:
            errors.seek(0)
            record.trouble = f"exit {process.returncode}: {errors.read().strip()[-200:]}"
        _judge(record, listener, path, saved, keep)
    return record


class _Listener:
    """Keeps what the solver has said, and when."""

    def __init__(self) -> None:
        self.began = time.monotonic()
        self.said: dict[str, Any] = {}
        self.when: dict[str, float] = {}
        self.trace: list[tuple[float, float | None, float | None]] = []

    @property
    def seconds(self) -> float:
        return round(time.monotonic() - self.began, 3)

    def listen(self, lines: IO[str]) -> None:
        for line in lines:
            if not (line.startswith("{") and line.endswith("}\n")):
                continue  # a library's own chatter, or a line cut short by the kill
            for name, fact in json.loads(line).items():
                if fact is not None and (not isinstance(fact, float) or isfinite(fact)):
                    self.said[name], self.when[name] = fact, self.seconds
            figures = self.said.get("value"), self.said.get("bound")
            if not self.trace or self.trace[-1][1:] != figures:
                self.trace.append((self.seconds, *figures))
        self.when["ended"] = self.seconds


def _watch(process: "subprocess.Popen[str]", listener: _Listener, record: Record) -> None:
    reader = Thread(target=listener.listen, args=[process.stdout], daemon=True)
    reader.start()
    child, most = psutil.Process(process.pid), _MOST_MEMORY * psutil.virtual_memory().total
    while reader.is_alive():
        with suppress(psutil.Error):
            family = [child, *child.children(recursive=True)]
            memory = sum(member.memory_info().rss for member in family)
            record.megabytes = max(record.megabytes, round(memory / 2**20))
            if memory > most or listener.seconds > record.run.time_limit + GRACE_SECONDS:
                record.trouble = "killed for " + ("memory" if memory > most else "overrunning")
                for member in family:
                    member.kill()
        reader.join(_POLL_SECONDS)
    process.wait()
    record.seconds = listener.when["ended"]


def _judge(record: Record, listener: _Listener, path: Path, saved: Path, keep: Path | None) -> None:
    """Only a plan that was handed over and passes the checker earns anything."""
    said = listener.said
    record.imported = listener.when.get("imported", 0)
    record.unsupported, record.bound = said.get("unsupported"), said.get("bound")
    if not saved.exists() and "plan" not in said:
        return
    scenario = load(path)
    if saved.exists():
        plan = load_plan(saved)
        record.stages = [(s.objective.value, float(s.value), float(s.bound)) for s in plan.stages]
    else:
        plan = as_plan(scenario, lay_out(scenario, [Decision(*each) for each in said["plan"]]))
    verdict = check(scenario, plan)
    if not verdict.ok:
        record.trouble = f"bad plan: {verdict.violations[0].message}"
        return
    record.value = float(verdict.totals.value)
    record.full_value = float(sum(max(0, x.full_value) for x in scenario.orders if x.wanted))
    if keep:
        keep.parent.mkdir(parents=True, exist_ok=True)
        save_plan(scenario, plan.model_copy(update={"totals": verdict.totals}), keep)
    if record.stages:
        _, record.value, record.bound = record.stages[0]
    record.trace = [*listener.trace, (record.seconds, record.value, record.bound)]
