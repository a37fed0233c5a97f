"""The sheets that only a re-planned day has."""

from cpsched.model.plan import Load
from cpsched.views.day import Day
from cpsched.views.sheets.cells import At, Cell, Sheet
from cpsched.views.text import breach_in_words


def changes(day: Day) -> Sheet:
    loads = {(load.order, load.load): load for load in day.plan.loads}

    def where(load: Load | None) -> list[Cell]:
        if load is None:
            return [None] * 3
        truck = load.vehicle if load.home == load.plant else day.truck_name(load.truck)
        return [At(load.deliver), load.plant, truck]

    header = ["order", "load", "change", "was due", "was from", "was on", "due", "from", "on"]
    rows: list[list[Cell]] = []
    for change in day.plan.changes:
        now = None if change.kind == "voided" else loads.get((change.order, change.load))
        rows.append([change.order, change.load, change.kind, *where(change.was), *where(now)])
    return Sheet("Changes", header, rows)


def breaches(day: Day) -> Sheet:
    rows: list[list[Cell]] = [
        [x.order, day.label(x.order) or None, x.load, x.kind, x.minutes or None, breach_in_words(x)]
        for x in day.plan.breaches
    ]
    return Sheet("Breaches", ["order", "label", "load", "kind", "minutes over", "breach"], rows)
