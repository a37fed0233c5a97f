"""A plan as tables, for spreadsheets."""

from collections.abc import Iterator
from functools import cache, partial

from cpsched.files.scenario_writing import time_text
from cpsched.files.writing import csv_text
from cpsched.model.plan import Plan
from cpsched.model.scenario import Scenario
from cpsched.views.day import Day
from cpsched.views.materials import materials
from cpsched.views.run_sheets import run_sheets
from cpsched.views.sheets import orders, replanned, work
from cpsched.views.sheets.cells import At, Sheet


def loads_csv(scenario: Scenario, plan: Plan) -> str:
    """A row for each load."""
    sheet, show = work.loads(Day(scenario, plan)), cache(partial(time_text, scenario))
    rows = ([show(x.minute) if isinstance(x, At) else x for x in row] for row in sheet.rows)
    text = csv_text(sheet.header, rows)
    return text if text.isascii() else "\ufeff" + text  # without the mark, Excel garbles accents


def sheets(scenario: Scenario, plan: Plan) -> Iterator[Sheet]:
    day = Day(scenario, plan)
    drivers = run_sheets(day)
    if plan.alerts:
        yield replanned.alerts(day)
    if plan.calls:
        yield replanned.calls(day)
    if plan.now is not None:
        yield replanned.next_batches(day)
        yield replanned.changes(day)
    yield orders.summary(day, drivers)
    yield work.loads(day)
    yield orders.orders(day)
    yield work.vehicles(day, drivers)
    if day.is_real_fleet:
        yield work.call_in_list(day, drivers)
    if plan.transfers:
        yield work.transfers(day)
    if day.scenario.pumps:
        yield work.pumps(day)
    if needed := materials(day):
        yield work.materials(needed)
    yield orders.unserved(day)
    if day.set_aside:
        yield orders.set_aside(day)
    if plan.breaches:
        yield replanned.breaches(day)
    yield from work.batches(day)
