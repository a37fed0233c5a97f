"""What a real fleet's freedom is worth: each day as it is, and with trucks kept at home and loads
of one size. Both have the same orders, trucks, hours and costs.

Each finished run is recorded, so the command may be stopped and given again.
"""

from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from benchmarks.compare import day_files
from benchmarks.records import Record, middle
from benchmarks.session import Session, options
from benchmarks.tables import amount, markdown, share, troubles
from cpsched import Order, Plant, Scenario, load, load_plan
from cpsched.model.trucks.worked_shifts import shifts_worked
from cpsched.model.vehicle import Vehicle


class Outcome(NamedTuple):
    """A plan's figures."""

    value: float
    orders: float
    loads: float
    trucks: float
    paid_hours: float
    truck_cost: float


def confined(scenario: Scenario, load_size: Decimal) -> Scenario:
    """No truck roams, and no load is larger than `load_size`. An order with `loads` keeps them."""

    def at_home(item: str | Vehicle) -> str | Vehicle:
        if isinstance(item, Vehicle) and item.roams:
            return item.model_copy(update={"roams": False})
        return item

    def plant(given: Plant) -> Plant:
        if isinstance(given.vehicles, int):
            return given
        return given.model_copy(update={"vehicles": tuple(map(at_home, given.vehicles))})

    def order(given: Order) -> Order:
        if given.quantity is None or given.loads is not None:
            return given
        return given.model_copy(update={"load_size": min(given.load_size or load_size, load_size)})

    return scenario.model_copy(
        update={
            "plants": tuple(map(plant, scenario.plants)),
            "orders": tuple(map(order, scenario.orders)),
            "vehicle_defaults": at_home(scenario.vehicle_defaults),
            "defaults": {},
        }
    )


def outcome_of(session: Session, path: Path, records: Sequence[Record]) -> Outcome | None:
    """The median of each figure, over the runs that gave a plan."""
    scenario, outcomes = load(path), []
    for record in records:
        if record.value is not None and (saved := session.plan_path(record.run)).exists():
            plan = load_plan(saved)
            shifts = shifts_worked(scenario, plan)
            orders = len({each.order for each in plan.loads})
            trucks = len({shift.truck.key for shift in shifts})
            hours = sum(shift.paid_minutes for shift in shifts) / 60
            cost = float(sum(shift.cost for shift in shifts))
            outcomes.append(Outcome(record.value, orders, len(plan.loads), trucks, hours, cost))
    return Outcome(*map(middle, zip(*outcomes, strict=True))) if outcomes else None


def main(words: Sequence[str] | None = None) -> None:
    parser = options(__doc__)
    parser.add_argument("data", nargs="+", type=Path, help="scenarios or folders of them")
    parser.add_argument("--time-limit", type=float, default=20.0, help="seconds (default: 20)")
    parser.add_argument("--load-size", type=float, default=7.5, help="(default: 7.5)")
    given = parser.parse_args(words)
    paths = day_files(given.data)
    if missing := [str(path) for path in paths if not path.is_file()]:
        parser.error(f"no scenario at {', '.join(missing)}")
    if not 0 < given.load_size < 1e6:
        parser.error("give a --load-size above 0, such as 7.5")
    session, rows, cases = Session(given), [], {}
    for path in paths:
        day, wanted = confined(load(path), Decimal(str(given.load_size))), session.wants(path.stem)
        fleets = {
            f"at home, loads of {given.load_size:g}": session.save_day(f"{path.stem}-home", day)
        }
        outcomes = []
        for name, file in (fleets | {"full": path}).items():
            records = session.records(file, "cpsched", given.time_limit, wanted=wanted)
            cases[file.stem] = {"cpsched": records}
            if outcome := outcome_of(session, file, records):
                gap = share(middle(record.gap for record in records))
                rows.append([path.stem, name, *map(amount, outcome), gap])
                outcomes.append(outcome)
        if len(outcomes) == 2:
            changes = (full - home for home, full in zip(*outcomes, strict=True))
            rows.append(
                [path.stem, "**change**", *("+" * (x > 0) + amount(x) for x in changes), ""]
            )
    header = ["day", "fleet", "value", "orders served", "loads", "trucks", "paid hours"]
    header += ["trucks' cost", "proved gap"]
    session.publish("freedom.md", [markdown(header, rows), troubles(cases)])


if __name__ == "__main__":
    main()
