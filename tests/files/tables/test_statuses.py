"""A status is matched whole, and one that is not known is refused."""

import pytest


def book(cells, header="Status"):
    return f"order,requested,{header}\n" + "".join(f"{n},7:00,{x}\n" for n, x in enumerate(cells))


@pytest.mark.parametrize(
    ("status", "cells"),
    [
        ("cancelled", ["Cancelled", "CANCELED", "cxl", "Cancelled by customer", "Void", "Annulé"]),
        ("hold", ["Hold", "on hold", "ON_HOLD", "Credit hold", "Postponed"]),
        ("will-call", ["Will call", "will-call", "W/C", "WC", "Unconfirmed", "not confirmed"]),
        ("firm", ["Go", "Firm", "Confirmed", "", "Bestätigt"]),
    ],
)
def test_a_status_column_is_understood(read, status, cells):
    assert [x.status for x in read(book(cells))] == [status] * len(cells)
    assert read.notes == []


UNKNOWN = ["Cancellation confirmed", "Firm - cancellation fee applies", "Credit stop", "No go"]
UNKNOWN += ["Quote", "#N/A", "NULL", "Confirmed?", "?", "7", "it's: off"]


def test_any_other_status_is_refused_with_lines_that_can_be_pasted(read):
    (error,) = read.errors(book(["Firm", *UNKNOWN, "Quote"]))
    assert "row 3, column C (Status): 'Cancellation confirmed', " in error
    pasted = error[error.index("statuses: {") :]
    orders = read(book(UNKNOWN), f"orders:\n  {pasted}")
    assert [x.status for x in orders] == ["hold"] * len(UNKNOWN)


def test_a_mapped_status_beats_a_known_one_whatever_its_case(read):
    settings = "orders: {statuses: {open: will call, CREDIT-STOP: cancelled}}"
    orders = read(book(["Open", "Credit stop"]), settings)
    assert [x.status for x in orders] == ["will-call", "cancelled"]


def test_an_unknown_status_in_a_row_that_is_not_wanted_does_not_matter(read):
    rows = "id,date,requested,status\nA,2026-04-02,7:00,Invoiced\nB,2026-04-03,7:00,Firm"
    assert [x.id for x in read(rows, date="2026-04-03")] == ["B"]
    assert [x.id for x in read(rows, "orders: {where: {status: Firm}}")] == ["B"]


@pytest.mark.parametrize(
    ("header", "cells", "status"),
    [
        ("Cancelled", ["Y", "N"], "cancelled"),
        ("Cancelled?", ["cancelled", ""], "cancelled"),
        ("Storniert", ["13.07.2026", "NULL"], "cancelled"),
        ("On hold", ["x", ""], "hold"),
        ("Will call", ["TRUE", "FALSE"], "will-call"),
        ("Confirmed", ["", "x"], "will-call"),
    ],
)
def test_a_column_of_yes_or_no_gives_a_status(read, header, cells, status):
    assert [x.status for x in read(book(cells, header))] == [status, "firm"]


def test_the_less_firm_of_a_rows_statuses_holds(read):
    orders = read(book(["Firm,Y", "Hold,N"], "Status,Cancelled"))
    assert [x.status for x in orders] == ["cancelled", "hold"]
    assert "'maybe' is neither yes nor no" in read.errors(book(["maybe"], "Cancelled"))[0]


@pytest.mark.parametrize(
    ("header", "cells", "field"),
    [("Stage", ["Cancelled", "Firm"], "status"), ("Cancelled on", ["7/13/2026", ""], "cancelled")],
)
def test_an_unused_column_that_may_cancel_a_row_is_mapped_or_set_aside(read, header, cells, field):
    (error,) = read.errors(book(cells, header))
    assert f"columns: {{{field}: '{header}'}}" in error and f"{{{field}: none}}" in error
    for column, status in ((header, "cancelled"), ("none", "firm")):
        orders = read(book(cells, header), f"orders: {{columns: {{{field}: {column}}}}}")
        assert [x.status for x in orders] == [status, "firm"]
