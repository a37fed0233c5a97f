"""Search, the plant filter and touch, in the browser."""

import re

import pytest

import cpsched
from tests.support.page_days import handed_over, numbered, two_plants
from tests.support.page_reading import bars, rows, written

TABLET = {"viewport": {"width": 768, "height": 1024}, "has_touch": True, "is_mobile": True}


@pytest.fixture(scope="module")
def twelve(visit, tmp_path_factory):
    return visit(written(tmp_path_factory.mktemp("page"), *numbered())).page


@pytest.fixture(scope="module")
def breakdown(visit, tmp_path_factory):
    return visit(written(tmp_path_factory.mktemp("page"), *handed_over()))


def set_filters(page, search="", plant=""):
    page.fill("#search", search)
    page.select_option("#plant", plant)


@pytest.mark.parametrize(
    ("search", "trucks", "unserved"),
    [
        ("3", [3, 10], []),  # truck 3, and the truck that has order 3
        ("Order 3", [10], []),
        ("truck  2", [2], []),
        ("north/1", [1], []),
        ("Truck North/1", [1], []),
        ("th/1", [1, 10, 11, 12], []),
        ("hopital", [], ["30"]),
        ("SAINT-ÉLOI", [], ["30"]),
        ("order hôp", [], ["30"]),
    ],
)
def test_an_exact_name_wins_and_case_and_accents_do_not_matter(twelve, search, trucks, unserved):
    twelve.fill("#search", search)
    shown = twelve.locator("#sheets details:visible summary strong").all_inner_texts()
    assert shown == [f"Truck north/{number}" for number in trucks]
    assert [row[0].split()[0] for row in rows(twelve, "#unserved")] == unserved


def test_each_run_sheet_has_a_button_that_prints_it_alone(twelve):
    twelve.fill("#search", "")
    twelve.evaluate("window.print = () => {}")  # the dialog's place is taken by pdf()
    twelve.click("[aria-label='Print the run sheet of truck north/2']")
    assert twelve.locator("details:visible summary strong").all_inner_texts() == ["Truck north/2"]
    assert len(re.findall(rb"/Type /Page\b", twelve.pdf(format="A4"))) == 1
    assert twelve.locator("details:visible").count() == 12


@pytest.mark.parametrize(
    ("search", "plant", "count"),
    [("north/2", "", 1), ("idle", "", 1), ("", "North", 1), ("", "South", 1), ("north/1", "", 0)],
)
def test_a_change_belongs_to_its_old_and_its_new_truck_and_plant(breakdown, search, plant, count):
    set_filters(breakdown.page, search, plant)
    assert len(rows(breakdown.page, "#changes")) == count


def test_the_fleet_sentence_and_the_run_sheet_say_who_is_down_or_late(breakdown):
    page = breakdown.page
    set_filters(page, plant="North")
    # `slab` needs a truck from 7:30, 8:00 and 8:30, for 70 minutes each.
    assert page.inner_text("#shortages") == (
        "Serving all as requested takes 3 trucks (8:30) and 1 bay (7:30) at the peak; the plant "
        "has 2 and 1, but only 1 truck to hand then. Truck North/2 is down since 6:00."
    )
    set_filters(page, search="north/2")
    assert breakdown.settle().locator("#gantt .ytick").all_text_contents() == ["Truck 2"]
    set_filters(page)
    assert "Truck South/Idle is 30 min late, back at 6:30." in page.inner_text("#shortages")
    assert "; 30 min late, back at 6:30" in page.inner_text("#sheets summary")


def test_a_search_lets_go_of_the_chosen_order(day):
    day.page.click("#call-in [data-order=slab]")
    day.page.fill("#search", "shed")
    assert [bar["lit"] for bar in bars(day, "South", "driving")] == [True]
    assert not day.page.is_visible("#chosen")


def test_a_match_at_another_plant_is_named_and_one_click_away(day):
    set_filters(day.page, "shed", "North")
    for hint in ("#found", "#gantt"):
        assert "The match is at plant South." in day.page.inner_text(hint)
    assert "None at plant North; 1 is at plant South." in day.page.inner_text("#call-in")
    day.page.click("#found button")
    assert day.page.input_value("#plant") == "" and len(bars(day, "South", "driving")) == 1


