"""The sheets that only a re-planned day has."""

from cpsched.model.plan import Alert, Load
from cpsched.views import calls as phone
from cpsched.views.day import Day
from cpsched.views.sheets.cells import (
    At,
    Cell,
    Sheet,
    columns_in_use,
    load_row,
    sheet_of,
    with_details,
)
from cpsched.views.text import breach_in_words


def alerts(day: Day) -> Sheet:
    rows: list[list[Cell]] = [
        [x.kind, x.message, x.order, x.load, _truck(day, x)] for x in day.plan.alerts
    ]
    return Sheet("Alerts", ["kind", "alert", "order", "load", "vehicle"], rows)


def _truck(day: Day, alert: Alert) -> str | None:
    return (
        day.truck_name((alert.home, alert.vehicle))
        if alert.home and alert.vehicle
        else alert.vehicle
    )


def calls(day: Day) -> Sheet:
    rows: list[list[Cell]] = [
        [who, *(None if x is None else At(x) for x in (call.was, call.now)), news, call.because]
        for call, who, news in phone.calls(day)
    ]
    return Sheet("Calls", ["who", "was", "now", "news", "because"], rows)


def next_batches(day: Day) -> Sheet:
    header = ["plant", "start", "in minutes", "bay", "home", "vehicle", "size", "order", "load"]
    header = columns_in_use(day, [*header, "of", "quantity", "label"])
    rows = (load_row(day, x.load) | {"in minutes": max(0, x.minutes)} for x in day.next_batches)
    return with_details(day, sheet_of("Next to batch", header, rows))


def changes(day: Day) -> Sheet:
    loads = {(load.order, load.load): load for load in day.plan.loads}

    def where(load: Load | None) -> list[Cell]:
        if load is None:
            return [None] * 3
        truck = load.vehicle if load.home == load.plant else day.truck_name(load.truck)
        return [At(load.deliver), load.plant, truck]

    header = ["order", "load", "change", "was due", "was from", "was on", "due", "from", "on"]
    rows: list[list[Cell]] = []
    for change in day.changes:
        now = None if change.kind == "voided" else loads.get((change.order, change.load))
        what: list[Cell] = [change.order, change.load, day.kind_of(change)]
        rows.append([*what, *where(change.was), *where(now), change.because or None])
    return Sheet("Changes", [*header, "because"], rows)


def breaches(day: Day) -> Sheet:
    rows: list[list[Cell]] = [
        [x.order, day.label(x.order) or None, x.load, x.kind, x.minutes or None, breach_in_words(x)]
        for x in day.plan.breaches
    ]
    return Sheet("Breaches", ["order", "label", "load", "kind", "minutes over", "breach"], rows)
