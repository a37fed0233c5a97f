"""Is reading linear, and how does it compare with the libraries' own parsing of the same file?

python benchmarks/reading.py [--rows 10000 100000]
"""

import argparse
import csv
import json
import random
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import openpyxl
import xlsxwriter
import yaml

import cpsched

HEAD = {
    "plant": {"capacity": 2, "vehicles": 20},
    "defaults": {"manufacture": 10, "load_size": 8, "max_late": 45, "late_penalty": 3},
}
COLUMNS = ("id", "label", "requested", "outbound", "unload", "quantity", "value")
LINEAR_WITHIN = 1.5
"""A row of the largest file may cost this many times a row of the smallest."""


def rows(count: int) -> list[tuple[object, ...]]:
    draw = random.Random(0)
    return [
        (
            f"o{number}",
            f"site {draw.randrange(5000)}",
            f"{draw.randint(6, 16)}:{draw.randrange(60):02}",
            draw.randint(5, 60),
            draw.randint(10, 30),
            draw.randint(4, 80) / 4,
            draw.randint(10_000, 900_000) / 100,
        )
        for number in range(count)
    ]


def write(path: Path, count: int) -> None:
    table = rows(count)
    orders = [dict(zip(COLUMNS, row, strict=True)) for row in table]
    if path.suffix == ".json":
        path.write_text(json.dumps(HEAD | {"orders": orders}))
    elif path.suffix == ".yaml":
        lines = "".join(f"- {json.dumps(order)}\n" for order in orders)
        path.write_text(f"{yaml.safe_dump(HEAD)}orders:\n{lines}")
    elif path.suffix == ".csv":
        with path.open("w", newline="") as file:
            csv.writer(file).writerows([COLUMNS, *table])
    else:
        with xlsxwriter.Workbook(path) as book:
            sheet = book.add_worksheet()
            for number, row in enumerate([COLUMNS, *table]):
                sheet.write_row(number, 0, row)


PEERS: dict[str, tuple[str, Callable[[Path], object]]] = {
    ".yaml": ("PyYAML (C)", lambda path: yaml.load(path.read_text(), yaml.CSafeLoader)),
    ".json": ("json", lambda path: json.loads(path.read_text())),
    ".csv": ("csv", lambda path: list(csv.DictReader(path.read_text().splitlines()))),
    ".xlsx": ("openpyxl", lambda p: list(openpyxl.load_workbook(p, read_only=True).active.values)),
}


def seconds(work: Callable[..., object], *arguments: object) -> float:
    started = time.process_time()
    work(*arguments)
    return time.process_time() - started


def load(path: Path, count: int) -> None:
    if path.suffix in (".yaml", ".json"):
        scenario = cpsched.load(path)
    else:
        scenario = cpsched.load(path.with_name("plant.json"), orders=path)
    assert len(scenario.orders) == count


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="+", default=[10_000, 100_000])
    sizes = sorted(parser.parse_args().rows)
    print("| file | rows | CPU seconds | µs a row | parsing alone | ratio to it |")
    print("| --- | --- | --- | --- | --- | --- |")
    worst = 0.0
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "plant.json").write_text(json.dumps(HEAD))
        for suffix, (name, peer) in PEERS.items():
            path, costs = Path(folder, f"orders{suffix}"), []
            write(path, 10)
            load(path, 10)  # imports are no part of the cost of a row
            for count in sizes:
                write(path, count)
                ours, theirs = seconds(load, path, count), seconds(peer, path)
                costs.append(ours / count)
                print(
                    f"| {suffix[1:]} | {count:,} | {ours:.2f} | {costs[-1] * 1e6:.0f} "
                    f"| {name} {theirs:.2f} | {ours / theirs:.1f} |"
                )
            worst = max(worst, costs[-1] / costs[0])
    print(f"\nA row of the largest file costs at most {worst:.2f} times one of the smallest.")
    return int(worst > LINEAR_WITHIN)


if __name__ == "__main__":
    raise SystemExit(main())
