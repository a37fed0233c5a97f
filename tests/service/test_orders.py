"""Order books, quotes and explanations, through a real server."""

import io
import json
from concurrent.futures import ThreadPoolExecutor

import openpyxl
import pytest

from cpsched import InputError, Settings
from cpsched.files.posted import load_posted
from cpsched.service.store.records import SavedScenario
from cpsched.service.tasks.books import first_book, newer_book
from cpsched.service.tasks.snapshot import DayView, Snapshot, first_state
from cpsched.service.tasks.uploads import Upload
from tests.support.serving import refused

MAPPED = """
plant: {capacity: 1, vehicles: 3}
defaults: {manufacture: 5, outbound: 10, unload: 10, load_size: 8, unit_value: 100, max_late: 60}
orders: {columns: {id: Ref, requested: When, quantity: Cubes}}
"""
BOOK = "Ref,When,Cubes\nA,7:00,8\nB,8:00,6\n"

# A trip takes 35 minutes, so the one truck can serve one order at 9:00, and the next at 9:35.
ONE_TRUCK = """
noise: none
plant: {capacity: 1, vehicles: 1}
defaults: {manufacture: 5, outbound: 10, unload: 10, value: 100, max_early: 0, max_late: 45,
           late_penalty: 1}
orders: [{id: early, requested: "7:00", finish_by: "8:00"}]
"""


def arrivals(day):
    return {load["order"]: load["deliver"] for load in day["plan"]["loads"]}


def test_a_book_starts_a_day_from_the_servers_scenario_after_a_preview(
    shared_server, api, scenarios
):
    book, day = (scenarios / "export/april.csv").read_bytes(), "/v1/days/2026-04-21"
    ids = {line[:4] for line in book.decode().splitlines() if ",2026-04-21," in line}
    preview = api.put(f"{day}/orders?preview=true&name=april.csv", content=book)
    assert preview.status_code == 200
    assert {change["order"] for change in preview.json()["changes"]} == ids
    assert preview.json()["notes"][0].startswith("april.csv: left out")
    refused(api.get(day), 404)
    assert api.put(f"{day}/orders", content=book).status_code == 201
    made = shared_server.settled("2026-04-21")
    assert (made["date"], {order["id"] for order in made["scenario"]["orders"]}) == (day[-10:], ids)
    again = api.put(f"{day}/orders", content=book)
    assert (again.status_code, again.json()["events"]) == (200, [])
    api.delete(day)


def test_a_blank_day_has_the_servers_plants(api):
    assert api.put("/v1/days/blank?blank=true&date=2026-04-02").json()["date"] == "2026-04-02"
    scenario = api.get("/v1/days/blank/scenario.json").json()
    assert ([x["id"] for x in scenario["plants"]], scenario["orders"]) == (
        ["Riverside", "Quarry"],
        [],
    )
    api.delete("/v1/days/blank")


def test_a_newer_book_changes_adds_and_cancels_but_keeps_a_phoned_order(
    shared_server, api, make_day
):
    name = make_day(MAPPED)
    orders = f"/v1/days/{name}/orders"
    assert api.put(orders, content=BOOK).json()["revision"] == 2
    phoned = {"id": "phoned", "requested": "10:00", "quantity": 3}
    api.post(f"/v1/days/{name}/events", json={"at": "6:00", "kind": "order", "order": phoned})
    sheet = openpyxl.Workbook()
    for row in (["Ref", "When", "Cubes"], ["A", "7:30", 8], ["C", "9:00", 4]):
        sheet.active.append(row)
    sheet.save(newer := io.BytesIO())
    preview = api.put(orders, params={"preview": True}, content=newer.getvalue()).json()
    changes = {each["order"]: each for each in preview["changes"]}
    assert {key: x["kind"] for key, x in changes.items()} == {
        "A": "changed",
        "C": "added",
        "B": "cancelled",
    }
    assert changes["A"]["fields"] == {"requested": {"was": 420, "now": 450}}
    assert shared_server.status(name)["revision"] == preview["revision"] == 3
    refused(api.put(orders, content=newer.getvalue(), headers={"If-Match": '"2"'}), 412)
    assert api.put(orders, content=newer.getvalue()).json()["events"] == preview["events"]
    assert arrivals(shared_server.settled(name)) == {"A": 450, "C": 540, "phoned": 600}


@pytest.mark.parametrize(("name", "shown"), [("monday.csv", "monday.csv"), ("../../a", "a")])
def test_a_bad_book_gives_its_errors_by_row_and_changes_nothing(api, make_day, name, shown):
    day = f"/v1/days/{make_day(MAPPED)}"
    book = BOOK + "C,soon,4\nD,9:00,lots\n"
    error = refused(api.put(f"{day}/orders", params={"name": name}, content=book), 422)
    assert [(each["file"], each["line"]) for each in error["problems"]] == [(shown, 4), (shown, 5)]
    assert error["notes"] == api.get(f"{day}/events").json() == []


