"""One run of one solver, as a process of its own. It reports in JSON lines on standard output."""

import gc
import json
import os
import sys
import time
from importlib import import_module
from pathlib import Path


def main(spec: str, path: str, plan_path: str) -> None:
    began = time.monotonic() - time.process_time()
    run = json.loads(spec)
    if hasattr(os, "sched_setaffinity"):  # before any library starts its threads
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[: run["cores"]])

    from benchmarks.peers.common import Settings, UnsupportedError, tell
    from cpsched import load, save_plan, solve

    name, first = run["solver"], run["objective"].split(",")[0]
    ours = name == "cpsched"
    solver = import_module("cpsched.solvers.fast.search" if ours else f"benchmarks.peers.{name}")
    tell(imported=True)
    scenario = load(path)
    settings = Settings(began + run["time_limit"], run["cores"], run["seed"])
    if ours:
        plan = solve(
            scenario,
            run["objective"],
            time_limit=settings.remaining,
            workers=settings.cores,
            seed=settings.seed,
            on_progress=lambda p: (
                tell(value=p.value, bound=p.bound) if p.objective == first else None
            ),
        )
        save_plan(scenario, plan, Path(plan_path))
        return
    try:
        solver.run(scenario, settings)
    except UnsupportedError as error:
        tell(unsupported=str(error))


if __name__ == "__main__":
    main(*sys.argv[1:])
    gc.freeze()  # as the `cpsched` command does, so that no last search for garbage is timed
