"""The margin that each order has in a search.

An order keeps the one that the running plan gives it until there is a reason to work it out again,
since a new margin moves its loads.
"""

from collections.abc import Sequence
from decimal import Decimal
from typing import TYPE_CHECKING

from cpsched.model import rules
from cpsched.model.plan import Estimate
from cpsched.model.risk import Margin, Risk
from cpsched.model.work import Load

if TYPE_CHECKING:
    from cpsched.dispatch.rest_of_day import RestOfDay

WITHIN_THE_HOUR = 60
_GIVE = 2
"""A pour's next load stays as it is if that leaves its wait within so many minutes of the usual."""


class Margins:
    """`of` has a margin for each order that is wanted, if the day has noise. The started pours that
    are `off_pace` would leave their crew with less margin than planned, if nothing moved."""

    def __init__(self, day: "RestOfDay") -> None:
        self._day, state = day, day.state
        self._was = {each.order: each for each in day.running.estimates}
        self._news = {name for kind, name in (x.subject for x in state.news) if kind == "order"}
        self.off_pace: set[str] = set()
        self.of = {
            name: self._margin(name, risk)
            for name, order in day.orders.items()
            if order.wanted and (risk := state.expected.risk(name))
        }

    @property
    def has_waits(self) -> bool:
        """Whether some load is to wait on site, which only trucks with routes of their own can."""
        day = self._day
        return any(
            x.next_wait or (x.wait and (name in day.started or day.orders[name].load_count > 1))
            for name, x in self.of.items()
        )

    def has_new_pace(self, name: str) -> bool:
        return _pace(self._was.get(name)) != _pace(self._day.state.expected.estimates.get(name))

    def _margin(self, name: str, risk: Risk) -> Margin:
        day, coming = self._day, self._day.waiting.get(name, [])
        if name in day.tight:
            return Margin(risk=risk)
        if name in day.started and not (day.underway[name].due or day.underway[name].reserve):
            return Margin(risk=risk)
        is_kept = bool(coming) and (day.keeps_margins or self._keeps(name, coming))
        in_hand = (coming[-1].in_hand or 0) if is_kept else risk.in_hand
        in_hand *= name not in day.unrested
        wait = _wait_of(coming[-1]) if is_kept and len(coming) > 1 else risk.wait
        next_wait = self._next_wait(name, wait, coming) if name in day.started else 0
        return Margin(wait, next_wait, in_hand, risk)

    def _keeps(self, name: str, coming: Sequence[Load]) -> bool:
        """A plan for exact times has no margins. Its orders get some, unless they start soon."""
        day = self._day
        is_soon = day.state.holds_still and coming[0].start < (day.now or 0) + WITHIN_THE_HOUR
        is_soon &= all(each.order != name for each in day.state.timelines.written_off)
        is_as_known = name not in self._news and not self.has_new_pace(name)
        return is_as_known and (day.running.noise is not None or is_soon)

    def _next_wait(self, name: str, wait: int, coming: Sequence[Load]) -> int:
        """A load that can hardly come in time is not planned to wait."""
        day = self._day
        due = day.underway[name].due_at
        possible = max(0, min(wait, due - day.soonest_arrival(name)))
        if not coming:
            return possible
        slack, planned = due - coming[0].deliver, _wait_of(coming[0])
        if day.keeps_margins:
            if not coming[0].reserved and -slack > self._planned_gap(name, coming[0]):
                self.off_pace.add(name)
            return max(planned, min(slack, planned + _GIVE))
        if coming[0].start >= (day.now or 0) and max(0, wait - _GIVE) <= slack <= wait + _GIVE:
            self.off_pace |= {name} if self.has_new_pace(name) else set()
            return slack
        if self.has_new_pace(name) or slack < planned - self._planned_gap(name, coming[0]):
            self.off_pace.add(name)
            return possible
        if slack < 0:  # the gap is as planned, and a longer wait would only keep the truck
            return min(planned, possible)
        return planned if slack <= planned else possible

    def _planned_gap(self, name: str, load: Load) -> int:
        """How long the running plan has the crew wait for that load."""
        earlier = (x for x in self._day.running.loads if x.order == name and x.begins < load.begins)
        before = max(earlier, key=lambda each: each.begins, default=None)
        return max(0, rules.gap_between(self._day.orders[name], before, load)) if before else 0


def _wait_of(load: Load) -> int:
    return max(0, load.begins - load.deliver)


def _pace(estimate: Estimate | None) -> Decimal:
    return estimate.unload_factor if estimate else Decimal(1)
