"""What has been learned is the prior of a day's estimates."""

from decimal import Decimal

import pytest

import cpsched
from cpsched.model.live.state import State

LEARNED = {
    "pace": [{"customer": "Oak", "factor": 1.6}, {"work": "wall", "factor": 1.25}],
    "drives": [{"plant": "N", "factor": 1.5}],
    "loading": [{"plant": "N", "minutes": 12}],
    "washing": [{"plant": "N", "minutes": 7}],
}
QUICK = {"time_limit": 5, "workers": 1}


def day(learned=LEARNED, order=(), **more):
    own = {"id": "a", "customer": "OAK", "work": "Wall", "requested": "10:00", "quantity": 16}
    own |= {"rate": 40, "outbound": {"N": 20, "S": 60}, "unit_value": 100, "travel_cost": 1}
    return cpsched.Scenario(
        plants=[{"id": x, "capacity": 1, "vehicles": [f"{x}1", f"{x}2"]} for x in "NS"],
        defaults={"manufacture": 5, "unload": 0, "load_size": 8, "max_gap": 20, "max_late": 30},
        orders=[own | dict(order)],
        learned=learned,
        **more,
    )


def steps(load):
    times = load.start, load.depart, load.deliver
    return (
        times[1] - times[0],
        times[2] - times[1],
        load.leave - load.begins,
        load.back - load.leave,
    )


@pytest.mark.parametrize("more", [{}, {"noise": "none"}])
@pytest.mark.parametrize("order", [{}, {"rate": None, "unload": 12}])
def test_solve_plans_with_the_learned_times_and_keeps_what_was_ordered(more, order, tmp_path):
    scenario = day(order=order, **more)
    plan = cpsched.solve(scenario, **QUICK)
    assert [steps(load) for load in plan.loads] == [(12, 30, 24, 30 + 7)] * 2
    (seen,) = plan.estimates
    assert (seen.rate, seen.ordered_rate, seen.drive_factor) == (20, 40, Decimal("1.5"))
    for name in ("plan.json", "plan.csv"):
        cpsched.save_plan(scenario, plan, tmp_path / name)
        assert cpsched.check(scenario, cpsched.load_plan(tmp_path / name, scenario)).ok
    new = {"id": "b", "customer": "Elm", "requested": "13:00", "quantity": 8, "outbound": {"N": 10}}
    assert cpsched.quote(scenario, plan, new | {"unload": 10}, **QUICK).offers


def test_learned_traffic_and_noise_take_the_place_of_the_stated():
    learned = {"traffic": [{"hours": "9:00-11:00", "factor": 2}], "noise": {"crew": 0.1}}
    scenario = day(learned, traffic={"6:00-7:00": 3}, noise={"drive": 0.05})
    plan = cpsched.solve(scenario, **QUICK)
    assert steps(plan.loads[0])[1] == 40
    assert (plan.noise.drive, plan.noise.crew) == (Decimal("0.05"), Decimal("0.1"))
    assert not day({"traffic": []}, traffic={"6:00-7:00": 3}).roads


def estimate(*events):
    state = State(day(), ticketed=True).after(events)
    return state.at(state.now).expected.estimates["a"]


def ticket(minutes):
    times = {"start": 558, "depart": 570, "deliver": 600, "pour": 600, "leave": 600 + minutes}
    return {
        "at": 600 + minutes,
        "kind": "ticket",
        "ticket": "1",
        "order": "a",
        "vehicle": "N1",
    } | times


def test_tickets_move_the_estimate_from_the_learned_figure():
    as_usual, as_ordered = estimate(ticket(24)), estimate(ticket(12))
    assert (as_usual.rate, as_usual.drive_factor) == (20, Decimal("1.5"))
    assert 30 < as_ordered.rate < as_ordered.ordered_rate == 40


def test_a_dispatchers_own_rate_takes_the_place_of_the_learned_one():
    assert estimate({"at": 500, "kind": "order", "order": {"id": "a", "rate": 30}}).rate == 30


def test_another_customer_is_as_ordered_and_none_switches_it_off():
    other = day({"pace": LEARNED["pace"]}, {"customer": "Elm", "work": "slab"})
    for scenario in (other, day("none")):
        assert State(scenario).expected.orders["a"] == scenario.orders[0]


def test_simulate_plays_the_learned_day_and_exact_solvers_refuse_it():
    result = cpsched.simulate(
        day(), runs=1, noise=0, breakdowns=0, cancellations=0, policies="rule"
    )
    first = State(day()).after(result.events).tickets["1"]
    assert (first.deliver - first.depart, first.leave - first.pour) == (30, 24)
    with pytest.raises(cpsched.InputError, match="learned"):
        cpsched.solve(day(noise="none"), solver="ilp")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("pace:\n- {customer: a, factor: 0}", "l.yaml:2: pace[#1].factor"),
        ("pace:\n- {customer: a, factor: 150}", "not from 0.1 to 10"),
        ("pace:\n- {custmer: a, factor: 2}", "customer"),
        ("pace:\n- {customer: a, factor: 2}\n- {customer: A, factor: 3}", "l.yaml:3"),
        ("pace:\n- {customer: a, work: b, factor: 2}", "its own line"),
        ("traffic:\n- {hours: 7:00-9:00, factor: 2}\n- {hours: 8:00-9:30, factor: 2}", "overlaps"),
        ("- 3", "does not hold what has been learned"),
    ],
)
def test_a_fault_in_the_file_is_located(tmp_path, text, said):
    (tmp_path / "l.yaml").write_text(text)
    (tmp_path / "d.yaml").write_text(
        "plant: {capacity: 1, vehicles: 1}\norders: []\nlearned: l.yaml"
    )
    with pytest.raises(cpsched.InputError) as refusal:
        cpsched.load(tmp_path / "d.yaml")
    assert said in str(refusal.value) and "l.yaml" in str(refusal.value)
