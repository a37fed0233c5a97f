"""The trucks that are down or late on a re-planned day, in words."""

from collections.abc import Iterable
from typing import NamedTuple

from cpsched.model import underway
from cpsched.model.plan import Load, Plan, Transfer
from cpsched.model.scenario import Scenario


class Away(NamedTuple):
    """A truck that is down, or still out when it was due back. With no `until`, for good."""

    kind: str
    plant: str
    truck: str
    since: int
    until: int | None
    words: str
    """Such as `down since 8:05`."""


def spells_away(scenario: Scenario, plan: Plan) -> list[Away]:
    spells, show = [], scenario.show_time
    work: list[Load | Transfer] = [*plan.loads, *plan.history, *plan.transfers]
    for event, until in underway.absences(plan.events, work, scenario):
        since = event.since
        if until is None:
            words = f"down since {show(since)}"
        elif event.kind == "down":
            words = f"down from {show(since)} to {show(until)}"
        else:
            since = until - (event.minutes or 0)
            words = f"{event.minutes} min late, back at {show(until)}"
        spells.append(Away(event.kind, event.plant, event.vehicle, since, until, words))
    return spells


def notes_by_truck(spells: Iterable[Away]) -> dict[tuple[str, str], str]:
    """All that has befallen each truck, by its plant and name."""
    words: dict[tuple[str, str], list[str]] = {}
    for spell in spells:
        words.setdefault((spell.plant, spell.truck), []).append(spell.words)
    return {truck: "; ".join(own) for truck, own in words.items()}
