"""Closing a day. Each expected figure is worked out by hand from `tests.support.closed_day`."""

import csv
import datetime as dt
import json
from decimal import Decimal

import openpyxl
import pytest

import cpsched
from tests.support.closed_day import TICKETS, closed, written

ORDER = ("ordered", "delivered", "returned", "loads", "late", "rate", "waiting", "billable")
SHIFT = ("driver", "start", "end", "paid", "overtime", "loads", "quantity")


def table(rows, key, fields):
    return {getattr(x, key): tuple(getattr(x, name) for name in fields) for x in rows}


def at(hour, minute):
    return 60 * hour + minute


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return closed(tmp_path_factory.mktemp("day"))


def test_each_orders_figures(whole):
    assert table(whole.orders, "order", ORDER) == {
        # 8 + 8 + 8 - 2 in the two hours from 7:10. It waits 6 + 7 + 5, and stays 36, 27 and 35.
        "slab": (22, 22, 2, 3, 4, 11, 18, 6 + 0 + 5),
        "wall": (8, 8, 0, 1, 12, 16, 3, 33 - 20),
        "path": (6, 6, 0, 1, 0, 18, 5, None),
        # 16 in the 110 minutes from 23:30 to 1:20.
        "deck": (16, 16, 0, 2, 0, Decimal("8.73"), 5 + 2, 5 + 5),
    }
    assert whole.orders[0].rejected == 8 and whole.missing == ()
    assert table(whole.loads, "ticket", ("status", "diverted_from")).items() >= {
        ("2", ("rejected", None)),
        ("5", ("void", None)),
        ("6", ("delivered", "wall")),
    }


def test_each_drivers_figures(whole):
    assert table(whole.drivers, "vehicle", SHIFT) == {
        "A": ("=Ana", at(6, 15), at(11, 15), 300, 60, 3, 8 + 6 + 6),
        "B": ("Ben", at(6, 50), at(10, 10), 240, 0, 1, 8),
        "C": (None, at(7, 10), at(8, 30), 80, 0, 1, 8),
        "D": ("Dee", at(22, 55), at(25, 45), 170, 0, 2, 16),
    }


def test_the_clock_comes_before_the_tickets(tmp_path):
    clock = [("A", "in", "6:00"), ("A", "out", "12:00"), ("C", "out", "9:00"), ("D", "in", "21:00")]
    clock.append(("C", "in", "7:00"))
    events = [{"vehicle": who, "kind": f"clock-{way}", "at": time} for who, way, time in clock]
    tickets = TICKETS.replace("8:05,8:30", "8:05,").split("8,deck")[0]
    closing = closed(tmp_path, tickets, events)
    assert table(closing.drivers, "vehicle", SHIFT) == {
        "A": ("=Ana", at(6, 0), at(12, 0), 360, 120, 3, 20),
        "B": ("Ben", at(6, 50), at(10, 10), 240, 0, 1, 8),
        "C": (None, at(7, 0), at(9, 0), 120, 0, 1, 8),
        "D": ("Dee", at(21, 0), None, None, None, 0, 0),
    }
    assert [(x.vehicle, x.what) for x in closing.missing] == [("D", "clock-out")]
    events.append({"vehicle": "D", "kind": "clock-out", "at": "22:30"})
    assert sum(closed(tmp_path, tickets, events).truck_minutes.values()) == 360 + 240 + 120 + 90


def test_the_totals_and_where_the_paid_minutes_went(whole):
    totals = whole.totals
    assert (totals.delivered, totals.on_time_share) == (52, Decimal("0.75"))
    assert totals.quantity_per_truck_hour == Decimal("3.95")  # 52 in 790 minutes
    assert totals.planned_delivered is None
    assert whole.truck_minutes == {
        "loading": 8 * 10,
        "driving": 24 + 20 + 18 + 20 + 35 + 22 + 20 + 20,
        "waiting": 18 + 3 + 5 + 7 + 15,
        "pouring": 30 + 20 + 30 + 20 + 30 + 25 + 28,
        "returning": 20 + 20 + 25 + 20 + 25 + 25 + 20 + 25,
        "between": 5 + 10 + 45 + 5,
        "off_road": 15 + 40,
        "unreported": 0,
    }
    assert sum(whole.truck_minutes.values()) == 790


