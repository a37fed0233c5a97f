"""Who must be phoned about a new plan, in words."""

from typing import NamedTuple

from cpsched.model.plan import Call
from cpsched.views.day import Day
from cpsched.views.text import shift_in_words


class CallRow(NamedTuple):
    call: Call
    who: str
    news: str


def calls(day: Day) -> list[CallRow]:
    return [CallRow(call, _who(day, call), _news(day, call)) for call in day.plan.calls]


def _who(day: Day, call: Call) -> str:
    if call.order is not None:
        return f"{call.order} ({label})" if (label := day.label(call.order)) else call.order
    key = call.home or "", call.vehicle or ""
    truck, who = day.scenario.trucks_by_key.get(key), f"driver of truck {day.truck_name(key)}"
    return f"{who} ({truck.driver})" if truck and truck.driver else who


def _news(day: Day, call: Call) -> str:
    show, is_driver = day.scenario.show_time, call.order is None
    if call.now is None:
        was = "" if call.was is None else f", was {show(call.was)}"
        return ("not needed" if is_driver else "no load is coming") + was
    news = f"{'starts' if is_driver else 'arrives'} {show(call.now)}"
    if call.was is None or call.was == call.now:
        return news
    return (
        f"{news}, was {show(call.was)} ({shift_in_words(call.now - call.was, 'later', 'sooner')})"
    )