def test_an_emptied_list_has_no_bare_header_and_its_count_follows(day):
    set_filters(day.page, plant="South")
    assert day.page.inner_text("nav [href='#unserved']") == "Unserved (0 of 1)"
    assert not day.page.is_visible("#unserved thead")
    assert "1 is at plant North" in day.page.inner_text("#unserved")
    set_filters(day.page)
    assert day.page.inner_text("nav [href='#unserved']") == "Unserved (1)"
    assert day.page.is_visible("#unserved thead") and not day.page.is_visible("#unserved .none")


@pytest.mark.parametrize(
    ("search", "hint"),
    [
        ("barn", "The match is not served, so it shows only by order. Show by order"),
        ("idle", "There are no loads for truck South/Idle."),
        ("nobody", "Nothing here matches “nobody”."),
    ],
)
def test_an_empty_schedule_gives_the_true_reason(day, search, hint):
    day.page.fill("#search", search)
    assert day.page.inner_text("#gantt").strip() == hint


def test_a_match_outside_the_zoom_is_said_to_be_off_screen(day):
    for button in ("#zoom-in", "#zoom-in", "#earlier", "#earlier", "#earlier"):
        day.page.click(button)
    day.page.fill("#search", "shed")
    assert "The match is off screen, from 8:30." in day.page.inner_text("#found")
    day.page.click("#found button")
    assert day.page.inner_text("#found").strip() == "Found order shed."


def test_after_back_the_page_is_filtered_as_the_controls_say(visit, tmp_path):
    seen = visit(written(tmp_path, *two_plants()), viewport={"width": 1280, "height": 400})
    set_filters(seen.page, "Truck 2", "North")
    seen.leave_and_go_back()
    seen.page.wait_for_selector("#found:has-text('The schedule is off screen')")
    assert [seen.page.input_value(each) for each in ("#search", "#plant")] == ["Truck 2", "North"]
    assert [row[0] for row in rows(seen.page, "#call-in")] == ["North/2"]


def test_a_tap_opens_a_loads_panel_and_gives_a_graphs_figures(visit, tmp_path):
    seen = visit(written(tmp_path, *two_plants()), **TABLET)
    page = seen.page
    page.evaluate("addEventListener('mouseup', () => window.mouseUps++, true); window.mouseUps = 0")

    def tap(x, y):
        """Returns once the browser has also imitated the mouse."""
        before = page.evaluate("window.mouseUps")
        page.touchscreen.tap(x, y)
        page.wait_for_function("before => window.mouseUps > before", arg=before)

    bar = next(bar for bar in bars(seen, "North", "driving") if bar["row"] == "Truck 2")
    for chart, figures in (
        ("#trucks-in-use", ["2 in use", "3 needed", "4 available"]),
        ("#bays-in-use", ["0 in use", "0 needed", "2 available"]),
    ):
        tap(bar["x"] - 20, page.locator(chart).bounding_box()["y"] + 40)
        assert page.locator("#tip:visible p").all_inner_texts()[1:] == figures
    tap(bar["x"], bar["y"])
    assert page.locator("#chosen:visible p").all_inner_texts()[:1] == ["Order slab"]
    assert not page.is_visible("#tip")
    seen.settle()
    tap(bar["x"], bar["y"])
    assert not page.is_visible("#chosen")


def test_seven_loads_fit_a_page_under_a_head_that_names_the_truck(visit, tmp_path):
    details = {
        "Customer": "Northern Counties Construction",
        "Mix": "C32/40 20 mm S3",
        "Address": "Unit 14, Riverside Industrial Estate, Long Meadow Road",
        "Phone": "01632 960 123",
    }
    usual = {"manufacture": 8, "outbound": 15, "unload": 15, "quantity": 8, "unit_value": 100}
    orders = [
        {"id": f"410{n}", "label": "Warehouse floor", "requested": 420 + 60 * n, "details": details}
        for n in range(7)
    ]
    plants = [{"id": "Riverside", "capacity": 1, "vehicles": [{"id": "T14", "size": 8}]}]
    scenario = cpsched.Scenario.model_validate(
        {"plants": plants, "defaults": usual, "orders": orders}
    )
    page = visit(written(tmp_path, scenario, cpsched.solve(scenario)), has_touch=True).page
    assert "Drag" not in page.inner_text("#schedule > .hint")
    page.evaluate("window.print = () => {}")  # the dialog's place is taken by pdf()
    page.click("#print-sheets")
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="Letter"))) == 1
    # A browser prints a table's head on each of its pages.
    assert "Truck T14" in page.text_content("#sheets thead")
    assert page.locator("#sheets tbody tr").count() == 7
