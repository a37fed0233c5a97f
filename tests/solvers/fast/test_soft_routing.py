"""The soft search for routes: its accounts of what is over a limit, and the plans it ends at."""

from random import Random

import numpy as np
import pytest

import cpsched
from cpsched.solvers.fast import jit
from cpsched.solvers.fast.routing import softening
from cpsched.solvers.fast.routing.annealer import Annealer
from cpsched.solvers.fast.routing.chain import Chain
from cpsched.solvers.fast.routing.cooling import Cooling, Units
from cpsched.solvers.fast.routing.cycle import Cycle
from cpsched.solvers.fast.routing.day import RoutedDay
from cpsched.solvers.fast.routing.packing import Packed
from cpsched.solvers.fast.routing.plans import current_plan, loads_of, schedule_of
from cpsched.solvers.fast.routing.softening import Softened
from cpsched.solvers.problem.compile import Compiler
from cpsched.solvers.problem.greedy import what_fits
from tests.solvers.fast.test_routing import stage
from tests.support.tiny_fleets import tiny_fleet


@pytest.fixture(scope="module", autouse=True)
def kernels():
    jit.warm_up()


def packed_stage(scenario):
    state = stage(Compiler(scenario), "value", {})
    day = RoutedDay(state.problem)
    return state, Packed(day) if day.jobs and day.outsets else None


def cooled(state, packed, steps):
    """The workspace after each step of one soft cycle."""
    chain = Chain(state, packed, Random(0))
    start = loads_of(packed, chain.catch_up(False))
    chain.blend(None, None)
    soft = Softened(packed, chain.blank, None, 0)
    cooling = Cooling(Units(chain.scale, chain.worth, packed.day.trip), 0.0, soft.adapts)
    for step in range(steps):
        cooling.set(chain.params, 1.1 * step / steps)
        chain.run(soft.w, start[: len(start) * (step == 0)], 5e-5 * len(packed.day.jobs))
        yield soft.w


def test_the_plan_fits_exactly_when_the_search_counts_nothing_over():
    mid_size = [
        cpsched.generate(24, kind="fleet", seed=1, pumps=True, tags=True, fleet=0.6),
        cpsched.generate(20, kind="stations", seed=1),
    ]
    seen = {True: 0, False: 0}
    for nth, scenario in enumerate([*mid_size, *map(tiny_fleet, range(60))]):
        state, packed = packed_stage(scenario)
        for w in cooled(state, packed, 12) if packed else ():
            over = int(w.params["over"][0])
            on_routes = w.shifts["over"][: len(packed.day.outsets)].sum()
            assert over == on_routes - np.minimum(w.free, 0).sum(), nth
            schedule = schedule_of(packed, current_plan(w))
            fits = what_fits(state.problem, schedule) == schedule
            assert fits or over, nth
            seen[fits] += 1
    assert min(seen.values()) > 10


@pytest.mark.parametrize("kind", ["fleet", "stations"])
def test_a_soft_cycle_beats_a_hard_one_of_the_same_length_where_trucks_are_short(kind):
    totals = {"soft": 0, "hard": 0}
    for seed in range(3):
        scenario = cpsched.generate(40, kind=kind, seed=seed, fleet=0.8)
        for way in totals:
            state, packed = packed_stage(scenario)
            annealer = Annealer(state, packed, lambda: None, seed)
            sum(annealer.hard_cycle(0.02, descends=True))
            sum(annealer.soft_cycle(Cycle(0.2)) if way == "soft" else annealer.hard_cycle(0.2))
            assert what_fits(state.problem, state.best) == state.best
            totals[way] += state.value
    assert totals["soft"] > totals["hard"]


def test_a_day_too_large_for_the_soft_tables_gets_hard_cycles(monkeypatch):
    monkeypatch.setattr(softening, "_MOST_ENTRIES", 10)
    monkeypatch.setattr(Annealer, "soft_cycle", None)
    state, packed = packed_stage(cpsched.generate(20, kind="fleet", seed=1))
    steps = Annealer(state, packed, lambda: None, 0).steps()
    sum(next(steps) for _ in range(200))
    assert state.best and what_fits(state.problem, state.best) == state.best
