"""What each technique of the fast solver gains: generated days with it, and without."""

import argparse
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from statistics import mean
from typing import Any, NamedTuple
from unittest.mock import patch

from benchmarks.scale import stretched
from benchmarks.tables import markdown
from cpsched import Plan, Scenario, generate, solve
from cpsched.solvers.fast import jit, portfolio
from cpsched.solvers.fast.routing.annealer import Annealer
from cpsched.solvers.fast.routing.cycle import Cycle


class Trial(NamedTuple):
    technique: str
    day: str
    make: Callable[[int], Scenario]
    off: AbstractContextManager[Any]
    objective: str = "value"
    always: AbstractContextManager[Any] = nullcontext()
    slower: float = 1
    """A technique that needs longer to show gets so many times the time limit."""


def _off(name: str, instead: Any = lambda *_: iter(())) -> AbstractContextManager[Any]:
    return patch(f"cpsched.solvers.fast.{name}", instead)


def trials() -> Iterator[Trial]:
    def region(orders: int) -> Callable[[int], Scenario]:
        return lambda seed: generate(orders, seed=seed, plants=max(1, orders // 25), pours=True)

    def too_large(seed: int) -> Scenario:
        return stretched(generate(1500, seed=seed), ragged=True)

    def only_intervals(state: Any, aside: Any, run: Any = portfolio.run) -> None:
        state.control = replace(state.control, technique="intervals")
        run(state, aside)

    def no_lanes(grid: Any) -> Any:
        return grid.options, grid.rows, grid.capacity

    single = "single-500", lambda seed: generate(500, seed=seed)
    yield Trial("Lagrangian relaxation", *single, _off("portfolio.run", only_intervals))
    yield Trial("simulated annealing", *single, _off("annealing.annealer.Annealer.steps"))
    whole_only = patch.multiple(
        "cpsched.solvers.fast.annealing.annealer",
        _ON_WHOLE_PLAN=1,
        _SECONDS_A_SWEEP_OF_A_LARGE_PLAN=float("inf"),
    )
    yield Trial("regions", "region-100", region(100), whole_only)
    yield Trial("regions", "region-1000", region(1000), whole_only, slower=2.5)
    hundred = "single-100", lambda seed: generate(100, seed=seed)
    yield Trial("branch and bound", *hundred, _off("lagrangian.branch_and_bound.Tree.steps"))
    scarce = (
        "pours-40-scarce",
        lambda seed: generate(40, seed=seed, plants=4, pours=True, fleet=0.6),
    )
    yield Trial("precedence cuts", *scarce, _off("lagrangian.multipliers.with_lanes", no_lanes))
    ample = "pours-50", lambda seed: generate(50, seed=seed, plants=4, pours=True, fleet=2)
    unfixed = _off("search._tying", lambda problem, _: problem)
    yield Trial("reduced-cost fixing", *ample, unfixed, "value,vehicles")
    days = "four-days-400", lambda seed: generate(400, seed=seed, days=4)
    yield Trial("decomposition", *days, _off("search.split", lambda problem, _: [problem]))
    fleet = "region-100", region(100), _off("stages.fleet.FleetStage._idling")
    yield Trial("idle trucks", *fleet, "count,vehicles")
    tripled = "single-200-fleet-x3", lambda seed: generate(200, seed=seed, fleet=3)
    off = patch.multiple(
        "cpsched.solvers.fast.stages.fleet_reduction.FleetReduction",
        from_above=lambda *_: iter(()),
        from_below=lambda *_: iter(()),
    )
    yield Trial("fleet reduction", *tripled, off, "value,vehicles")
    cold = patch("cpsched.solvers.fast.jit.ready", lambda *_: False)
    first = "single-500, before compiling", single[1], _off("cpsat.neighbourhoods.steps")
    yield Trial("large neighbourhood search", *first, "value", cold)
    long = "single-1500-x60-ragged", too_large
    yield Trial("narrowed grid", *long, _off("stages.score.ScoreStage._narrowed"), slower=4)
    yield from routed_trials()


def routed_trials() -> Iterator[Trial]:
    def day(kind: str, orders: int) -> tuple[str, Callable[[int], Scenario]]:
        return f"{kind}-{orders}", lambda seed: generate(orders, seed=seed, kind=kind)

    fleet, stations = day("fleet", 100), day("stations", 50)
    never = _off("routing.annealer.can_soften", lambda _: False)
    yield Trial("soft cycles", *fleet, never)
    yield Trial("soft cycles", *stations, never)

    def softly(search: Annealer, length: float, descends: bool = False) -> Iterator[float]:
        return search.soft_cycle(Cycle.within(search.state, length, 3 * length))

    always_soft = _off("routing.annealer.Annealer.hard_cycle", softly)
    yield Trial("hard cycles", *day("fleet", 50), always_soft, "count,value")
    yield Trial("hard cycles", *day("fleet", 50), always_soft, "count,vehicles")
    ample = "fleet-40-x2", lambda seed: generate(40, seed=seed, kind="fleet", plants=4, fleet=2)
    ever_longer = _off("routing.annealer.Annealer._long_enough", lambda _: float("inf"))
    yield Trial("reheating and recombination", *ample, ever_longer, slower=2)
    yield Trial("adapted truck prices", *stations, _off("routing.softening._MOST_ADAPTED", 0))
    yield Trial("refined bound", *fleet, _off("routing.bound.Bound.refining"), slower=1.5)
    unsuited = _off("cpsat.pooled.suits", lambda _: False)
    yield Trial("Benders decomposition", *day("stations", 15), unsuited)


def outcome(plans: list[Plan], seconds: float) -> str:
    """The last objective's mean figure and bound, and how many of the plans were proved."""
    value, bound = (
        mean(float(getattr(plan.stages[-1], part)) for plan in plans) for part in ("value", "bound")
    )
    proved, digits = sum(plan.status == "optimal" for plan in plans), int(abs(value) < 1000)
    figures = f"{value:,.{digits}f}, bound {bound:,.{digits}f}"
    return figures + (f"; {proved} proved, {seconds / len(plans):.1f} s a day" if proved else "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=6)
    parser.add_argument("--seeds", type=int, nargs="+", default=range(3), help="one day for each")
    parser.add_argument("--only", nargs="+", metavar="TECHNIQUE")
    given = parser.parse_args()
    jit.warm_up()
    solve(generate(5))  # imports CP-SAT
    rows = []
    for trial in trials():
        if given.only and trial.technique not in given.only:
            continue
        days, row = (
            list(map(trial.make, given.seeds)),
            [trial.technique, trial.day, f"{trial.slower * given.time_limit:g}", trial.objective],
        )
        for setting in (nullcontext(), trial.off):
            began = time.monotonic()
            with trial.always, setting:
                limit = trial.slower * given.time_limit
                plans = [solve(day, trial.objective, time_limit=limit) for day in days]
            row.append(outcome(plans, time.monotonic() - began))
        rows.append(row)
        print(*row, sep=" | ", file=sys.stderr)
    print(markdown(["technique", "day", "limit, s", "objective", "with", "without"], rows))


if __name__ == "__main__":
    main()