def test_the_plans_figures_stand_beside_the_totals(tmp_path):
    path, *_ = written(tmp_path)
    hand = "order,arrival,vehicle\nslab,7:00,A\nslab,7:20,B\nslab,7:40,C\nwall,9:10,C\n"
    (tmp_path / "plan.csv").write_text(hand)
    totals = closed(
        tmp_path, plan=cpsched.load_plan(tmp_path / "plan.csv", cpsched.load(path))
    ).totals
    assert (totals.planned_delivered, totals.planned_on_time_share) == (30, Decimal("0.5"))
    # A is paid 15 + 70, B its least of 240, and C from 7:10 to 9:50.
    assert totals.planned_quantity_per_truck_hour == round(Decimal(30 * 60) / (85 + 240 + 160), 2)


def test_a_figure_that_rests_on_a_missing_time_is_null_and_listed(tmp_path):
    tickets = TICKETS.replace("7:38,7:45,8:05,8:30", "7:38,,8:05,").replace("8:50,9:12", "8:50,")
    closing = closed(tmp_path, tickets.replace("0:52,1:20", "0:52,"))
    assert table(closing.orders, "order", ORDER[4:]) == {
        "slab": (4, 11, None, 11),
        "wall": (None, 16, None, None),
        "path": (0, 18, 5, None),
        "deck": (0, None, 7, None),
    }
    assert table(closing.drivers, "vehicle", SHIFT)["C"] == (None, 430, None, None, None, 1, 8)
    totals = closing.totals
    assert (totals.delivered, totals.on_time_share, totals.quantity_per_truck_hour) == (
        52,
        None,
        None,
    )
    assert {(x.ticket, x.what): set(x.figures) for x in closing.missing} == {
        ("3", "pour"): {"waiting"},
        ("3", "back"): {"end", "paid", "overtime", "quantity_per_truck_hour"},
        ("7", "deliver"): {"waiting", "billable", "late", "on_time_share"},
        ("9", "leave"): {"billable", "rate"},
    }
    birch = next(x for x in closing.by_customer if "Birch" in x.customer)
    assert (birch.billable, birch.billable_reported) == (None, 5)


def small_day(**more):
    order = {"id": "a", "requested": "7:00", "quantity": 16, "load_size": 8, "outbound": 20}
    plants = [{"id": x, "capacity": 1, "vehicles": [f"{x}1", f"{x}2"]} for x in "NS"]
    return cpsched.Scenario(
        plants=plants, orders=[order | {"manufacture": 10, "unload": 20}], **more
    )


def trip(ticket, vehicle, start, **more):
    steps = ("start", "depart", "deliver", "pour", "leave", "back")
    times = dict(zip(steps, (start + x for x in (0, 10, 30, 30, 50, 70)), strict=True))
    return {"ticket": ticket, "order": "a", "vehicle": vehicle, "quantity": 8, **times, **more}


def test_a_load_that_a_cancellation_stopped_is_not_billed():
    tickets = [trip("1", "N1", 390), trip("2", "N2", 430, deliver=None, pour=None, leave=None)]
    cancel = {"at": 445, "kind": "cancel", "order": "a"}
    closing = cpsched.close(small_day(), tickets=tickets, events=[cancel])
    assert [x.status for x in closing.loads] == ["delivered", "wasted"]
    assert (closing.totals.delivered, [x.paid for x in closing.drivers]) == (8, [70, 70])


def test_lateness_counts_from_the_promised_time():
    promise = {"at": 300, "kind": "promise", "order": "a", "time": 450}
    (order,) = cpsched.close(small_day(), tickets=[trip("1", "N1", 423)], events=[promise]).orders
    assert (order.requested, order.promised, order.late) == (420, 450, 3)


def test_a_day_that_ends_at_another_plant_has_no_known_end():
    day = small_day(vehicle_defaults={"roams": True})
    closing = cpsched.close(day, tickets=[trip("1", "N1", 390, plant="N", to="S")])
    assert table(closing.drivers, "vehicle", ("start", "end", "paid")) == {"N1": (390, None, None)}
    assert [x.what for x in closing.missing] == ["the drive home"]


def test_a_ticket_for_an_unknown_order_or_a_hired_truck_is_still_billed():
    closing = cpsched.close(small_day(), tickets=[trip("1", "hired", 390, order="cash")])
    assert table(closing.orders, "order", ORDER[:2]) == {"a": (16, 0), "cash": (None, 8)}
    assert table(closing.drivers, "vehicle", ("paid",)) == {"hired": (70,)}
    assert [(x.order, x.what) for x in closing.missing] == [("cash", "a known order")]


