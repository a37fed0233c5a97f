"""The figures at the top of the day's page."""

from collections.abc import Iterator
from decimal import Decimal
from statistics import median

from cpsched.model import rules
from cpsched.model.money import exactly, plain
from cpsched.model.objective import Objective
from cpsched.views.curve import share
from cpsched.views.day import Day
from cpsched.views.page.document import Card
from cpsched.views.proof import gap_in_words, net_value, stands
from cpsched.views.run_sheets import driver_totals, run_sheets
from cpsched.views.text import counted, hours, risk_in_words


def headline(day: Day) -> list[Card]:
    totals, scenario = day.totals, day.scenario
    fleet = sum(plant.fleet_size for plant in scenario.plants)
    within = f"within {scenario.on_time_within} min" if scenario.on_time_within else "to the minute"
    within += " or just ahead" * bool(day.ahead_of_time)
    punctual = totals.on_time + day.ahead_of_time
    on_time = "\n".join([f"{punctual:,} of {totals.count:,} served, {within}", *_misses(day)])
    if not totals.count:
        on_time = "nothing is served"
    set_aside = f"\n{len(day.set_aside):,} more {day.set_aside_title.lower()}" * bool(day.set_aside)
    return [
        Card("Value", plain(totals.value), _beside_value(day)),
        Card("Orders served", f"{totals.count:,}", f"of {len(day.wanted):,} ordered{set_aside}"),
        _quantity(day),
        Card("On time", share(punctual, totals.count), on_time),
        Card(
            "Trucks used",
            f"{totals.vehicles:,}",
            ", ".join([f"of {fleet:,} in the fleet", *_away(day)]),
        ),
        *(_drivers(day) if day.is_real_fleet else ()),
    ]


def _drivers(day: Day) -> Iterator[Card]:
    totals = driver_totals(run_sheets(day))
    transfers = f"\n{counted(totals.transfers, 'transfer')}" if totals.transfers else ""
    worked = f"for {hours(totals.worked_minutes)} worked{transfers}"
    yield Card("Hours paid", hours(totals.paid_minutes), worked)
    if day.has_costs:
        yield Card("Truck costs", plain(totals.cost), "already taken off the value")


def verdict_in_words(day: Day) -> str:
    if not day.plan.stages:
        return "This plan keeps every rule. It carries no bound, so a better one may exist."
    return gap_in_words(day.plan)


def _misses(day: Day) -> Iterator[str]:
    """How far from the request the orders that are not on time are: the median and the worst."""
    offsets = [
        loads[0].deliver - day.orders[name].requested
        for name, loads in day.served.items()
        if not rules.on_time(day.scenario, day.orders[name], loads[0].deliver)
        if name not in day.just_ahead
    ]
    for word, sign in (("late", 1), ("early", -1)):
        minutes = [sign * offset for offset in offsets if sign * offset > 0]
        if len(set(minutes)) == 1:
            yield f"{len(minutes):,} {word} by {minutes[0]} min"
        elif minutes:
            typical, worst = median(minutes), max(minutes)
            yield f"{len(minutes):,} {word}: typically {typical:g} min, worst {worst}"


def _away(day: Day) -> Iterator[str]:
    """How many trucks are down, and how many late, at the time of the re-plan."""
    current = [x for x in day.away if x.until is None or x.until > (day.plan.now or 0)]
    down = {(spell.plant, spell.truck) for spell in current if spell.kind == "down"}
    late = {(spell.plant, spell.truck) for spell in current} - down
    yield from (f"{len(own):,} {word}" for word, own in (("down", down), ("late", late)) if own)


def _beside_value(day: Day) -> str:
    """A bound is on value less risk, so it stands beside that figure."""
    bound = _most_possible(day)
    risk = [risk_in_words(day.totals)] if day.totals.risk else []
    if bound:
        return ",\n".join([*risk, bound])
    with exactly():
        ordered = sum((order.full_value for order in day.wanted), Decimal(0))
    return "\n".join([f"of {plain(ordered)} ordered", *risk])


def _most_possible(day: Day) -> str | None:
    """Only a first stage's bound holds over all plans, and only one that was searched says much."""
    plan = day.plan
    if not plan.stages or plan.stages[0].objective is not Objective.VALUE:
        return None
    possible = "possible" + " from here" * (plan.now is not None)
    possible += " with these margins" * bool(plan.noise)
    if net_value(plan):
        return None
    if plan.stages[0].status == "optimal":
        return f"the most {possible}"
    return None if stands(plan) else f"of at most {plain(plan.stages[0].bound)} {possible}"


def _quantity(day: Day) -> Card:
    """Quantity served, or loads where no order gives a quantity."""
    orders, loads = day.wanted, day.plan.loads
    with exactly():
        ordered = sum(order.quantity or 0 for order in orders)
        served = sum(day.quantity(load) or 0 for load in loads)
    if not ordered:
        wanted = sum(order.load_count for order in orders)
        return Card("Loads", f"{len(loads):,}", f"of {wanted:,} ordered")
    context = f"of {plain(ordered)}, in {len(loads):,} load{'s' * (len(loads) != 1)}"
    if reserved := sum(load.reserved for load in loads):
        context += f"\n{reserved:,} only reserved"
    return Card("Quantity served", plain(served), context)
