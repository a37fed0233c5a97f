"""Phrases that the reasons for like trucks and for real fleets share."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal

from cpsched.model.money import plain
from cpsched.solvers.problem.spans import Window

_PLANTS_NAMED = 4

NO_TIME = "there was no time left to find the reason; ask explain, or allow more time"


def grouped(causes: Mapping[str, str], several_plants: bool) -> list[str]:
    """Each plant's cause, said once for all the plants that share it.

    A cause may have the blanks `{at}`, `{source}` and `{plants_are}`, which name those plants.
    """
    plants = defaultdict(list)
    for plant, cause in causes.items():
        plants[cause].append(plant)
    if not several_plants:
        return [cause.format(at="", source="", plants_are="the plant is") for cause in plants]
    return [_filled(cause, names, len(causes)) for cause, names in plants.items()]


def _filled(cause: str, plants: Sequence[str], out_of: int) -> str:
    either, both = listed(plants, "or"), listed(plants, "and")
    if _PLANTS_NAMED < len(plants) == out_of:
        either, both = f"any of its {len(plants)} plants", f"all its {len(plants)} plants"
    are = f"{both} {'is' if len(plants) == 1 else 'are'}"
    return cause.format(at=f" at {either}", source=f" from {either}", plants_are=are)


def although_it_fits(where: str, worth: Decimal) -> str:
    if worth <= 0:
        return f"it would fit {where}, but is not worth its cost then: {plain(worth)}"
    return (
        f"it would fit {where}, worth {plain(worth)}, but adds nothing to the objectives "
        "or was not reached before the search stopped"
    )


def literally(text: str) -> str:
    """A user's text, made safe to stand in a cause that has blanks."""
    return text.replace("{", "{{").replace("}", "}}")


def arrive(show: Callable[[int], str], window: Window, loads: int = 1) -> str:
    first, last = window
    verb = "arrive" if loads == 1 else "start arriving"
    if first == last:
        return f"{verb} at {show(first)}"
    return f"{verb} between {show(first)} and {show(last)}"


def listed(names: Sequence[str], word: str) -> str:
    return f" {word} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
