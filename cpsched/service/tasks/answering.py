"""The dispatcher's questions: quotes, whether an offer still fits, and explanations."""

import pickle
import time
from typing import Any, NamedTuple

from cpsched.files.plans import json_text
from cpsched.model.errors import InfeasibleError
from cpsched.model.live.events import LiveEvent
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


class Accepted(NamedTuple):
    """The events that accept an offer, and a plan that has its loads."""

    events: list[LiveEvent]
    plan: PackedPlan


def _as_of(view: DayView) -> dict[str, Any]:
    """With `tickets`, even none, a plan that is behind its events is repaired first."""
    return {"now": view.now, "tickets": [] if view.planned != view.revision else None}


def quoted(view: DayView, name: str, question: Question, due: float) -> Quoted:
    """`due` is on the `time.time` clock, so that any wait for this worker counts."""
    from cpsched.dispatch.offers import Offer
    from cpsched.dispatch.quote import quote

    notes: list[str] = []
    with noting(notes.append), without_lines(None):
        answer = quote(
            view.state.base,
            view.running(),
            question.order,
            like=question.like,
            at=question.at,
            count=question.count,
            time_limit=max(_LEAST_SECONDS, due - time.time()),
            **_as_of(view),
        )
    offers = [Offer.model_construct(**dict(x)) for x in (*answer.offers, *answer.alternatives)]
    named = [{"id": f"{name}-{number}", **dict(x)} for number, x in enumerate(offers, 1)]
    for each, offer in zip(named, offers, strict=True):
        each["order"] = offer.events()[0].order
    inside = len(answer.offers)
    fields = {"id": name, "revision": view.revision, **dict(answer), "notes": notes}
    text = json_text(fields | {"offers": named[:inside], "alternatives": named[inside:]})
    return Quoted(text, [pickle.dumps(offer) for offer in offers])


def accepted(view: DayView, pickled: bytes) -> Accepted | None:
    """None if the offer no longer fits."""
    offer = pickle.loads(pickled)
    try:
        _, plan = offer.accept(view.state.base, view.running(), **_as_of(view))
    except InfeasibleError:
        return None
    return Accepted([*offer.events(view.now)], packed(plan, view.revision))


def explained(view: DayView, order: str) -> bytes:
    from cpsched.dispatch.explain.api import explain
    from cpsched.views.answers import explanation_lines

    base, plan = view.state.base, view.running()
    answer = explain(base, plan, order, time_limit=_EXPLAIN_SECONDS, **_as_of(view))
    lines = explanation_lines(view.state.scenario, answer)
    return json_text({**dict(answer), "text": lines}).encode()
