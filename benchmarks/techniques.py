"""What each technique of the fast solver gains: a generated day with it, and without."""

import argparse
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from typing import Any, NamedTuple
from unittest.mock import patch

from benchmarks.scale import stretched
from benchmarks.tables import markdown
from cpsched import Scenario, generate, solve
from cpsched.model.money import plain
from cpsched.solvers.fast import jit, portfolio


class Trial(NamedTuple):
    technique: str
    day: str
    make: Callable[[], Scenario]
    off: AbstractContextManager[Any]
    objective: str = "value"
    always: AbstractContextManager[Any] = nullcontext()


def _off(name: str, instead: Any = lambda *_: iter(())) -> AbstractContextManager[Any]:
    return patch(f"cpsched.solvers.fast.{name}", instead)


def trials() -> Iterator[Trial]:
    def region(orders: int, seed: int = 0) -> Callable[[], Scenario]:
        return lambda: generate(orders, seed=seed, plants=max(1, orders // 25), pours=True)

    def too_large() -> Scenario:
        return stretched(generate(1500), ragged=True)

    def only_intervals(board: Any, run: Any = portfolio.run) -> None:
        board.control = replace(board.control, route="intervals")
        run(board)

    single = "single-500", lambda: generate(500)
    yield Trial("prices, and all that follows", *single, _off("portfolio.run", only_intervals))
    yield Trial("annealing", *single, _off("polishing.Annealer.steps"))
    yield Trial("regions", "region-300", region(300), _off("polishing._ON_WHOLE_PLAN", 1.0))
    hundred = "single-100", lambda: generate(100, seed=7)
    yield Trial("branching", *hundred, _off("branching.Tree.steps"))
    yield Trial("leads", *hundred, _off("polishing._ON_LEADS", 0))
    few = "pours-20", region(20), _off("whole.MOST_LOADS", 0)
    yield Trial("CP-SAT on trimmed windows", *few, "value,vehicles")
    days = "four-days-400", lambda: generate(400, days=4)
    yield Trial("parts", *days, _off("search.split", lambda problem, _: [problem]))
    fleet = "region-100", region(100, seed=1), _off("fleet_stage.FleetStage._idling")
    yield Trial("idle trucks", *fleet, "count,vehicles")
    ample = "single-200-fleet-x3", lambda: generate(200, seed=1, fleet=3)
    off = patch.multiple(
        "cpsched.solvers.fast.stages.fleet_reduction.Shrinker",
        from_above=lambda *_: iter(()),
        from_below=lambda *_: iter(()),
    )
    yield Trial("shrinking", *ample, off, "value,vehicles")
    long = "single-1500-x60-ragged", too_large
    cold = patch.multiple("cpsched.solvers.fast.jit", ready=bool, prices_ready=bool)
    first = "single-500, before compiling", single[1], _off("neighbourhoods.steps")
    yield Trial("neighbourhoods", *first, "value", cold)
    yield Trial("narrowed grid", *long, _off("score_stage.ScoreStage._narrowed"))


def outcome(day: Scenario, objective: str, time_limit: float) -> str:
    began = time.monotonic()
    plan = solve(day, objective, time_limit=time_limit)
    last = plan.stages[-1]
    if plan.status == "optimal":
        return f"{plain(last.value)}, proved in {time.monotonic() - began:.1f} s"
    return f"{plain(last.value)}, bound {plain(last.bound)}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=6)
    parser.add_argument("--only", nargs="+", metavar="TECHNIQUE")
    given = parser.parse_args()
    jit.warm_up()
    solve(generate(5))  # imports CP-SAT
    rows = []
    for trial in trials():
        if given.only and trial.technique not in given.only:
            continue
        day, row = trial.make(), [trial.technique, trial.day, trial.objective]
        for setting in (nullcontext(), trial.off):
            with trial.always, setting:
                row.append(outcome(day, trial.objective, given.time_limit))
        rows.append(row)
    print(markdown(["technique", "day", "objective", "with", "without"], rows))


if __name__ == "__main__":
    main()
