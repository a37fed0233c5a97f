"""The sheets of what the trucks, the plants and the pumps do."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from cpsched.model.plan import Load, Transfer
from cpsched.views.calls import calls
from cpsched.views.day import SERVES_NO_ORDER, Day
from cpsched.views.materials import Materials
from cpsched.views.pumps import bookings
from cpsched.views.run_sheets import RunSheet, call_in, span_of, step_in_words
from cpsched.views.sheets.cells import (
    At,
    Cell,
    Row,
    Sheet,
    columns_in_use,
    load_row,
    sheet_of,
    with_details,
)

_TIMES = ("start", "depart", "deliver", "pour", "leave", "back")


def in_hours(minutes: int) -> Decimal:
    """Decimal hours, which a payroll can add up."""
    return round(Decimal(minutes) / 60, 2)


def loads(day: Day) -> Sheet:
    """Every load by start, with those that were batched and then cancelled or voided."""
    header = ["order", "load", "plant", "bay", "home", "vehicle", "size", "to", "quantity"]
    header += [*_TIMES, "in hand", "label", "reserved", "pump", "ticket", "reported"]
    header += [SERVES_NO_ORDER] * bool(day.plan.history) + ["alerts"] * bool(day.plan.alerts)
    header += ["calls"] * bool(day.plan.calls) + ["because", "estimate"]
    to_call = _calls_by_load(day)
    rows = (
        load_row(day, load)
        | {"label": day.label(load.order) or None, SERVES_NO_ORDER: None if serves else "yes"}
        | {"alerts": _alerts_on(day, load), "calls": "; ".join(to_call.get(load, ())) or None}
        for load, serves in day.trips
    )
    return with_details(day, sheet_of("Loads", columns_in_use(day, header), rows))


def _calls_by_load(day: Day) -> dict[Load, list[str]]:
    """Each call beside the load that it tells of: the order's next, or the driver's first."""
    found: dict[Load, list[str]] = {}
    for call, who, news in calls(day):
        own = (
            load
            for load, _ in day.trips
            if (load.order, load.deliver) == (call.order, call.now)
            or load.truck == (call.home, call.vehicle)
        )
        if load := next(own, None):
            found.setdefault(load, []).append(f"{who}: {news}")
    return found


def _alerts_on(day: Day, load: Load) -> str | None:
    """The alerts about the load, its whole order or, if they name no order, its truck."""
    about = (
        alert.message
        for alert in day.plan.alerts
        if (alert.order == load.order and alert.load in (None, load.load))
        or (alert.order is None and (alert.home, alert.vehicle) == load.truck)
    )
    return "; ".join(about) or None


def batches(day: Day) -> Iterator[Sheet]:
    """A sheet for each plant's batcher: what to make, in order of start."""
    header = ["start", "depart", "bay", "home", "vehicle", "size", "order", "load", "of"]
    header = columns_in_use(day, [*header, "quantity", "reserved", "label", "ticket"])
    rows: dict[str, list[Row]] = {plant.id: [] for plant in day.scenario.plants}
    for load, _ in sorted(day.trips, key=lambda trip: (trip[0].start, trip[0].bay or 0)):
        rows.setdefault(load.plant, []).append(load_row(day, load))
    for plant, own in rows.items():
        name = f"Batch {plant}" if len(rows) > 1 else "Batch"
        yield with_details(day, sheet_of(name, header, own))


def vehicles(day: Day, drivers: Sequence[RunSheet]) -> Sheet:
    """Each driver's shift on a page of its own, with the wait before each step but the first."""
    header = ["home", "vehicle", "driver", "size", "trip", "wait", "plant", *_TIMES, "to"]
    if not day.is_real_fleet:
        header = ["plant", "vehicle", "driver", "trip", "wait", *_TIMES]
    header += ["order", "load", "quantity", "label", "reserved", "pump", "ticket", "reported"]
    header += ["note"] * any(driver.note for driver in drivers)
    rows: list[Row] = []
    page_starts = []
    for driver in (each for each in drivers if each.steps):
        page_starts.append(len(rows))
        rows += _steps(day, driver)
    sheet = with_details(day, sheet_of("Vehicles", columns_in_use(day, header), rows))
    return sheet._replace(page_starts=tuple(page_starts[1:]))


