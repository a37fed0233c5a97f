"""The store's file: its versions, its copies, and what it keeps."""

import asyncio
import json
import shutil
import sqlite3
import subprocess
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from threading import Event

import pytest

import cpsched
from cpsched import InputError
from cpsched.service.days.day import Day
from cpsched.service.refusals import Refusal
from cpsched.service.settings import Limits, Settings
from cpsched.service.store import schema
from cpsched.service.store.records import PackedPlan, SavedScenario
from cpsched.service.store.store import PLANS_KEPT, Store
from cpsched.service.store.tokens import Tokens, hashed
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
        assert [json.loads(x)["id"] for x in asyncio.run(store.day(name)).log] == ["a", "b"]
        assert "in use" in cli("backup", shared_server.store, copy).output


def test_a_backup_neither_makes_a_store_nor_replaces_its_own(sample, cli):
    assert "no such file" in cli("backup", sample.with_name("none.db"), sample).output
    assert "is an input" in cli("backup", sample, sample).output
    assert cli("backup", sample, sample.with_name("copy.db")).output.endswith("1 day, 7 events.\n")


def test_a_backup_replaces_no_store_that_has_more(sample, cli):
    async def change(work):
        with closing(Store(sample, ROOM)) as store:
            await work(store)

    copy, other = sample.with_name("copy.db"), sample.with_name("other.db")
    assert cli("backup", sample, copy).exit_code == 0
    asyncio.run(change(lambda store: store.add_events(1, 7, [json.dumps(tick("new"))])))
    Store(other, ROOM).close()
    for older in (copy, other):
        before, result = sample.read_bytes(), cli("backup", older, sample)
        assert result.exit_code == 2 and "events that" in result.output
        assert sample.read_bytes() == before
    assert cli("backup", sample, copy).output.endswith("1 day, 8 events.\n")
    asyncio.run(change(lambda store: store.remove_day("2026-04-10", purge=True)))
    assert cli("backup", sample, copy).output.endswith("0 days, 0 events.\n")


def test_stores_and_their_copies_are_private(sample, cli):
    sample.chmod(0o644)
    cli("backup", sample, sample.with_name("copy.db"))
    with closing(Store(sample, ROOM)), closing(Store(sample.with_name("new.db"), ROOM)):
        modes = {path.name: path.stat().st_mode & 0o777 for path in sample.parent.iterdir()}
    assert {"copy.db", "store.db.v1", "store.db-wal", "new.db-shm"} < modes.keys()
    assert set(modes.values()) == {0o600}


def test_a_store_from_the_release_takes_tokens_and_one_with_tokens_keeps_them(sample, cli):
    token = cli("token", "add", "Ana", "--role", "admin", "--data", sample).stdout.strip()
    with closing(Tokens(sample)) as tokens:
        assert tokens.holder(hashed(token)).role == "admin"
    assert query(sample, "SELECT count(*) FROM events") == [(7,)]
    listed = cli("token", "list", "--data", shutil.copy(SAMPLES / "store-3.db", sample.parent))
    assert [line.split()[:3] for line in listed.stdout.splitlines()] == [["Ben", "driver", "N1"]]


async def add_days(store, *names, events=100):
    for name in names:
        await store.add_day(name, SavedScenario(None, None, None, "{}", "{}"))
        await store.add_events((await store.day(name)).id, 0, ["x" * 500] * events)


def test_a_refused_write_costs_no_plan_and_no_deleted_day(tmp_path):
    async def kept(store):
        return len(await store.summaries(1, 0)), [x.day for x in await store.deleted_days()]

    async def fill(store):
        await add_days(store, "day", "older", "old")
        for number in range(1, 4):
            await store.add_plan(1, number, PackedPlan(0, None, "feasible", "{}", bytes(4_000)))
        for name in ("older", "old"):
            await store.remove_day(name)
            await asyncio.sleep(0.002)
        with pytest.raises(Refusal, match="nothing was saved"):
            await store.add_events(1, 100, ["x" * 500] * 1000)
        assert await kept(store) == (3, ["old", "older"])
        await store.add_events(1, 100, ["x" * 500] * 130)
        assert await kept(store) == (1, ["old"])

    with closing(Store(tmp_path / "store.db", 330_000)) as store:
        asyncio.run(fill(store))


def test_a_deleted_day_is_kept_for_30_days(tmp_path):
    async def age(store):
        await add_days(store, "29", "31", events=1)
        for name in ("29", "31"):
            await store.remove_day(name)
        aged = "strftime('%Y-%m-%dT%H:%M', 'now', -deleted_day || ' days')"
        store._connection.execute(f"UPDATE days SET deleted = {aged}")
        await store.erase_expired_days()

    with closing(Store(tmp_path / "store.db", ROOM)) as store:
        asyncio.run(age(store))
    assert query(tmp_path / "store.db", "SELECT deleted_day FROM days") == [("29",)]


@pytest.fixture
def small_disk(tmp_path):
    mounting = ["mount", "-t", "tmpfs", "-o", "size=3m", "tmpfs", tmp_path]
    if not shutil.which("mount") or subprocess.run(mounting, capture_output=True).returncode:
        pytest.skip("a disk of its own can be mounted only by root, on Linux")
    yield tmp_path
    subprocess.run(["umount", "--lazy", tmp_path], check=True)


@pytest.mark.parametrize("purge", [False, True])
def test_on_a_full_disk_deleting_a_day_makes_room_again_and_again(small_disk, purge):
    async def fill(store):
        await add_days(store, "day", events=0)
        revision = 0
        for name in "abc":
            await add_days(store, name, events=0)
            for first in range(0, 1000, 100):
                await store.add_events((await store.day(name)).id, first, ["x" * 500] * 100)
        for name in "abc":
            with suppress(OSError), (small_disk / "other").open("ab", buffering=0) as other:
                while True:
                    other.write(bytes(4096))
            with pytest.raises(Refusal, match="the store is full"):
                while True:
                    await store.add_events(1, revision, ["x" * 500] * 10)
                    revision += 10
            await store.at_any_cost(partial(tokens.add, name, "admin"))
            await store.remove_day(name, purge)
            await store.add_events(1, revision, ["x" * 500] * 10)
            revision += 10
        assert [(x.day, x.revision) for x in await store.days()] == [("day", revision)]

    path = small_disk / "store.db"
    with closing(Store(path, 10**9)) as store, closing(Tokens(path)) as tokens:
        asyncio.run(fill(store))
