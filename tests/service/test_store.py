"""The store's file: its versions, its copies, and what it keeps."""

import asyncio
import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from threading import Event

import pytest

import cpsched
from cpsched import InputError
from cpsched.service.days.day import Day
from cpsched.service.settings import Limits, Settings
from cpsched.service.store import schema
from cpsched.service.store.records import PackedPlan, SavedScenario
from cpsched.service.store.store import PLANS_KEPT, Store
from cpsched.service.tasks.planning import next_plan
from cpsched.service.tasks.scenarios import posted_day
from cpsched.service.tasks.snapshot import DayView
from tests.support.serving import tick

SAMPLES = Path(__file__).parent / "samples"
ROOM = 10**7
MAPPED_DAY = b"""
travel: {}
plants: [{id: North, capacity: 1, vehicles: [{count: 2, size: 8}], lat: 40.4, lon: -3.7}]
defaults: {manufacture: 10, unload: 15, max_gap: 60}
orders: [{id: slab, requested: 480, quantity: 8, lat: 40.45, lon: -3.7}]
"""


@pytest.fixture
def sample(tmp_path):
    return Path(shutil.copy(SAMPLES / "store-1.db", tmp_path / "store.db"))


def query(path, statement):
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute(statement).fetchall()


def test_there_is_a_sample_of_every_version_of_the_schema():
    versions = {query(path, "PRAGMA user_version")[0][0] for path in SAMPLES.glob("*.db")}
    assert versions == set(range(1, len(schema.MIGRATIONS) + 1))


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("*.db")), ids=lambda path: path.name)
def test_a_store_of_any_version_opens_and_its_day_goes_on(path, tmp_path):
    async def follow(store):
        day = Day(await store.day("2026-04-10"), store, Settings())
        assert (day.revision, day.planned, day.now) == (7, 7, 7 * 60 + 5)
        assert day.state.orders["patio"].wanted  # it was cancelled, and that was undone
        assert day.state.record("call-1").promise == 9 * 60
        assert len(json.loads(day.plan.as_json(day.log))["log"]) == 7
        await day.append([{"at": "7:21", "kind": "ticket", "ticket": "1", "leave": "7:21"}])
        return DayView(day.snapshot(day.plan))

    with closing(Store(Path(shutil.copy(path, tmp_path)), ROOM)) as store:
        view = asyncio.run(follow(store))
    assert cpsched.check(view.planned_state.scenario, view.plan).ok
    plan = cpsched.replan(view.state, view.plan, view.now)
    assert [(x.vehicle, x.deliver, x.leave) for x in plan.loads if x.ticket] == [("N1", 422, 441)]


@pytest.mark.parametrize(
    ("fields", "complaint"),
    [
        ({"lat": -3.7, "lon": 40.45}, "km from the nearest plant"),
        ({"lat": 40.45, "lon": -3.7, "rate": "0.000000001"}, "past the limit of 400 days"),
    ],
    ids=["far site", "tiny rate"],
)
def test_a_stored_event_that_would_now_be_refused_does_not_lock_its_day(
    tmp_path, fields, complaint
):
    def order(name, **given):
        return {"at": 360, "kind": "order", "order": {"id": name, **given}}

    odd = {"requested": 600, "quantity": 30, **fields}
    later = [
        order("wall", requested=540, quantity=8, lat=40.42, lon=-3.7),
        order("odd", label="Odd"),
        {"at": 360, "kind": "cancel", "order": "odd"},
    ]

    async def follow(store):
        await store.add_day("day", posted_day(MAPPED_DAY, None, Limits(), None).saved)
        await store.add_events(1, 0, [json.dumps(order("odd", **odd) | {"id": "old"})])
        day = Day(await store.day("day"), store, Settings())
        assert day.state.orders["odd"].wanted
        with pytest.raises(InputError, match=complaint):
            await day.append([order("new", **odd)])
        if "rate" not in fields:  # another slip in the same order is still refused
            with pytest.raises(InputError, match="0, 0 is"):
                await day.append([order("odd", lat=0, lon=0)])
        for number, event in enumerate(later):
            assert (await day.append([event | {"id": str(number)}])).added == 1
            assert "wall" in await day.scenario_now()
            plan, _ = next_plan(day.snapshot(day.plan), {"workers": 1}, Event(), lambda _: None)
            await day.publish(plan)
            assert {x.order for x in DayView(day.snapshot(plan)).plan.loads} >= {"slab", "wall"}
        return Day(await store.day("day"), store, Settings())

    with closing(Store(tmp_path / "store.db", ROOM)) as store:
        day = asyncio.run(follow(store))
    assert (day.revision, day.planned, day.state.orders["odd"].wanted) == (4, 4, False)


def test_a_store_keeps_its_settings_its_calls_and_its_deleted_days(tmp_path):
    async def read(store):
        return await store.day("2026-04-10"), await store.deleted_days()

    with closing(Store(Path(shutil.copy(SAMPLES / "store-2.db", tmp_path)), ROOM)) as store:
        day, deleted = asyncio.run(read(store))
        assert json.loads(store.setup().scenario)["timezone"] == "Europe/London"
    assert [(call.number, call.ticked_by) for call in day.calls] == [(1, 1), (2, None)]
    assert [each.day for each in deleted] == ["2026-04-11"]


