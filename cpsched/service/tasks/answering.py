"""The dispatcher's questions: quotes, whether an offer still fits, and explanations."""

import datetime as dt
import pickle
import time
from typing import Any, NamedTuple

from cpsched.files.plans import json_text
from cpsched.model.errors import InfeasibleError
from cpsched.model.events.base import LiveEvent
from cpsched.model.live.orders import fields_of, like
from cpsched.model.parsing.notes import noting
from cpsched.service.shapes import Question
from cpsched.service.store.records import PackedPlan
from cpsched.service.tasks.scenarios import without_lines
from cpsched.service.tasks.snapshot import DayView, packed

_LEAST_SECONDS = 0.2
_EXPLAIN_SECONDS = 5


class Quoted(NamedTuple):
    """A quote as JSON, and each of its offers, pickled so that the server needs no solver."""

    text: str
    offers: list[bytes]
    later: "Referral | None"


class Referral(NamedTuple):
    """A question for the day of that date, which begins so many `minutes` after the day asked."""

    date: str
    minutes: int
    was_asked_for: bool
    question: Question


class Accepted(NamedTuple):
    """The events that accept an offer, and a plan that has its loads."""

    events: list[LiveEvent]
    plan: PackedPlan


def quoted(view: DayView, name: str, question: Question, due: float) -> Quoted:
    """`due` is on the `time.time` clock, so that any wait for this worker counts."""
    from cpsched.dispatch.offers import Offer
    from cpsched.dispatch.quote import quote

    assert view.plan
    notes: list[str] = []
    with noting(notes.append), without_lines(None):
        answer = quote(
            view.state,
            view.plan,
            question.order,
            now=view.now,
            like=question.like,
            at=question.at,
            count=question.count,
            time_limit=max(_LEAST_SECONDS, due - time.time()),
        )
    offers = [Offer.model_construct(**dict(x)) for x in (*answer.offers, *answer.alternatives)]
    named = [{"id": f"{name}-{number}", **dict(x)} for number, x in enumerate(offers, 1)]
    for each, offer in zip(named, offers, strict=True):
        each["order"] = offer.events()[0].order
    inside = len(answer.offers)
    fields = {"id": name, "revision": view.revision, **dict(answer), "notes": notes}
    text = json_text(fields | {"offers": named[:inside], "alternatives": named[inside:]})
    is_met = any(offer.minutes_late >= 0 for offer in answer.alternatives) or answer.offers
    later = None if is_met else _on_a_later_day(view, question)
    return Quoted(text, [pickle.dumps(offer) for offer in offers], later)


def _on_a_later_day(view: DayView, question: Question) -> Referral | None:
    """The question for the day that it asks about, or else for the same time tomorrow."""
    from cpsched.dispatch.new_orders import new_order_for
    from cpsched.dispatch.rest_of_day import RestOfDay

    base = view.state.base
    if base.date is None:
        return None
    order = new_order_for(RestOfDay(view.state.at(view.now)), question.order, question.like)
    day, clock = base.clock_at(order.requested)
    own = {
        key: x for key, x in fields_of(order).items() if key in ("id", "status", "plus", "value")
    }
    fields = like(order, own | {"requested": f"{clock // 60}:{clock % 60:02}"})
    asked = Question(order=fields, count=question.count)
    days = max(1, day)
    return Referral(str(base.date + dt.timedelta(days)), base.minute_at(days, 0), day > 0, asked)


def accepted(view: DayView, pickled: bytes) -> Accepted | None:
    """None if the offer no longer fits."""
    offer = pickle.loads(pickled)
    try:
        _, plan = offer.accept(view.state, view.plan, now=view.now)
    except InfeasibleError:
        return None
    return Accepted([*offer.events(view.now)], packed(plan, view.state, view.revision))


def explained(view: DayView, order: str, options: dict[str, Any]) -> bytes:
    """`options` are those with which the day is replanned."""
    from cpsched.dispatch.explain.api import explain
    from cpsched.service.tasks.steps import steps_for
    from cpsched.views.answers import explanation_lines

    assert view.plan
    answer = explain(view.state, view.plan, order, now=view.now, time_limit=_EXPLAIN_SECONDS)
    lines = explanation_lines(view.state.scenario, answer)
    steps = steps_for(view, answer, options)
    return json_text({**dict(answer), "text": lines, "steps": steps}).encode()
