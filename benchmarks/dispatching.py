"""Time `replan` and `quote` on days under way.

    python benchmarks/dispatching.py DATA/quebec
    python benchmarks/dispatching.py --no-quote --seconds 2 --events DATA/quebec-fleet/*.yaml

The folder holds pairs of files: DAY.yaml, a scenario, and DAY.csv, whose `order` and `release_min`
columns say when each order came in. Each day is played with a replan for each order. With no
folder, only the whole `quote` command is timed, on a 500-load day.

With --events, each scenario is planned, and followed by tickets until 9:00. Then one event of each
kind is replanned from that same state, and one order is quoted.
"""

import argparse
import csv
import json
import math
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from statistics import median
from typing import Any

import cpsched
from cpsched import Plan, Scenario
from cpsched.model.plan import relative_gap

BREAKDOWN_AT = 9 * 60
DELAY_AT, DELAY = 11 * 60, 30
EVENTS_AT = 9 * 60
STEPS = ("start", "depart", "deliver", "leave", "back")
QUOTE_TIMES = ("6:30", "7:30", "8:00", "8:30", "10:00", "13:00", "14:00")


def play(path: Path, seconds: float, incidents: bool) -> str:
    """Replan whenever an order comes in, and report a row of the table."""
    day = cpsched.load(path)
    with path.with_suffix(".csv").open(newline="", encoding="utf-8") as file:
        known = {row["order"]: math.ceil(float(row["release_min"])) for row in csv.DictReader(file)}

    def as_of(now: int) -> Scenario:
        return day.model_copy(update={"orders": tuple(o for o in day.orders if known[o.id] <= now)})

    plan = cpsched.solve(as_of(0), time_limit=seconds)
    moments = {minute for minute in known.values() if minute > 0}
    times, gaps, changes = [], [], 0
    for now in sorted(moments | ({BREAKDOWN_AT, DELAY_AT} if incidents else set())):
        vehicle = on_the_road(plan, now)[: int(incidents)]
        began = time.perf_counter()
        new = cpsched.replan(
            as_of(now),
            plan,
            now,
            down=vehicle if now == BREAKDOWN_AT else (),
            late=dict.fromkeys(vehicle if now == DELAY_AT else (), DELAY),
            time_limit=seconds,
        )
        times.append(time.perf_counter() - began)
        past = {load for load in (*plan.loads, *plan.history) if load.start < now}
        if past != {load for load in (*new.loads, *new.history) if load.start < now}:
            sys.exit(f"{path.name}: the past changed at minute {now}")
        if not cpsched.check(as_of(now), new).ok:
            sys.exit(f"{path.name}: the plan at minute {now} breaks a rule")
        gaps.append(new.stages[0].gap)
        changes += sum(change.kind in ("moved", "dropped") for change in new.changes)
        plan = new
    if not times:
        return f"| {path.stem} | 0 | | | | | | |"
    served = f"{len(plan.loads_by_order())} of {len(day.orders)}"
    return (
        f"| {path.stem} | {len(times)} | {median(times):.2f} | {max(times):.2f} "
        f"| {gaps.count(0)} | {max(gaps):.2%} | {changes} | {served} |"
    )


def on_the_road(plan: Plan, now: int) -> list[str]:
    """The vehicles that are out, those furthest from their delivery first."""
    out = sorted((x for x in plan.loads if x.start < now < x.back), key=lambda x: -x.deliver)
    return [f"{load.plant}/{load.vehicle}" for load in out]


def tickets_by(plan: Plan, now: int) -> list[dict[str, Any]]:
    """What a fleet that has kept to the plan would have reported."""
    return [
        {"ticket": number, "order": x.order, "plant": x.plant, "to": x.to, "quantity": x.quantity}
        | {"vehicle": "/".join(x.truck)}
        | {step: getattr(x, step) for step in STEPS if getattr(x, step) <= now}
        for number, x in enumerate(plan.loads)
        if x.start < now
    ]


def single_events(day: Scenario, plan: Plan, now: int) -> dict[str, dict[str, Any]]:
    """One event of each kind. They strike the load on the road whose pour has most to come."""
    to_come = Counter(load.order for load in plan.loads if load.start >= now)
    out = [load for load in plan.loads if load.start < now < load.deliver]
    load = max(out or plan.loads, key=lambda each: to_come[each.order])
    truck = {"vehicle": "/".join(load.truck)}
    following = min((x for x in plan.loads if x.start >= now), key=lambda x: x.start, default=load)
    order = next(each for each in day.orders if each.id == following.order)
    fields = order.model_dump(mode="json", by_alias=True, exclude_defaults=True)
    fields = {key: x for key, x in fields.items() if key not in ("earliest", "latest", "booked")}
    return {
        "truck down": {"kind": "down", **truck},
        "truck 30 min late": {"kind": "eta", "time": load.deliver + 30, **truck},
        "order cancelled": {"kind": "cancel", "order": following.order},
        "new order": {"kind": "order", "order": fields | {"id": "caller", "requested": now + 120}},
        "plant down an hour": {"kind": "down", "plant": load.plant, "until": now + 60},
    }