def test_a_plan_that_carries_the_tickets_is_not_taken_for_what_was_planned():
    day = small_day(noise="none")
    plan = cpsched.replan(day, None, tickets=[trip("1", "N1", 390)], time_limit=2, workers=1)
    totals = cpsched.close(day, plan).totals
    assert (totals.delivered, totals.planned_delivered) == (8, None)


def test_a_day_with_no_tickets_is_refused():
    with pytest.raises(cpsched.InputError, match="no tickets"):
        cpsched.close(small_day())


def test_the_command_writes_real_dates_and_numbers_and_keeps_text_as_text(cli, tmp_path):
    path, tickets, events = written(tmp_path)
    outputs = [x for kind in ("xlsx", "csv") for x in ("-o", tmp_path / f"close.{kind}")]
    result = cli("close", path, "--tickets", tickets, "--events", events, "--json", *outputs)
    assert json.loads(result.stdout)["totals"]["delivered"] == 52
    book = openpyxl.load_workbook(tmp_path / "close.xlsx")

    def rows(name):
        header, *rest = book[name].values
        return [dict(zip(header, row, strict=True)) for row in rest]

    slab, night = rows("Billing")[0], rows("Payroll")[-1]
    assert (slab["customer"], slab["delivered"], slab["billable (min)"]) == ("=1+1", 22, 11)
    assert slab["date"] == dt.datetime(2027, 3, 5)
    assert (night["end"], night["paid (hours)"]) == (dt.datetime(2027, 3, 6, 1, 45), 2.83)
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n", "d"}
    with (tmp_path / "close.csv").open(encoding="utf-8-sig") as file:
        assert next(csv.DictReader(file))["customer"] == "'=1+1"


WEEK = """
plant: {capacity: 1, vehicles: [{id: A, driver: Ana}, {id: B, driver: Ben}]}
defaults: {manufacture: 10, outbound: 20, unload: 20, load_size: 8, free_time: 20}
"""
WEEKS_ORDERS = """\
Date,Order,Customer,Requested,Qty
2027-03-01,1,Oak,7:00,8
2027-03-01,2,Elm,23:45,16
2027-03-02,1,OAK,7:00,8
2027-03-02,2,Ash,14:00,8
2027-03-03,1,Oak,0:10,8
"""
WEEKS_TICKETS = """\
Date,Order,Truck,Qty,Loading,To job,On job,Pouring,To plant,At plant
2027-03-01,1,A,8,06:30,06:40,07:00,07:00,07:25,07:50
2027-03-01,2,B,8,23:15,23:25,23:45,23:45,00:05,00:25
2027-03-02,2,B,8,00:30,00:40,01:00,01:00,01:30,01:50
2027-03-02,1,A,8,06:30,06:40,07:00,07:05,07:27,07:40
2027-03-02,2,B,8,13:30,13:40,14:00,14:00,14:20,14:40
2027-03-02,1,A,8,23:40,23:50,00:10,00:10,00:30,00:50
"""


@pytest.fixture
def week(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {"w.yaml": WEEK, "o.csv": WEEKS_ORDERS, "t.csv": WEEKS_TICKETS}.items():
        (tmp_path / name).write_text(text)
    return "close", "w.yaml", "--orders", "o.csv", "--tickets", "t.csv"


def test_days_are_closed_together_and_a_nights_tickets_go_with_their_order(cli, week):
    closing = json.loads(cli(*week, "--json").stdout)
    figures = {
        x["customer"]: (x["orders"], x["delivered"], x["billable"]) for x in closing["by_customer"]
    }
    assert figures == {"Ash": (1, 8, 0), "Elm": (1, 16, 10), "Oak": (3, 24, 5 + 7)}
    paid = {x["driver"]: (x["shifts"], x["paid"]) for x in closing["by_driver"]}
    assert paid == {"Ana": (3, 80 + 70 + 70), "Ben": (2, 155 + 70)}
    later = json.loads(cli(*week, "--from", "2027-03-02", "--to", "2027-03-02", "--json").stdout)
    assert later["totals"]["delivered"] == 16


def test_a_bad_row_stops_the_close_of_its_own_days_only(cli, week, tmp_path):
    (tmp_path / "t.csv").write_text(WEEKS_TICKETS.replace("14:00,14:20", "14:00,noonish"))
    result = cli(*week)
    assert result.exit_code == 2 and "t.csv:6: row 6, column I (To plant)" in result.output
    assert cli(*week, "--date", "2027-03-01").exit_code == 0
