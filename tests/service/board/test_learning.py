"""The server learns from its finished days, and the settings show that and switch it off."""

import json

from tests.service.board.screens import expect
from tests.support.serving import Server

SETUP = {
    "plants": [{"id": "Mill", "capacity": 1, "vehicles": [{"count": 9, "size": 8}]}],
    "defaults": {"manufacture": 5, "outbound": 20, "unload": 0, "rate": 40, "quantity": 24},
    "orders": [],
}
MINUTES = {"<i>Oak": 20, "Elm": 12, "Ash": 12}
"""To unload 8, which is ordered to take 12."""
BOOK = "id,customer,requested\na,<i>Oak,9:00\n"


def play(server, date):
    orders = [{"id": x, "customer": x, "requested": 400 + 100 * n} for n, x in enumerate(MINUTES)]
    day = json.dumps(SETUP | {"date": date, "orders": orders, "noise": "none"})
    server.http.put(f"/v1/days/{date}", content=day).raise_for_status()
    events = []
    for number in range(9):
        order, load = orders[number // 3], number % 3
        pour = order["requested"] + load * (minutes := MINUTES[order["id"]])
        times = {"start": pour - 25, "pour": pour, "leave": pour + minutes, "back": pour + 45}
        ticket = {"ticket": number, "order": order["id"], "vehicle": number + 1, "quantity": 8}
        events.append({"at": 800, "kind": "ticket", **ticket, **times})
    server.http.post(f"/v1/days/{date}/events", json=events).raise_for_status()


def rates(server, date):
    server.http.put(f"/v1/days/{date}/orders", content=BOOK).raise_for_status()
    return [(x["rate"], x["ordered_rate"]) for x in server.settled(date)["plan"]["estimates"]]


def test_new_days_take_what_is_learned_until_it_is_switched_off(tmp_path, open_screen):
    with Server(tmp_path, "--improve-seconds", 0, "--replan-seconds", 0.2) as server:
        server.http.put("/v1/setup", json=SETUP).raise_for_status()
        for day in range(1, 5):
            play(server, f"2020-06-0{day}")
        assert rates(server, "2099-06-01") == [(24, 40)]

        screen = open_screen(server, "/board/settings")
        found = screen.page.get_by_role("region", name="Learned from past days")
        expect(found).to_contain_text("Customer <i>Oak orders 40 m³/h and places 24, over 12 loads")
        found.get_by_label("Plan new days with what has been learned").uncheck()
        screen.button("Save").click()
        expect(screen.page.get_by_role("status")).to_contain_text("Saved")
        assert server.http.get("/v1/learned").json()["state"] == "off"
        assert rates(server, "2099-06-02") == []

        screen.page.goto(f"{server.url}/?day=2020-06-04")
        screen.button("Menu").click()
        week = screen.drawer.get_by_role("link", name="Week: page").get_attribute("href")
        assert week == "/v1/close.html?from=2020-06-01&to=2020-06-04"
        assert "288 m³" in server.http.get(week).text
        screen.page.goto("about:blank")
