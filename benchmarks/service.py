"""Replay a simulated day against a real server on loopback, with streams open.

    python -m benchmarks.service DATA/fleet-600.yaml

The server's first plan is carried out in the simulator, with its noise, cancellations and
breakdowns. The events are then posted one by one, far faster than they happened, so that a search
is always running. Half-way through, single events and quotes are sent while the server improves its
plan, as they would come on a real day. At the end the server is killed, and started again.
"""

import argparse
import http.client
import json
import re
import selectors
import socket
import sys
import tempfile
import time
from bisect import bisect_left
from contextlib import suppress
from pathlib import Path
from statistics import median, quantiles
from threading import Event, Thread
from typing import Any

import psutil

import cpsched
from benchmarks.tables import markdown
from cpsched.dispatch.simulate.draws import Draws
from cpsched.dispatch.simulate.following import Follower
from cpsched.dispatch.simulate.world import World
from cpsched.files.documents import parse_document
from cpsched.files.plans import json_text, plan_in
from cpsched.files.scenario_writing import scenario_json
from cpsched.model.events.base import LiveEvent, Tick
from cpsched.model.live.orders import like
from cpsched.service.settings import Settings

DAY = "/v1/days/day"
SECONDS_BETWEEN_SINGLES = 2
"""By then an idle search is under way."""


class Server:
    def __init__(self, folder: Path, token: str | None = None) -> None:
        self.headers = {"Authorization": f"Bearer {token}"} if token else {}
        command = [sys.executable, "-m", "cpsched", "serve", "--data", str(folder / "store.db")]
        with (log := folder / "log").open("w") as file:
            self.process = psutil.Popen([*command, "--port", "0"], stderr=file)
        while not (found := re.search(r"at http://\S+:(\d+)\n", log.read_text())):
            if self.process.poll() is not None:
                sys.exit(log.read_text())
            time.sleep(0.02)
        self.port = int(found[1])
        self.connection = http.client.HTTPConnection("127.0.0.1", self.port)

    def call(self, method: str, path: str, body: str | None = None) -> bytes:
        self.connection.request(method, path, body and body.encode(), self.headers)
        answer = self.connection.getresponse()
        content = answer.read()
        if answer.status >= 300:
            raise RuntimeError(f"{method} {path}: {content.decode()}")
        return content

    def timed(self, method: str, path: str, body: str | None = None) -> float:
        began = time.perf_counter()
        self.call(method, path, body)
        return time.perf_counter() - began

    def settle(self) -> None:
        while (status := json.loads(self.call("GET", f"{DAY}/status?wait=30")))["stale"] or (
            status["planned"] != status["revision"]
        ):
            if status["stale"]:
                raise RuntimeError(status["error"])

    def plan(self) -> cpsched.Plan:
        return plan_in(parse_document(self.call("GET", f"{DAY}/plan.json"), "plan.json"))

    def megabytes(self) -> list[str]:
        """Resident memory: the server's own, and that of its workers together."""
        workers = sum(child.memory_info().rss for child in self.process.children())
        return [f"{size / 1e6:.0f}" for size in (self.process.memory_info().rss, workers)]

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()