def seconds_since(began: float, used: float) -> str:
    return f"{time.perf_counter() - began:.1f} ({time.process_time() - used:.1f})"


def time_events(path: Path, morning_seconds: float, seconds: float) -> None:
    day, now = cpsched.load(path), EVENTS_AT
    plan = cpsched.solve(day, "value", time_limit=morning_seconds)
    plan = cpsched.replan(day, plan, now, tickets=tickets_by(plan, now), time_limit=seconds)
    events = single_events(day, plan, now)
    to_come = sum(not plan.has_started(load) for load in plan.loads)
    for name, event in events.items():
        began, used = time.perf_counter(), time.process_time()
        new = cpsched.replan(day, plan, now, events=[event | {"at": now}], time_limit=seconds)
        took, kinds = seconds_since(began, used), Counter(each.kind for each in new.changes)
        if not cpsched.check(day, new).ok:
            sys.exit(f"{path.name}: the plan after {name} breaks a rule")
        net = next((x for x in new.priorities if x.name == "net-value"), new.stages[0])
        gaps = (f"{relative_gap(x.value, x.bound):.2%}" for x in (new.stages[0], net))
        cells = path.stem, to_come, name, took, *gaps
        changed = kinds["moved"], kinds["reassigned"], kinds["dropped"]
        print("|", " | ".join(map(str, (*cells, *changed))), "|", flush=True)
    began, used = time.perf_counter(), time.process_time()
    answer = cpsched.quote(day, plan, events["new order"]["order"], now=now)
    took, offers = seconds_since(began, used), len(answer.offers) + len(answer.alternatives)
    print(f"| {path.stem} | {to_come} | quote, {offers} offers | {took} | | | | | |", flush=True)


def time_quotes(seconds: float) -> None:
    day = cpsched.generate(500, seed=1)
    plan = cpsched.solve(day, time_limit=seconds)
    print("| requested | seconds | moving nobody | moving others | outside the window |")
    print("| --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        files = [str(Path(folder, name)) for name in ("day.yaml", "plan.json")]
        cpsched.save_scenario(day, files[0])
        cpsched.save_plan(day, plan, files[1])
        for requested in QUOTE_TIMES:
            order = (
                f"{{id: caller, requested: '{requested}', max_early: 15, max_late: 45, "
                "manufacture: 8, outbound: 25, unload: 15, value: 900}"
            )
            command = [sys.executable, "-m", "cpsched", "quote", *files, "--order", order, "--json"]
            began = time.perf_counter()
            done = subprocess.run(command, stdout=subprocess.PIPE, check=True)
            took, answer = time.perf_counter() - began, json.loads(done.stdout)
            moving = sum(bool(offer["moves"]) for offer in answer["offers"])
            counts = len(answer["offers"]) - moving, moving, len(answer["alternatives"])
            print(
                f"| {requested} | {took:.2f} | " + " | ".join(map(str, counts)) + " |", flush=True
            )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folder", nargs="?", type=Path, help="the real days")
    parser.add_argument("--seconds", type=float, default=5, help="the limit for each plan")
    parser.add_argument("--incidents", action="store_true", help="add a breakdown and a delay")
    parser.add_argument("--no-quote", action="store_true", help="only play the days")
    parser.add_argument("--events", nargs="+", type=Path, default=[], metavar="SCENARIO")
    parser.add_argument("--morning", type=float, default=10, help="seconds for their first plan")
    options = parser.parse_args()
    if options.events:
        changes = "moved | reassigned | dropped"
        print(f"| day | loads to come | event | s (CPU s) | gap | net gap | {changes} |")
        print("| --- " * 9 + "|")
        for path in options.events:
            time_events(path, options.morning, options.seconds)
        print()
    if options.folder:
        days = [p for p in sorted(options.folder.glob("*.yaml")) if p.with_suffix(".csv").exists()]
        if not days:
            parser.error(f"{options.folder} has no pair of .yaml and .csv files")
        print("| day | replans | median s | most s | proved | worst gap | loads upset | served |")
        print("| --- | --- | --- | --- | --- | --- | --- | --- |")
        for path in days:
            print(play(path, options.seconds, options.incidents), flush=True)
        print()
    if not options.no_quote:
        time_quotes(options.seconds)


if __name__ == "__main__":
    main()
