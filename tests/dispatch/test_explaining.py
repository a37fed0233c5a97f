"""Explanations, on days small enough to work out by hand. A trip holds a truck for 40 minutes."""

from decimal import Decimal

import pytest

from cpsched import InputError, explain, replan
from tests.dispatch.days import altered, planned, yard

DAY = yard({"id": "in", "requested": 500, "value": 300}, {"id": "out", "requested": 515})
PLAN = planned(DAY, **{"in": 500})


def ask(order, scenario=DAY, plan=PLAN, **options):
    return explain(scenario, plan, order, workers=1, **options)


def remedies(answer):
    return {remedy.kind: remedy.amount for remedy in answer.remedies}


def test_an_unserved_order_is_told_what_is_full_what_it_would_cost_and_what_would_do():
    answer = ask("out")
    (short,) = answer.shortages
    assert (short.resource, short.since, short.until, short.orders) == (
        "vehicle",
        495,
        520,
        ("in",),
    )
    assert (answer.cost_to_serve, answer.displaces, answer.pays_at) == (200, ("in",), 300)
    assert remedies(answer) == {"later": 25, "earlier": 55, "vehicle": 1}


def test_an_order_that_only_lacks_a_bay_is_told_so():
    day = yard({"id": "in", "requested": 500}, {"id": "out", "requested": 504}, vehicles=2)
    answer = ask("out", day, planned(day, **{"in": 500}))
    assert [short.resource for short in answer.shortages] == ["bay"]
    assert remedies(answer) == {"later": 6, "earlier": 14, "bay": 1}


def test_a_pour_may_need_several_more_trucks():
    answer = ask("out", altered(DAY, "out", loads=4, spacing=15))
    assert remedies(answer) == {"vehicle": 2} and answer.cost_to_serve is None and answer.proved


@pytest.mark.parametrize(("penalty", "price"), [(0, "200"), ("1%", "266.67")])
def test_an_order_that_fits_at_a_loss_is_told_the_price_at_which_it_pays(penalty, price):
    costly = {"id": "out", "requested": 515, "max_late": 60, "travel_cost": 10}
    day = yard({"id": "in", "requested": 500, "value": 300}, costly | {"late_penalty": penalty})
    assert remedies(ask("out", day)) == {"price": Decimal(price)}


def test_what_has_started_cannot_be_displaced():
    answer = ask("out", plan=replan(DAY, PLAN, 485, workers=1))
    assert answer.cost_to_serve is None and answer.proved
    assert remedies(answer) == {"later": 25, "vehicle": 1}
    assert remedies(ask("out", now=485)) == remedies(answer)


def test_a_late_order_is_told_what_holds_it():
    day = altered(DAY, "out", max_late=60)
    answer = ask("out", day, planned(day, **{"in": 500, "out": 540}))
    assert (answer.served, answer.minutes_late, answer.cost_to_serve) == (True, 25, 0)
    assert "no truck is free" in answer.reason and answer.shortages[0].orders == ("in",)
    assert (answer.cost_on_time, remedies(answer)) == (300, {"vehicle": 1})


def test_a_late_order_that_nothing_holds_is_told_so():
    day = yard({"id": "a", "requested": 500, "max_late": 60, "late_penalty": 1})
    answer = ask("a", day, planned(day, a=520))
    assert "nothing holds it" in answer.reason and answer.cost_on_time == -20


def test_the_overview_gives_each_hour_its_bottleneck_and_each_unserved_order_a_line():
    overview = ask(None)
    (hour,) = overview.periods
    assert (hour.since, hour.vehicles_full, hour.bays_full) == (480, 40, 10)
    assert (hour.bottleneck, hour.unserved) == ("vehicle", ("out",))
    assert [each.order for each in overview.unserved] == ["out"]


def test_a_misspelt_order_gets_a_suggestion():
    with pytest.raises(InputError, match="did you mean out"):
        ask("ou")


def test_an_order_can_be_named_by_its_label_or_a_part_of_it():
    day = altered(altered(DAY, "in", label="School slab"), "out", label="School steps")
    assert [ask(name, day).order for name in ("school STEPS", "slab")] == ["out", "in"]
    with pytest.raises(InputError, match="say which: in, out"):
        ask("school", day)


def test_with_no_time_left_the_reason_is_given_and_nothing_is_ruled_out(monkeypatch):
    monkeypatch.setattr("cpsched.dispatch.what_if._GRACE", 0)
    answer = ask("out", time_limit=1e-9)
    assert "no truck is free" in answer.reason and answer.shortages
    assert (answer.cost_to_serve, answer.proved, answer.remedies) == (None, False, ())
    assert set(answer.undecided) == {"later", "earlier", "vehicle", "bay"}
