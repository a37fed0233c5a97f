"""Times in a table: dates in a column of their own, windows, seconds and spreadsheets' numbers."""

import re

import pytest

from cpsched import InputError, load
from tests.support.books import workbook

MADRID, CHICAGO = "timezone: Europe/Madrid", "timezone: America/Chicago"


def table(*times):
    return "id;requested\n" + "".join(f"{at};{time}\n" for at, time in enumerate(times))


@pytest.mark.parametrize("column", ["", "requested"])
def test_a_default_time_is_on_each_rows_date(read, column):
    defaults = 'defaults: {manufacture: 10, outbound: 20, unload: 15, requested: "7:00"}'
    rows = f"order,date,{column}\nA,2026-02-03,\nB,2026-02-04,\nC,2026-02-05,"
    assert [x.requested for x in read(rows, defaults)] == [420, 1860, 3300]
    assert read.noted("has 3 days, read together")


@pytest.mark.parametrize("settings", ["", f"date: 2026-04-03\n{MADRID}"])
@pytest.mark.parametrize("day", ["", "2026-04-03 ", "3 Apr 2026 "])
@pytest.mark.parametrize(
    ("cell", "window"),
    [
        *((text, (420, 540)) for text in ("07:00-09:00", "7:00-9:00", "07:00 - 09:00", "7h-9h")),
        *((text, (420, 540)) for text in ("07:00–09:00", "7 to 9 am", "7am-9am", "7.00-9.00")),
        *((text, (420, 540)) for text in ("07:00 -09:00", "07:00:00-09:00:00", "0700-0900")),
        ("11:00-1:00 PM", (660, 780)),
        ("13:00-15:30", (780, 930)),
        ("22:00 - 02:00", (1320, 1560)),
    ],
)
def test_two_times_in_a_cell_are_a_window(read, cell, window, day, settings):
    (order,) = read(table(day + cell), settings)
    assert (order.requested, order.window) == (window[0], window)


def test_a_window_is_on_its_rows_date(read):
    rows = "id,date,requested\nA,2026-04-03,7:00-9:00\nB,2026-04-04,23:00-1:00"
    assert [x.window for x in read(rows)] == [(420, 540), (2820, 2940)]


@pytest.mark.parametrize(
    ("times", "settings"),
    [
        (["2026-04-03 04:00-05:00"], CHICAGO),
        (["2026-04-03 22:00-02:00"], MADRID),
        (["2026-04-03T07:00-09:00"], MADRID),
        (["2026-04-03 06:00-08:00", "2026-04-03 07:00-08:00"], ""),
    ],
)
def test_a_window_that_could_be_an_offset_is_asked_about(read, times, settings):
    assert "could be a window, or a time with an offset" in read.errors(table(*times), settings)[0]


@pytest.mark.parametrize(
    "times",
    [
        ["2026-04-03 04:00:00-05:00"],
        ["2026-04-03T04:00-05:00"],
        ["2026-04-03 04:00-05:00", "2026-04-03 09:00-05:00"],
    ],
)
def test_an_offset_stays_one_where_its_form_or_its_column_shows_it(read, times):
    assert read(table(*times), CHICAGO)[0].window == (240, 270)


def test_a_window_in_a_scenarios_own_order_is_not_taken_for_an_offset(tmp_path):
    order = "{id: A, requested: 2026-04-03 07:00-09:00, manufacture: 1, outbound: 1, unload: 1}"
    path = tmp_path / "day.yaml"
    path.write_text(f"plant: {{capacity: 1, vehicles: 1}}\n{MADRID}\norders: [{order}]")
    with pytest.raises(InputError, match="could be a window"):
        load(path)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("id,requested,latest\nA,7:00-9:00,10:00", "the row has another latest"),
        ("id,requested,finish_by\nA,7:00,2026-04-03 07:00-09:00", "this column takes one time"),
        ("id,requested\nA,9:00-7:00", "ends before it begins"),
        (table(28800, 30600), "`times: seconds` if it means 8:00"),
        (table(46800), "`times: seconds` if it means 13:00"),
        (table("45866,31"), "too few digits"),
    ],
)
def test_a_time_in_doubt_is_refused(read, rows, words):
    assert words in read.errors(rows)[0]


