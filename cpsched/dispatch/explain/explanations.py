"""One order: what keeps it out or off its time, what forcing it would cost, and the remedies."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from pydantic import PrivateAttr

from cpsched.dispatch.arguments import objectives_of
from cpsched.dispatch.explain.fleet_remedies import FleetRemedies
from cpsched.dispatch.explain.remedies import Kind, Remedies, Remedy
from cpsched.dispatch.explain.shortages import Shortage, shortages
from cpsched.dispatch.moves import Move
from cpsched.dispatch.ranking import Ranking
from cpsched.dispatch.what_if import MOST_VALUE, Finding, Trial
from cpsched.model import rules
from cpsched.model.base import Frozen
from cpsched.model.money import exactly, plain
from cpsched.model.objective import Objective
from cpsched.model.parsing.spelling import Amount
from cpsched.model.plan import Plan
from cpsched.solvers.problem.spans import Window


class Explanation(Frozen):
    """One order. A cost is the value that the plan would lose; None if no way was found.

    `displaces`, `moves` and `admits` are what forcing the order in (or, if it is served, on time)
    drops, shifts and lets in. `proved` is whether that cost is the least, or that there is no way;
    `cost_at_least` bounds it. `undecided` are the kinds of remedy neither found nor ruled out.
    """

    order: str
    served: bool
    reason: str
    minutes_late: int | None = None
    shortages: tuple[Shortage, ...] = ()
    cost_to_serve: Amount | None = Decimal(0)
    cost_on_time: Amount | None = None
    cost_at_least: Amount | None = None
    proved: bool = True
    displaces: tuple[str, ...] = ()
    moves: tuple[Move, ...] = ()
    admits: tuple[str, ...] = ()
    pays_at: Amount | None = None
    pays_at_proved: bool = False
    remedies: tuple[Remedy, ...] = ()
    undecided: tuple[Kind, ...] = ()
    _evidence: Plan | None = PrivateAttr(None)

    def evidence(self) -> Plan | None:
        """The checked plan, with the order forced in, that has this cost."""
        return self._evidence


class Case:
    """The trial's order, in a plan that is worth `value`."""

    def __init__(self, trial: Trial, value: Decimal) -> None:
        self.trial, self.value, self.day = trial, value, trial.day
        self.remedies = Remedies(trial, value)
        plan = self.day.running
        objectives = [each for each in objectives_of(plan) if each is not Objective.VEHICLES]
        promises = any(each.name == "broken-promises" for each in plan.priorities)
        self.ranking = Ranking.around([*dict.fromkeys([*objectives, Objective.VALUE])], promises)

    def left_out(self) -> Explanation:
        trial, window, remedies = self.trial, self.trial.window, self.remedies
        fits = trial.fit(window, MOST_VALUE, 0.25)
        forced = trial.force(window, self.ranking, 0.4, fits.made)
        pays = None
        if forced.made:
            pays = remedies.price(
                forced, lambda each: each.force(window, self.ranking, 0.15, fits.made)
            )
        found: list[Remedy] = []
        if fits.made is None:
            found += remedies.other_time(1, 0.25)
            found += remedies.other_time(-1, 0.3)
            found += self._more_means(window)
        elif fits.made.totals.expected < self.value:
            found += filter(None, [remedies.price(fits, lambda t: t.fit(window, MOST_VALUE, 0.4))])
        if fits.made and forced.made is None:
            forced = fits._replace(proved=False, most=None)
        return self._explanation(
            forced,
            window,
            served=False,
            reason=trial.reason(),
            cost_to_serve=self._cost(forced),
            pays_at=pays.amount if pays else None,
            pays_at_proved=bool(pays and pays.proved),
            remedies=tuple(found),
        )

    def served(self) -> Explanation:
        trial, scenario = self.trial, self.day.scenario
        order, show, within = trial.order, scenario.show_time, scenario.on_time_within
        first = self.day.running.loads_by_order()[order.id][0]
        known = {"served": True, "minutes_late": first.deliver - order.requested}
        if rules.on_time(scenario, order, first.deliver):
            return Explanation(
                order=order.id, reason="it is on time", cost_on_time=Decimal(0), **known
            )
        if order.id in self.day.started:
            return Explanation(order=order.id, reason=f"it started at {show(first.start)}", **known)
        if self.day.promises.get(order.id) == first.deliver:
            reason = f"it is promised for {show(first.deliver)}"
            return Explanation(order=order.id, reason=reason, **known)
        if order.pin and order.pin.time is not None:
            return Explanation(
                order=order.id, reason=f"it is pinned to {show(order.pin.time)}", **known
            )
        low, high = trial.window
        window = max(low, order.requested - within), min(high, order.requested + within)
        fits = trial.fit(window, MOST_VALUE, 0.3)
        forced = trial.force(window, self.ranking, 0.6, fits.made)
        found = [] if fits.made else list(self._more_means(window))
        reason, cost = self._held(window), self._cost(forced)
        return self._explanation(
            forced, window, reason=reason, cost_on_time=cost, remedies=tuple(found), **known
        )

    def _more_means(self, window: Window) -> Iterator[Remedy]:
        """The remedies that change the plants, the trucks or the pumps."""
        remedies, fleet = self.remedies, FleetRemedies(self.remedies, window)
        is_real = self.day.compiler.roster is not None
        yield from remedies.another_pump(window, 0.2)
        yield from fleet.sooner_call_in(0.25)
        yield from remedies.more("vehicle", window, 0.25 if is_real else 0.5)
        yield from fleet.borrowed_truck(0.3)
        yield from fleet.longer_shift(0.4)
        yield from fleet.larger_truck(0.5)
        yield from remedies.more("bay", window, 0.9)

    def _held(self, window: Window) -> str:
        trial = self.trial
        if made := trial.free(window, 1):
            with exactly():
                gain = made.totals.expected - self.value
            when = self.day.scenario.show_time(made.future[trial.name][0].arrival)
            if gain < 0:
                what = "gaps, driving or risk" if self.day.state.noise else "gaps or driving"
                return f"it could arrive at {when}, but more {what} would cost {plain(-gain)}"
            return f"nothing holds it: it could arrive at {when}, which would add {plain(gain)}"
        return trial.reason(window)

    def _cost(self, forced: Finding) -> Decimal | None:
        with exactly():
            return self.value - forced.made.totals.expected if forced.made else None

    def _explanation(self, forced: Finding, window: Window, **fields: Any) -> Explanation:
        trial, made = self.trial, forced.made
        if made:
            orders, before = self.day.scenario.orders, trial.others.keys() | {trial.key}
            fields["displaces"] = tuple(
                orders[k].id for k in trial.others if k not in made.schedule
            )
            fields["admits"] = tuple(orders[k].id for k in sorted(made.schedule.keys() - before))
            fields["moves"] = trial.moves(made)
        with exactly():
            least = None if forced.most is None else self.value - forced.most
        explanation = Explanation(
            order=trial.name,
            shortages=tuple(shortages(trial, window)),
            cost_at_least=least,
            proved=forced.proved,
            undecided=tuple(self.remedies.undecided),
            **fields,
        )
        explanation._evidence = made.plan if made else None
        return explanation
