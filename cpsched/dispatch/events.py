"""Vehicles that break down, come back or run late, from their names to events."""

from collections.abc import Iterable, Mapping

from cpsched.model.errors import InputError, Problem
from cpsched.model.plan import Event, Plan
from cpsched.model.scenario import Scenario

_NAMES_SHOWN = 8


def events_at(
    scenario: Scenario,
    plan: Plan,
    now: int,
    down: Iterable[str],
    late: Mapping[str, int],
    up: Iterable[str],
) -> list[Event]:
    """The plan's events, and those reported now. Reporting a vehicle down twice does no harm."""
    events = list(plan.events)
    problems: list[Problem] = []

    def breakdown(vehicle: tuple[str, str]) -> Event | None:
        open_ = (event for event in events if event.kind == "down" and event.until is None)
        return next((event for event in open_ if (event.plant, event.vehicle) == vehicle), None)

    def found(names: Iterable[str], field: str) -> Iterable[tuple[str, tuple[str, str]]]:
        for name in [names] if isinstance(names, str) else names:
            vehicle = _vehicle(scenario, str(name), field)
            if isinstance(vehicle, Problem):
                problems.append(vehicle)
            else:
                yield name, vehicle

    for name, vehicle in found(up, "up"):
        if event := breakdown(vehicle):
            events[events.index(event)] = event.model_copy(update={"until": now})
        else:
            problems.append(Problem(f"vehicle {name} is not down", "leave it out", field="up"))
    for _, (plant, unit) in found(down, "down"):
        if not breakdown((plant, unit)):
            events.append(Event(kind="down", plant=plant, vehicle=unit, since=now))
    for name, (plant, unit) in found(late, "late"):
        if breakdown((plant, unit)):
            problems.append(Problem(f"vehicle {name} is down", "leave it out", field="late"))
        elif not isinstance(late[name], int) or late[name] < 0:
            message = f"vehicle {name} cannot be {late[name]} minutes late"
            problems.append(Problem(message, "give whole minutes, 0 or more", field="late"))
        elif late[name]:
            events.append(
                Event(kind="late", plant=plant, vehicle=unit, since=now, minutes=late[name])
            )
    if problems:
        raise InputError(problems)
    return events


def _vehicle(scenario: Scenario, name: str, field: str) -> tuple[str, str] | Problem:
    """The plant and vehicle called `P2/3`, or `3` where only one plant has that."""
    fleet = [(plant.id, unit) for plant in scenario.plants for unit in plant.vehicle_names]
    matches = [v for v in fleet if "/".join(v) == name] or [v for v in fleet if v[1] == name]
    if len(matches) == 1:
        return matches[0]
    names = ["/".join(v) if len(scenario.plants) > 1 else v[1] for v in matches or fleet]
    listed = ", ".join(names[:_NAMES_SHOWN]) + (", …" if len(names) > _NAMES_SHOWN else "")
    if matches:
        return Problem(f"several plants have a vehicle {name}", f"say which: {listed}", field=field)
    remedy = f"choose from {listed}" if fleet else "the scenario has none"
    return Problem(f"there is no vehicle {name}", remedy, field=field)
