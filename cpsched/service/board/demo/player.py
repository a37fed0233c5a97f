"""Plays a day as its batchers, drivers and customers would, through the service's routes.

It presses the board's own buttons. Their events have the same ids for everyone, so whatever a
visitor has done already is not done twice.
"""

import datetime as dt
import json
from collections.abc import Iterator, Mapping
from random import Random
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urljoin
from urllib.request import ProxyHandler, Request, build_opener

from cpsched.service.board.reading.shapes import Action, Board, LoadRow, TruckRow

Event = dict[str, Any]

OPENS_AT = 7 * 60 + 40
"""The day is joined at this minute, with trucks already out."""
CALL_AT = OPENS_AT + 8
BREAKDOWN_AT = OPENS_AT + 20

_PHONED_ORDER = {
    "id": "233",
    "label": "Shed base (phoned in)",
    "quantity": 6,
    "requested": CALL_AT + 50,
    "zone": "Centre",
    "lat": 52.262,
    "lon": -0.872,
    "details": {"Mix": "C25/30", "Address": "5 Tanners Row"},
}
_REPAIR_MINUTES = 50
_CONFIRMED_AHEAD = 45
"""A will-call's customer rings this many minutes before the requested time."""
_DELAYS = (-2, -1, 0, 0, 0, 0, 1, 1, 2, 7)
"""The minutes by which a drive or an unloading may differ from its plan, each as likely."""
_SHORT_OF_ARRIVAL = 0.85
_PATIENCE, _QUOTES = 60, 3


class Player:
    """`url` is the day's own, as in `http://127.0.0.1:8000/v1/days/demo`."""

    def __init__(self, url: str, token: str | None = None) -> None:
        self.url, self.now = url, OPENS_AT
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}
        self._opener = build_opener(ProxyHandler({}))
        self._has_broken_down = False

    def open(self, book: bytes) -> None:
        """Start the day from its order book, and run it to plan as far as `OPENS_AT`."""
        self._call("PUT", "/orders?name=orders.csv", book)
        while self.board().planned is None:
            pass
        early = [
            x for x in self.board().loads if x.state == "planned" and x.times["start"] < self.now
        ]
        self._post([_as_planned(load, self.now) for load in early] + [self._tick()])
        self._drive()

    def play_minute(self) -> bool:
        """Let a minute pass, and report what happens in it. False once all is delivered."""
        board = self.board()
        self.now = max(self.now, board.now or 0) + 1
        events = [self._stamped(action) for action in _due(board, self.now)]
        events += _confirmations(board, self.now)
        if self.now >= BREAKDOWN_AT and not self._has_broken_down:
            events += self._breakdown(board)
        if not self._post([*events, self._tick()]):
            # A visitor got to one of them first. The others still happen.
            for event in (*events, self._tick()):
                self._post([event])
        self._drive()
        if self.now == CALL_AT:
            self._take_call()
        is_driving = any(truck.load or truck.status == "returning" for truck in board.trucks)
        return is_driving or any(load.state in ("planned", "reserved") for load in board.loads)

    def board(self) -> Board:
        """The board, once its plan has caught up or the wait for that is over."""
        self._catch_up()
        return Board.model_validate(self._call("GET", "/board"))

    def _breakdown(self, board: Board) -> Iterator[Event]:
        """A truck that is on its way back, and is needed again soonest, breaks down."""
        needed = {
            truck.id: truck.next_load.times["start"]
            for truck in board.trucks
            if truck.status == "returning" and truck.next_load
        }
        if needed:
            self._has_broken_down = True
            truck, until = min(needed, key=needed.__getitem__), self.now + _REPAIR_MINUTES
            yield {
                "id": "breakdown",
                "at": self.now,
                "kind": "down",
                "vehicle": truck,
                "until": until,
            }

    def _drive(self) -> None:
        """Send each truck's position. A day with no date reads only the time of day from it."""
        board = Board.model_validate(self._call("GET", "/board"))
        yesterday = dt.datetime.combine(dt.date.today() - dt.timedelta(1), dt.time())
        when = (yesterday + dt.timedelta(minutes=self.now)).timestamp()
        positions = [
            {"id": truck, "lat": lat, "lon": lon, "timestamp": when}
            for truck, (lat, lon) in _whereabouts(board, self.now)
        ]
        self._call("POST", "/v1/positions", json.dumps(positions).encode())

    def _take_call(self) -> None:
        """Quote the order and accept the first offer. If the plan changes meanwhile, ask again."""
        asked = json.dumps({"order": _PHONED_ORDER}).encode()
        for _ in range(_QUOTES):
            self._catch_up()
            try:
                quote = self._call("POST", "/quotes", asked)
                for offer in [*quote["offers"], *quote["alternatives"]][:1]:
                    self._call("POST", f"/quotes/{offer['id']}/accept", b"")
                return
            except HTTPError as error:
                if error.code not in (409, 422):  # 422 if a visitor has taken the order's id
                    raise

    def _catch_up(self) -> None:
        self._call("GET", "/status?wait=10")

    def _tick(self) -> Event:
        return {"id": f"clock-{self.now}", "at": self.now, "kind": "clock"}

    def _stamped(self, action: Action) -> Event:
        return action.event | dict.fromkeys(("at", *action.stamps), self.now)

    def _post(self, events: list[Event]) -> bool:
        """False if they clash with what has been reported since the board was read."""
        try:
            self._call("POST", "/events", json.dumps(events).encode())
        except HTTPError as error:
            if error.code in (409, 422):
                return False
            raise
        return True

    def _call(self, method: str, path: str, body: bytes | None = None) -> Any:
        headers = self._headers | {"Content-Type": "application/json"}
        url = urljoin(self.url, path) if path.startswith("/v1/") else self.url + path
        request = Request(url, body, headers, method=method)
        with self._opener.open(request, timeout=_PATIENCE) as response:
            return json.load(response)


