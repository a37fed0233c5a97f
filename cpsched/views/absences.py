"""The trucks that are down or late on a re-planned day, in words."""

from collections.abc import Iterable
from typing import NamedTuple

from cpsched.model.live.state import State


class Away(NamedTuple):
    """A truck that is down, or still out when it was due back. With no `until`, for good."""

    kind: str
    plant: str
    truck: str
    since: int
    until: int | None
    words: str
    """Such as `down since 8:05`."""


def spells_away(state: State) -> list[Away]:
    spells, show = [], state.base.show_time
    for each in state.timelines.absences if state.fleet.trucks else ():
        if each.kind not in ("down", "late"):
            continue
        since, until = each.since, each.until
        if until is None:
            words = f"down since {show(since)}"
        elif each.kind == "down":
            words = f"down from {show(since)} to {show(until)}"
        else:
            since = until - (each.minutes or 0)
            words = f"{each.minutes} min late, back at {show(until)}"
        spells.append(Away(each.kind, *each.truck, since, until, words))
    return spells


def notes_by_truck(spells: Iterable[Away]) -> dict[tuple[str, str], str]:
    """All that has befallen each truck, by its plant and name."""
    words: dict[tuple[str, str], list[str]] = {}
    for spell in spells:
        words.setdefault((spell.plant, spell.truck), []).append(spell.words)
    return {truck: "; ".join(own) for truck, own in words.items()}