@pytest.mark.parametrize(
    ("header", "settings"),
    [
        ("requested (s)", ""),
        ("requested", "times: seconds"),
        ("requested", "orders: {columns: {requested: {scale: 1/60}}}"),
    ],
)
def test_seconds_from_midnight_are_read_once_they_are_named(read, header, settings):
    orders = read(f"id,{header},unload\nA,28800,20\nB,46800,20", settings)
    assert [(x.requested, x.unload) for x in orders] == [(480, 20), (780, 20)]


def test_a_few_far_times_among_minutes_are_refused(read):
    (error,) = read.errors(table(480, 28800))
    assert "'28800' could be seconds or minutes" in error


@pytest.mark.parametrize(
    ("cell", "minute"),
    [("45866.3125", 450), ("45866,3125", 450), ("45866.3264", 470), ("45867.5", 2160)],
)
def test_a_spreadsheets_number_for_a_date_and_time_is_read_as_one(read, cell, minute):
    scenario = read.scenario(table("7/28/25 5:30", cell))
    assert (str(scenario.date), scenario.orders[1].requested) == ("2025-07-28", minute)


def test_a_time_cell_that_lost_its_format_is_read_as_a_time(read):
    rows = [["id", "requested"], ["A", 470 / 1440], ["B", 0.5]]
    assert [x.requested for x in read(workbook(Day=rows))] == [470, 720]
    assert "remove `times: minutes`" in read.errors(table("45866.3125"), "times: minutes")[0]


@pytest.mark.parametrize("cell", ["7.5", "7.30", "0730", "0.25", "28800", "45866"])
def test_each_setting_that_a_remedy_offers_gives_the_time_that_it_promises(read, cell):
    (error,) = read.errors(table(cell))
    offers = re.findall(r"`(times: \w+)` if it means ([0-9:]+)", error)
    scales = re.findall(r"if (?:it means )?([0-9:]+), (?:give it )?`(scale: \d+)`", error)
    offers += [(f"orders: {{columns: {{requested: {{{x}}}}}}}", time) for time, x in scales]
    assert offers
    for setting, time in offers:
        hour, minute, *seconds = map(int, time.split(":"))
        assert read(table(cell), setting)[0].requested == hour * 60 + minute + bool(seconds)


def test_a_scale_that_turns_hours_into_minutes_spares_a_cell_with_its_own_unit(read):
    rows = "id,requested,unload\nA,7:00,1.5 h\nB,7:00,1.5\nC,7:00,0.6667"
    assert [x.unload for x in read(rows, "orders: {columns: {unload: {scale: 60}}}")] == [
        90,
        90,
        40,
    ]


def test_minutes_and_seconds_are_read_with_the_scale_that_the_remedy_asks_for(read):
    rows = "id,requested,unload (mm:ss)\nA,7:00,25:00"
    assert read(rows, "orders: {columns: {unload: {scale: 1/60}}}")[0].unload == 25


def test_a_date_column_holds_one_date_and_any_time_in_it_is_mapped_or_set_aside(read):
    defaults = 'defaults: {manufacture: 10, outbound: 20, unload: 15, requested: "7:00"}'
    assert "is not a date" in read.errors("id,date\nA,2026-04-03 - 2026-04-05", defaults)[0]
    read("id,date\nA,2026-04-03 00:00:00", defaults)
    assert "has times of day" in read.errors("id,date\nA,2026-04-03 09:30", defaults)[0]
    for mapped, minute in (("date", 570), ("none", 420)):
        settings = f"{defaults}\norders: {{columns: {{requested: {mapped}}}}}"
        assert read("id,date\nA,2026-04-03 09:30", settings)[0].requested == minute
