"""Compare the three policies of `simulate` on real days, with orders released as they really were.

    python benchmarks/policies.py DATA/quebec DATA/quebec DATA/quebec-fleet

The first folder holds DAY.csv, whose `order` and `release_min` columns say when each order came
in. The others hold the scenarios to play, as DAY.yaml.
"""

import argparse
import csv
import math
import time
from pathlib import Path
from statistics import fmean

import cpsched
from cpsched import Scenario, Simulation

HEADER = (
    "| day | orders, booked later | replan | sequence | rule "
    "| minutes late | gaps | too old | paid hours | replans a run |"
)


def as_released(path: Path, releases: Path) -> Scenario:
    day = cpsched.load(path)
    with releases.open(newline="", encoding="utf-8") as file:
        known = {row["order"]: math.ceil(float(row["release_min"])) for row in csv.DictReader(file)}
    orders = tuple(order.model_copy(update={"booked": known[order.id]}) for order in day.orders)
    return day.model_copy(update={"orders": orders})


def row(name: str, day: Scenario, result: Simulation) -> str:
    """The other policies' values are differences from replanning, with 95% margins."""
    first, *others = result.policies
    later = sum(bool(order.booked and order.booked > 0) for order in day.orders)
    cells = [name, f"{len(day.orders)}, {later}", f"{first.value.mean:,.0f}"]
    for difference in filter(None, (each.difference for each in others)):
        margin = "" if difference.margin is None else f" ± {difference.margin:,.0f}"
        cells.append(f"{difference.mean:+,.0f}{margin}")
    for figure in ("late_minutes", "gaps", "too_old", "paid_hours"):
        cells.append(" / ".join(f"{getattr(x, figure).mean:.0f}" for x in result.policies))
    cells.append(f"{fmean(run.replans for run in result.days if run.policy == 'replan'):.0f}")
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("releases", type=Path)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--days", default="*", help="a pattern for the days' names")
    parser.add_argument("--runs", type=int, default=10)
    parser.add_argument("--replan-limit", type=float, default=0.5)
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    began = time.monotonic()
    print(HEADER, "| --- " * (HEADER.count("|") - 1) + "|", sep="\n")
    for folder in options.folders:
        for path in sorted(folder.glob(f"{options.days}.yaml")):
            day = as_released(path, options.releases / f"{path.stem}.csv")
            result = cpsched.simulate(
                day,
                runs=options.runs,
                replan_limit=options.replan_limit,
                workers=options.workers,
            )
            print(row(f"{folder.name}/{path.stem}", day, result), flush=True)
    print(f"\n{options.runs} runs of each, in {time.monotonic() - began:.0f} s.")


if __name__ == "__main__":
    main()