def test_a_commit_waits_for_the_disk_and_the_log_cannot_be_rewritten(sample):
    with closing(Store(sample, ROOM)) as store:
        assert store._connection.execute("PRAGMA synchronous").fetchone() == (2,)
        assert query(sample, "PRAGMA journal_mode") == [("wal",)]
    with pytest.raises(sqlite3.IntegrityError, match="append-only"):
        query(sample, "UPDATE events SET event = '{}'")


def test_a_migration_keeps_the_events_and_a_copy_of_the_old_store(sample, monkeypatch):
    events, added = query(sample, "SELECT * FROM events"), ["ALTER TABLE days ADD region TEXT"]
    monkeypatch.setattr(schema, "MIGRATIONS", (*schema.MIGRATIONS, added))
    for _ in range(2):
        Store(sample, ROOM).close()
    assert query(sample, "PRAGMA user_version") == [(len(schema.MIGRATIONS),)]
    assert query(sample, "SELECT region FROM days") == [(None,)]
    old = sample.with_name("store.db.v1")
    assert query(old, "PRAGMA user_version") == [(1,)]
    assert query(sample, "SELECT * FROM events") == query(old, "SELECT * FROM events") == events


def test_a_migration_that_fails_leaves_the_store_as_it_was(sample, monkeypatch):
    later = ["DELETE FROM events"], ["DROP TABLE no_such_table"]
    monkeypatch.setattr(schema, "MIGRATIONS", (*schema.MIGRATIONS, *later))
    with pytest.raises(InputError, match="no_such_table"):
        Store(sample, ROOM)
    assert query(sample, "PRAGMA user_version") == [(1,)]
    assert query(sample, "SELECT count(*) FROM events") == [(7,)]


@pytest.mark.parametrize(
    ("statement", "complaint"),
    [
        ("PRAGMA user_version = 99", "newer cpsched"),
        ("PRAGMA application_id = 0", "another program's"),
        (None, "not a database"),
    ],
)
def test_a_file_that_is_not_ours_to_use_is_left_untouched(sample, statement, complaint, cli):
    query(sample, statement) if statement else sample.write_text("plant: {capacity: 1}\n" * 9)
    before = sample.read_bytes()
    with pytest.raises(InputError, match=complaint):
        Store(sample, ROOM)
    result = cli("backup", sample, sample.with_name("copy.db"))
    assert result.exit_code == 2 and complaint in result.output
    assert sample.read_bytes() == before and list(sample.parent.iterdir()) == [sample]


def test_the_first_plan_and_the_latest_are_kept_until_events_need_their_room(tmp_path):
    async def fill(store):
        await store.add_day("day", SavedScenario(None, None, None, "{}", "{}"))
        for number in range(1, 31):
            await store.add_plan(1, number, PackedPlan(0, None, "feasible", "{}", bytes(8_000)))
        before = await store.summaries(1, 0)
        await store.add_events(1, 0, ["x" * 500] * 200)
        return [[number for number, _ in kept] for kept in (before, await store.summaries(1, 0))]

    with closing(Store(tmp_path / "store.db", 300_000)) as store:
        assert asyncio.run(fill(store)) == [[1, *range(31 - PLANS_KEPT, 31)], [30]]


def test_the_last_plan_before_any_event_is_kept_all_day(tmp_path):
    async def fill(store):
        await store.add_day("day", SavedScenario(None, None, None, "{}", "{}"))
        for number in range(1, 41):
            plan = PackedPlan(max(0, number - 3), None, "feasible", "{}", bytes([number]))
            await store.add_plan(1, number, plan)
        return await store.morning_plan(1)

    with closing(Store(tmp_path / "store.db", ROOM)) as store:
        assert asyncio.run(fill(store)).body == bytes([3])


def test_a_backup_of_a_running_store_has_every_acknowledged_event(
    shared_server, api, make_day, cli, tmp_path
):
    name, copy = make_day(), tmp_path / "copy.db"
    api.post(f"/v1/days/{name}/events", json=[tick("a"), tick("b")]).raise_for_status()
    assert cli("backup", shared_server.store, copy).exit_code == 0
    assert list(tmp_path.iterdir()) == [copy]
    assert api.post(f"/v1/days/{name}/events", json=tick("c")).status_code == 201
    with closing(Store(copy, ROOM)) as store:
        assert list(map(json.loads, asyncio.run(store.day(name)).log)) == [tick("a"), tick("b")]
        assert "in use" in cli("backup", shared_server.store, copy).output


def test_a_backup_neither_makes_a_store_nor_replaces_its_own(sample, cli):
    assert "no such file" in cli("backup", sample.with_name("none.db"), sample).output
    assert "is an input" in cli("backup", sample, sample).output
    assert cli("backup", sample, sample.with_name("copy.db")).output.endswith("1 day, 7 events.\n")
