"""Whole commands on inputs that strain a time limit: seconds taken, as a ratio to the limit."""

import argparse
import json
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.tables import markdown
from cpsched import Scenario, generate, load, load_plan, save_scenario
from cpsched.files.time_limit import LOADS_IN_ANY_LIMIT
from cpsched.solvers.fast.jit import warm_up


def long_pour() -> Scenario:
    """2,000 loads on two trucks, with nearly a year allowed between any two."""
    order = {"id": "dam", "requested": 485, "loads": 2000, "max_gap": 500_000, "max_late": 30}
    trip = {"manufacture": 5, "outbound": 20, "unload": 10, "value": 500, "late_penalty": 1}
    plant = {"capacity": 1, "vehicles": 2, "opens": "6:00", "closes": "18:00"}
    return Scenario.model_validate({"plant": plant, "orders": [order | trip]})


def many_plants(orders: int = 1500, plants: int = 1000) -> Scenario:
    """Like orders that any of the one-truck plants may serve. Each truck has time for two."""
    trip = {"manufacture": 5, "outbound": 20, "unload": 10, "value": 500, "late_penalty": 1}
    return Scenario.model_validate(
        {
            "plants": [{"id": f"P{n}", "capacity": 1, "vehicles": 1} for n in range(plants)],
            "defaults": {"requested": 480, "max_late": 60, **trip},
            "orders": [{"id": f"o{n}"} for n in range(orders)],
        }
    )


def chain_of_plants(count: int = 500) -> Scenario:
    """Roaming trucks, and one order that cannot be served, whose reason is sought at each plant."""
    trip = {"manufacture": 10, "outbound": 20, "unload": 15, "quantity": 16, "requested": 480}
    plants = [
        {"id": f"P{n}", "capacity": 1, "vehicles": 1, "travel": {f"P{n - 1}": 5} if n else {}}
        for n in range(count)
    ]
    orders = [*({"id": n} for n in range(4)), {"id": "rush", "quantity": 80, "spacing": 1}]
    trucks = {"roams": True, "size": 8}
    return Scenario.model_validate(
        {"plants": plants, "vehicle_defaults": trucks, "defaults": trip, "orders": orders}
    )


def timed(name: str, limit: float, *words: object) -> tuple[list[str], dict]:
    command = [sys.executable, "-m", "cpsched", *map(str, words), "--time-limit", str(limit)]
    began = time.monotonic()
    done = subprocess.run([*command, "--json"], capture_output=True, text=True, check=True)
    seconds = time.monotonic() - began
    return [name, f"{limit:g}", f"{seconds:.1f}", f"{seconds / limit:.2f}"], json.loads(done.stdout)


def served(plan: dict) -> str:
    count = plan["totals"]["count"]
    return f"{count:,} of {count + len(plan['unserved']):,} served"


def rows(folder: Path, orders: int) -> Iterator[list[str]]:
    day, plan = folder / "day.json", folder / "plan.json"
    for name, limit, scenario in (
        ("a pour of 2,000 loads", 3, long_pour()),
        ("1,500 orders, each for any of 1,000 plants", 8, many_plants()),
        ("5 orders, 500 plants in a chain", 3, chain_of_plants()),
        ("6,000 orders of pours", 10, generate(6000, plants=240, pours=True)),
    ):
        save_scenario(scenario, day)
        row, answer = timed(f"solve: {name}", limit, "solve", day, "-o", plan)
        yield [*row, served(answer)]
    row, answer = timed("replan of that day at 9:00", 10, "replan", day, plan, "--now", "9:00")
    yield [*row, f"{served(answer)}, {len(answer['changes']):,} changes"]
    left_out = load_plan(plan).unserved[0].order
    row, answer = timed("explain on that day", 10, "explain", day, plan, left_out)
    yield [*row, f"{len(answer['remedies'])} remedies"]
    call = "{id: new, requested: 8:00, quantity: 20, outbound: {P1: 15, P2: 25}}"
    row, answer = timed("quote on that day", 4, "quote", day, plan, "--order", call)
    yield [*row, f"{len(answer['offers']) + len(answer['alternatives'])} times"]
    for count, limit in ((orders // 10, 3), (LOADS_IN_ANY_LIMIT, 3), (orders, 60)):
        save_scenario(generate(count), day)
        began = time.monotonic()
        load(day)
        reading = time.monotonic() - began
        row, answer = timed(f"solve: {count:,} orders", limit, "solve", day)
        yield [*row, f"{served(answer)}; reading alone takes {reading:.1f} s"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, default=100_000, help="the size of the largest day")
    given = parser.parse_args()
    warm_up()
    with TemporaryDirectory() as folder:
        table = list(rows(Path(folder), given.orders))
    print(markdown(["command", "limit, s", "took, s", "took ÷ limit", "result"], table))


if __name__ == "__main__":
    main()
