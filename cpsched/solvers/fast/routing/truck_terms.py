"""The trucks' terms of the Lagrangian dual: the most that each can make of the potentials.

A truck earns its potential when it sets out from home, and pays it back when its day ends there.
It buys itself back for its break and for each booked trip. A shift's `rests` are relaxed away.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from cpsched.solvers.fast.routing.network import TimeSpaceNetwork
from cpsched.solvers.fast.routing.program import Row
from cpsched.solvers.problem.routes import Pause, Shift, Tariff
from cpsched.solvers.problem.spans import UNBOUNDED


class _Piece(NamedTuple):
    """A day of `shortest` to `longest` minutes is paid `cost`, and `rate` for each minute."""

    shortest: int
    longest: int
    rate: float
    cost: float


def _pieces(shift: Shift, tariff: Tariff) -> Iterator[_Piece]:
    """The linear pieces of a shift's pay."""
    kinks = {shift.least_paid} if tariff.minute and shift.least_paid else set()
    kinks |= {shift.ordinary} if tariff.overtime else set()
    for since, until in pairwise([-UNBOUNDED, *sorted(kinks - {UNBOUNDED}), UNBOUNDED]):
        rate = tariff.minute * (not shift.least_paid or since >= shift.least_paid)
        rate += tariff.overtime * (since >= shift.ordinary)
        if until > 0:
            at, shortest = max(since, 0), since if since > 0 else -UNBOUNDED
            yield _Piece(shortest, until - 1, rate, tariff.pay(shift, at) - rate * at)


