"""Slips in a table that would change the plan: headers, short rows, times and ticket numbers."""

import pytest

from cpsched import InputError, load_tickets

AUTUMN = "date: 2026-10-25\ntimezone: Europe/Madrid"
TRAVEL = """plants:
- {id: North, capacity: 1, vehicles: 1, lat: 52.2, lon: -0.9}
- {id: S, capacity: 1, vehicles: 1, lat: 52.1, lon: -0.9}
defaults: {manufacture: 10, unload: 15}
travel: {}
"""


@pytest.fixture
def tickets(read, tmp_path):
    def tickets(table, settings=""):
        (path := tmp_path / "tickets.csv").write_text(table, "utf-8")
        return load_tickets(path, read.scenario("id,requested\nA,3:00", settings))

    return tickets


@pytest.mark.parametrize("header", ["outbound Nroth", "Outbond North", "travel time (Nroth)"])
def test_a_misspelt_plant_column_is_mapped_or_set_aside(read, header):
    table = f"id,requested,{header},outbound S\nA,7:00,5,50"
    (error,) = read.errors(table)
    assert error.startswith("csv:1: row 1, column C") and "outbound for North" in error
    remedy = error.split("scenario add ")[1].split(" to read it")[0]
    assert read(table, f"orders: {{{remedy}}}")[0].outbound == {"North": 5, "S": 50}
    assert read(table, "orders: {columns: {outbound: {North: none}}}")[0].outbound == {"S": 50}


def test_a_misspelt_column_that_is_its_fields_only_one_can_be_set_aside(read):
    table = "id,requested,manufacture Nroth\nA,7:00,5"
    assert "manufacture for North" in read.errors(table)[0]
    assert read(table, "orders: {columns: {manufacture: {North: none}}}")[0].manufacture == 10


def test_a_column_for_a_plant_that_is_not_in_the_scenario_is_ignored(read):
    (order,) = read("id,requested,outbound Quarry,outbound S\nA,7:00,5,50")
    assert order.outbound == {"S": 50}


def test_misspelt_allowed_plants_are_refused_but_a_plant_column_is_not(read):
    table = "id,requested,lat,lon,{}\nA,7:00,52.25,-0.9,S"
    assert "looks like plants" in read.errors(table.format("Alowed plants"), TRAVEL)[0]
    assert read(table.format("Plant"), TRAVEL)


@pytest.mark.parametrize("others", ["A,7:00,8,20", "A,7:00,8,\nC,7:00,8"])
def test_a_short_row_is_refused_where_rows_do_not_drop_their_empty_cells(read, others):
    error = read.errors(f"id,requested,quantity,outbound\nB,7:00,25\n{others}")[0]
    assert error.startswith("csv:2: row 2, column D (outbound): is missing") and "','" in error


def test_rows_that_drop_their_last_empty_cells_are_read(read, tickets):
    orders = read("id,requested,outbound\nA,7:00,20\nB,7:00\nC,7:00")
    assert [order.outbound for order in orders] == [20, 30, 30]
    read_tickets = tickets("order,truck,start,back\nA,1,02:00,04:00\nA,2,03:00")
    assert [ticket.back for ticket in read_tickets] == [240, None]


@pytest.mark.parametrize(
    ("header", "cells"),
    [("requested", "2:30"), ("requested", "1:00-2:30"), ("requested,latest", "1:00,2:30")],
)
def test_a_time_that_comes_twice_is_refused(read, header, cells):
    (error,) = read.errors(f"id,{header}\nA,{cells}", AUTUMN)
    assert error.startswith("csv:2: row 2, column ")
    assert "2026-10-25 02:30:00+02:00 for the first, or 2026-10-25 02:30:00+01:00" in error


def test_a_time_that_comes_twice_is_settled_by_its_offset(read):
    table = "id,requested\nA,2026-10-25 02:30:00+02:00\nB,2026-10-25 02:30:00+01:00\nC,3:00"
    assert [order.requested for order in read(table, AUTUMN)] == [150, 210, 240]


def test_a_window_that_ends_in_that_hour_takes_a_column_for_its_end(read):
    assert "a `latest` column" in read.errors("id,requested\nA,1:00-2:30", AUTUMN)[0]
    (order,) = read("id,requested,latest\nA,1:00,2026-10-25 02:30:00+01:00", AUTUMN)
    assert order.window == (60, 210)


def test_a_limit_over_midnight_is_judged_on_its_own_day(read):
    table = "id,requested,latest\nA,2026-10-{} 23:00,2:30"
    assert "column C (latest)" in read.errors(table.format(24), "timezone: Europe/Madrid")[0]
    assert read(table.format(25), "timezone: Europe/Madrid")


def test_a_tickets_time_that_comes_twice_needs_its_offset(tickets):
    with pytest.raises(InputError, match=r"row 2, column C \(start\): 2:30 comes twice"):
        tickets("order,truck,start\nA,1,02:30", AUTUMN)
    assert tickets("order,truck,start\nA,1,2026-10-25 02:30:00+01:00", AUTUMN)[0].start == 210


@pytest.mark.parametrize(
    ("cell", "number"),
    [
        *((cell, "1001") for cell in ("1,001", "1.001", "1\u00a0001", "1,001.00", "1.001E+03")),
        ("\uff11\uff10\uff10\uff11", "1001"),
        ("1,000", "1000"),
        ("1001.0", "1001"),
        *((cell, cell) for cell in ("007", "01.001", "N-1,001", "1E5")),
    ],
)
def test_a_ticket_number_is_read_without_its_number_format(tickets, cell, number):
    assert tickets(f'ticket,order,truck,start\n"{cell}",A,1,02:30')[0].ticket == number


def test_a_ticket_number_that_has_lost_digits_is_refused(tickets):
    with pytest.raises(InputError, match=r"column A \(ticket\): .* lost its last digits"):
        tickets("ticket,order,truck,start\n1.23457E+11,A,1,02:30")
