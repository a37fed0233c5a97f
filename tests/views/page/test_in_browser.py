import re

from cpsched import sweep
from cpsched.model.plan import Plan
from cpsched.views.curve_files import save_sweep
from tests.support.page_days import MARKUP, replanned, two_plants
from tests.support.page_reading import bars, rows, spans, times_shown, written


def test_the_bars_match_the_plan(day):
    arrivals = [("Truck 1", 480), ("Truck 1", 550), ("Truck 2", 510)]
    around_arrival = {
        "making": (-30, -20),
        "driving": (-20, 0),
        "unloading": (0, 15),
        "returning": (15, 35),
        "washing": (35, 40),
    }
    for phase, (since, until) in around_arrival.items():
        assert spans(day, "North", phase) == [(row, t + since, t + until) for row, t in arrivals]
    assert spans(day, "North", "bays") == [("Bay 1", t, t + 10) for t in (450, 480, 520)]
    assert [span[1:] for span in spans(day, "South", "driving")] == [(520, 550)]


def test_the_view_by_order_has_windows_arrivals_and_gaps(day):
    day.page.click("[data-view=orders]")
    assert spans(day, "North", "unloading") == [("slab", t, t + 15) for t in (480, 510, 550)]
    assert spans(day, "North", "gap") == [("slab", 540, 550)]
    assert spans(day, "South", "window") == [(f"shed {MARKUP}", 540, 560)]
    assert day.page.locator("[data-of=North] .ytick").all_text_contents() == ["slab", "✕ barn"]


def test_hover_gives_a_loads_details(day):
    bar = next(bar for bar in bars(day, "North", "driving") if bar["row"] == "Truck 2")
    day.page.mouse.move(bar["x"], bar["y"])
    tip = day.page.wait_for_selector("#tip").inner_text()
    assert "Load 2 of 3, quantity 8, truck North/2" in tip
    assert "Delivers 8:30, leaves 8:45, back 9:10" in tip
    assert "value 2,000, worth 1,980" in tip


def test_hover_on_the_graph_gives_the_level_at_that_minute(day):
    bar = next(bar for bar in bars(day, "North", "driving") if bar["row"] == "Truck 2")
    graph = day.page.locator("#trucks-in-use").bounding_box()
    day.page.mouse.move(bar["x"] - 20, graph["y"] + 60)
    day.page.wait_for_selector("#tip:has-text('available')")
    levels = day.page.locator("#tip p").all_inner_texts()[1:]
    assert sorted(levels) == ["2 in use", "3 needed", "4 available"]


def test_clicking_a_load_lights_up_its_whole_order_and_escape_lets_go(day):
    bar = bars(day, "North", "driving")[0]
    day.page.mouse.click(bar["x"], bar["y"])
    assert (
        "Load 3: arrives 9:10 on truck North/1"
        in day.page.wait_for_selector("#chosen").inner_text()
    )
    assert [bar["lit"] for bar in bars(day, "North", "driving")] == [True] * 3
    assert [bar["lit"] for bar in bars(day, "South", "driving")] == [False]
    day.page.keyboard.press("Escape")
    assert [bar["lit"] for bar in bars(day, "South", "driving")] == [True]


def test_the_plant_filter_narrows_the_charts_and_the_lists(day):
    day.page.select_option("#plant", "South")
    page = day.settle()
    assert page.locator("#gantt .chart").evaluate_all("all => all.map(b => b.dataset.of)") == [
        "South"
    ]
    assert [row[0] for row in rows(page, "#call-in")] == [f"South/Bo {MARKUP}"]
    assert page.locator("#sheets details:visible").count() == 1
    assert (
        "takes 1 truck (8:20) and 1 bay (8:20) at the peak; the plant has 2 and 1"
        in page.inner_text("#shortages")
    )


def test_search_finds_orders_and_trucks(day):
    day.page.fill("#search", "SLAB")
    assert [row[0] for row in rows(day.settle(), "#call-in")] == ["North/1", "North/2"]
    assert day.page.locator("[data-of=South]").count() == 0
    day.page.fill("#search", "north/2")
    assert spans(day, "North", "driving") == [("Truck 2", 490, 510)]
    day.page.fill("#search", "nobody")
    assert "Nothing here matches" in day.page.inner_text("#gantt")


