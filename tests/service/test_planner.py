"""The planner and its pool, with searches that end when the test says so."""

import asyncio
import datetime as dt
import time
from contextlib import closing
from queue import SimpleQueue
from threading import Event

import pytest

import cpsched
from cpsched import LimitError
from cpsched.model.live.state import State
from cpsched.service import clock
from cpsched.service.days import planner, registry
from cpsched.service.metrics import Metrics
from cpsched.service.refusals import Refusal
from cpsched.service.settings import Limits, Settings
from cpsched.service.store.records import PackedPlan
from cpsched.service.store.store import Store
from cpsched.service.tasks.planning import next_plan
from cpsched.service.tasks.scenarios import posted_day
from cpsched.service.tasks.snapshot import Snapshot
from cpsched.service.workers import pool
from cpsched.service.workers.runners import Call
from cpsched.solvers.parallel.worker import WorkerDied
from tests.support.serving import LIVE_DAY, PATIENCE, tick


def saved(scenario=LIVE_DAY):
    return posted_day(scenario.encode(), None, Limits(), None).saved


def plan_for(revision, now=None, status="feasible", body=b""):
    return PackedPlan(revision, now, status, "{}", body)


class Search:
    """A call that a runner has been given."""

    def __init__(self, call, results):
        self.stop, self.end, self.arguments = call.stop, results.put, call.arguments

    def __getattr__(self, name):
        return getattr(self.arguments[0], name)

    def succeed(self, is_changed=True, **fields):
        self.end((plan_for(len(self.log), self.now, **fields), is_changed))

    async def stopped(self):
        assert await asyncio.to_thread(self.stop.wait, PATIENCE)


class Rig:
    """The days of a service, on one scripted runner."""

    def __init__(self, store):
        self.calls, self.results = SimpleQueue(), SimpleQueue()
        self.pool = pool.Pool("planning", 1, 1, lambda: self)
        self.settings = Settings()
        self.days = registry.Days(store, self.pool, self.settings, Metrics())

    def run(self, call):
        self.calls.put(Search(call, self.results))
        if isinstance(result := self.results.get(timeout=PATIENCE), Exception):
            raise result
        return result

    def kill(self):
        self.results.put(WorkerDied())

    def close(self):
        pass

    async def search(self):
        return await asyncio.to_thread(self.calls.get, timeout=PATIENCE)

    async def planned_day(self, name="day", scenario=LIVE_DAY):
        day = await self.days.create(name, saved(scenario))
        (await self.search()).succeed(status="optimal")
        await day.first_planned()
        return day


