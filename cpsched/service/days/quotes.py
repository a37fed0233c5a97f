"""Quoting for a day, and accepting an offer.

An offer reserves nothing. Offers are accepted one at a time, each checked against a plan that has
all those accepted before it, so two callers cannot both get the last slot.
"""

import secrets
import time
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from typing import Any

from cpsched.files.plans import json_text
from cpsched.model.errors import InputError
from cpsched.model.events.base import Tick
from cpsched.model.events.orders import Promise
from cpsched.model.events.tickets import TicketEvent
from cpsched.service.days.day import Day
from cpsched.service.days.registry import Days
from cpsched.service.refusals import Refusal, too_busy
from cpsched.service.roles import Caller
from cpsched.service.shapes import Question, read_json
from cpsched.service.tasks import answering
from cpsched.service.tasks.snapshot import with_view
from cpsched.service.workers.pool import Pool

QUOTE_SECONDS = 1.4
_QUOTES_KEPT = 500
_TRIES_TO_ACCEPT = 4


@dataclass(frozen=True)
class _Open:
    day: int
    question: Question
    offers: list[bytes]
    name: str
    """The name of the day that the offers are for. `day` is the one that was asked."""


class _Overtaken(Exception):
    """While the offer was being checked, an event came that may have taken its room."""


class Quotes:
    """Quotes are kept in memory. What has been accepted is known from the log."""

    def __init__(self, pool: Pool, days: Days) -> None:
        self._pool, self._days, self._numbers = pool, days, count(1)
        self._open: dict[str, _Open] = {}

    async def ask(self, day: Day, question: Question, asked: Day | None = None) -> str:
        """The quote as JSON. An order with no id is given one.

        Where the day has no time for it, a later day that the store has is `asked` in its turn.
        """
        await day.first_planned()
        if question.order.get("id") is None:
            names = (f"call-{number}" for number in self._numbers)
            free = next(name for name in names if name not in day.state.orders)
            question = question.model_copy(update={"order": question.order | {"id": free}})
        name, due = f"q{secrets.token_hex(6)}", time.time() + QUOTE_SECONDS
        arguments = (answering.quoted, day.snapshot(day.basis), name, question, due)
        quoted: answering.Quoted = await self._pool.call(with_view, *arguments)
        self._open[name] = _Open((asked or day).id, question, quoted.offers, day.name)
        if len(self._open) > _QUOTES_KEPT:
            del self._open[next(iter(self._open))]
        later = None if asked else quoted.later
        if later and (other := await self._days.dated(later.date)):
            with suppress(InputError, Refusal):  # that day may lack the order's plants, or a plan
                theirs = await self.ask(other, later.question, day)
                return _with_offers_of(quoted.text, theirs, other.name, later)
        return quoted.text

    async def accept(self, day: Day, offer: str, caller: Caller) -> tuple[dict[str, Any], bool]:
        """What was promised, and whether it was by this call and not an earlier one."""
        quote = self._open.get(offer.partition("-")[0])
        asked, day = day, await self._days.get(quote.name) if quote and quote.day == day.id else day
        async with day.booking:
            where = {} if day is asked else {"day": day.name}
            if promised := _promised(day, offer):
                return promised | where, False
            question, pickled = self._offer(asked, offer)
            if await self._booked(day, offer, question, pickled, caller):
                return _promised(day, offer) | where, True
        fresh = read_json((await self.ask(day, question, None if day is asked else asked)).encode())
        members = {"offers": fresh["offers"], "alternatives": fresh["alternatives"], "quote": fresh}
        raise Refusal(409, "the offer no longer fits", "choose a fresh one", members=members)

    def _offer(self, day: Day, offer: str) -> tuple[Question, bytes]:
        name, _, number = offer.partition("-")
        if (quote := self._open.get(name)) and quote.day == day.id:
            for place, pickled in enumerate(quote.offers, 1):
                if str(place) == number:
                    return quote.question, pickled
        raise Refusal(404, f"day {day.name} has no offer {offer}", "ask for a new quote")

    async def _booked(
        self, day: Day, offer: str, question: Question, pickled: bytes, caller: Caller
    ) -> bool:
        for _ in range(_TRIES_TO_ACCEPT):
            if (order := str(question.order["id"])) in day.state.orders:
                message = f"day {day.name} has an order {order} already"
                raise Refusal(409, message, "change that order, or use another number")
            try:
                return await self._booked_at_this_revision(day, offer, pickled, caller)
            except _Overtaken:
                continue
        raise too_busy("the day's orders and trucks kept changing while the offer was checked")

    async def _booked_at_this_revision(
        self, day: Day, offer: str, pickled: bytes, caller: Caller
    ) -> bool:
        snapshot = day.snapshot(day.basis)

        def require_no_news() -> None:
            """Tickets come all the time on a busy day, and only report the plan being followed."""
            news = day.state.log[len(snapshot.log) :]
            if not all(isinstance(event, TicketEvent | Tick) for event in news):
                raise _Overtaken

        found = await self._pool.call(with_view, answering.accepted, snapshot, pickled)
        if found is None:
            return False
        events = [x.model_copy(update={"id": f"{offer}-{x.kind}"}) for x in found.events]
        await day.append(events, require_no_news, found.plan, caller)
        return True


def _with_offers_of(ours: str, theirs: str, day: str, later: answering.Referral) -> str:
    """Each of that day's offers names it, and has its times counted from the day that was asked."""
    quote, other = read_json(ours.encode()), read_json(theirs.encode())
    for key in ("offers", "alternatives"):
        for offer in other[key]:
            time, arrivals = (
                offer["time"] + later.minutes,
                [x + later.minutes for x in offer["arrivals"]],
            )
            moved = {
                "day": day,
                "time": time,
                "arrivals": arrivals,
                "minutes_late": time - quote["requested"],
            }
            quote[key if later.was_asked_for else "alternatives"].append(offer | moved)
    if later.was_asked_for:
        quote |= {key: other[key] for key in ("id", "reason", "proved")}
    return json_text(quote)


def _promised(day: Day, offer: str) -> dict[str, Any]:
    place = day.state.records.positions.get(f"{offer}-promise")
    if place is None or not isinstance(promise := day.state.log[place], Promise):
        return {}
    return {"revision": day.revision, "order": promise.order, "time": promise.time}
