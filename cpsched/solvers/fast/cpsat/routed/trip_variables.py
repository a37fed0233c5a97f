"""One trip's variables: its class of shift, and the truck's way on to its next trip or home."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, IntVar

from cpsched.solvers.fast.cpsat.choices import Choice, Numbered
from cpsched.solvers.fast.cpsat.pour_variables import PourVariables
from cpsched.solvers.fast.cpsat.routed.network import Network, Node
from cpsched.solvers.problem.routes import Pause, Shift
from cpsched.solvers.problem.spans import UNBOUNDED


class Exit(NamedTuple):
    """A trip ends at plant `to`, and `transfer` minutes of driving take the truck on to `stop`.
    It is there `minutes` after it left the site."""

    to: int
    stop: int
    minutes: int
    transfer: int


class Priced(NamedTuple):
    """What some measure charges for: a load's driving, a day's minutes, and transfers."""

    driving: bool
    minutes: bool
    transfers: bool


class TripVariables:
    """A trip that is `present` starts at `since`, from `origin`, on a shift of `shift_class`.

    The truck then `reaches` a `stop`. That is also its `heading`, the plant of its next trip or its
    home, unless it takes its break there.
    """

    def __init__(
        self,
        model: CpModel,
        network: Network,
        node: Node,
        owner: PourVariables | IntVar,
        priced: Priced,
    ) -> None:
        """`owner` is a load's pour, or for a booked trip, whether its shift takes loads."""
        self.model, self.network, self.node = model, network, node
        self.shifts = {number: network.classes[number].shift for number in node.classes}
        if isinstance(owner, PourVariables):
            self.present, self.origin = owner.made[node.place], owner.plants[node.place]
            self.arrival, self.leaves = owner.arrivals[node.place], owner.leaves[node.place]
        else:
            self.present, self.origin = owner, Numbered.of(Choice.among(model, node.held, owner))
            self.arrival = model.new_constant(node.earliest)
            self.leaves = model.new_constant(node.soonest_end)
        self.shift_class = Numbered.of(Choice.among(model, node.classes, self.present))
        self.headings = self._headings()
        self.pauses = {number: p for number, s in self.shifts.items() if (p := self._pause(s))}
        """For each class whose break may be taken right after this trip, that break."""
        self.exit = Choice.among(model, self._exits(priced), self.present)
        self.heading = self.stop = Numbered.of(self.exit.grouped(lambda way: way.stop))
        if self.pauses:
            self.heading = Numbered.of(Choice.among(model, self.headings, self.present))
        self._set_times()
        if isinstance(owner, PourVariables):
            self._suit_the_truck(owner)
            self._stay_at_home()

    def _headings(self) -> list[int]:
        plants = {plant for after in self.node.successors for plant in after.held}
        plants |= {shift.home for shift in self.shifts.values() if self.node.may_close}
        if not any(shift.roams for shift in self.shifts.values()):
            plants &= self.node.back.keys()
        return sorted(plants)

    def _pause(self, shift: Shift) -> Pause | None:
        """The shift's break, if it may be needed between this trip and what follows."""
        pause, node = shift.pause, self.node
        if pause is None or node.soonest_end > pause.latest:
            return None
        starts = (after.latest_start for after in node.successors)
        fits = (
            max(starts, default=-UNBOUNDED) >= max(node.soonest_end, pause.earliest) + pause.minutes
        )
        return pause if fits or node.may_close else None

    def _exits(self, priced: Priced) -> Iterator[Exit]:
        """The ways to each stop, less those that another is as quick and as cheap as."""
        stops: Iterable[int] = self.headings
        if any(self.shifts[number].roams for number in self.pauses):
            stops = range(len(self.network.roads.minutes))
        elif self.pauses:
            stops = sorted({*self.headings, *self.node.back})
        homes = {shift.home for shift in self.shifts.values() if not shift.roams}
        has_rests = any(shift.rests for shift in self.shifts.values())
        for stop in stops:
            kept: list[Exit] = []
            for way in sorted(self._ways_to(stop), key=lambda way: (way.minutes, way.transfer)):
                needed = (way.to == stop and stop in homes) or not self.node.shortest or has_rests
                if needed or not any(self._as_cheap(other, way, priced) for other in kept):
                    kept.append(way)
            yield from kept

    def _ways_to(self, stop: int) -> Iterator[Exit]:
        """After a booked trip, no transfer starts before the truck is free."""
        node, shifts = self.node, self.shifts.values()
        roams = any(shift.roams for shift in shifts)
        wait = 0 if node.job else max(0, *(shift.free - node.soonest_end for shift in shifts))
        for to, back in node.back.items():
            if to == stop:
                yield Exit(to, stop, back, 0)
            elif roams and (transfer := self.network.way(to, stop)) < UNBOUNDED:
                yield Exit(to, stop, back + wait + transfer, transfer)

    def _as_cheap(self, one: Exit, other: Exit, priced: Priced) -> bool:
        drives_more = priced.driving and self.node.back[one.to] > self.node.back[other.to]
        return not drives_more and not (priced.transfers and one.transfer > other.transfer)

    def _set_times(self) -> None:
        model, held = self.model, self.node.held
        arrival, leaves = self.arrival.domain, self.leaves.domain
        starts = arrival.min() - max(held.values()), arrival.max() - min(held.values())
        self.since = model.new_int_var(*starts, "")
        model.add(self.since == self.arrival - self.origin.figure(held.__getitem__))
        minutes = [way.minutes for way in self.exit.flags] or [0]
        ends = leaves.min() + min(minutes), leaves.max() + max(minutes)
        self.reaches = model.new_int_var(*ends, "")
        model.add(self.reaches == self.leaves + self.exit.figure(lambda way: way.minutes))

    def _suit_the_truck(self, pour: PourVariables) -> None:
        """The load's move is one that its truck's type makes, and starts when the truck is free."""
        moves, shifts = pour.moves[self.node.place], self.shifts
        types = self.shift_class.grouped(lambda number: shifts[number].type)
        for move, flag in moves.flags.items():
            types.require(move.types, flag)
        for truck_type, flag in types.flags.items():
            moves.require((move for move in moves.flags if truck_type in move.types), flag)
        for number, flag in self.shift_class.flags.items():
            if (free := max(shifts[number].starts, shifts[number].free)) > self.node.soonest_start:
                self.model.add(self.since >= free).only_enforce_if(flag)

    def _stay_at_home(self) -> None:
        """A truck that does not roam has only loads from home to home."""
        for number, flag in self.shift_class.flags.items():
            if not (shift := self.shifts[number]).roams:
                self.origin.require([shift.home], flag)
                self.heading.require([shift.home], flag)
                self.exit.require(
                    (e for e in self.exit.flags if e.to == e.stop == shift.home), flag
                )