def _due(board: Board, now: int) -> Iterator[Action]:
    """The next step of each truck whose time has come, and each plant's next ticket."""
    trucks: Mapping[str, TruckRow] = {truck.id: truck for truck in board.trucks}
    for truck in board.trucks:
        if truck.action and truck.load and truck.status != "down" and _has_finished(truck, now):
            yield truck.action
    for plant in board.plants:
        for batch in plant.batches[:1]:
            truck = trucks[batch.load.truck]
            is_here = truck.status != "returning" or _has_finished(truck, now)
            if batch.load.times["start"] <= now and is_here and not batch.hindrance:
                yield batch.action


def _whereabouts(board: Board, now: int) -> Iterator[tuple[str, tuple[float, float]]]:
    """A truck drives in a straight line, and stops short until its arrival is reported.

    One that is down on the road, or is between two plants, sends nothing.
    """
    plants, sites = ({x.id: x.place for x in rows} for rows in (board.plants, board.orders))
    for truck in board.trucks:
        start = end = plants[truck.place] if truck.status in ("at-plant", "on-break") else None
        if (load := truck.load) and truck.status != "down":
            plant, site, to = plants[load.plant], sites.get(load.order), plants[load.to]
            legs = {"loading": (plant, plant), "to-job": (plant, site), "returning": (site, to)}
            start, end = legs.get(truck.status, (site, site))
        if start and end:
            since = now if truck.since is None else truck.since
            share = min((now - since) / max(1, (truck.due or now) - since), _SHORT_OF_ARRIVAL)
            lat, lon = (start.lat, end.lat), (start.lon, end.lon)
            yield truck.id, (lat[0] + share * (lat[1] - lat[0]), lon[0] + share * (lon[1] - lon[0]))


def _confirmations(board: Board, now: int) -> Iterator[Event]:
    for order in board.orders:
        if order.status == "will-call" and order.requested - now == _CONFIRMED_AHEAD:
            yield {"id": f"confirm-{order.id}", "at": now, "kind": "confirm", "order": order.id}


def _has_finished(truck: TruckRow, now: int) -> bool:
    """The same step of the same ticket always has the same delay."""
    if truck.load is None or truck.status in ("loading", "on-job"):
        return (truck.due or 0) <= now
    return (truck.due or 0) + Random(f"{truck.load.ticket} {truck.status}").choice(_DELAYS) <= now


def _as_planned(load: LoadRow, now: int) -> Event:
    ticket = f"{load.order}-{load.number}"
    times = {step: time for step, time in load.times.items() if time <= now}
    return {
        "id": f"opening-{ticket}",
        "at": max(times.values()),
        "kind": "ticket",
        "ticket": ticket,
        "order": load.order,
        "vehicle": load.truck,
        "plant": load.plant,
        "to": load.to,
        "quantity": load.quantity,
        **times,
    }