class TruckTerms:
    def __init__(self, network: TimeSpaceNetwork) -> None:
        self.network, self.writer, self.day = network, network.writer, network.day
        self._breaks: dict[tuple[int, Pause], Row] = {}

    def write(self) -> Iterator[None]:
        """A term for each kind of truck. Yields after each."""
        shifts, writer = self.day.problem.shifts, self.writer
        by_truck = defaultdict(list)
        for s, shift in enumerate(shifts):
            by_truck[shift.truck].append(s)
        pools = self.network.pool_of
        kinds = {
            truck: tuple((pools[s], shifts[s]._replace(truck=0, type=0)) for s in own)
            for truck, own in by_truck.items()
        }
        examples = {kind: by_truck[truck] for truck, kind in kinds.items()}
        for kind, count in Counter(kinds.values()).items():
            with writer.term(count) as result:
                total = None
                for s in examples[kind]:
                    total = writer.offer(writer.row(), self._shift(s), total)
                if not any(shifts[s].booked for s in examples[kind]):
                    writer.offer(result, None)
                writer.offer(result, total, less=self.network.hire)
            yield

    def _shift(self, s: int) -> Row:
        """The shift's best: to take no new load, or to work."""
        network, writer = self.network, self.writer
        shift, outset, tariff = self.day.problem.shifts[s], self.day.outsets[s], network.tariffs[s]
        pool, working = network.pool_of[s], self._best_day(s)
        for trip in outset.ahead:
            taken = network.potentials(pool, trip.origin).cell(network.cell(trip.since))
            given = network.released(pool, trip.to).cell(network.cell(trip.until))
            working = writer.offer(writer.row(), working, given, taken)
        best = writer.offer(
            writer.row(), None, plus=-self.day.roads.cost(shift, shift.booked, tariff)
        )
        return writer.offer(best, working, plus=-tariff.transfer * outset.transfer)

    def _best_day(self, s: int) -> Row:
        """The best begin and end: the day is after its break, or before it, or has it inside."""
        network, writer, cell = self.network, self.writer, self.network.cell
        shift, outset = self.day.problem.shifts[s], self.day.outsets[s]
        first, last = max(0, cell(outset.ready)), min(network.cells - 1, cell(shift.ends))
        begin_by, end_from, pause = last, first, outset.pause
        if outset.ahead:
            begin_by = min(last, cell(outset.ahead[0].since))
            end_from = max(first, cell(outset.ahead[-1].until))
        if outset.began is not None:
            begin_by, last = first, min(last, cell(outset.began + shift.longest))
            if pause and max(pause.earliest, outset.idle_from) < outset.ready:
                pause = None  # some of the break may be past
        if pause is None:
            return self._day(s, (first, begin_by), (end_from, last))
        over, due = pause.earliest + pause.minutes, pause.latest
        after = self._day(s, (max(first, cell(over)), begin_by), (end_from, last))
        before = self._day(s, (first, begin_by), (end_from, min(last, cell(due))))
        begins = first, begin_by if outset.began is not None else min(begin_by, cell(over - 1))
        around = self._day(s, begins, (max(end_from, cell(due + 1)), last))
        writer.offer(before, around, self._break(s, pause))
        return before if outset.began is not None else writer.offer(before, after)

    def _day(self, s: int, begins: tuple[int, int], ends: tuple[int, int]) -> Row:
        """The best day that begins and ends in these cells, with its pay."""
        shift, tariff = self.day.problem.shifts[s], self.network.tariffs[s]
        best, *others = (self._paid(s, begins, ends, each) for each in _pieces(shift, tariff))
        for other in others:
            self.writer.offer(best, other)
        return best

    def _paid(self, s: int, begins: tuple[int, int], ends: tuple[int, int], piece: _Piece) -> Row:
        """The best such day whose length is in the piece. Its length is taken as the least that
        its cells allow."""
        network, writer, outset = self.network, self.writer, self.day.outsets[s]
        shift, pool, step = self.day.problem.shifts[s], network.pool_of[s], network.step
        low, high, ramp = begins[0], ends[1], network.ramp(piece.rate)
        fewest, most = 0, min(network.most(shift.longest), high - low)
        if outset.began is None:
            fewest = max(0, network.most(piece.shortest + step - 1))
            most = min(most, network.least(piece.longest + step - 1))
            plus = piece.rate * (step - 1) - piece.cost
        else:
            began = outset.began - network.origin
            first, last = network.most(began + piece.shortest), network.least(began + piece.longest)
            ends, plus = (max(ends[0], first), min(high, last)), piece.rate * began - piece.cost
        if low > min(begins[1], high) or ends[0] > ends[1] or fewest > most:
            return writer.row()
        reach = most - fewest + 1
        paid = writer.offer(writer.row(*ends), None, less=ramp, plus=plus)
        closing = writer.row(low, high, reach)
        writer.offer(closing, paid, less=network.potentials(pool, shift.home))
        opening = network.released(pool, outset.plant).within(*begins)
        if outset.began is not None:
            return writer.offer(writer.row(), writer.best(closing), opening.cell(low))
        opening = writer.offer(writer.row(low, min(begins[1], high - fewest)), opening, ramp)
        if begins[1] + fewest <= ends[0] and most >= high - low:
            return writer.offer(writer.row(), writer.best(opening), writer.best(closing))
        both, closings = writer.row(opening.low, opening.high), writer.sliding(closing, reach)
        return writer.best(writer.offer(both, opening, closings.ahead(fewest)))

    def _break(self, s: int, pause: Pause) -> Row:
        """The cheapest plant and time for a break."""
        network, writer, shift = self.network, self.writer, self.day.problem.shifts[s]
        pool = network.pool_of[s]
        key = (pool if shift.roams else ~(pool * self.day.plants + shift.home)), pause
        if key not in self._breaks:
            with writer.shared():
                low, high = network.cell(pause.earliest), network.cell(pause.latest)
                starts = writer.row(max(0, low), min(high, network.cells - 1))
                for plant in range(self.day.plants) if shift.roams else (shift.home,):
                    after = network.released(pool, plant).ahead(network.least(pause.minutes))
                    writer.offer(starts, after, less=network.potentials(pool, plant))
                self._breaks[key] = writer.best(starts)
        return self._breaks[key]
