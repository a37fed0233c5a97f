"""What `learn` recovers, what planning with it gains, and how long a year's tickets take.

python -m benchmarks.learning recovery
python -m benchmarks.learning gain
python -m benchmarks.learning year
"""

import argparse
import datetime as dt
import json
import resource
import subprocess
import sys
import time
from pathlib import Path
from random import Random
from statistics import fmean, stdev
from tempfile import TemporaryDirectory

import yaml

import cpsched
from benchmarks.habits import CUSTOMERS, FIRST_DAY, STATED, Producer
from cpsched.dispatch.simulate.playing import Task, play
from cpsched.office.learn import learn_from
from cpsched.office.samples import samples_of_state

PAST_DAYS = 20
FIGURES = ("value", "gaps", "gap_minutes", "too_old", "late_minutes", "paid_hours")


def recovery(options: argparse.Namespace) -> None:
    print("| a pour strays by | habits within 10% | worst | invented | rush hour within 10% |")
    print("| --- " * 5 + "|")
    for crew in ("0.1", "0.2", "0.35"):
        errors, invented, rush = [], 0, 0
        for seed in range(options.runs):
            producer = Producer(seed, crew=crew)
            days = [producer.played(day) for day in range(PAST_DAYS)]
            learned = learn_from(map(samples_of_state, days)).learned
            orders = [day.orders[x.order] for day in days for x in day.tickets.values()]
            for customer in CUSTOMERS:
                own = [order for order in orders if order.customer == customer]
                if customer in producer.habits and len(own) >= 30:
                    found = fmean(float(learned.pace_of(order)) for order in own)
                    errors.append(abs(found / producer.habits[customer] - 1))
            invented += sum(line.customer not in producer.habits for line in learned.pace)
            invented += len(learned.drives + learned.loading + learned.washing)
            roads = producer.scenario(0, learned=learned).roads
            true = producer.scenario(0, traffic=producer.traffic).roads
            times = range(5 * 60, 15 * 60, 10)
            rush += all(abs(roads.leaving(30, x) / true.leaving(30, x) - 1) <= 0.1 for x in times)
        cells = [f"{float(crew):.0%}", f"{sum(x <= 0.1 for x in errors)} of {len(errors)}"]
        cells += [f"{max(errors):.0%}", str(invented), f"{rush} of {options.runs}"]
        print(f"| {' | '.join(cells)} |", flush=True)


def gain(options: argparse.Namespace) -> None:
    """Each further day is planned and replanned with and without, on the same draws."""
    producer = Producer()
    learned = learn_from(samples_of_state(producer.played(x)) for x in range(PAST_DAYS)).learned
    runs: dict[str, list] = {"stated": [], "learned": []}
    for day in range(PAST_DAYS, PAST_DAYS + options.runs):
        for name, more in (("stated", {"noise": {}}), ("learned", {"learned": learned})):
            believed = producer.scenario(day, **more)
            morning = cpsched.solve(believed, time_limit=1, workers=1)
            world = producer.world(day, believed)
            task = Task(believed, morning, "replan", world.draws, 15, options.replan_limit, False)
            runs[name].append(play(task, world=world).run)
    print("| a day's mean | stated | learned | difference |\n" + "| --- " * 4 + "|")
    for figure in FIGURES:
        was, now = ([float(getattr(run, figure)) for run in own] for own in runs.values())
        gains = [b - a for a, b in zip(was, now, strict=True)]
        error = stdev(gains) / len(gains) ** 0.5
        cells = f"{fmean(was):,.1f} | {fmean(now):,.1f} | {fmean(gains):+,.1f} ± {error:,.1f}"
        print(f"| {figure.replace('_', ' ')} | {cells} |")