def _steps(day: Day, driver: RunSheet) -> Iterator[Row]:
    truck, trips, free_since = driver.truck, 0, None
    for step in driver.steps:
        since, until = span_of(day.scenario, step)
        if isinstance(step, Load):
            trips += 1
            row = load_row(day, step) | {"trip": trips}
        else:
            row = {"start": At(since), "back": At(until), "label": step_in_words(step)}
            row |= {"plant": step.from_, "to": step.to} if isinstance(step, Transfer) else {}
        if free_since is None:
            row["note"] = driver.note or None
        else:
            row["wait"] = since - free_since
        free_since = until
        yield row | {
            "home": truck.home,
            "vehicle": truck.name,
            "driver": truck.driver,
            "size": truck.size,
        }


def call_in_list(day: Day, drivers: Sequence[RunSheet]) -> Sheet:
    most = max((len(driver.shift.breaks) for driver in drivers), default=0)
    titles = ["break", *(f"break {nth}" for nth in range(2, most + 1))]
    columns = [(f"{title} from", f"{title} to") for title in titles]
    header = [
        "home",
        "vehicle",
        "driver",
        "size",
        "start",
        *(name for names in columns for name in names),
        "end",
        "loads",
    ]
    header += ["transfers", "hours paid", "hours overtime", "hours worked", "cost"]
    header += ["note"] * any(driver.note for driver in drivers)
    rows: list[Row] = []
    for driver in call_in(drivers):
        shift = driver.shift
        rows.append(
            {
                "home": shift.truck.home,
                "vehicle": shift.truck.name,
                "driver": shift.truck.driver,
                "size": shift.truck.size,
                "start": At(shift.start),
                **{
                    name: At(time)
                    for names, rest in zip(columns, shift.breaks, strict=False)
                    for name, time in zip(names, (rest.start, rest.end), strict=True)
                },
                "end": At(shift.end),
                "loads": len(shift.loads),
                "transfers": len(shift.transfers),
                "hours paid": in_hours(shift.paid_minutes),
                "hours overtime": in_hours(shift.overtime_minutes),
                "hours worked": in_hours(shift.worked_minutes),
                "cost": shift.cost,
                "note": driver.note or None,
            }
        )
    return sheet_of("Call-in", columns_in_use(day, header), rows)


def transfers(day: Day) -> Sheet:
    rows: list[list[Cell]] = [
        [x.home, x.vehicle, x.from_, x.to, At(x.start), At(x.end), x.end - x.start]
        for x in sorted(day.plan.transfers, key=lambda transfer: transfer.start)
    ]
    return Sheet("Transfers", ["home", "vehicle", "from", "to", "start", "end", "minutes"], rows)


def materials(needed: Materials) -> Sheet:
    """Each plant's hours, and then its whole day. Below come the loads that are not counted."""
    header = ["plant", "hour", "loads", "quantity", "quantity with no recipe", *needed.names]
    rows: list[list[Cell]] = []
    for x in needed.needs:
        hour: Cell = "all" if x.hour is None else At(x.hour)
        amounts = map(x.amounts.get, needed.names)
        rows.append([x.plant, hour, x.loads, x.quantity, x.uncounted or None, *amounts])
    for why, loads in needed.unknown.items():
        rows.append([f"not counted: {why}", None, loads, *[None] * (len(header) - 3)])
    return Sheet("Materials", header, rows)


def pumps(day: Day) -> Sheet:
    header = ["pump", "order", "label", "held from", "pour begins", "pour ends", "free at"]
    rows: list[list[Cell]] = [
        [x.pump, x.order, day.label(x.order) or None, *map(At, (x.since, x.first, x.last, x.until))]
        for x in bookings(day)
    ]
    return with_details(day, Sheet("Pumps", header, rows))
