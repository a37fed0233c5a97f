"""Words and figures for people. This imports nothing heavy, since `--help` loads it."""

import math
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from cpsched.model.money import plain
from cpsched.model.objective import Objective

if TYPE_CHECKING:
    from cpsched.model.plan import Breach, Load, Plan, Stage, Totals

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


def totals_in_words(totals: "Totals", orders: int, stages: Sequence["Stage"] = ()) -> str:
    """The quantity is given if it is the objective of one of the `stages`."""
    is_aim = any(stage.objective is Objective.QUANTITY for stage in stages)
    quantity = f"a quantity of {plain(totals.quantity or 0)}, " if is_aim else ""
    return (
        f"Value {plain(totals.value)}: {totals.count:,} of {counted(orders, 'order')} served, "
        f"{quantity}{totals.on_time:,} on time, with {counted(totals.vehicles, 'vehicle')}."
    )


def breach_in_words(breach: "Breach") -> str:
    if breach.kind == "unfinished":
        return f"the pour cannot be finished: it stops short of load {breach.load}"
    return f"the wait for load {breach.load} is {counted(breach.minutes, 'minute')} over max_gap"


def gap_in_words(plan: "Plan") -> str:
    """What is proved of the plan, a sentence for each stage. Empty if it claims nothing."""
    sentences = []
    for index, stage in enumerate(plan.stages):
        earlier = " and ".join(before.objective for before in plan.stages[:index])
        rivals = f"no plan that matches it in {earlier}" if earlier else "no plan"
        sentences.append(_stage_in_words(stage, rivals))
    text = "; ".join(sentences)
    if not text:
        return ""
    verdict = "Proved optimal" if plan.status == "optimal" else "Not proved optimal"
    if plan.now is None:
        return f"{verdict}: {text}."
    open_ = ", ".join(each.name for each in plan.priorities if each.value != each.bound)
    rest = f" Still open: {open_}." if open_ else ""
    return f"{verdict}: given what has started and what re-planning puts first, {text}.{rest}"


def _stage_in_words(stage: "Stage", rivals: str) -> str:
    bound = plain(stage.bound)
    proved, open_ = {
        Objective.VALUE: ("is worth more", f"is worth more than {bound}"),
        Objective.COUNT: ("serves more orders", f"serves more than {bound} orders"),
        Objective.ON_TIME: ("has more orders on time", f"has more than {bound} orders on time"),
        Objective.QUANTITY: ("serves a larger quantity", f"serves a quantity over {bound}"),
        Objective.VEHICLES: ("uses fewer vehicles", f"uses fewer than {bound} vehicles"),
    }[stage.objective]
    if stage.status == "optimal":
        return f"{rivals} {proved}"
    if stage.objective is Objective.VEHICLES and stage.bound <= 1:
        return "fewer vehicles may do"
    return f"{rivals} {open_} (a gap of {percent(stage.gap)})"
