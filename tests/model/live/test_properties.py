"""What must hold of any log. Each is from a simulated day, with a dispatcher's events added."""

from functools import cache
from random import Random

import pytest

from cpsched import Plan, generate
from cpsched.dispatch.reading import day_at
from cpsched.dispatch.simulate.draws import Draws
from cpsched.dispatch.simulate.rule_of_thumb import RuleOfThumb
from cpsched.dispatch.simulate.world import World
from cpsched.model.events.reading import read_events
from cpsched.model.live.carried import plan_of
from cpsched.model.live.state import State
from cpsched.verify.random_fleets import random_fleet

SEEDS = range(12)


def a_call(random, scenario, at, name):
    order, truck = random.choice(scenario.orders), random.choice(scenario.trucks)
    vehicle, plant = {"vehicle": truck.name, "home": truck.home}, random.choice(scenario.plants).id
    fields = random.choice(
        [
            {"kind": "order", "order": {"id": order.id, "wash": random.randint(1, 9)}},
            {"kind": "promise", "order": order.id, "time": order.window[1]},
            {"kind": "cancel", "order": order.id},
            {"kind": "assign", "order": order.id, **vehicle},
            {"kind": "late", "minutes": 10, **vehicle},
            {"kind": "eta", "time": at + 20, **vehicle},
            {"kind": "move", "plant": plant, **vehicle},
            {"kind": "down", **vehicle},
            {"kind": "down", "plant": plant, "until": at + 30},
            {"kind": "up", "plant": plant},
        ]
    )
    return read_events(scenario, [fields | {"id": name, "at": at}])[0]


@cache
def a_day(seed):
    """A scenario, and a log in order of time. No two calls share a minute with any other event."""
    random, whole = Random(seed), random_fleet(1, seed) if seed % 2 else generate(8, seed=seed)
    world = World(whole, Draws(seed, 1, 0.3, 0.1, 0.3))
    events = list(world.play(RuleOfThumb()))
    taken = {event.at for event in events}
    free = [at for at in range(min(taken, default=0), max(taken, default=0) + 9) if at not in taken]
    for number, at in enumerate(random.sample(free, min(6, len(free)))):
        events.append(a_call(random, world.opening, at, f"call-{number}"))
    events.sort(key=lambda event: event.at)
    return world.opening, events[: random.randint(len(events) // 2, len(events))]


def facts(live):
    return (
        live.now,
        live.scenario,
        live.pours,
        live.timelines.history,
        live.timelines.absences,
        live.timelines.transfers,
    )


def folded(scenario, *batches):
    state = State(scenario, ticketed=True)
    for batch in batches:
        state = state.after(batch)
    return facts(state)


def test_the_days_have_much_to_fold():
    kinds = [event.kind for seed in SEEDS for event in a_day(seed)[1]]
    assert kinds.count("ticket") > 200 and len(set(kinds)) >= 9


@pytest.mark.parametrize("seed", SEEDS)
def test_folding_in_one_go_or_in_steps_gives_one_state(seed):
    scenario, events = a_day(seed)
    assert folded(scenario, *([event] for event in events)) == folded(scenario, events)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_plan_carries_the_state_through_json_and_no_reported_fact_changes(seed):
    (scenario, events), plan, reported = a_day(seed), None, {}
    for end in range(0, len(events) + 9, 10):
        live = day_at(scenario, plan, events=events[max(0, end - 10) : end], tickets=[])
        plan = Plan.model_validate_json(plan_of(live, ()).model_dump_json())
        now = {
            (x.ticket, step): (x.order, x.truck, x.quantity, getattr(x, step))
            for x in (*plan.loads, *plan.history)
            for step in set(x.reported) - {"eta"}
        }
        void = {number for number, ticket in live.tickets.items() if ticket.status}
        assert all(now[key] == fact for key, fact in reported.items() if key[0] not in void)
        reported = now
    assert facts(day_at(scenario, plan, events=events))[1:] == folded(scenario, events)[1:]


@pytest.mark.parametrize("seed", SEEDS)
def test_reports_that_come_out_of_order_or_twice_give_the_same_state(seed):
    (scenario, events), random = a_day(seed), Random(seed)
    jumbled = [*events, *random.sample(events, len(events) // 3)]
    random.shuffle(jumbled)
    assert folded(scenario, jumbled) == folded(scenario, events)
    assert folded(scenario, *([event] for event in jumbled)) == folded(scenario, events)


@pytest.mark.parametrize("seed", SEEDS)
def test_an_event_that_is_undone_leaves_no_trace(seed):
    (scenario, events), random = a_day(seed), Random(seed)
    now, middle = events[-1].at, len(events) // 2
    mistakes = [a_call(random, scenario, random.choice(events).at, f"oops-{n}") for n in range(5)]
    undos = [{"id": f"not-{x.id}", "at": now, "kind": "undo", "event": x.id} for x in mistakes]
    steps = events[:middle], mistakes, events[middle:], undos
    assert folded(scenario, *steps) == folded(scenario, events)
    redos = [{"at": now, "kind": "undo", "event": undo["id"]} for undo in undos]
    assert folded(scenario, *steps, redos) == folded(scenario, *steps[:3])
