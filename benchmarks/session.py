"""What the benchmark scripts share: their options, and running what is not yet measured."""

import argparse
import hashlib
import platform
import sys
from collections.abc import Sequence
from dataclasses import astuple
from fnmatch import fnmatch
from importlib.metadata import version
from pathlib import Path

import psutil

from benchmarks.measuring import measure
from benchmarks.records import Record, Results, Run
from cpsched import Scenario, save_scenario
from cpsched.files.writing import write_atomically
from cpsched.solvers.cores import available_cores
from cpsched.solvers.fast.jit import warm_up


def options(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    add = parser.add_argument
    add("--cases", nargs="+", default=["*"], metavar="PATTERN", help="run only these cases")
    add("--seeds", nargs="+", type=int, default=[0, 1, 2], help="solver seeds (default: 0 1 2)")
    add("--cores", type=int, default=min(2, available_cores()), help="(default: 2)")
    add("--out", type=Path, default=Path("benchmarks/results"), help="folder for all results")
    add("--rerun", action="store_true", help="measure again what is already recorded")
    add("--report-only", action="store_true", help="run nothing; report what is recorded")
    return parser


class Session:
    def __init__(self, given: argparse.Namespace) -> None:
        self.given, self.results = given, Results(given.out / "runs.jsonl")
        given.out.mkdir(parents=True, exist_ok=True)
        if not given.report_only:
            warm_up()

    def wants(self, case: str) -> bool:
        return any(fnmatch(case, pattern) for pattern in self.given.cases)

    def save_day(self, name: str, scenario: Scenario) -> Path:
        path: Path = self.given.out / "days" / f"{name}.yaml"
        path.parent.mkdir(exist_ok=True)
        save_scenario(scenario, path)
        return path

    def plan_path(self, run: Run) -> Path:
        """Where the run's checked plan is kept."""
        folder: Path = self.given.out / "plans"
        return folder / f"{'-'.join(map(str, astuple(run)))}.json"

    def records(
        self,
        path: Path,
        solver: str,
        time_limit: float,
        *,
        wanted: bool,
        cores: int | None = None,
        objective: str = "value",
    ) -> list[Record]:
        """Every seed on record for this setting, after running the chosen ones if `wanted`."""
        digest = hashlib.sha256(path.read_bytes()).hexdigest()[:12]

        def run_of(seed: int) -> Run:
            used = cores or self.given.cores
            return Run(path.stem, digest, solver, seed, time_limit, used, objective)

        for run in map(run_of, self.given.seeds if wanted and not self.given.report_only else ()):
            if self.given.rerun or run not in self.results.records:
                record = measure(run, path, self.plan_path(run))
                self.results.add(record)
                print(_summary(record), file=sys.stderr)
        return [record for run, record in self.results.records.items() if run == run_of(run.seed)]

    def publish(self, name: str, sections: Sequence[str]) -> None:
        text = "\n\n".join([*filter(None, sections), self._machine()]) + "\n"
        write_atomically(self.given.out / name, text)
        print(text)

    def _machine(self) -> str:
        info = Path("/proc/cpuinfo")
        lines = info.read_text().splitlines() if info.exists() else []
        names = [line.partition(": ")[2] for line in lines if line.startswith("model name")]
        tools = ", ".join(f"{name} {version(name)}" for name in ("ortools", "highspy", "pyjobshop"))
        return (
            f"Cores: {self.given.cores} of {names[0] if names else platform.machine()}. "
            f"Memory: {psutil.virtual_memory().total / 2**30:.0f} GB. "
            f"Python {platform.python_version()}, {tools}."
        )


def _summary(record: Record) -> str:
    run = record.run
    figures = f"value {record.value}, bound {record.bound}, {record.seconds:.1f} s"
    what = f"cannot express {record.unsupported}" if record.unsupported else figures
    return f"{run.case} {run.solver} seed {run.seed}: {what} {record.trouble or ''}".rstrip()