def test_dragging_one_chart_zooms_them_all_and_the_buttons_zoom_back(day):
    whole = times_shown(day, "[data-of=South]")
    first, _, second = bars(day, "North", "unloading")
    day.page.mouse.move(first["x"], first["y"])
    day.page.mouse.down()
    day.page.mouse.move(second["x"], first["y"], steps=3)
    day.page.mouse.up()
    day.page.wait_for_selector("[data-of=South] .xtick:has-text('8:12')", state="attached")
    for chart in ("[data-of=North]", "[data-of=South]", "#trucks-in-use"):
        assert times_shown(day, chart) == [f"8:{minute:02}" for minute in range(8, 38, 2)]
    day.page.click("#zoom-out")
    assert times_shown(day, "#bays-in-use")[0] == "7:55"
    day.page.click("#later")
    assert times_shown(day, "#bays-in-use")[0] == "8:25"
    day.page.click("#whole-day")
    assert times_shown(day, "[data-of=South]") == whole


def test_markup_in_names_shows_as_text(day):
    page = day.settle()
    assert page.title() == f"Day {MARKUP}"
    assert f"shed {MARKUP}" in page.locator("[data-of=South] .textpoint").all_text_contents()
    assert rows(page, "#unserved") == [
        ["barn", "8:10", "4", "400", "North", f"no truck is free {MARKUP}"]
    ]
    page.click("#call-in [data-order=shed]")
    assert page.inner_text("#chosen p") == f"Order shed {MARKUP}"
    assert page.locator("b, tspan[style*=bold]").count() == 0


def test_the_call_in_list_has_each_trucks_first_load_and_last_return(day):
    assert rows(day.page, "#call-in")[:2] == [
        ["North/1", "7:30", "7:40", "slab", "9:50", "2"],
        ["North/2", "8:00", "8:10", "slab", "9:10", "1"],
    ]


def test_run_sheets_print_one_to_a_page(day):
    def pages():
        return len(re.findall(rb"/Type /Page\b", day.page.pdf(format="A4")))

    day.page.evaluate("window.print = () => {}")  # the dialog's place is taken by pdf()
    day.page.click("#print-sheets")
    assert pages() == 3
    day.page.select_option("#plant", "South")
    day.page.click("#print-sheets")
    assert pages() == 1
    assert day.page.is_visible("#schedule")


def test_a_replan_shows_now_and_what_changed_on_a_dark_tablet(visit, tmp_path):
    tablet = {"viewport": {"width": 768, "height": 1600}, "has_touch": True}
    seen = visit(written(tmp_path, *replanned()), color_scheme="dark", **tablet)
    page = seen.page
    assert "now 8:05" in page.locator("[data-of=North] .annotation").all_text_contents()
    assert page.inner_text(".alert:visible") == "Truck North/2 is down since 8:05."
    assert [row[2:5] for row in rows(page, "#changes")] == [
        ["cancelled", "9:10 on truck North/1", "–"],
        ["moved", f"9:10 on truck South/Bo {MARKUP}", f"9:00 on truck South/Bo {MARKUP}"],
    ]
    assert spans(seen, "North", "void")[-2:] == [("Truck 1", 450, 520), ("Truck 2", 480, 550)]
    assert len(bars(seen, "South", "changed")) == 1
    assert page.evaluate("document.documentElement.scrollWidth") <= 768
    shades = page.evaluate("""() => [getComputedStyle(document.body).backgroundColor,
        getComputedStyle(document.querySelector('.ytick text')).fill]""")
    background, ink = (int(re.search(r"\d+", shade)[0]) for shade in shades)
    assert background < 50 and ink > 200


def test_a_day_with_no_orders_opens(visit, tmp_path):
    scenario = two_plants()[0].model_copy(update={"orders": ()})
    page = visit(written(tmp_path, scenario, Plan(loads=()))).page
    assert "This plan has no loads" in page.inner_text("#schedule")
    page.click("[data-view=orders]")


def test_a_sweeps_page_draws_value_bound_and_each_trucks_worth(visit, tmp_path):
    days = [two_plants()[0]] * 2
    result = sweep(days, plant="South", vehicles="0..1", vehicle_cost=100, workers=1)
    save_sweep(result, tmp_path / "fleet.html")
    seen = visit(tmp_path / "fleet.html")

    def drawn(chart):
        return seen.settle().locator(chart).evaluate("box => box.data.map((trace) => trace.y)")

    # South's first truck adds `shed`, worth 500 a day.
    value, bound = drawn("#value")
    assert value == bound == [float(point.value) for point in result.totals]
    assert drawn("#extra") == [[None, 1000], [200, 200]]
    seen.page.select_option("#day", index=2)
    assert drawn("#extra") == [[None, 500], [100, 100]]
    assert seen.page.locator("#day option").all_inner_texts()[1] == f"Day {MARKUP}"
    assert "Best fleet\n1 truck\nat plant South" in seen.page.inner_text(".cards")
    seen.leave_and_go_back()
    assert seen.page.locator("#day").evaluate("list => list.selectedIndex") == 2
    seen.page.wait_for_selector(".sizes >> nth=2")
    assert drawn("#extra") == [[None, 500], [100, 100]]
