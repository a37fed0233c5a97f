"""The examples in scenarios/ show what their comments say."""

import csv

from cpsched import load, load_days, solve


def test_every_row_of_the_months_export_is_an_order_of_its_day(scenarios, tmp_path):
    export = scenarios / "export" / "april.csv"
    text = (scenarios / "export" / "plants.yaml").read_text("utf-8")
    (tmp_path / "month.yaml").write_text(text.replace("  where:", "  # where:"), "utf-8")
    days = load_days(tmp_path / "month.yaml", [export])
    rows = csv.DictReader(export.read_text("utf-8").splitlines())
    assert [
        (x.id, day.name, x.lat, x.rate, x.details["Mix"]) for day in days for x in day.orders
    ] == [
        (
            r["Order No"],
            r["Delivery Date"],
            float(r["Latitude"]),
            int(r["Pour Rate (m3/h)"]),
            r["Mix"],
        )
        for r in rows
    ]


def planned(path):
    return solve(load(path), time_limit=60, workers=1, objectives=["value"])


def test_the_exports_day_batches_no_cancelled_or_held_row(scenarios):
    rows = csv.DictReader((scenarios / "export" / "april.csv").read_text("utf-8").splitlines())
    statuses = {row["Order No"]: row["Status"] for row in rows}
    plan = planned(scenarios / "export" / "plants.yaml")
    assert {statuses[x.order] for x in plan.unserved} == {"Cancelled", "On hold"}
    assert {statuses[x.order] for x in plan.loads} == {"Firm", "Confirmed", "Will call"}


def test_the_mixed_fleet_sends_the_trucks_that_are_needed(scenarios):
    trucks = {x.order: x.vehicle for x in planned(scenarios / "mixed-fleet" / "plants.yaml").loads}
    assert (trucks["cellar"], trucks["mews"]) == ("N2", "N3")


def test_the_deck_waits_for_the_pump(scenarios):
    loads = planned(scenarios / "shifts-and-pump.yaml").loads
    slab_ends = max(x.leave for x in loads if x.order == "slab")
    assert min(x.deliver for x in loads if x.order == "deck") == slab_ends + 30 + 45