def write_year(folder: Path, tickets: int, stamped: bool) -> None:
    """Eight plants, 2,000 customers and 200 zones over 300 days. One customer in ten is slow."""
    draw, plants = Random(0), [f"P{number}" for number in range(8)]
    zones = {f"Z{n}": {plants[n % 8]: draw.randint(10, 40)} for n in range(200)}
    fleets = [{"id": x, "capacity": 2, "vehicles": [{"count": 150, "size": 8}]} for x in plants]
    top = {"plants": fleets, "travel": {"zones": zones}, "timezone": "America/Toronto"}
    top |= {"defaults": STATED["defaults"], "orders": "orders.csv"}
    (folder / "plants.yaml").write_text(yaml.safe_dump(top))
    orders, rows, today = ["Date,Order,Customer,Work,Requested,Quantity,Rate m3/h,Zone"], [], -1
    while len(rows) < tickets:
        if (day := 300 * len(rows) // tickets) != today:
            today, trucks, date = day, dict.fromkeys(plants, 0), FIRST_DAY + dt.timedelta(day)
        customer, zone, loads = draw.randrange(2000), draw.choice([*zones]), draw.randint(1, 5)
        ((plant, drive),), name = zones[zone].items(), len(orders)
        due, work = draw.randrange(6 * 60, 15 * 60), draw.choice(("slab", "wall", "footing"))
        orders.append(
            f"{date},{name},C{customer},{work},{due // 60}:{due % 60:02},{8 * loads},30,{zone}"
        )
        pace = (1.5 if customer % 10 == 0 else 1) * draw.lognormvariate(-0.02, 0.2)
        for load in range(loads):
            times = [due - drive - 6 + round(16 * pace * load)]
            slow = 1.4 if 7 * 60 <= times[0] + 6 + drive / 2 < 9 * 60 else 1
            for usual in (6, drive * slow, 3, 16 * pace, drive + 8):
                times.append(times[-1] + max(1, round(usual * draw.lognormvariate(-0.01, 0.15))))
            trucks[plant] = trucks[plant] % 150 + 1
            clocks = (f"{f'{date} ' * stamped}{x // 60:02}:{x % 60:02}" for x in times)
            rows.append(
                f"{date},{len(rows) + 1},{name},{plant},{trucks[plant]},8,{','.join(clocks)}"
            )
    header = "Date,Ticket,Order,Plant,Truck,Qty,Loading,To job,On job,Pouring,To plant,At plant"
    (folder / "orders.csv").write_text("\n".join(orders) + "\n")
    (folder / "tickets.csv").write_text("\n".join([header, *rows]) + "\n")


def year(options: argparse.Namespace) -> None:
    with TemporaryDirectory() as name:
        write_year(folder := Path(name), options.tickets, options.stamped)
        words = ["learn", folder / "plants.yaml", "--tickets", folder / "tickets.csv", "--json"]
        began = time.monotonic()
        done = subprocess.run(
            [sys.executable, "-m", "cpsched", *map(str, words)], check=True, stdout=subprocess.PIPE
        )
    seconds, used = time.monotonic() - began, resource.getrusage(resource.RUSAGE_CHILDREN)
    found = json.loads(done.stdout)
    slow = [int(x["customer"][1:]) % 10 == 0 for x in found["learned"]["pace"] if "customer" in x]
    print(
        f"{found['tickets']:,} tickets on {found['days']} days: {seconds:.0f} s, "
        f"{used.ru_utime + used.ru_stime:.0f} s of CPU, {used.ru_maxrss / 1e3:.0f} MB. "
        f"{sum(slow)} of 200 slow customers were found, and {slow.count(False)} of the others."
    )


def main() -> None:
    parts = {"recovery": recovery, "gain": gain, "year": year}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", choices=parts)
    parser.add_argument("--runs", type=int, default=10, help="producers, or further days")
    parser.add_argument("--replan-limit", type=float, default=0.15)
    parser.add_argument("--tickets", type=int, default=300_000)
    parser.add_argument("--stamped", action="store_true", help="give each time its date")
    options = parser.parse_args()
    parts[options.part](options)


if __name__ == "__main__":
    main()