class Streams(Thread):
    """Reads all the streams. `plans` has when the first of them told of each plan's revision."""

    def __init__(self, port: int, count: int) -> None:
        super().__init__(daemon=True)
        self.plans: list[tuple[int, float]] = []
        self.stale, self.stop, self.selector = 0, Event(), selectors.DefaultSelector()
        for number in range(count):
            stream = socket.create_connection(("127.0.0.1", port))
            stream.sendall(f"GET {DAY}/stream HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
            self.selector.register(stream, selectors.EVENT_READ, number == 0)

    def run(self) -> None:
        unread = b""
        while not self.stop.is_set():
            for key, _ in self.selector.select(0.1):
                received = key.fileobj.recv(1 << 16)
                if key.data:
                    *messages, unread = (unread + received).split(b"\n\n")
                    for message in messages:
                        self._note(message)

    def _note(self, message: bytes) -> None:
        self.stale += b"event: status" in message and b'"stale":true' in message
        if b"event: plan" in message:
            planned = json.loads(message.partition(b"data: ")[2].splitlines()[0])["planned"]
            self.plans.append((planned, time.perf_counter()))

    def reflected(self, revision: int) -> float:
        while not self.plans or self.plans[-1][0] < revision:
            if not self.is_alive():
                raise RuntimeError("the streams are no longer being read")
            time.sleep(0.01)
        return self.plans[bisect_left(self.plans, (revision, 0))][1]


class Replay:
    def __init__(self, server: Server, streams: Streams) -> None:
        self.server, self.streams = server, streams
        self.sent: list[float] = []
        self.acks: list[float] = []
        self.empty: list[float] = []
        self.memory = [["0", *server.megabytes()]]

    def post(self, event: LiveEvent) -> None:
        self.sent.append(time.perf_counter())
        self.acks.append(self.server.timed("POST", f"{DAY}/events", json_text(event)))
        if len(self.sent) % 2000 == 0:
            self.memory.append([f"{len(self.sent):,}", *self.server.megabytes()])

    def flood(self, events: list[LiveEvent], rate: float) -> list[float]:
        """Seconds from sending each event until a plan reflected it."""
        first, began = len(self.sent), time.perf_counter()
        for number, event in enumerate(events):
            time.sleep(max(0, began + number / rate - time.perf_counter()))
            self.post(event)
            if number % 5 == 0:
                time.sleep(0.5 / rate)
                self.empty.append(self.server.timed("GET", "/health"))
        self.server.settle()
        return [self.lag(revision) for revision in range(first + 1, len(self.sent) + 1)]

    def lag(self, revision: int) -> float:
        return self.streams.reflected(revision) - self.sent[revision - 1]


def simulated(world: World, plan: cpsched.Plan, count: int) -> list[LiveEvent]:
    """The day's first `count` events. If it has fewer, `clock` events are spread among them."""
    events = world.play(Follower(plan))[:count]
    lacking = count - len(events)
    times = (events[number * len(events) // lacking].at for number in range(lacking))
    ticks = [Tick(id=f"tick-{number}", at=at) for number, at in enumerate(times)]
    return sorted([*events, *ticks], key=lambda event: event.at)


def called_directly(scenario: cpsched.Scenario, plan: cpsched.Plan, event: LiveEvent) -> float:
    cpsched.check(scenario, plan)  # the server, too, has folded the earlier events already
    began = time.perf_counter()
    cpsched.replan(scenario, plan, events=[event], time_limit=Settings.replan_seconds)
    return time.perf_counter() - began


def question(scenario: cpsched.Scenario, number: int, now: int) -> str:
    order = scenario.orders[number * 37 % len(scenario.orders)]
    return json_text({"order": like(order, {"requested": now + 90})})


def row(name: str, seconds: list[float], peer: list[float] | None = None) -> list[str]:
    def figures(each: list[float]) -> tuple[float, float, float]:
        return median(each), quantiles(each, n=100, method="inclusive")[-1], max(each)

    own = figures(seconds)
    ratios = [f"{a / b:.1f}" for a, b in zip(own, figures(peer), strict=True)] if peer else []
    return [name, f"{len(seconds):,}", *(f"{1e3 * x:,.1f}" for x in own), ", ".join(ratios[:2])]


def measure(folder: Path, options: Any) -> None:
    world = World(cpsched.load(options.scenario), Draws(seed=1))
    scenario, server = world.opening, Server(folder)
    try:
        server.call("PUT", DAY, scenario_json(scenario))
        server.settle()
        events = simulated(world, server.plan(), options.events)
        (streams := Streams(server.port, options.streams)).start()
        replay, half = Replay(server, streams), len(events) // 2
        lags = replay.flood(events[:half], options.rate)
        singles, cases, quotes = [], [], []
        for number, event in enumerate(events[half : half + options.singles]):
            time.sleep(SECONDS_BETWEEN_SINGLES)
            asked = question(scenario, number, event.at)
            quotes.append(server.timed("POST", f"{DAY}/quotes", asked))
            cases.append((server.plan(), event))
            replay.post(event)
            singles.append(replay.lag(len(replay.sent)))
        lags += replay.flood(events[half + options.singles :], options.rate)
        streams.stop.set()
        streams.join()
        server.kill()
        began, server = time.perf_counter(), Server(folder)
        server.call("POST", f"{DAY}/events", json_text(Tick(id="last", at=events[-1].at)))
        restart = time.perf_counter() - began
        if len(json.loads(server.call("GET", f"{DAY}/events"))) != len(events) + 1:
            raise RuntimeError("events were lost")
    finally:
        with suppress(psutil.Error):
            server.kill()
    called_directly(scenario, *cases[0])  # which imports the solvers
    direct = [called_directly(scenario, *case) for case in cases]
    rows = [
        row("empty route", replay.empty),
        row("event acknowledged, ÷ empty route", replay.acks, replay.empty),
        row("replan called directly", direct),
        row("single event to plan, ÷ replan", singles, direct),
        row("event to plan in the flood, ÷ replan", lags, direct),
        row("quote", quotes),
    ]
    print(markdown(["", "count", "median ms", "99% ms", "most ms", "ratios: median, 99%"], rows))
    print("\n" + markdown(["events", "server MB", "workers MB"], replay.memory))
    size = sum(file.stat().st_size for file in folder.glob("store.db*")) / 1e6
    print(f"\n{len(streams.plans)} plans, {streams.stale} stale notices, a store of {size:.1f} MB.")
    print(f"From a restart to the next event's acknowledgement: {restart:.1f} s.")


def parser_with_scenario(description: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("scenario", type=Path)
    return parser


def main() -> None:
    parser = parser_with_scenario(__doc__)
    parser.add_argument("--events", type=int, default=10_000, help="how many to post")
    parser.add_argument("--rate", type=float, default=100, help="the most events a second")
    parser.add_argument("--singles", type=int, default=10, help="single events and quotes")
    parser.add_argument("--streams", type=int, default=20)
    options = parser.parse_args()
    if not 2 <= options.singles < options.events // 2 or options.streams < 1 or options.rate <= 0:
        parser.error("give 2 or more singles, over twice as many events, a stream and a rate")
    with tempfile.TemporaryDirectory() as folder:
        measure(Path(folder), options)


if __name__ == "__main__":
    main()
