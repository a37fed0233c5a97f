"""The compiled problem: jobs to place, the resources that they share, and the trucks' shifts."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from typing import Literal, NamedTuple

from cpsched.solvers.problem.jobs import Job, Schedule
from cpsched.solvers.problem.routes import Roads, Shift, Trip
from cpsched.solvers.problem.spans import Level, levels, peak

ResourceKind = Literal["bay", "vehicle", "pump"]


class Resource(NamedTuple):
    """`capacity` units that are all alike, of which some are `taken` whatever is decided.

    `owner` is the id of the plant whose bays or trucks they are, or the name of the pump.
    """

    kind: ResourceKind
    owner: str
    capacity: int
    taken: tuple[Level, ...] = ()


class Feature(Enum):
    """What a problem may have that not every technique can handle."""

    ROUTES = auto()
    """Each truck has a route of its own, and each job a `Pour`."""
    ELASTIC_POURS = auto()
    """Some pour under way may break its pace or stop short."""


@dataclass(frozen=True)
class CompiledProblem:
    """Trucks are either resources, when those of a plant are alike and go home, or `shifts`.

    A problem that is not `complete` leaves out some choices, so a search of it proves nothing.
    """

    jobs: tuple[Job, ...]
    resources: tuple[Resource, ...]
    shifts: tuple[Shift, ...] = ()
    roads: Roads | None = None
    complete: bool = True

    @cached_property
    def loads(self) -> int:
        return sum(job.loads for job in self.jobs)

    @cached_property
    def features(self) -> frozenset[Feature]:
        has = {
            Feature.ROUTES: self.roads is not None,
            Feature.ELASTIC_POURS: any(job.elastic for job in self.jobs),
        }
        return frozenset(feature for feature, present in has.items() if present)

    @cached_property
    def may_lack_routes(self) -> bool:
        """Whether some legal route is known to no search, so that only a relaxation is a bound."""
        has_detours = self.roads is not None and len(self.roads.minutes) > 1
        return has_detours and any(shift.may_lack_routes for shift in self.shifts)

    @cached_property
    def fleets(self) -> tuple[int, ...]:
        """The resources that are trucks."""
        return tuple(index for index, each in enumerate(self.resources) if each.kind == "vehicle")

    def only(self, jobs: Iterable[Job]) -> "CompiledProblem":
        return replace(self, jobs=tuple(jobs))

    def with_capacities(self, capacities: Mapping[int, int]) -> "CompiledProblem":
        resources = list(self.resources)
        for index, capacity in capacities.items():
            resources[index] = resources[index]._replace(capacity=capacity)
        return replace(self, resources=tuple(resources))

    def spare_shifts(self, copies: int) -> tuple[Shift, ...]:
        """So many more trucks like each of the problem's, with nothing booked."""
        kinds = dict.fromkeys(shift._replace(truck=0, booked=()) for shift in self.shifts)
        first = 1 + max((shift.truck for shift in self.shifts), default=0)
        spares = (kind for kind in kinds for _ in range(copies))
        return tuple(kind._replace(truck=first + n) for n, kind in enumerate(spares))

    def around(self, jobs: Sequence[Job], schedule: Schedule) -> "CompiledProblem":
        """These jobs alone, with the schedule's other jobs held where they are."""
        free = {job.key for job in jobs}
        others = {key: placed for key, placed in schedule.items() if key not in free}
        usage = zip(self.resources, self.usage(others), strict=True)
        resources = tuple(resource._replace(taken=taken) for resource, taken in usage)
        trips = zip(self.shifts, self.trips(others), strict=True)
        shifts = tuple(shift._replace(booked=tuple(booked)) for shift, booked in trips)
        return replace(self, jobs=tuple(jobs), resources=resources, shifts=shifts)

    def usage(self, schedule: Schedule) -> tuple[tuple[Level, ...], ...]:
        """How much of each resource is in use, and when."""
        held = defaultdict(list)
        for placed in schedule.values():
            for resource, since, until in placed.holds():
                held[resource].append((since, until, 1))
        return tuple(
            levels([*resource.taken, *held[index]]) if index in held else resource.taken
            for index, resource in enumerate(self.resources)
        )

    def fleet_peaks(self, schedule: Schedule) -> dict[int, int]:
        """For each of the `fleets`, the most trucks that are in use at once."""
        usage = self.usage(schedule)
        return {fleet: peak(usage[fleet]) for fleet in self.fleets}

    def trips(self, schedule: Schedule) -> list[list[Trip]]:
        """Each shift's trips in order, with its booked ones."""
        trips = [list(shift.booked) for shift in self.shifts]
        for placed in schedule.values() if self.shifts else ():
            for arrival, mode in placed.loads():
                if mode.shift is not None:
                    trips[mode.shift].append(mode.trip(arrival))
        return [sorted(each) for each in trips]
