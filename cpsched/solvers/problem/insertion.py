"""Where one more job fits beside those already placed, on like trucks.

If two timings of a pour both fit, so does the earlier of the two for each load. There is thus one
earliest timing, and pushing each load past whatever blocks it finds that timing or shows that
there is none. The cost grows with the loads in the way, and not with the minutes.
"""

from bisect import bisect_right
from collections.abc import Iterable, Sequence

from cpsched.solvers.problem.data import Resource
from cpsched.solvers.problem.jobs import Placement, Source, Use
from cpsched.solvers.problem.spans import UNBOUNDED, Span, Window, without


class Profile:
    """A resource's free units through time: `free[i]` from `times[i]` until the next time."""

    def __init__(self, resource: Resource) -> None:
        self.times, self.free = [-2 * UNBOUNDED], [resource.capacity]
        for since, until, amount in resource.taken:
            if self.times[-1] == since:
                del self.times[-1], self.free[-1]
            self.times += since, until
            self.free += max(0, resource.capacity - amount), resource.capacity
        self.times.append(2 * UNBOUNDED)
        self.free.append(0)

    def take(self, since: int, until: int, amount: int) -> None:
        first, last = self._split(since), self._split(until)
        self.free[first:last] = [free - amount for free in self.free[first:last]]

    def least(self, since: int, until: int) -> int:
        """The fewest units that are free at any time in [since, until)."""
        first = bisect_right(self.times, since) - 1
        return min(self.free[first : bisect_right(self.times, until - 1)])

    def full(self, since: int, until: int) -> list[Span]:
        """The stretches with nothing free that meet [since, until)."""
        times, free = self.times, self.free
        first, last = bisect_right(times, since) - 1, bisect_right(times, until - 1)
        if 0 not in free[first:last]:
            return []
        return [(times[i], times[i + 1]) for i in range(first, last) if not free[i]]

    def soonest(self, use: Use, arrivals: Sequence[int], load: int, slowest_step: int) -> int:
        """An arrival that this load of a pour cannot beat: its own, if nothing is in its way."""
        times, free, (_, lead, length) = self.times, self.free, use
        since = arrivals[load] - lead
        first, last = bisect_right(times, since) - 1, bisect_right(times, since + length - 1)
        if min(free[first:last]) > load:
            return arrivals[load]
        soonest = since
        for index in range(first, last):
            spare, end = free[index], times[index + 1]
            if spare == 0:
                soonest = end
            elif spare <= load:
                # The pour's last `spare` loads take what is free here until the first is back.
                back = arrivals[load - spare] - lead + length
                if back > max(since, times[index]):
                    can_wait = spare * slowest_step >= length
                    soonest = max(soonest, min(back, end) if can_wait else end)
        return soonest + lead

    def _split(self, time: int) -> int:
        index = bisect_right(self.times, time) - 1
        if self.times[index] != time:
            index += 1
            self.times.insert(index, time)
            self.free.insert(index, self.free[index - 1])
        return index


class Occupancy:
    """What is free of each resource. A resource's profile is made when it is first needed."""

    def __init__(self, resources: Sequence[Resource]) -> None:
        self.resources = resources
        self._profiles: dict[int, Profile] = {}

    def __getitem__(self, resource: int) -> Profile:
        if resource not in self._profiles:
            self._profiles[resource] = Profile(self.resources[resource])
        return self._profiles[resource]

    def take(self, placed: Placement) -> None:
        self._change(placed.holds(), 1)

    def give_back(self, placed: Placement) -> None:
        self._change(placed.holds(), -1)

    def take_if_free(self, placed: Placement) -> bool:
        holds = list(placed.holds())
        for done, (resource, since, until) in enumerate(holds):
            profile = self[resource]
            if profile.least(since, until) <= 0:
                self._change(holds[:done], -1)
                return False
            profile.take(since, until, 1)
        return True

    def openings(self, source: Source, low: int, high: int) -> list[Window]:
        """The windows from `low` to `high` in which one load from the source can arrive."""
        barred = source.barred.between(low, high) if source.barred else []
        for resource, lead, length in source.mode.uses:
            full = self[resource].full(low - lead, high - lead + length)
            barred += [(since + lead - length + 1, until + lead - 1) for since, until in full]
        return without(low, high, barred)

    def earliest(self, source: Source, loads: int, window: Window) -> tuple[int, ...] | None:
        """The earliest arrivals of so many loads whose first is in the window, if any fit."""
        first, latest = max(window[0], source.earliest), min(window[1], source.latest)
        step, slowest, barred = source.step, source.step + source.slack, source.barred
        profiles = [(self[use.resource], use) for use in source.mode.uses]
        arrivals, load = [first] * loads, 0
        while load < loads:
            if load:
                arrivals[load] = max(arrivals[load], arrivals[load - 1] + step)
            arrival = soonest = arrivals[load]
            limit = min(source.last - (loads - 1 - load) * step, latest + load * slowest)
            if arrival > limit:
                return None
            for profile, use in profiles:
                soonest = max(soonest, profile.soonest(use, arrivals, load, slowest))
            if barred and soonest == arrival:
                soonest = barred.next_open(arrival, limit)
            if soonest == arrival:
                load += 1
                continue
            arrivals[load] = soonest
            while load and arrivals[load - 1] < arrivals[load] - slowest:
                load -= 1
                arrivals[load] = arrivals[load + 1] - slowest
        return tuple(arrivals)

    def latest(self, source: Source, loads: int, window: Window) -> tuple[int, ...] | None:
        """The earliest arrivals of a pour that starts as late in the window as it can."""
        low, high = max(window[0], source.earliest), min(window[1], source.latest)
        firsts = range(low, high + 1)
        fit = bisect_right(firsts, False, key=lambda t: not self.earliest(source, loads, (t, high)))
        return self.earliest(source, loads, (firsts[fit - 1], high)) if fit else None

    def _change(self, holds: Iterable[tuple[int, int, int]], amount: int) -> None:
        for resource, since, until in holds:
            self[resource].take(since, until, amount)
