"""Words and figures for people. This imports nothing heavy, since `--help` loads it."""

import math
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from cpsched.model.money import plain
from cpsched.model.objective import Objective

if TYPE_CHECKING:
    from cpsched.model.plan import Breach, Load, Stage, Totals

# Control characters, line separators, overrides of text direction, and lone surrogates.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")

MARKS_KEY = "* reported; ~ the driver's estimate; other times are planned or projected"


def safe(text: str) -> str:
    """Text on one line, with nothing in it that a terminal would obey."""
    return _UNSAFE.sub(lambda found: " " if found[0].isspace() else "\ufffd", text)


def counted(number: int, noun: str) -> str:
    """`1 load`, `1,200 loads`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def percent(gap: float) -> str:
    """A gap to two figures, rounded up so that it never claims more than was proved."""
    if gap == 0:
        return "0%"
    places = max(0, 1 - math.floor(math.log10(gap * 100)))
    text = f"{math.ceil(round(gap * 100 * 10**places, 9)) / 10**places:.{places}f}"
    return f"{text.rstrip('0').rstrip('.') if places else text}%"


def hours(minutes: int) -> str:
    """A length of time as `7:05`, however many hours it is."""
    return f"{minutes // 60:,}:{minutes % 60:02}"


def mark_of(load: "Load", time: str) -> str:
    """What follows one of a load's times, such as `deliver`: see `MARKS_KEY`."""
    if time in load.reported:
        return "*"
    return "~" if time == "deliver" and "eta" in load.reported else ""


def shift_in_words(minutes: int, after: str, before: str) -> str:
    return f"{abs(minutes)} min {after if minutes > 0 else before}" if minutes else ""


def wait_in_words(minutes: int) -> str:
    if minutes >= 120:
        return f"in {minutes // 60} h {minutes % 60:02}"
    return f"in {minutes} min" if minutes > 0 else "now"


def route_in_words(load: "Load") -> str:
    """Such as ` from south, back to north`. Empty for a round trip from the truck's home."""
    if load.is_round_trip:
        return ""
    return f" from {load.plant}" + (f", back to {load.to}" if load.to != load.plant else "")


def totals_in_words(
    totals: "Totals", orders: int, stages: Sequence["Stage"] = (), just_ahead: int = 0
) -> str:
    """The quantity is given if it is the objective of one of the `stages`. So many orders are not
    on time only because they are aimed `just_ahead` of it."""
    is_aim = any(stage.objective is Objective.QUANTITY for stage in stages)
    quantity = f"a quantity of {plain(totals.quantity or 0)}, " if is_aim else ""
    risk = f" ({risk_in_words(totals)})" if totals.risk else ""
    on_time = f"{totals.on_time + just_ahead:,} on time{' or just ahead' * bool(just_ahead)}"
    return (
        f"Value {plain(totals.value)}{risk}: {totals.count:,} of {counted(orders, 'order')} "
        f"served, {quantity}{on_time}, with {counted(totals.vehicles, 'vehicle')}."
    )


def risk_in_words(totals: "Totals") -> str:
    return f"{plain(totals.expected)} after a risk of {plain(totals.risk or 0)}"


def breach_in_words(breach: "Breach") -> str:
    if breach.kind == "unfinished":
        return f"the pour cannot be finished: it stops short of load {breach.load}"
    return f"the wait for load {breach.load} is {counted(breach.minutes, 'minute')} over max_gap"
