"""Quotes, on days small enough to work out by hand. A trip holds a truck for 40 minutes."""

from threading import Event

import pytest

from cpsched import (
    CpschedError,
    InfeasibleError,
    InputError,
    check,
    generate,
    quote,
    replan,
    solve,
)
from cpsched.dispatch.offers import Offer
from tests.dispatch.days import altered, arrivals, planned, yard

DAY = yard({"id": "old", "requested": 500, "max_late": 50, "late_penalty": 1})
PLAN = planned(DAY, old=500)
CALL = {"id": "new", "requested": 500, "max_early": 45, "max_late": 60, "late_penalty": 2}


def ask(order=CALL, plan=PLAN, **options):
    return quote(DAY, plan, order, time_limit=60, workers=1, **options)


def listed(offers):
    return [(offer.time, offer.gain, [move.order for move in offer.moves]) for offer in offers]


def test_times_that_move_nobody_come_first_and_each_has_its_net_gain():
    assert listed(ask().offers) == [
        (460, 100, []),
        (540, 20, []),
        (555, -10, []),
        (500, 60, ["old"]),
    ]


def test_now_leaves_started_loads_alone_and_starts_nothing_in_the_past():
    answer = ask(now=481, count=1)
    assert listed(answer.offers) == [(540, 20, [])] and answer.proved
    assert answer.offers[0].accept()[1].now == 481


def test_with_no_free_time_in_the_window_the_nearest_outside_it_are_given():
    answer = ask({"id": "new", "requested": 510, "max_late": 5})
    assert "no truck is free" in answer.reason
    assert [offer.time for offer in answer.alternatives] == [540, 460]
    scenario, plan = answer.alternatives[0].accept()
    assert scenario.orders[-1].window == (540, 545) and check(scenario, plan).ok


@pytest.mark.parametrize(
    ("at", "offers"), [(505, [(505, 45, ["old"])]), (700, [(700, 100, [])]), (530, [])]
)
def test_one_time_can_be_asked_about(at, offers):
    assert listed(ask(at=at).offers) == offers


def test_a_pinned_order_is_quoted_only_at_its_pin():
    assert listed(ask(CALL | {"pin": {"time": 545}}).offers) == [(545, 10, [])]


def test_a_quote_on_a_replanned_day_respects_a_late_truck():
    delayed = replan(DAY, PLAN, 490, late={"1": 15}, workers=1)
    (offer,) = ask(plan=delayed).offers
    scenario, plan = offer.accept()
    assert arrivals(plan) == {"old": [500], "new": [555]}
    assert plan.events == delayed.events and check(scenario, plan).ok


def test_on_a_large_day_every_offer_keeps_every_promise():
    day = generate(120, seed=2, fleet=0.8)
    plan = solve(day, "value", gap=0.5, workers=1)
    busiest = day.orders[[o.id for o in day.orders].index(plan.unserved[0].order)]
    answer = quote(day, plan, busiest.model_copy(update={"id": "caller"}), workers=1)
    assert answer.offers or answer.alternatives
    for offer in (*answer.offers, *answer.alternatives):
        scenario, accepted = offer.accept()
        before, after = arrivals(plan), arrivals(accepted)
        assert check(scenario, accepted).ok
        assert {name for name in before if before[name] != after[name]} == {
            m.order for m in offer.moves
        }


def test_an_id_that_is_taken_is_refused():
    with pytest.raises(InputError, match="already has an order old"):
        ask(CALL | {"id": "old"})


def test_an_order_on_hold_is_refused():
    with pytest.raises(InputError, match="firm or will-call"):
        ask(CALL | {"status": "hold"})


def test_a_plan_that_breaks_a_rule_is_refused():
    with pytest.raises(CpschedError, match="replan first") as raised:
        quote(altered(DAY, "old", requested=600), PLAN, CALL)
    assert raised.value.exit_code == 1


def test_an_offer_read_from_json_can_be_accepted():
    for offer in ask().offers:
        stored = Offer.model_validate_json(offer.model_dump_json())
        assert stored == offer and stored.accept(DAY, PLAN)[1].loads == offer.accept()[1].loads
        with pytest.raises(InputError, match="does not hold the day"):
            stored.accept()


def test_an_offer_that_no_longer_fits_is_refused():
    with pytest.raises(InfeasibleError, match="no longer fits at 9:00"):
        ask().offers[1].accept(DAY, planned(DAY, old=530))


def test_a_stopped_quote_gives_the_nearest_free_times_and_proves_nothing():
    stop = Event()
    stop.set()
    answer = ask(stop=stop)
    assert listed(answer.offers) == [(460, 100, []), (540, 20, [])] and not answer.proved


def test_a_quote_with_no_time_left_still_gives_checked_offers():
    answer = quote(DAY, PLAN, CALL, time_limit=1e-9, workers=1)
    assert listed(answer.offers)[:2] == [(460, 100, []), (540, 20, [])]
    assert all(check(*offer.accept()).ok for offer in answer.offers)