def test_an_accepted_offer_is_promised_and_accepting_it_again_is_a_repeat(
    shared_server, api, make_day
):
    name = make_day(ONE_TRUCK)
    quotes = f"/v1/days/{name}/quotes"
    quote = api.post(quotes, json={"requested": "7:10"}).json()
    offer = quote["offers"][0]
    other = api.post(quotes, json={"id": quote["order"], "requested": "11:00"}).json()
    assert offer["time"] == 7 * 60 + 35
    accepted = api.post(f"{quotes}/{quote['id']}/accept")
    promised = {"revision": 2, "order": quote["order"], "time": 455}
    assert (accepted.status_code, accepted.json()) == (201, promised)
    again = api.post(f"{quotes}/{offer['id']}/accept")
    assert (again.status_code, again.json()) == (200, promised)
    refused(api.post(f"{quotes}/{other['id']}/accept", json={"offer": 0}), 409)
    refused(api.post(f"{quotes}/{quote['id']}/accept", json={"offer": 99}), 404)
    refused(api.post(f"/v1/days/{make_day()}/quotes/{offer['id']}/accept"), 404)
    api.post(f"/v1/days/{name}/events", json={"at": "6:00", "kind": "cancel", "order": "early"})
    assert arrivals(shared_server.settled(name)) == {quote["order"]: 455}


def test_two_clients_that_accept_the_last_slot_do_not_both_get_it(shared_server, api, make_day):
    name = make_day(ONE_TRUCK)
    quotes = f"/v1/days/{name}/quotes"
    asked = [{"order": {"id": who, "requested": "9:00"}} for who in ("ann", "bob")]
    offers = [api.post(quotes, json=each).json()["offers"][0] for each in asked]
    assert [offer["time"] for offer in offers] == [540, 540]

    def accept(offer):
        with shared_server.client() as own:
            return own.post(f"{quotes}/{offer['id']}/accept")

    with ThreadPoolExecutor(2) as clients:
        won, lost = sorted(clients.map(accept, offers), key=lambda answer: answer.status_code)
    assert won.status_code == 201
    fresh = refused(lost, 409)["offers"][0]
    assert fresh["time"] == 575
    second = accept(fresh).json()
    day = shared_server.settled(name)
    assert arrivals(day) == {"early": 420, won.json()["order"]: 540, second["order"]: 575}
    assert day["plan"]["alerts"] == []


def test_an_offer_is_refused_when_its_truck_has_gone_down_since(api, make_day):
    day = f"/v1/days/{make_day(ONE_TRUCK)}"
    quote = api.post(f"{day}/quotes", json={"order": {"requested": "9:00"}}).json()
    down = {"at": "8:00", "kind": "down", "vehicle": "1", "until": "9:00"}
    api.post(f"{day}/events", json=down).raise_for_status()
    error = refused(api.post(f"{day}/quotes/{quote['id']}/accept"), 409)
    assert error["offers"][0]["time"] == 9 * 60 + 15


@pytest.mark.parametrize(
    "question",
    [[], {"order": 5}, {"requested": "soon"}, {"id": "early"}, {"like": "nobody"}, {"count": 0}],
    ids=str,
)
def test_a_bad_question_is_bad_input(api, make_day, question):
    error = refused(api.post(f"/v1/days/{make_day(ONE_TRUCK)}/quotes", json=question), 422)
    assert "--order" not in error["detail"]


def test_an_order_that_is_left_out_is_explained(api, make_day):
    scenario = ONE_TRUCK.replace("}]", '}, {id: a/b, requested: "7:00", max_late: 0, value: 10}]')
    scenario = scenario.replace(
        "value: 10}", "value: 10, status: will-call}"
    )  # so it is not booked
    orders = f"/v1/days/{make_day(scenario)}/orders"
    answer = api.get(f"{orders}/a%2Fb/explanation").json()
    # Serving it earns 10, and makes the other order 35 minutes late at 1 a minute.
    assert (answer["served"], answer["cost_to_serve"]) == (False, 25)
    assert "a/b" in answer["text"][0]
    refused(api.get(f"{orders}/nobody/explanation"), 404)


def test_a_status_that_first_appears_in_a_newer_book_is_mapped_in_the_servers_scenario(tmp_path):
    (path := tmp_path / "plant.yaml").write_text(MAPPED)
    settings, book = Settings(scenario=path), b"Ref,When,Cubes,Status\nA,7:00,8,Firm\n"
    saved = first_book(Upload("book.csv", book), settings, None).saved
    view = DayView(Snapshot("day", saved, None, (), None, None, 0))
    newer = Upload("book.csv", book.replace(b"Firm", b"Credit stop"))
    with pytest.raises(InputError, match="is not a known status"):
        newer_book(view, newer, saved, settings)
    path.write_text(MAPPED.replace("{columns", "{statuses: {Credit stop: hold}, columns"))
    events = newer_book(view, newer, saved, settings).events
    assert view.state.after(events).orders["A"].status == "hold"


def test_a_stored_day_opens_with_an_order_that_would_now_be_refused():
    order = {"id": "a", "requested": 480, "manufacture": 5, "outbound": 5, "load_size": 8}
    orders = [order | {"quantity": 30, "rate": "0.000000001"}]
    text = json.dumps({"plant": {"capacity": 1, "vehicles": 1}, "orders": orders})
    with pytest.raises(InputError, match="rate"):
        load_posted(text)
    assert [*first_state(SavedScenario(None, None, None, text, "{}"), None).orders] == ["a"]
