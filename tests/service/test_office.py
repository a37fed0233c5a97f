"""Closing days in the service."""

import io

import openpyxl

from tests.support.closed_day import EVENTS, SCENARIO
from tests.support.serving import VIEW_TOKEN, refused

FIGURES = ("order", "delivered", "late", "waiting", "billable")
TRIP = {
    "at": "8:00",
    "kind": "ticket",
    "ticket": "1",
    "order": "slab",
    "vehicle": "A",
    "quantity": 8,
}
TRIP |= {"start": "6:30", "deliver": "7:04", "pour": "7:10", "leave": "7:40", "back": "8:00"}


def test_a_day_and_a_week_are_closed_beside_the_mornings_plans(shared_server, api, make_day):
    names = [make_day(SCENARIO.replace("2027-03-05", f"2020-03-0{day}")) for day in (2, 3)]
    for name in names:
        shared_server.settled(name)
        api.post(f"/v1/days/{name}/events", json=[TRIP, *EVENTS]).raise_for_status()
    path = f"/v1/days/{names[0]}/close"
    day = api.get(f"{path}.json").json()
    assert [day["orders"][0][key] for key in FIGURES] == ["slab", 8, 4, 6, 6]
    assert (day["totals"]["delivered"], day["totals"]["planned_delivered"]) == (14, 52)
    assert api.get(f"{path}.csv").text.splitlines()[1].startswith("2020-03-02,slab,'=1+1,")
    page = api.get(f"{path}.html")
    assert "&lt;b&gt;Birch" in page.text and "sha256-" in page.headers["content-security-policy"]
    week = {"from": "2020-03-02", "to": "2020-03-08"}
    book = openpyxl.load_workbook(io.BytesIO(api.get("/v1/close.xlsx", params=week).content))
    assert list(book["By driver"].values)[1][:5] == ("=Ana", "A", 2, 600, 120)
    refused(api.get("/v1/close.json", params={"from": "2019-01-01", "to": "2019-01-31"}), 404)
    refused(api.get("/v1/close.json", params={"from": "March", "to": "2019-01-31"}), 422)
    viewer = {"Authorization": f"Bearer {VIEW_TOKEN}"}
    for each in (f"{path}.json", f"{path}.xlsx", "/v1/close.html", "/v1/learned"):
        refused(api.get(each, params=week, headers=viewer), 403)
