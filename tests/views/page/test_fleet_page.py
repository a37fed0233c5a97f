"""The page of a real fleet and of a day with tickets, and its charts on a page of their own."""

import pytest

from cpsched.views.day import Day
from cpsched.views.page.charts import chart_data
from cpsched.views.page.document import chart_boxes, chart_script, inline
from tests.support.page_days import real_fleet, replanned, ticketed, two_plants
from tests.support.page_reading import bars, rows, spans, written


@pytest.fixture(scope="module")
def fleet(visit, tmp_path_factory):
    return visit(written(tmp_path_factory.mktemp("fleet"), *real_fleet()))


def test_a_trucks_row_is_at_its_home_with_its_transfers_and_breaks(fleet):
    assert spans(fleet, "South", "transfer") == [("Truck 1 (10)", 440, 465)]
    assert spans(fleet, "South", "unloading") == [("Truck 1 (10)", 495, 504)]
    assert spans(fleet, "North", "break") == [("T1 (8)", 660, 690)]
    assert spans(fleet, "North", "reserved") == [("Bay 1", 760, 770), ("T1 (8)", 760, 796)]
    (drive,) = bars(fleet, "South", "transfer")
    fleet.page.mouse.move(drive["x"], drive["y"])
    fleet.page.wait_for_selector("#tip:has-text('drive empty from South to North')")


def test_the_lists_give_the_drivers_hours_the_pumps_and_the_held_orders(fleet):
    call_in = [[cell.strip() for cell in row] for row in rows(fleet.page, "#call-in")]
    assert call_in[0] == [
        *("North/T1", "8", "7:30", "slab", "11:00–11:30", "13:16", "2", "5:46", "1:38", "446")
    ]
    assert rows(fleet.page, "#pumps")[0][2:] == ["7:15", "8:00", "8:24", "8:24"]
    assert rows(fleet.page, "#set-aside")[0][-1] == "on hold"


def test_a_plant_alone_shows_the_trucks_that_come_to_load_there(fleet):
    fleet.page.select_option("#plant", "North")
    assert [row for row, *_ in spans(fleet, "North", "unloading")] == ["South/1 (10)", "T1 (8)"]
    fleet.page.select_option("#plant", "")


@pytest.mark.parametrize(("typed", "order"), [("elan", "slab"), ("030", "slab"), ("rose", "patio")])
def test_an_order_is_found_by_its_label_and_its_details(fleet, typed, order):
    fleet.page.fill("#search", typed)
    assert fleet.page.inner_text("#found").startswith(f"Found order {order}.")
    fleet.page.fill("#search", "")


def test_a_replans_page_begins_with_alerts_then_what_to_batch_then_changes(visit, tmp_path):
    scenario, plan = ticketed()
    page = visit(written(tmp_path, scenario, plan)).page
    parts = ("#alerts", "#batch-next", "#changes", "#usage")
    tops = [page.locator(part).bounding_box()["y"] for part in parts]
    assert tops == sorted(tops)
    assert plan.alerts[0].message in page.inner_text("#alerts")
    assert rows(page, "#batch-next")[0][:3] == ["North", "8:50", "in 45 min"]
    assert "7:32*7:43*8:04*8:198:44" in page.text_content("#sheets details")


def test_the_charts_work_on_another_page_and_redraw_with_new_data(visit, tmp_path):
    plotly = inline("package_data/plotly.min.js", "plotly")
    (tmp_path / "board.html").write_text(
        f"<!DOCTYPE html><meta charset=utf-8><link rel=icon href=data:,>"
        f"<style>{inline('assets/page.css')}</style>{chart_boxes()}"
        f"<script>{plotly}</script><script>{chart_script()}</script>",
        encoding="utf-8",
    )
    seen = visit(tmp_path / "board.html")
    seen.page.evaluate("day => showDay(day)", chart_data(Day(*two_plants())))
    assert [since for _, since, _ in spans(seen, "South", "unloading")] == [550]
    seen.page.evaluate("zoomTo(480, 600); window.box = $('[data-of=South]')")
    seen.page.evaluate("day => showDay(day)", chart_data(Day(*replanned())))
    assert [since for _, since, _ in spans(seen, "South", "unloading")] == [540]
    assert seen.page.evaluate("[box.isConnected, state.range]") == [True, [480, 600]]
