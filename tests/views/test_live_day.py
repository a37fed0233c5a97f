"""What the views show of a day with margins, estimates and calls."""

from functools import cache

import openpyxl

from cpsched import Scenario, replan, save_plan, solve
from cpsched.views.day import Day
from cpsched.views.page.charts import chart_data
from cpsched.views.page.headline import headline
from tests.support.live_days import event, ticket
from tests.views.test_terminal import printed, rows

TERMS = {"manufacture": 5, "outbound": 20, "rate": 32, "load_size": 8, "unit_value": 150}
TERMS |= {"max_early": 15, "max_late": 60, "late_penalty": 5, "max_gap": 15, "gap_penalty": 5}
DAY = Scenario(
    plant={"capacity": 1, "vehicles": 4},
    noise={},
    defaults=TERMS | {"early_penalty": 1},
    orders=[{"id": "slab", "label": "<b>Gym", "requested": "8:00", "quantity": 32}],
)
SLOW = [ticket("1", "8:35", "slab", "1", start="7:32", deliver="7:57", pour="7:57", leave="8:35")]


@cache
def morning():
    return solve(DAY, "value", workers=1)


@cache
def slowed():
    return replan(DAY, morning(), "8:35", events=SLOW, workers=1)


def test_margins_read_as_margins():
    text = printed(DAY, morning())
    assert "min to spare" in text and "early" not in text and "1 on time or just ahead" in text
    assert "· waiting on site" in text and ">·" in text
    assert f"after a risk of {morning().totals.risk:f}".rstrip("0") in text


def test_the_bound_on_the_page_stands_beside_value_less_risk():
    value, _, _, on_time, *_ = headline(Day(DAY, morning()))
    assert "after a risk of" in value.context and value.context.endswith(
        "possible with these margins"
    )
    assert on_time.figure == "100%"


def test_a_planned_wait_is_no_gap_in_the_pour():
    data = chart_data(Day(DAY, morning()))
    assert data["orders"][0]["gaps"] == []
    assert all(load["pour"] > load["edges"][2] for load in data["loads"][1:])


def test_a_live_day_leads_with_what_to_do_and_ends_with_the_proof():
    lines = rows(printed(DAY, slowed()))
    titles = [line.split(" (")[0] for line in lines if line.endswith(")") and line[0].isupper()]
    assert titles[:5] == ["Alerts", "Calls", "Batch next", "Estimates", "Changes"]
    call = next(line for line in lines if line.startswith("slab (<b>Gym) arrives"))
    assert call.endswith(f"because {slowed().calls[0].because}")
    assert any(x.startswith("slab placing ") and x.endswith("m³/h, ordered 32") for x in lines)
    assert any(x.startswith("slab load 2") and ", because " in x for x in lines)
    assert "from here" in lines[-1] and lines[-2].startswith("Value ")


def test_a_first_plan_lists_no_changes():
    text = printed(DAY, replan(DAY, None, "8:35", events=SLOW, workers=1))
    assert "Batch next" in text and "added" not in text and "Nothing changed" not in text


def test_a_finished_order_does_not_read_as_cancelled():
    plan = replan(DAY, slowed(), "8:36", events=[event("finish", "8:36", order="slab")], workers=1)
    assert "not needed" in (text := printed(DAY, plan)) and "cancelled" not in text
    assert "Finished with 1 load" in chart_data(Day(DAY, plan))["orders"][0]["facts"]


def test_the_files_have_calls_reasons_and_estimates(tmp_path):
    for suffix in ("xlsx", "csv", "html"):
        save_plan(DAY, slowed(), tmp_path / f"plan.{suffix}")
    book, why = openpyxl.load_workbook(tmp_path / "plan.xlsx"), slowed().calls[0].because
    assert list(book["Calls"].values)[1][-1] == why == list(book["Changes"].values)[1][-1]
    assert list(book["Orders"].values)[1][-1].endswith("ordered 32")
    assert dict(book["Summary"].values)["risk"] == float(slowed().totals.risk)
    header = (tmp_path / "plan.csv").read_text("utf-8").splitlines()[0]
    assert {"pour", "calls", "because", "estimate"} <= set(header.split(","))
    page = (tmp_path / "plan.html").read_text("utf-8")
    assert "Calls to make" in page and "ordered 32" in page and "<b>Gym" not in page
