"""Drives that take longer at some hours."""

from random import Random

import pytest

from cpsched import InputError, Scenario, check, explain, load, quote, replan, save_scenario, solve
from cpsched.model import rules
from tests.support.live_days import minute

RUSH = {"7:00-9:00": 1.5, "23:30-0:30": 2}


def day_of(*orders, trucks=3, **top):
    terms = {"manufacture": 5, "unload": 10, "value": 900, "outbound": 20, "late_penalty": 2}
    fields = {"plant": {"capacity": 1, "vehicles": trucks}, "traffic": RUSH, "defaults": terms}
    return Scenario.model_validate(fields | {"orders": orders} | top)


def drives(load):
    return load.deliver - load.depart, load.back - load.leave


@pytest.mark.parametrize(
    ("requested", "minutes"),
    [
        ("6:00", (20, 20)),
        ("8:00", (30, 30)),
        ("7:15", (25, 30)),
        ("8:35", (30, 25)),
        ("0:10+1d", (40, 25)),
    ],
)
def test_a_single_load_has_exactly_the_drives_of_its_time(requested, minutes):
    plan = solve(day_of({"id": "a", "requested": requested, "max_late": 90}), workers=1)
    assert drives(plan.loads[0]) == minutes and plan.totals.on_time == 1


def test_a_load_that_is_pushed_into_the_rush_is_served_with_its_longer_drive():
    day = day_of(
        {"id": "a", "requested": "6:40"},
        {"id": "b", "requested": "6:41", "max_late": 120},
        trucks=1,
    )
    plan = solve(day, workers=1)
    assert [(x.deliver, *drives(x)) for x in plan.loads] == [(400, 20, 25), (470, 30, 30)]
    assert plan.stages[0].bound >= plan.totals.value


def test_a_replan_takes_a_long_pours_drives_afresh():
    day = day_of({"id": "a", "requested": "6:20", "loads": 4, "spacing": 50})
    plan = solve(day, workers=1)
    later = replan(day, plan, "6:50", workers=1)
    assert drives(plan.loads[2])[0] == 20 and drives(later.loads[2])[0] == 30


def test_the_checker_refuses_a_drive_that_ignores_the_rush():
    day = day_of({"id": "a", "requested": "8:00"})
    clear = solve(day.model_copy(update={"traffic": {}}), workers=1)
    assert {each.rule for each in check(day, clear).violations} == {"times"}


def test_the_planner_and_the_checker_read_traffic_alike():
    day, random = day_of(date="2026-03-29", timezone="Europe/Madrid"), Random(1)
    for _ in range(300):
        minutes, time = random.randint(0, 150), random.randint(-60, 1500)
        assert day.roads.leaving(minutes, time) == rules.drive_in_traffic(day, minutes, time, 1)
        assert day.roads.arriving(minutes, time) == rules.drive_in_traffic(day, minutes, time, -1)
        each = [day.roads.arriving(minutes, time + later) for later in range(41)]
        assert day.roads.longest(minutes, time, time + 40, -1) == max(each)


@pytest.mark.parametrize("seed", range(8))
def test_questions_and_replans_keep_to_the_traffic(seed):
    random = Random(seed)

    def order(name):
        times = {"requested": random.randint(390, 560), "max_late": 30, "max_early": 10}
        return {"id": name, "loads": random.randint(1, 2), "max_gap": 10, **times}

    day = day_of(*map(order, "abc"), noise=random.choice(["none", {}]))
    plan = solve(day, workers=1)
    for offer in quote(day, plan, order("d"), workers=1, count=2).offers:
        assert check(*offer.accept()).ok
    explain(day, plan, "a", workers=1, time_limit=2)
    assert check(day, replan(day, plan, minute("7:20"), down=["1"], workers=1)).ok


def test_noise_and_traffic_are_saved_and_read_back(tmp_path):
    day = day_of({"id": "a", "requested": 400, "breach_cost": 80}, noise={"crew": "20%"})
    save_scenario(day, tmp_path / "day.yaml")
    assert load(tmp_path / "day.yaml") == day and day.file_format == 2


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"traffic": {"7:00-9:00": 0.4}}, "is not from 1 to 10"),
        ({"traffic": {"morning": 2}}, "is not from one clock time to another"),
        ({"traffic": {"7:00-9:00": 2, "8:30-10:00": 2}}, "overlaps 7:00-9:00"),
        ({"traffic": 1.4}, "is not a mapping"),
        ({"noise": {"drive": 15}}, "is more than 100%"),
        ({"noise": {"crews": 0.1}}, "crew"),
        ({"noise": 0.2}, "does not say which times vary"),
    ],
)
def test_bad_figures_are_refused(fields, words):
    with pytest.raises(ValueError, match=words):
        day_of(**fields)


def test_the_papers_solvers_refuse_what_they_would_ignore():
    with pytest.raises(InputError, match="traffic"):
        solve(day_of({"id": "a", "requested": 400}), solver="graph")


def test_an_order_that_may_be_late_is_not_moved_into_the_rush_with_the_drives_of_clear_roads():
    """A breakdown makes the path late. The slab would make room for the wall if it came later."""
    terms = {"manufacture": 6, "unload": 15, "wash": 5, "load_size": 8, "max_gap": 12}
    terms |= {"max_late": 40, "unit_value": 150, "late_penalty": 3}
    orders = [
        {"id": "slab", "requested": "7:15", "outbound": {"N": 20}, "quantity": 24},
        {"id": "path", "requested": "7:30", "outbound": {"S": 22}, "quantity": 16},
        {"id": "wall", "requested": "7:15", "outbound": {"N": 15}, "quantity": 13},
    ]
    plants = [{"id": "N", "capacity": 1, "vehicles": 3}, {"id": "S", "capacity": 1, "vehicles": 2}]
    fields = {"plants": plants, "defaults": terms, "traffic": {"7:30-8:30": 1.4}, "noise": "none"}
    day = Scenario.model_validate(fields | {"orders": orders})
    plan = replan(day, None, "6:30", ticketed=True, workers=1)
    new = replan(day, plan, "6:40", down=["S/1"], ticketed=True, workers=1)
    assert check(day, new).ok and "slab" in new.loads_by_order()
