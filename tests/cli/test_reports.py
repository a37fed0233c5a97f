"""Events, tickets and their shorthands on the command line."""

import json
import shutil
from pathlib import Path

import pytest

from tests.support.live_days import CASES

FILES = "day.yaml", "plan.json", "--workers", 1


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    shutil.copytree(CASES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def loads(result, order):
    assert result.exit_code == 0, result.output
    return [load for load in json.loads(result.stdout)["loads"] if load["order"] == order]


def test_tickets_give_a_plan_that_is_all_that_check_needs(cli):
    result = cli("replan", *FILES, "--tickets", "tickets.csv", "--json", "-o", "plan.json")
    assert [load["back"] for load in loads(result, "slab")[:2]] == [479, 499]
    assert json.loads(result.stdout)["now"] == 464
    assert cli("check", "day.yaml", "plan.json").exit_code == 0


def test_reports_after_now_are_left_out_with_a_note(cli):
    Path("e.jsonl").write_text('{"id": "e1", "at": "9:00", "kind": "cancel", "order": "patio"}')
    told = "--tickets", "tickets.csv", "--events", "e.jsonl", "--now", "7:30"
    result = cli("replan", *FILES, *told, "--json")
    assert loads(result, "patio") and "leave" not in loads(result, "slab")[0]["reported"]
    assert "events after 7:30 were left out: e1" in result.stderr
    assert "have not started" not in result.stderr
    assert "ticket times after 7:30 were left out: N1 leave 7:44" in result.stderr


def test_tickets_that_record_only_the_batching(cli):
    Path("t.csv").write_text("Site,Truck,Made\nslab,N1,6:35\n")
    told = "--tickets", "t.csv", "--ticket-column", "order=Site", "--ticket-column", "start=Made"
    result = cli("replan", *FILES, *told, "--untracked", "--now", "7:10", "--json")
    assert loads(result, "slab")[0]["deliver"] == 420
    assert "these loads have not started, since they have none: wall at 7:00" in result.stderr


def test_each_shorthand_is_an_event_in_the_plan(cli):
    typed = "--cancel patio --add wall=2 --eta N2=7:30 --plant-down South=20 --move S2=North"
    result = cli("replan", *FILES, "--now", "7:10", *typed.split(), "--json")
    assert [load["quantity"] for load in loads(result, "wall")] == [6, 2]
    assert [{k: x[k] for k in x if k != "id"} for x in json.loads(result.stdout)["log"]] == [
        {"at": 430, "kind": "cancel", "order": "patio"},
        {"at": 430, "kind": "order", "order": {"id": "wall", "quantity": 8}},
        {"at": 430, "kind": "eta", "vehicle": "N2", "time": 450},
        {"at": 430, "kind": "down", "plant": "South", "until": 450},
        {"at": 430, "kind": "move", "vehicle": "S2", "plant": "North"},
    ]


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ("--cancel slabb", "--cancel: there is no order 'slabb'; did you mean 'slab'?"),
        ("--add slab", "--add: 'slab' is not an order and a quantity; write it as slab=4"),
        ("--add slab=-1", "--add: '-1' is not above 0"),
        ("--eta S2=8:00", "--eta: vehicle S2 has no load on its way to a site"),
        ("--eta N2=7:00", "--eta: 7:00 is past"),
        ("--plant-down East", "--plant-down: there is no plant 'East'"),
        ("--plant-up North", "--plant-up: plant North is not down"),
        ("--move N9=South", "--move: there is no vehicle N9"),
        ("--untracked", "--untracked: there is no table of tickets"),
        ("--tickets tickets.csv -o tickets.csv", "tickets.csv: is an input"),
    ],
)
def test_a_bad_option_is_named(cli, typed, said):
    result = cli("replan", *FILES, "--now", "7:10", *typed.split())
    assert result.exit_code == 2 and said in result.stderr


@pytest.mark.parametrize("typed", [(), ("--cancel", "patio")])
def test_the_time_must_be_known(cli, typed):
    result = cli("replan", *FILES, *typed)
    assert result.exit_code == 2 and "--now" in result.stderr


def test_quote_and_explain_work_from_the_tickets(cli):
    told = "--tickets", "tickets.csv", "--now", "7:45", "--json"
    call = "--like", "wall", "--order", "{id: more, requested: now, quantity: 2}"
    assert json.loads(cli("quote", *FILES, *call, *told).stdout)["offers"][0]["time"] == 485
    assert json.loads(cli("explain", *FILES, "slab", *told).stdout)["minutes_late"] == 9


def test_an_accepted_order_outlives_the_next_export(cli):
    plants = Path("day.yaml").read_text().partition("orders:")[0]
    Path("day.yaml").write_text(f"{plants}orders: {{file: book.csv}}\n")
    Path("book.csv").write_text("id,requested,quantity,outbound\nwall,7:00,6,10\n")
    cli("solve", "day.yaml", "--workers", 1, "-o", "plan.json")
    call = "--order", "{id: shed, requested: 9:00, quantity: 4, outbound: 10}", "--at", "9:20"
    accepted = cli("quote", *FILES, *call, "--now", "6:00", "--accept")
    assert "go on with day.yaml" in accepted.stderr and Path("day-2.yaml").exists()
    Path("book.csv").write_text("id,requested,quantity,outbound\npatio,10:30,5,15\n")
    result = cli("replan", "day.yaml", "plan-2.json", "--now", "6:10", "--json")
    assert [load["deliver"] for load in loads(result, "shed")] == [560] and loads(result, "patio")
