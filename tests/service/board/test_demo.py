import re
import subprocess
import sys
from collections import Counter

import httpx

from cpsched.service.board.demo.player import BREAKDOWN_AT, OPENS_AT, Player
from cpsched.service.board.demo.running import BOOK
from tests.service.board.days import pressed
from tests.support.serving import PATIENCE, eventually


def test_the_day_plays_on_around_a_visitor(server):
    player = Player(f"{server.url}/v1/days/demo")
    player.open(BOOK.read_bytes())
    read, where = player.board, "/v1/days/demo/positions"
    before = {x["truck"]: x for x in server.http.get(where).json()["trucks"]}

    def read_then_be_overtaken():
        """The visitor presses a button of every truck that is loading, a minute sooner."""
        board = read()
        events = [pressed(x.action, board.now) for x in board.trucks if x.status == "loading"]
        if events and board.now == OPENS_AT + 5:
            server.http.post("/v1/days/demo/events", json=events).raise_for_status()
        return board

    player.board = read_then_be_overtaken
    while player.now < BREAKDOWN_AT + 1:
        assert player.play_minute()
    board, log = read(), server.http.get("/v1/days/demo/events").json()
    after = {x["truck"]: x for x in server.http.get(where).json()["trucks"]}
    server.http.delete("/v1/days/demo")
    driving = [x.id for x in board.trucks if x.status == "to-job" and x.since < board.now]
    assert driving and all(after[x] != before[x] and after[x]["age"] == 0 for x in driving)
    steps = ("start", "depart", "deliver", "pour", "leave", "back")
    reports = Counter((event["ticket"], x) for event in log for x in steps if x in event)
    assert set(reports.values()) == {1}
    assert board.now == BREAKDOWN_AT + 1
    assert [truck.status for truck in board.trucks].count("down") == 1
    assert [order.id for order in board.orders if order.promised] == ["233"]
    assert any(event.get("start", 0) > OPENS_AT for event in log)


def test_the_command_plays_until_it_is_stopped_and_keeps_nothing(tmp_path, monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("BROWSER", "true")
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    command = [sys.executable, "-m", "cpsched", "serve", "--demo", "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            said = (re.search(r"The board is at (\S+)/\?day=demo", x) for x in process.stderr)
            status = f"{next(filter(None, said))[1]}/v1/days/demo/status"
            eventually(lambda: httpx.get(status, trust_env=False).json()["now"] > OPENS_AT)
        finally:
            process.terminate()
        assert (process.wait(PATIENCE), process.stderr.read()) == (0, "Stopped.\n")
    assert list(tmp_path.glob("cpsched-demo*")) == []
