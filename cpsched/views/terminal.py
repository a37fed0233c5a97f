"""A plan as text."""

from collections.abc import Sequence
from decimal import Decimal
from functools import cache

from rich.console import Console

from cpsched.model.money import plain
from cpsched.model.plan import Plan
from cpsched.model.scenario import Scenario
from cpsched.views.columns import Columns, print_section, print_table
from cpsched.views.columns import aligned as aligned
from cpsched.views.day import Day
from cpsched.views.gantt import print_gantt
from cpsched.views.news import closing_lines, print_news
from cpsched.views.proof import gap_in_words
from cpsched.views.pumps import bookings
from cpsched.views.run_sheets import RunSheet, call_in, driver_totals, run_sheets
from cpsched.views.text import (
    MARKS_KEY,
    hours,
    mark_of,
    safe,
    totals_in_words,
)


def print_plan(console: Console, scenario: Scenario, plan: Plan) -> None:
    """The loads, a chart, what is left out, and last, where it stays on screen, the totals.

    A re-planned day begins with its alerts, its calls, what to batch next, and what changed.
    """
    day = Day(scenario, plan)
    scenario = day.scenario
    drivers = run_sheets(day) if day.is_real_fleet or day.has_drivers else []
    if scenario.name:
        console.out(safe(scenario.name), style="bold")
    if plan.now is not None:
        console.out(f"Re-planned at {scenario.show_time(plan.now)}")
    if scenario.name or plan.now is not None:
        console.out()
    print_news(console, day)
    print_table(console, _loads(day))
    if day.has_reports:
        console.out(MARKS_KEY + "\n")
    print_gantt(console, scenario, plan)
    print_section(console, "Details", _details(day))
    print_table(console, _transfers(day), "Transfers")
    print_table(console, _pumps(day), "Pumps")
    print_table(console, _call_in(day, call_in(drivers)), "Call-in")
    set_aside = {order.id: day.status(order) for order in day.set_aside}
    unserved = [(_named(day, x.order), x.reason) for x in plan.unserved if x.order not in set_aside]
    print_section(console, "Unserved", unserved)
    print_section(console, day.set_aside_title, [(_named(day, x), set_aside[x]) for x in set_aside])
    for line in () if plan.now is None else closing_lines(day):
        console.out(safe(line))
    if drivers:
        console.out(driver_totals(drivers).in_words())
    if plan.totals:
        totals = totals_in_words(plan.totals, len(day.wanted), plan.stages, day.ahead_of_time)
        console.out(totals, style="bold")
    if plan.stages:
        console.print(gap_in_words(plan), markup=False, soft_wrap=not console.is_terminal)


def _amount(amount: Decimal | None) -> str:
    return "" if amount is None else plain(amount)


def _loads(day: Day) -> Columns:
    loads, show = [load for load, _ in day.trips], cache(day.scenario.show_time)

    def times(name: str) -> list[str]:
        marks = [mark_of(load, name).ljust(day.has_reports) for load in loads]
        minutes = zip((getattr(load, name) for load in loads), marks, strict=True)
        return ["" if minute is None else show(minute) + mark for minute, mark in minutes]

    return {
        "order": [load.order for load in loads],
        "load": [day.load_of(load).replace(" of ", "/") for load in loads],
        "quantity": [_amount(load.quantity) for load in loads],
        "plant": [load.plant if len(day.scenario.plants) > 1 else "" for load in loads],
        "bay": [str(load.bay or "") for load in loads],
        "vehicle": [day.name_at_plant(load) for load in loads],
        "size": [_amount(day.truck_of(load).size) if day.has_sizes else "" for load in loads],
        **{name: times(name) for name in ("start", "depart", "deliver", "pour", "leave", "back")},
        "to": [load.to if day.roams else "" for load in loads],
        "timing": [
            day.timing(load.order) if serves and load is day.served[load.order][0] else ""
            for load, serves in day.trips
        ],
        "ticket": [load.ticket or "" for load in loads],
        "note": [day.remark(load) for load in loads],
        "label": [day.label(load.order) for load in loads],
    }


def _details(day: Day) -> list[tuple[str, str]]:
    rows = ((_named(day, name), day.details_in_words(name)) for name in day.details)
    return [row for row in rows if row[1]]


def _transfers(day: Day) -> Columns:
    transfers, show = sorted(day.plan.transfers, key=lambda x: x.start), day.scenario.show_time
    return {
        "vehicle": [day.truck_name(each.truck) for each in transfers],
        "from": [each.from_ for each in transfers],
        "to": [each.to for each in transfers],
        "start": [show(each.start) for each in transfers],
        "end": [show(each.end) for each in transfers],
    }


def _pumps(day: Day) -> Columns:
    booked, show = bookings(day), day.scenario.show_time
    return {
        "pump": [each.pump for each in booked],
        "order": [each.order for each in booked],
        "held from": [show(each.since) for each in booked],
        "pour": [f"{show(each.first)}-{show(each.last)}" for each in booked],
        "free at": [show(each.until) for each in booked],
    }


def _call_in(day: Day, drivers: Sequence[RunSheet]) -> Columns:
    shifts, show = [driver.shift for driver in drivers], day.scenario.show_time
    return {
        "vehicle": [driver.name for driver in drivers],
        "driver": [shift.truck.driver or "" for shift in shifts],
        "size": [_amount(shift.truck.size) for shift in shifts],
        "start": [show(shift.start) for shift in shifts],
        "break": [
            ", ".join(f"{show(x.start)}-{show(x.end)}{'*' * x.reported}" for x in s.breaks)
            for s in shifts
        ],
        "end": [show(shift.end) for shift in shifts],
        "loads": [str(len(shift.loads)) for shift in shifts],
        "paid": [hours(shift.paid_minutes) for shift in shifts],
        "overtime": [hours(x.overtime_minutes) if x.overtime_minutes else "" for x in shifts],
        "worked": [hours(shift.worked_minutes) for shift in shifts],
        "cost": [plain(shift.cost) if day.has_costs else "" for shift in shifts],
        "note": [driver.note for driver in drivers],
    }


def _named(day: Day, order: str) -> str:
    return f"{order} ({day.label(order)})" if day.label(order) else order
