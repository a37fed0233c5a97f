"""An order as the solver sees it, and a decision for each of its loads."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from cpsched.model.risk import Risk
from cpsched.solvers.problem.hours import Barred
from cpsched.solvers.problem.portions import FINISHED, Portion, Portions
from cpsched.solvers.problem.routes import Shift, Trip
from cpsched.solvers.problem.spans import UNBOUNDED, Span


class Use(NamedTuple):
    """A load holds one unit of `resource` for `length`, from `lead` before its arrival."""

    resource: int
    lead: int
    length: int


class Mode(NamedTuple):
    """One way to carry one load: from `plant`, back to plant `to`, holding its `uses`.

    The truck is busy from `held` before the arrival until `back` after it, and is on the road for
    `driving` minutes. The next load arrives at least `spacing` later. Where trucks are alike, the
    plant's fleet is one of the `uses`; otherwise the load is on the route of `shift`.
    """

    plant: int
    to: int
    uses: tuple[Use, ...]
    held: int
    unloading: int
    back: int
    driving: int
    spacing: int
    shift: int | None = None
    truck: int | None = None
    risk: int = 0

    def trip(self, arrival: int) -> Trip:
        return Trip(arrival - self.held, arrival + self.back, self.plant, self.to)

    def without_a_truck(self) -> "Mode":
        """On a real fleet it fits nowhere, and only says where the load is wished."""
        return self._replace(shift=None, truck=None)


class Source(NamedTuple):
    """One plant's way to serve a job. A load starts `lead` before it arrives, and leaves the plant
    `outbound` before.

    Every load arrives from `ready` to `last`, and never when `barred`. The first arrives from
    `earliest` to `latest`. Each step between loads is from `step` to `step + slack`.
    """

    mode: Mode
    lead: int
    outbound: int
    ready: int
    earliest: int
    latest: int
    last: int
    step: int
    slack: int
    barred: Barred | None = None

    @property
    def plant(self) -> int:
        return self.mode.plant

    @property
    def span(self) -> Span:
        """From the soonest start to the latest return."""
        return self.earliest - self.lead, self.last + self.mode.back

    def between(
        self, loads: int, earliest: int, latest: int, last: int = UNBOUNDED
    ) -> "Source | None":
        """The source with these limits as well, unless they leave no time for so many loads."""
        earliest, latest = max(earliest, self.earliest), min(latest, self.latest)
        last = min(last, self.last, latest + (loads - 1) * (self.step + self.slack))
        latest = min(latest, last - (loads - 1) * self.step)
        if earliest > latest:
            return None
        return self._replace(earliest=earliest, latest=latest, last=last)


class Pump(NamedTuple):
    """A pour holds one unit of `resource` from `setup` before its first arrival until `teardown`
    after its loads have left. One that is under way holds it from `since` instead."""

    resource: int
    setup: int
    teardown: int
    since: int | None = None


class Pour(NamedTuple):
    """What a job needs when each truck has a route of its own.

    Its sources then give each plant's bay, `lead`, `ready`, `last` and `barred`, and a mode that
    has no truck yet. The first load arrives from `earliest` to `latest`. `returns` are the minutes
    from the site to each plant at which a load may end. `wash` includes any time in hand.
    """

    portions: Portions
    earliest: int
    latest: int
    returns: Mapping[int, int]
    wash: int
    split: bool
    shelf_life: int = UNBOUNDED
    finish_by: int = UNBOUNDED
    pump: Pump | None = None
    risk: Risk | None = None

    @property
    def least_risk(self) -> int:
        """What each load risks in a gap before it. The score makes up for the first load's."""
        return self.risk.gap(self.portions.wait) if self.risk else 0

    def risk_of(self, source: Source, unloading: int) -> int:
        if self.risk is None:
            return 0
        return self.least_risk + self.risk.expiry(source.lead, source.outbound, unloading)

    def mode(
        self, source: Source, portion: Portion, to: int, number: int, shift: Shift
    ) -> Mode | None:
        """A load from that source on the shift with that number, unless a rule forbids it."""
        at_home = source.plant == to == shift.home
        too_old = source.lead + portion.unloading > self.shelf_life
        if too_old or to not in self.returns or not (shift.roams or at_home):
            return None
        plain, home = source.mode, self.returns[to]
        back = portion.unloading + home + self.wash
        risk = self.risk_of(source, portion.unloading)
        figures = plain.held, portion.unloading, back, plain.driving + home, portion.spacing
        return Mode(plain.plant, to, plain.uses, *figures, number, shift.truck, risk)


