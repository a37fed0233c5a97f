"""The day as one self-contained HTML page."""

from os import PathLike
from pathlib import Path

from cpsched.checker.checker import check
from cpsched.files.writing import write_atomically
from cpsched.model.errors import CpschedError
from cpsched.model.plan import Plan
from cpsched.model.scenario import Scenario
from cpsched.views.calls import calls
from cpsched.views.day import Day
from cpsched.views.materials import materials
from cpsched.views.page import tables
from cpsched.views.page.charts import chart_data
from cpsched.views.page.document import render
from cpsched.views.page.headline import headline, verdict_in_words
from cpsched.views.pumps import bookings
from cpsched.views.run_sheets import call_in, run_sheets, step_in_words
from cpsched.views.text import MARKS_KEY, mark_of, wait_in_words

_MOST_FAULTS_SHOWN = 10


def report(scenario: Scenario, plan: Plan, path: str | PathLike[str]) -> None:
    """Write the plan as a page that opens offline. A plan that breaks a rule is refused."""
    verdict = check(scenario, plan)
    if not verdict.ok:
        faults = [f"  {fault.message}" for fault in verdict.violations[:_MOST_FAULTS_SHOWN]]
        if len(verdict.violations) > len(faults):
            faults.append(f"  and {len(verdict.violations) - len(faults)} more")
        opening = "no page is written, because the plan breaks this scenario's rules:"
        raise CpschedError("\n".join([opening, *faults]))
    day = Day(scenario, plan, verdict.totals)
    sheets = run_sheets(day)
    page = render(
        "day.html",
        title=scenario.name or plan.name or "Delivery plan",
        day=day,
        clock=scenario.show_time,
        cards=headline(day),
        verdict=verdict_in_words(day),
        unserved=tables.unserved(day),
        changes=tables.changes(day),
        alerts=tables.alerts(day),
        calls=calls(day),
        sheets=sheets,
        call_in=call_in(sheets),
        materials=materials(day),
        pumps=bookings(day),
        step_in_words=step_in_words,
        mark_of=mark_of,
        marks_key=MARKS_KEY,
        wait_in_words=wait_in_words,
        data=chart_data(day),
    )
    write_atomically(Path(path), page)
