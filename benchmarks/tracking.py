"""A fleet that reports itself, against a real server on loopback.

    python -m benchmarks.tracking DATA/fleet-600.yaml

First a morning's peak runs on the clock. Each truck sends its position every 10 seconds, and each
driver's screen and five boards follow the day as the pages do. Then a whole day of positions is
sent as fast as it is taken, and then 100 copies of that day are opened in turn, for the memory.

The scenario needs no coordinates: its plants are put on a grid, and each site near its plant.
"""

import asyncio
import datetime as dt
import json
import sqlite3
import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import closing, suppress
from math import cos, sin
from pathlib import Path
from random import Random
from typing import Any

import cpsched
from benchmarks.service import DAY, Server, parser_with_scenario, row
from benchmarks.tables import markdown
from cpsched.files.scenario_writing import scenario_json
from cpsched.service.store.tokens import Tokens

EVERY, IDLE = 10, 60
PEAK_HOUR, BOARDS = 9, 5
DEGREES_A_MINUTE = 0.005
STEPS = ("start", "depart", "deliver", "leave", "back")


def mapped(scenario: cpsched.Scenario, date: dt.date, timezone: str) -> dict[str, Any]:
    data = json.loads(scenario_json(scenario)) | {"date": str(date), "timezone": timezone}
    plants = {plant["id"]: plant for plant in data["plants"]}
    for number, plant in enumerate(plants.values()):
        plant |= {"lat": 0.2 * (1 + number // 5), "lon": 0.2 * (number % 5)}
    for number, (fields, order) in enumerate(zip(data["orders"], scenario.orders, strict=True)):
        minutes, name = min((x[0], name) for name in plants if (x := order.travel(name)))
        far, plant = DEGREES_A_MINUTE * max(minutes, 3), plants[name]
        fields |= {"lat": plant["lat"] + far * sin(number), "lon": plant["lon"] + far * cos(number)}
    return data


class Fleet:
    """Trucks that drive the day's first plan, in straight lines, with 10 m of noise."""

    def __init__(self, server: Server, scenario: dict[str, Any]) -> None:
        server.call("PUT", DAY, json.dumps(scenario | {"date": None, "timezone": None}))
        server.settle()
        board = json.loads(server.call("GET", f"{DAY}/board"))
        server.call("DELETE", f"{DAY}?purge=true")
        server.call("PUT", DAY, json.dumps(scenario))
        self.loads = [load for load in board["loads"] if load["state"] == "planned"]
        plants, sites = ({x["id"]: x["place"] for x in board[key]} for key in ("plants", "orders"))
        self.stops = {truck["id"]: [(0, plants[truck["home"]])] for truck in board["trucks"]}
        for load in self.loads:
            plant, site, to = plants[load["plant"]], sites[load["order"]], plants[load["to"]]
            times = (60 * load["times"][step] for step in STEPS)
            self.stops[load["truck"]] += zip(times, (plant, plant, site, site, to), strict=True)
        self.random = Random(1)

    def position(self, truck: str, second: float, midnight: float) -> dict[str, Any]:
        stops = self.stops[truck]
        since, start = next(stop for stop in reversed(stops) if stop[0] <= second)
        until, end = next((stop for stop in stops if stop[0] > second), (second + 1, start))
        share, noise = (second - since) / (until - since), self.random.gauss
        point = {x: start[x] + share * (end[x] - start[x]) + noise(0, 1e-4) for x in ("lat", "lon")}
        return {"id": truck, "timestamp": int(midnight + second), **point}

    def tickets(self, since: int, until: int, steps: tuple[str, ...] = ()) -> Iterator[dict]:
        """Those of the loads that start in those minutes, with any of `steps` that are past."""
        for load in (x for x in self.loads if since <= x["times"]["start"] < until):
            times = {x: load["times"][x] for x in ("start", *steps) if load["times"][x] < until}
            fields = {key: load[key] for key in ("order", "plant", "quantity")}
            ticket = {"ticket": f"{load['order']}-{load['number']}", "vehicle": load["truck"]}
            yield {"at": max(times.values()), "kind": "ticket", **ticket, **fields, **times}


class Clients:
    """Plain HTTP/1.1 on sockets, so that the clients take little of the server's processor."""

    def __init__(self, port: int, is_eager: bool) -> None:
        self.port, self.is_eager, self.statuses = port, is_eager, Counter[int]()
        self.seconds: dict[str, list[float]] = defaultdict(list)

    async def connection(self, token: str) -> Any:
        reader, writer = await asyncio.open_connection("127.0.0.1", self.port)
        used = time.monotonic()
        head = f"Host: localhost\r\nAuthorization: Bearer {token}\r\nAccept-Encoding: gzip"

        async def ask(what: str, line: str, body: bytes = b"") -> asyncio.StreamReader:
            nonlocal reader, writer, used
            began = time.perf_counter()
            if time.monotonic() - used > IDLE:  # the server is about to close it
                writer.close()
                reader, writer = await asyncio.open_connection("127.0.0.1", self.port)
            used = time.monotonic()
            request = f"{line} HTTP/1.1\r\n{head}\r\nContent-Length: {len(body)}\r\n\r\n"
            writer.write(request.encode() + body)
            answer = await reader.readuntil(b"\r\n\r\n")
            if length := answer.partition(b"content-length: ")[2].partition(b"\r")[0]:
                await reader.readexactly(int(length))
            self.statuses[int(answer[9:12])] += 1
            self.seconds[what].append(time.perf_counter() - began)
            return reader

        return ask

    async def screen(self, what: str, token: str, delay: float) -> None:
        """It reads its board whenever the stream shows a change, and then pauses as long again."""
        await asyncio.sleep(delay)
        following = await self.connection(token)  # which closes when nothing refers to it
        stream = await following("stream", "GET /v1/stream")
        ask, news, seen = await self.connection(token), asyncio.Event(), None

        async def read() -> None:
            while await news.wait():
                news.clear()
                began = time.perf_counter()
                await ask(what, f"GET {DAY}/board")
                await asyncio.sleep(max(0.1, time.perf_counter() - began))

        async def listen() -> None:
            nonlocal seen
            while line := await stream.readline():
                for day in json.loads(line[6:])["days"] if line.startswith(b"data: ") else ():
                    part = None if self.is_eager else day["part"]
                    if seen != (
                        seen := (part or (day["revision"], day["plan_number"]), day["now"])
                    ):
                        news.set()
            raise RuntimeError("a stream ended")

        await asyncio.gather(read(), listen())

    async def repeat(self, what: str, token: str, delay: float, every: float, request: Any) -> None:
        await asyncio.sleep(delay)
        ask, due = await self.connection(token), time.perf_counter()
        while True:
            await ask(what, *request())
            due += every
            await asyncio.sleep(max(0, due - time.perf_counter()))


async def peak(
    server: Server, fleet: Fleet, tokens: dict, midnight: float, options: Any
) -> Clients:
    clients, admin = Clients(server.port, options.eager), tokens["admin"]
    minute = int(time.time() - midnight) // 60
    made = list(fleet.tickets(0, minute, STEPS))
    server.call("POST", f"{DAY}/events", json.dumps(made))
    server.settle()
    waiting, random = list(fleet.tickets(minute, 1440)), Random(2)

    def event() -> tuple[str, bytes]:
        """The next ticket if it is due, and else a correction that changes nothing."""
        now = int(time.time() - midnight) // 60
        old = {key: random.choice(made[-50:])[key] for key in ("kind", "ticket")}
        said = old | {"id": f"e{len(clients.seconds['event'])}", "at": now, "tracked": True}
        is_due = waiting and waiting[0]["at"] <= now
        return f"POST {DAY}/events", json.dumps(waiting.pop(0) if is_due else said).encode()

    def sender(truck: str) -> Any:
        def request() -> tuple[str]:
            fields = fleet.position(truck, time.time() - midnight, midnight)
            return (f"GET /v1/positions?{'&'.join(f'{k}={x}' for k, x in fields.items())}",)

        return request

    jobs = [clients.repeat("event", admin, EVERY, options.event_every, event)]
    jobs += [clients.repeat("empty", admin, EVERY + 0.3, 0.97, lambda: ("GET /health",))]
    for number in range(BOARDS):
        jobs += [clients.screen("board", admin, number)]
        jobs += [clients.repeat("map", admin, number, 3, lambda: (f"GET {DAY}/positions",))]
    for truck in fleet.stops:
        jobs += [clients.screen("phone", tokens[truck], random.uniform(0, EVERY))]
        delay = random.uniform(0, EVERY)
        jobs += [clients.repeat("position", tokens[truck], delay, EVERY, sender(truck))]
    with suppress(TimeoutError):
        await asyncio.wait_for(asyncio.gather(*jobs), EVERY + 60 * options.minutes)
    return clients


def guesses(server: Server) -> str:
    log = json.loads(server.call("GET", f"{DAY}/events"))
    steps, undone = sum("source" in x for x in log), sum(x["kind"] == "undo" for x in log)
    return f"{len(log):,} events: {steps:,} steps from positions, of which {undone} taken back"


def on_the_clock(server: Server, scenario: cpsched.Scenario, tokens: dict, options: Any) -> None:
    now = dt.datetime.now(dt.UTC)
    ahead = (PEAK_HOUR - now.hour + 12) % 24 - 12
    local = now.astimezone(dt.timezone(dt.timedelta(hours=ahead)))
    fleet = Fleet(server, mapped(scenario, local.date(), f"Etc/GMT{-ahead:+}"))
    with closing(Tokens(options.store)) as store:
        tokens |= {truck: store.add(truck, "driver", truck) for truck in fleet.stops}
    midnight = local.replace(hour=0, minute=0, second=0, microsecond=0).timestamp()
    clients = asyncio.run(peak(server, fleet, tokens, midnight, options))
    names = {"event": "event acknowledged", "position": "position acknowledged"}
    names |= {"phone": "a driver's board", "board": "the whole board", "map": "the map"}
    empty = clients.seconds["empty"]
    rows = [row(f"{x}, ÷ empty route", clients.seconds[key], empty) for key, x in names.items()]
    titles = ["", "count", "median ms", "99% ms", "most ms", "ratios: median, 99%"]
    print(markdown(titles, [row("empty route", empty), *rows]))
    server.connection.close()
    print(f"\n{len(fleet.stops)} trucks. Statuses: {dict(clients.statuses)}. {guesses(server)}.\n")
    server.call("DELETE", f"{DAY}?purge=true")


def whole_day(server: Server, scenario: cpsched.Scenario) -> None:
    """Only the tickets are sent. Each truck's positions come five minutes' worth at a time."""
    midnight = dt.datetime(2020, 3, 2, tzinfo=dt.UTC)
    fleet, rows = Fleet(server, mapped(scenario, midnight.date(), "UTC")), []
    for minute in range(5 * 60, 19 * 60, 5):
        if tickets := list(fleet.tickets(minute if rows else 0, minute + 5)):
            server.call("POST", f"{DAY}/events", json.dumps(tickets))
        seconds, trucks = range(60 * minute, 60 * minute + 300, EVERY), list(fleet.stops)
        for some in (trucks[first : first + 100] for first in range(0, len(trucks), 100)):
            batch = [fleet.position(x, at, midnight.timestamp()) for x in some for at in seconds]
            server.call("POST", "/v1/positions", json.dumps(batch))
        if minute % 120 == 60 or minute == 19 * 60 - 5:
            server.call("GET", f"{DAY}/board")
            rows.append([f"{minute // 60}:{minute % 60:02}", *server.megabytes()])
    server.settle()
    print(markdown(["time", "server MB", "workers MB"], rows))
    board = json.loads(server.call("GET", f"{DAY}/board"))
    told = {load["ticket"]: load for load in board["loads"]}
    errors = Counter(
        abs(own["times"][step] - load["times"][step]) <= 1 if step in own["reported"] else None
        for load in fleet.loads
        if (own := told.get(f"{load['order']}-{load['number']}"))
        for step in STEPS[1:]
    )
    right = f"{errors[True]:,} within a minute, {errors[False]} further off, {errors[None]} missing"
    print(f"\n{guesses(server)}. Of the steps driven: {right}.\n")


def copy_the_day(store: Path, count: int) -> None:
    with closing(sqlite3.connect(store)) as connection, connection:
        (key,) = connection.execute("SELECT id FROM days WHERE day = 'day'").fetchone()
        fields = "created, name, date, timezone, scenario, book"
        last = "number = (SELECT max(number) FROM plans WHERE day = ?2)"
        for number in range(count):
            query = f"INSERT INTO days (day, {fields}) SELECT ?, {fields} FROM days WHERE id = ?"
            ids = connection.execute(query, (f"copy-{number}", key)).lastrowid, key
            for query in (
                "events SELECT ?1, revision, received, event FROM events WHERE day = ?2",
                "plans SELECT ?1, number, revision, now, status, summary, body FROM plans "
                f"WHERE day = ?2 AND {last}",
            ):
                connection.execute(f"INSERT INTO {query}", ids)


def in_turn(server: Server, count: int) -> None:
    rows = []
    for number in range(count):
        server.call("GET", f"/v1/days/copy-{number}/board")
        if number == 0 or (number + 1) % max(1, count // 5) == 0:
            rows.append([str(number + 1), *server.megabytes()])
    print(markdown(["days opened", "server MB", "workers MB"], rows))


def measure(folder: Path, options: Any) -> None:
    scenario, options.store = cpsched.load(options.scenario), folder / "store.db"
    with closing(Tokens(options.store)) as store:
        tokens = {"admin": store.add("admin", "admin")}
    parts = [
        (options.minutes, lambda server: on_the_clock(server, scenario, tokens, options)),
        (options.days, lambda server: whole_day(server, scenario)),
        (options.days, lambda server: in_turn(server, options.days)),
    ]
    for number, (is_wanted, part) in enumerate(parts):
        if is_wanted:
            if number == 2:
                copy_the_day(options.store, options.days)
            server = Server(folder, tokens["admin"])
            try:
                part(server)
                sys.stdout.flush()
            finally:
                server.kill()


def main() -> None:
    parser = parser_with_scenario(__doc__)
    parser.add_argument("--minutes", type=float, default=5, help="of the peak; 0 skips it")
    parser.add_argument("--event-every", type=float, default=1, help="seconds between events")
    parser.add_argument("--eager", action="store_true", help="phones read after any truck's news")
    parser.add_argument("--days", type=int, default=100, help="to open; 0 skips the memory")
    with tempfile.TemporaryDirectory() as folder:
        measure(Path(folder), parser.parse_args())


if __name__ == "__main__":
    main()