class Started(NamedTuple):
    """A job that is the rest of a pour under way. Its `requested` is the soonest that the pace
    lets its next load arrive, and its `loads` are those that are still due.

    The steps may pass `max_gap` by `breach` in all. A load that is made after `closing` may not
    pass it, since a pour is not held over for the next day. If `may_stop`, the pour may be left
    unfinished. `short` more loads are due, but are known not to be made.
    """

    breach: int = 0
    may_stop: bool = False
    short: int = 0
    closing: int = UNBOUNDED


class Job(NamedTuple):
    """An order. `key` is its place in the scenario, and stays the same in every sub-problem.

    Its loads arrive `spacing` apart, or up to `max_gap` more. With a `pour`, the trucks decide
    both how many loads there are and their spacing; `loads` and `spacing` are then the least.
    `planned` has the plant and arrival that the running plan gives each load, if it has that load.
    """

    key: int
    loads: int
    requested: int
    spacing: int
    max_gap: int
    required: bool
    sources: tuple[Source, ...]
    planned: tuple[tuple[int, int] | None, ...] = ()
    started: Started | None = None
    pour: Pour | None = None
    trucks: tuple[int | None, ...] = ()
    """Where trucks have routes, the one that the running plan gives each load."""

    @property
    def elastic(self) -> bool:
        """Whether it is a pour under way that may break its pace or stop short."""
        return self.started is not None and (self.started.breach > 0 or self.started.may_stop)

    @property
    def most_loads(self) -> int:
        return self.pour.portions.most_loads() if self.pour else self.loads

    def left(self, placed: "Placement") -> int:
        """What the placement leaves due: a number of loads, or with a `pour`, its state."""
        return placed.state if self.pour else self.loads - len(placed.arrivals)

    def may_use(self, resource: int) -> bool:
        return any(use.resource == resource for s in self.sources for use in s.mode.uses)

    def source(self, plant: int) -> Source | None:
        return next((source for source in self.sources if source.mode.plant == plant), None)


class Placement(NamedTuple):
    """The arrival and the mode of each of a job's loads, in order.

    `state` and `pump` are for a job with a `Pour`: its state after these loads, and its pump.
    """

    arrivals: tuple[int, ...]
    modes: tuple[Mode, ...]
    state: int = FINISHED
    pump: Pump | None = None

    @classmethod
    def at(cls, source: Source, arrivals: tuple[int, ...]) -> "Placement":
        """Loads that all come from one source, on like trucks."""
        return cls(arrivals, (source.mode,) * len(arrivals))

    @property
    def plant(self) -> int:
        """The first load's plant."""
        return self.modes[0].plant

    def loads(self) -> Iterator[tuple[int, Mode]]:
        return zip(self.arrivals, self.modes, strict=True)

    def holds(self) -> Iterator[tuple[int, int, int]]:
        """Resource, since and until for every unit that these loads hold."""
        for arrival, mode in self.loads():
            for resource, lead, length in mode.uses:
                yield resource, arrival - lead, arrival - lead + length
        if pump := self.pump:
            since = self.arrivals[0] - pump.setup if pump.since is None else pump.since
            until = max(arrival + mode.unloading for arrival, mode in self.loads()) + pump.teardown
            if since < until:
                yield pump.resource, since, until

    def gaps(self, job: Job) -> Iterator[int]:
        """For each load, how long the site waits beyond the least step. The first load of a pour
        that has not started has no wait."""
        yield self.arrivals[0] - job.requested if job.started else 0
        for (arrival, mode), following in zip(self.loads(), self.arrivals[1:], strict=False):
            yield following - arrival - mode.spacing

    def breach(self, job: Job) -> int:
        """The minutes by which those waits pass the job's `max_gap`, in all."""
        return sum(max(0, gap - job.max_gap) for gap in self.gaps(job))


Schedule = dict[int, Placement]
"""The served jobs, by key. A schedule that has been handed on is never changed."""
