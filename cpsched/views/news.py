"""What the terminal shows of a re-planned day: alerts, calls, what to batch, and what changed."""

from collections import Counter
from collections.abc import Iterator

from rich.console import Console

from cpsched.model.money import plain
from cpsched.model.plan import Change, Plan
from cpsched.model.scenario import Scenario
from cpsched.model.work import Load
from cpsched.views.calls import calls
from cpsched.views.columns import Columns, print_section, print_table
from cpsched.views.day import Day
from cpsched.views.text import breach_in_words, route_in_words, shift_in_words, wait_in_words


def print_news(console: Console, day: Day) -> None:
    plan = day.plan
    print_section(console, "Alerts", [(alert.kind, alert.message) for alert in plan.alerts])
    print_section(console, "Breaches", [(x.order, breach_in_words(x)) for x in day.other_breaches])
    print_section(console, "Calls", [(x.who, x.news, _why(x.call.because)) for x in calls(day)])
    print_table(console, _next_batches(day), "Batch next")
    print_section(console, "Estimates", [(x, day.estimate_in_words(x)) for x in day.estimates])
    print_section(console, "Changes", list(_changes(day)))


def closing_lines(day: Day) -> Iterator[str]:
    """Who is away, and how much changed."""
    plan, show = day.plan, day.scenario.show_time
    for event in plan.events:
        name = day.truck_name(event.truck)
        is_away = event.until is None or (plan.now is not None and event.until > plan.now)
        if event.kind == "off" and is_away:
            yield f"The driver of {name} clocked out at {show(event.since)}."
        elif event.kind == "break" and is_away:
            yield f"The driver of {name} is on a break until {show(event.until or 0)}."
        elif event.until is None:
            yield f"Vehicle {name} is down since {show(event.since)}."
        elif is_away:
            yield f"Vehicle {name} is {event.kind}, and expected back at {show(event.until)}."
    if dropped := [*dict.fromkeys(x.order for x in day.changes if x.kind == "dropped")]:
        yield f"No longer served: {', '.join(dropped)}."
    if not day.is_first_plan:
        kinds = Counter(map(day.kind_of, day.changes))
        tally = ", ".join(f"{number:,} {kind}" for kind, number in kinds.items())
        yield f"Loads changed: {tally}." if kinds else "Nothing changed."


def _why(because: str) -> str:
    return because and f"because {because}"


def _next_batches(day: Day) -> Columns:
    loads = [batch.load for batch in day.next_batches]
    amounts = map(day.quantity, loads)
    return {
        "plant": [load.plant if len(day.scenario.plants) > 1 else "" for load in loads],
        "start": [day.scenario.show_time(load.start) for load in loads],
        "when": [wait_in_words(batch.minutes) for batch in day.next_batches],
        "bay": [str(load.bay or "") for load in loads],
        "vehicle": [day.name_at_plant(load) for load in loads],
        "order": [load.order for load in loads],
        "load": [day.load_of(load).replace(" of ", "/") for load in loads],
        "quantity": ["" if amount is None else plain(amount) for amount in amounts],
        "label": [day.label(load.order) for load in loads],
        "details": [day.details_in_words(load.order) for load in loads],
    }


def _changes(day: Day) -> Iterator[tuple[str, ...]]:
    """A reason is given once for a run of an order's loads."""
    loads, said = {(load.order, load.load): load for load in day.plan.loads}, None
    for change in day.changes:
        what = _change(day.scenario, day.plan, change, loads.get((change.order, change.load)))
        why = "" if said == (change.order, change.because) else _why(change.because)
        said = change.order, change.because
        words = ", ".join(filter(None, (what, why)))
        yield change.order, f"load {change.load}", day.kind_of(change), words


def _change(scenario: Scenario, plan: Plan, change: Change, load: Load | None) -> str:
    def where(load: Load) -> str:
        vehicle = "/".join(load.truck) if len(scenario.plants) > 1 else load.vehicle
        return f"{scenario.show_time(load.deliver)} on vehicle {vehicle}{route_in_words(load)}"

    was = change.was
    if load is None:
        return f"was {where(was)}" if was else ""
    if was and change.kind in ("voided", "cancelled"):
        again = "" if plan.has_started(load) else f"; made again, it arrives {where(load)}"
        return f"was {where(was)}{again}"
    if was is None:
        return f"arrives {where(load)}"
    if change.kind == "resized":
        return f"carries {plain(load.quantity or 0)}, was {plain(was.quantity or 0)}"
    if where(was) == where(load) and (was.start, was.back) != (load.start, load.back):
        show = scenario.show_time
        return (
            f"out from {show(load.start)} to {show(load.back)}, "
            f"was {show(was.start)} to {show(was.back)}"
        )
    if where(was) == where(load):
        return f"bay {load.bay}, was bay {was.bay}" if load.bay != was.bay else ""
    shift = shift_in_words(load.deliver - was.deliver, "later", "sooner")
    return f"arrives {where(load)}, was {where(was)}" + (f" ({shift})" if shift else "")