@pytest.fixture
def play(tmp_path, monkeypatch):
    monkeypatch.setattr(planner, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(planner, "_FIRST_RETRY_SECONDS", 0.001)
    monkeypatch.setattr(planner, "_next_minute", lambda: 0.01)

    async def run(story):
        with closing(Store(tmp_path / "store.db", 10**7)) as store:
            rig = Rig(store)
            try:
                await asyncio.wait_for(story(rig), PATIENCE)
            finally:
                await rig.days.close()
                rig.pool.close()

    return lambda story: asyncio.run(run(story))


def test_events_that_come_during_a_search_are_taken_together(play):
    async def story(rig):
        day = await rig.planned_day()
        await day.append([tick("a")])
        first = await rig.search()
        for name in "bcd":
            await day.append([tick(name)])
        assert not first.stop.is_set()  # or a busy day would never get a plan
        first.succeed(body=b"first")
        second = await rig.search()
        assert (day.planned, len(second.log), second.plan.body) == (1, 4, b"first")

    play(story)


def test_tickets_alone_hold_the_next_loads_and_other_news_may_move_them(play, monkeypatch):
    async def story(rig):
        monkeypatch.setitem(vars(rig.settings), "change_penalty", 7)
        day = await rig.planned_day()
        ticket = {"ticket": "1", "order": "slab", "vehicle": "N1", "quantity": 8, "start": 395}
        await day.append([{"id": "a", "at": 395, "kind": "ticket", **ticket}])
        search = await rig.search()
        assert (search.arguments[1]["freeze"], search.arguments[1]["change_penalty"]) == (15, 7)
        search.succeed(status="optimal")
        await day.append([{"id": "b", "at": 400, "kind": "cancel", "order": "wall"}])
        assert "freeze" not in (await rig.search()).arguments[1]

    play(story)


def test_a_plan_for_an_old_revision_never_replaces_a_newer_one(play):
    async def story(rig):
        day = await rig.planned_day()
        await day.append([tick("a"), tick("b")])
        late = await rig.search()
        await day.publish(plan_for(2, body=b"newer"))
        late.end((plan_for(1, body=b"older"), True))
        assert (await rig.search()).plan.body == day.plan.body == b"newer"

    play(story)


def test_a_search_from_before_an_accepted_offer_is_not_what_the_next_starts_from(play):
    async def story(rig):
        day = await rig.planned_day()
        await day.append([tick("a")])
        before = await rig.search()
        await day.append([tick("accepted")], basis=plan_for(1, body=b"with the offer"))
        before.succeed(body=b"without it")
        assert (await rig.search()).plan.body == b"with the offer"

    play(story)


def test_a_failed_search_leaves_the_plan_stale_and_is_tried_again_for_longer(play):
    async def story(rig):
        day = await rig.planned_day()
        await day.append([tick("a")])
        failed = await rig.search()
        failed.end(LimitError("no time"))
        again = await rig.search()
        assert (day.status().stale, day.error, day.planned) == (True, "no time", 0)
        assert again.arguments[1]["time_limit"] == 2 * failed.arguments[1]["time_limit"]
        again.succeed(status="optimal")
        await day.until(lambda: day.planned == 1, None)
        assert not day.status().stale

    play(story)


def test_idle_time_improves_the_plan_until_an_event_comes_or_nothing_is_found(play):
    async def story(rig):
        day = await rig.planned_day()
        await day.append([tick("a")])
        (await rig.search()).succeed()
        (await rig.search()).succeed(body=b"better")
        idle = await rig.search()
        assert day.plan.body == b"better"
        assert idle.arguments[1]["freeze"] == 15
        await day.append([tick("b")])
        await idle.stopped()
        idle.succeed(is_changed=False)
        (await rig.search()).succeed(body=b"latest")
        limits = []
        for _ in range(3):
            limits.append((search := await rig.search()).arguments[1]["time_limit"])
            search.succeed(is_changed=False)
        assert limits == [5, 10, 20] and day.plan.body == b"latest"
        await asyncio.sleep(0.1)
        assert rig.calls.empty()

    play(story)


def test_after_an_idle_search_fails_a_plain_replan_shows_that_the_plan_is_good(play):
    async def story(rig):
        day = await rig.planned_day()
        await day.append([tick("a")])
        (await rig.search()).succeed()
        (await rig.search()).end(WorkerDied())
        repair = await rig.search()
        assert day.error and repair.arguments[1]["reshuffle"] is False
        repair.succeed(status="optimal")
        await day.until(lambda: not day.error, None)

    play(story)


def test_one_days_idle_search_gives_way_to_another_days_replan(play):
    async def story(rig):
        one, other = await rig.planned_day("one"), await rig.planned_day("other")
        await one.append([tick("a")])
        (await rig.search()).succeed()
        idle = await rig.search()
        await other.append([tick("b"), tick("c")])
        await idle.stopped()
        idle.succeed(is_changed=False)
        assert len((await rig.search()).log) == 2

    play(story)


def test_a_day_on_the_clock_is_repaired_each_minute(play, monkeypatch):
    seconds = [400 * 60]
    monkeypatch.setattr(clock, "seconds_into", lambda *_: seconds[0])

    async def story(rig):
        await rig.planned_day()
        seconds[0] += 60
        search = await rig.search()
        assert (search.now, search.arguments[1]["reshuffle"]) == (401, False)

    play(story)


def test_an_unused_day_is_closed_and_opens_again_as_it_was(play, monkeypatch):
    async def story(rig):
        day = await rig.planned_day()
        await day.append([tick("a")])
        (await rig.search()).succeed(status="optimal")
        await day.until(lambda: day.planned == 1, None)
        await rig.days.close_unused()
        assert rig.days.open
        monkeypatch.setattr(registry, "IDLE_SECONDS", 0)
        await rig.days.close_unused()
        assert not rig.days.open and await rig.days.statuses() == [day.status()]
        assert (await rig.days.get("day")).status() == day.status()

    play(story)


def test_a_full_queue_refuses_and_a_call_that_hangs_is_ended(play, monkeypatch):
    async def story(rig):
        calls = [asyncio.create_task(rig.pool.call(int)) for _ in range(2)]
        running = await rig.search()
        with pytest.raises(Refusal, match="waiting already"):
            await rig.pool.call(int)
        monkeypatch.setattr(pool, "GRACE_SECONDS", 0.01)
        running.end(7)
        assert await calls[0] == 7
        with pytest.raises(LimitError, match="too long"):
            await calls[1]
        await rig.search()
        monkeypatch.undo()
        rig.results.put(8)
        assert await rig.pool.run(lambda: Call(int)) == 8

    play(story)


def test_improving_leaves_an_order_that_is_about_to_be_batched():
    """Both orders are planned 10 minutes late for no reason. Only the later one is mended."""
    day = """
        plant: {capacity: 2, vehicles: 2}
        defaults: {manufacture: 5, outbound: 5, unload: 5, value: 99, max_late: 30, late_penalty: 1}
        orders: [{id: soon, requested: "7:%s"}, {id: later, requested: "9:%s"}]
    """
    options = {"reshuffle": True, "freeze": 15, "time_limit": PATIENCE}

    def improved(minute, plan):
        snapshot = Snapshot(minute, saved(day % (minute, minute)), None, (), 410, plan, 0)
        return next_plan(snapshot, options, Event(), print)[0]

    late = improved("10", None)
    loads = cpsched.Plan.model_validate_json(improved("00", late).as_json([])).loads
    assert {load.order: load.deliver for load in loads} == {"soon": 430, "later": 540}


@pytest.mark.parametrize(
    ("instant", "requested", "minutes"),
    [
        ("2026-03-28T22:59Z", "7:00", None),
        ("2026-03-28T23:00Z", "7:00", 0),
        ("2026-03-29T05:00Z", "7:00", 360),  # 7:00 on the clocks, which skipped an hour
        ("2026-03-29T22:30Z", "7:00", None),
        ("2026-03-29T22:30Z", "23:30", 23 * 60 + 30),  # a night pour, at 0:30
        ("2026-03-30T08:00Z", "23:30", None),
    ],
)
def test_when_a_day_is_on_the_clock(monkeypatch, instant, requested, minutes):
    monkeypatch.setattr(time, "time", dt.datetime.fromisoformat(instant).timestamp)
    fields = {"manufacture": 5, "outbound": 5, "unload": 5, "value": 1, "max_late": 0}
    orders = [cpsched.Order(id="a", requested=requested, **fields)]
    state = State(cpsched.Scenario(plant={"capacity": 1, "vehicles": 1}, orders=orders))
    seconds = clock.seconds_into(dt.date(2026, 3, 29), "Europe/Madrid", clock.end_of_work(state))
    assert seconds == (None if minutes is None else 60 * minutes)


def test_a_night_pour_keeps_its_day_on_the_clock_while_loads_are_due_or_out():
    pour = {"id": "deck", "requested": "20:00", "quantity": 240, "rate": 30, "load_size": 8}
    order = pour | {"manufacture": 5, "outbound": 20}
    state = State(cpsched.Scenario(plant={"capacity": 1, "vehicles": 4}, orders=[order]))
    assert clock.end_of_work(state) > 28 * 60  # it should end at 4:00
    slow = {"at": "9:00+1d", "kind": "ticket", "ticket": "30", "order": "deck", "vehicle": "1"}
    assert clock.end_of_work(state) < 33 * 60 < clock.end_of_work(state.after([slow]))
