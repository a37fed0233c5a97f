import datetime as dt
import re

import pytest

from cpsched import CpschedError, check, report
from cpsched.model.plan import Plan, Stage
from cpsched.model.plant import Plant
from cpsched.model.work import Absence
from cpsched.views.day import Day
from cpsched.views.page.charts import chart_data, clock_shifts, shut_spans
from cpsched.views.page.headline import headline
from cpsched.views.run_sheets import run_sheets
from tests.support.page_days import numbered, replanned, two_plants


def day_of(scenario, plan):
    verdict = check(scenario, plan)
    assert verdict.ok, verdict.violations
    return Day(scenario, plan, verdict.totals)


def test_the_headline_puts_each_figure_in_proportion():
    cards = headline(day_of(*two_plants()))
    assert [(card.title, card.figure, card.context) for card in cards] == [
        ("Value", "2,450", "of 2,900 ordered"),  # 2,000 − 10 × 2, and 500 − 10 × 3
        ("Orders served", "2", "of 3 ordered"),
        ("Quantity served", "25", "of 29, in 4 loads"),
        ("On time", "50%", "1 of 2 served, to the minute\n1 late by 10 min"),
        ("Trucks used", "3", "of 4 in the fleet"),
    ]


def test_on_time_comes_with_the_typical_and_the_worst_miss():
    scenario, plan = numbered(offsets=[0, 1, 1, 2, 2, 2, 25, -3, 0, 0, 0, 0])
    assert headline(day_of(scenario, plan))[3].context == (
        "5 of 12 served, to the minute\n6 late: typically 2 min, worst 25\n1 early by 3 min"
    )
    lenient = scenario.model_copy(update={"on_time_within": 5})
    assert headline(day_of(lenient, plan))[3].context.endswith("within 5 min\n1 late by 25 min")


def test_only_a_first_stages_bound_is_called_the_most_possible():
    scenario, plan = two_plants()
    value = Stage(objective="value", value=2450, bound=2500, status="feasible")
    count = Stage(objective="count", value=2, bound=2, status="optimal")

    def context(*stages):
        return headline(day_of(scenario, plan.model_copy(update={"stages": stages})))[0].context

    assert context(value, count) == "of at most 2,500 possible"
    assert context(count, value) == "of 2,900 ordered"


def test_need_counts_every_order_on_time_and_an_unserved_one_at_its_nearest_plant():
    trucks = chart_data(day_of(*two_plants()))["plants"][0]["usage"]["trucks"]
    assert trucks["used"] == [(450, 1), (480, 2), (550, 1), (590, 0)]
    # `slab` from 450, 480 and 510 for 70 minutes each, and `barn` over [455, 535).
    needed = [(450, 1), (455, 2), (480, 3), (510, 4), (520, 3), (535, 2), (550, 1), (580, 0)]
    assert trucks["needed"] == needed


def test_a_truck_that_goes_down_leaves_the_fleet_and_is_no_longer_in_use():
    trucks = chart_data(day_of(*replanned()))["plants"][0]["usage"]["trucks"]
    assert trucks["lost"] == [(485, 1)]
    assert trucks["used"] == [(450, 1), (480, 2), (485, 1), (520, 0)]


def test_a_late_truck_stays_in_use_and_its_last_return_moves():
    scenario, plan = replanned()
    late = Absence(kind="late", plant="North", vehicle="1", since=485, minutes=30)
    day = day_of(scenario, Plan(**dict(plan) | {"events": (*plan.events, late), "log": ()}))
    assert chart_data(day)["plants"][0]["usage"]["trucks"]["used"][-1] == (550, 0)
    assert run_sheets(day)[0].last_back == 550
    assert chart_data(day)["plants"][0]["usage"]["trucks"]["away"] == [(485, 1), (520, 2), (550, 1)]
    assert headline(day)[4].context == "of 4 in the fleet, 1 down, 1 late"


def test_the_axis_follows_a_change_of_the_clocks():
    where = {"date": dt.date(2026, 3, 8), "timezone": "America/Toronto"}
    scenario = two_plants()[0].model_copy(update=where)
    assert clock_shifts(scenario, -100, 3000) == [(-100, 0), (120, 60)]


def test_shut_hours_are_shaded():
    plant = Plant(capacity=1, vehicles=1, opens="6:00", closed=[("12:00", "12:30")])
    assert shut_spans(two_plants()[0], plant, 300, 900) == [(300, 360), (720, 750)]


def test_a_plan_that_gives_no_reasons_has_them_worked_out():
    scenario, plan = two_plants()
    assert (
        "would fit at 8:10 from South" in day_of(scenario, Plan(loads=plan.loads)).reasons["barn"]
    )


def test_a_plan_that_breaks_a_rule_gets_no_page(tmp_path):
    scenario, plan = two_plants()
    crowded = tuple(load.model_copy(update={"vehicle": "1"}) for load in plan.loads)
    with pytest.raises(CpschedError, match="needs vehicle North/1"):
        report(scenario, Plan(loads=crowded), tmp_path / "day.html")
    assert not list(tmp_path.iterdir())


def test_the_page_refers_to_no_other_file(tmp_path):
    report(*two_plants(), tmp_path / "day.html")
    page = (tmp_path / "day.html").read_text(encoding="utf-8")
    markup = re.sub(r"(<script[^>]*>).*?</script>", r"\1", page, flags=re.DOTALL)
    assert page.count("</script") == markup.count("<script") == 3
    assert re.findall(r'(?:src|href)="([^#"][^"]*)"', markup) == ["data:,"]
