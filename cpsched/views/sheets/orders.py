"""The sheets of the day's figures and of its orders."""

from collections.abc import Sequence

from cpsched.model.objective import Objective
from cpsched.model.order import Order
from cpsched.model.plan import Stage
from cpsched.views.day import Day
from cpsched.views.proof import gap_in_words
from cpsched.views.run_sheets import RunSheet, driver_totals
from cpsched.views.sheets.cells import At, Row, Sheet, columns_in_use, sheet_of, with_details
from cpsched.views.sheets.work import in_hours


def summary(day: Day, drivers: Sequence[RunSheet]) -> Sheet:
    scenario, plan, totals = day.scenario, day.plan, day.totals
    figures: Row = {
        "name": scenario.name,
        "date": scenario.date.isoformat() if scenario.date else None,
        "timezone": scenario.timezone,
        "re-planned at": None if plan.now is None else At(plan.now),
        "value": totals.value,
        "risk": totals.risk,
        "value less risk": None if totals.risk is None else totals.expected,
        "orders": len(day.wanted),
        "orders served": totals.count,
        "orders on time": totals.on_time,
        "orders just ahead of time": day.ahead_of_time or None,
        f"orders {day.set_aside_title.lower()}": len(day.set_aside) or None,
        "quantity served": totals.quantity or None,
        "loads": len(plan.loads),
        "loads reserved": sum(load.reserved for load in plan.loads) or None,
        "vehicles": totals.vehicles,
        **(_driver_figures(day, drivers) if day.is_real_fleet else {}),
        "breaches": len(plan.breaches) or None,
        **{f"bound on {_measure(day, stage)}": stage.bound for stage in plan.stages},
        "status": plan.status if plan.stages else None,
        "proof": gap_in_words(plan) or None,
    }
    rows = ({"item": name, "figure": cell} for name, cell in figures.items() if cell is not None)
    return sheet_of("Summary", ["item", "figure"], rows)


def _measure(day: Day, stage: Stage) -> str:
    is_net = stage.objective is Objective.VALUE and day.plan.noise
    return "value less risk" if is_net else stage.objective


def _driver_figures(day: Day, drivers: Sequence[RunSheet]) -> Row:
    totals = driver_totals(drivers)
    return {
        "transfers": totals.transfers or None,
        "hours paid": in_hours(totals.paid_minutes),
        "hours worked": in_hours(totals.worked_minutes),
        "cost of vehicles": totals.cost if day.has_costs else None,
    }


def _order_row(day: Day, order: Order) -> Row:
    loads = day.served.get(order.id)
    # Where the trucks decide how many loads there are, an unserved order has no such number.
    is_counted = loads or not day.has_sizes
    row: Row = {
        "order": order.id,
        "label": order.label,
        "requested": At(order.requested),
        "quantity": order.quantity,
        "loads": day.load_counts[order.id] if is_counted else None,
        "value": order.full_value,
        "served": "yes" if loads else "no",
        "status": day.status(order),
        "estimate": day.estimate_in_words(order.id) or None,
        "pump": order.pump,
    }
    if loads and order.id in day.worths:
        row["plant"] = ", ".join(dict.fromkeys(load.plant for load in loads))
        row["first arrival"] = At(loads[0].deliver)
        row["minutes late"] = loads[0].deliver - order.requested
        row["finished"] = At(max(load.leave for load in loads))
        row["worth"] = day.worths[order.id]
    return row


def orders(day: Day) -> Sheet:
    header = ["order", "label", "requested", "quantity", "loads", "value", "served", "plant"]
    header += ["first arrival", "minutes late", "finished", "worth", "pump"]
    header += ["status"] * any(order.status != "firm" for order in day.scenario.orders)
    header += ["estimate"] * bool(day.estimates)
    rows = (_order_row(day, order) for order in day.scenario.orders)
    return with_details(day, sheet_of("Orders", columns_in_use(day, header), rows))


def unserved(day: Day) -> Sheet:
    reasons = {entry.order: entry.reason for entry in day.plan.unserved}
    left_out = (order for order in day.wanted if order.id not in day.served)
    rows = (_order_row(day, order) | {"reason": reasons.get(order.id)} for order in left_out)
    header = ["order", "label", "requested", "value", "reason"]
    return with_details(day, sheet_of("Unserved", header, rows))


def set_aside(day: Day) -> Sheet:
    rows = (_order_row(day, order) for order in day.set_aside)
    header = ["order", "label", "requested", "quantity", "value", "status"]
    return with_details(day, sheet_of("Held and cancelled", header, rows))
