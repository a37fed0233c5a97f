"""Each kind of alert, in the words that a dispatcher reads."""

import pytest

from cpsched import Scenario, next_batches, replan
from tests.support.live_days import DAY, MORNING, changed, event, ticket

LEFT = ticket("1", "6:49", "slab", "N1", start="6:38", depart="6:49")


def said(kind, now, *events, scenario=DAY, plan=MORNING):
    alerts = replan(scenario, plan, now, events=events, workers=1).alerts
    return [alert.message for alert in alerts if alert.kind == kind]


def test_a_day_that_goes_to_plan_has_no_alert():
    plan = replan(DAY, MORNING, "7:10", workers=1)
    assert plan.alerts == ()
    batches = next_batches(DAY, plan, count=2)
    assert [(x.load.vehicle, x.minutes) for x in batches["North"]] == [("N3", 5), ("N1", 25)]
    assert batches["South"] == []


@pytest.mark.parametrize(
    ("ours", "theirs", "advice"),
    [
        ("C25", "c25", "it could go to drive at 7:45 (it needs only 5 yd³)"),
        ("C25", "C40", "no order can take it in time"),
        ("C25", None, "no order can take it in time"),
        (None, None, "its mix is not known, so no other order is offered"),
    ],
)
def test_a_wet_load_is_offered_only_where_both_mixes_are_known_and_equal(ours, theirs, advice):
    yards = {"details": {"unit": "yd³"}}
    near = {"id": "drive", "requested": "7:45", "quantity": 5, "outbound": {"North": 10}}
    scenario = changed(slab={"mix": ours, **yards}, extra=[near | {"mix": theirs, **yards}])
    assert said("wet", "7:08", event("cancel", "7:08", order="slab"), scenario=scenario) == [
        f"slab is cancelled: N2 is on the road with 8 yd³; {advice}"
    ]


def test_too_old():
    assert said("too-old", "7:00", LEFT | {"eta": "7:55"}) == [
        "slab load 1 on N1 will be 97 min old when it is unloaded at 8:15; "
        "it keeps 90 min, until 8:08"
    ]


def test_overdue_once_a_step_is_a_quarter_of_an_hour_late():
    assert said("overdue", "7:18", LEFT) == said("overdue", "7:30", LEFT | {"eta": "7:40"}) == []
    at_site, down = LEFT | {"deliver": "6:49"}, event("down", vehicle="N1", until="9:00")
    assert said("overdue", "8:00", at_site) and not said("overdue", "8:00", at_site, down)
    assert said("overdue", "7:19", LEFT) == [
        "N1 has not reported arriving at slab, which was due at 7:04, 15 min ago"
    ]


def test_short():
    downs = (event("down", "7:10", plant=plant) for plant in ("North", "South"))
    assert said("short", "7:10", *downs) == [
        "slab can't be finished: 20 m³ will be left undelivered after its last load, at 7:20",
        "patio is booked for 10:30, but can't be served; tell the customer",
    ]


def test_shift():
    data = DAY.model_dump(by_alias=True, exclude_unset=True)
    lunch = {"minutes": 30, "earliest": "7:00", "latest": "7:30"}
    scenario = Scenario(**data | {"vehicle_defaults": {"ends": "7:30", "break": lunch}})
    assert said("shift", "6:50", LEFT, scenario=scenario, plan=None) == [
        "the driver of N1 will finish at 7:39, 9 min after the end of the shift",
        "the driver of N1 has no time for the 30 min break between 7:00 and 7:30",
    ]


def test_promise():
    events = [event("promise", order="patio", time="10:30")]
    events.append(event("down", "10:00", plant="North", until="10:20"))
    assert said("promise", "10:00", *events) == [
        "patio was promised for 10:30, and will arrive at 10:45, 15 min later"
    ]


def test_unconfirmed():
    scenario = changed(patio={"status": "will-call"})
    assert said("unconfirmed", "9:00", scenario=scenario) == []
    assert "it is held for 10:40" in said("unconfirmed", "9:40", scenario=scenario)[0]


def test_a_ticket_from_a_plant_that_the_order_does_not_name_is_accepted():
    (message,) = said("other-plant", "6:45", ticket("1", "6:40", "wall", "N3", plant="North"))
    assert message.startswith("wall load 1 was batched at North, which is not in its outbound")


def test_news_of_a_ticket_that_was_never_batched():
    assert said("ticket", "7:00", ticket("17", "7:00", depart="6:55")) == [
        "ticket 17 has no order or truck yet, so its load is not counted"
    ]
