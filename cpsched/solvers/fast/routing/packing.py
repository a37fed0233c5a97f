"""A routed day in the arrays that the search's kernels read."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from cpsched.solvers.fast.kernels.routing import records
from cpsched.solvers.fast.kernels.routing.records import DONE, FAR, UNFIT, Records, Workspace
from cpsched.solvers.fast.routing import proximity
from cpsched.solvers.fast.routing.day import RoutedDay, pour_of
from cpsched.solvers.problem.jobs import Source
from cpsched.solvers.problem.portions import FINISHED

_MOST_OPENINGS = 400
_MOST_TRIPS = 250
_PLANNED, _UNPLANNED = ("planned_plant", "planned_at", "planned_shift"), (-1, FAR, -1)
_NO_SOFT_ARRAYS = {
    **dict.fromkeys(("zones", "idle", "nodes"), np.zeros((1, 1), np.int32)),
    **dict.fromkeys(("rates", "overloads", "surcharges", "lines"), np.zeros((1, 1), np.float32)),
    **dict.fromkeys(("values", "noise"), np.zeros(1, np.float32)),
    "slots": np.zeros(1, records.SLOT),
}


def table(kind: np.dtype[np.void], rows: Sequence[dict[str, Any]], copies: int = 1) -> Records:
    """Records with these fields, and 0 in the others. Further `copies` are left blank."""
    array = np.zeros(len(rows) * copies, kind)
    for name in rows[0] if rows else ():
        array[name][: len(rows)] = [row[name] for row in rows]
    return array


class Packed:
    """What all searches of a day share. `sources` lists each job's, nearest first."""

    def __init__(self, day: RoutedDay) -> None:
        self.day, self.origin = day, day.origin - day.margin
        self.length = day.horizon + 2 * day.margin + 1
        self._shifts_of: dict[int | None, list[int]] = {}
        for s, shift in enumerate(day.problem.shifts):
            self._shifts_of.setdefault(shift.truck, []).append(s)
        self.sources: list[Source] = []
        self._arcs: list[tuple[float, float, int, int, int, int]] = []
        self._loads: list[dict[str, int]] = []
        self._barred: list[tuple[int, int]] = []
        self._risks, self._risks_at = [0], list[tuple[int, int]]()
        self.jobs = table(records.JOB, [self._job(j) for j in range(len(day.jobs))], 2)
        self.job_loads = len(self._loads)
        self._trips: list[range] = []
        self.shifts = table(records.SHIFT, list(self._shifts()), 2)
        self._rests = self._rest_table()
        self.loads = table(records.LOAD, self._loads, 2)
        self.ways = proximity.ways(day)
        self._source_table = table(records.SOURCE, list(map(self._source, self.sources)))
        self._source_table[["risks", "stays"]] = self._risks_at
        self._arc_table = np.array(self._arcs, records.ARC)
        self._near = proximity.near_shifts(day), proximity.near_jobs(day, self.jobs)
        self._carriers = np.full((len(day.jobs), self.shifts["type"].max() + 1), -1, np.int32)
        for j, graph in enumerate(day.graphs):
            self._carriers[j, list(graph.carrier_of)] = list(graph.carrier_of.values())

    def at(self, minute: int) -> int:
        """A minute as the kernels count it."""
        return max(-FAR // 4, min(minute - self.origin, FAR // 4))

    def workspace(self, terms: Records, hinges: Records, tariffs: Records) -> Workspace:
        """Arrays for one search, with no job served and no prices."""
        day, shifts = self.day, len(self._trips)
        longest = min(self.job_loads, _MOST_TRIPS, self._most_trips()) + max(map(len, self._trips))
        routes = np.zeros((2 * shifts, longest), np.int32)
        for s, trips in enumerate(self._trips):
            routes[s, : len(trips)] = trips
        resources = range(len(day.problem.resources))
        trucks = int(self.shifts["truck"].max()) + 1
        lists = np.zeros((records.LISTS, 100 + max(len(day.jobs), shifts, trucks)), np.int32)
        worked = (self.shifts["count"] > 0) | (self.shifts["began"] < FAR)
        np.add.at(lists[records.SHIFTS_WORKED], self.shifts["truck"][:shifts], worked[:shifts])
        params = np.zeros(1, records.PARAMS)
        params["trucks"] = params["trucks_before"] = np.count_nonzero(lists[records.SHIFTS_WORKED])
        return Workspace(
            params,
            self.jobs.copy(),
            self._source_table,
            np.array(self._barred, np.int32).reshape(-1, 2),
            np.array(self._risks, np.float64),
            self._arc_table,
            self._carriers,
            self.loads.copy(),
            self.shifts.copy(),
            routes,
            self.ways,
            np.array([day.free(r, self.origin, self.length) for r in resources]),
            terms,
            hinges,
            tariffs,
            np.zeros((1, day.plants, 1), np.float32),
            np.zeros((len(resources), self.length + 1), np.float32),
            *self._near,
            np.zeros(_MOST_OPENINGS, records.OPENING),
            np.zeros((2, self.jobs["most"].max()), records.DRAFT),
            lists,
            self._rests,
            **_NO_SOFT_ARRAYS,
        )

    def _rest_table(self) -> Records:
        """Each shift's rests, the longest first."""
        shifts = self.day.problem.shifts
        rests = np.zeros((len(shifts), max(1, *(len(x.rests) for x in shifts))), records.REST)
        for s, shift in enumerate(shifts):
            for k, rest in enumerate(sorted(shift.rests, key=lambda rest: -rest.minutes)):
                latest = min(rest.latest, FAR // 4) if rest.floats else self.at(rest.latest)
                rests[s, k] = rest.minutes, self.at(rest.earliest), latest, rest.floats
            if shift.rests:
                first, record = rests[s, 0], self.shifts[s]
                record["pause"], record["earliest"] = first["minutes"], first["earliest"]
                record["latest"] = first["latest"]
        return rests

    def _most_trips(self) -> int:
        jobs = self.jobs[: len(self.day.jobs)]
        shortest = self._source_table["held"].min() + (jobs["quickest"] + jobs["wash"]).min()
        return int(self.length // max(1, shortest)) + 1

    def _job(self, j: int) -> dict[str, int]:
        job, graph = self.day.jobs[j], self.day.graphs[j]
        pour, pump = pour_of(job), pour_of(job).pump
        sources = sorted(job.sources, key=lambda source: source.outbound)
        most = min(job.most_loads, len(graph.arcs))
        earliest = min(source.earliest for source in sources)
        latest = min(max(source.latest for source in sources), pour.finish_by - graph.shortest[0])
        record = {
            "source": len(self.sources),
            "sources": len(sources),
            "load": len(self._loads),
            "fewest": job.loads,
            "most": most,
            "arc": len(self._arcs),
            "nodes": len(graph.arcs),
            "carriers": len(graph.arcs[0]),
            "earliest": self.at(earliest),
            "latest": self.at(max(earliest, latest)),
            "requested": self.at(job.requested),
            "max_gap": min(job.max_gap, self.length),
            "split": pour.split,
            "wash": pour.wash,
            "finish_by": self.at(pour.finish_by),
            "shelf_life": min(pour.shelf_life, FAR),
            "quickest": self.day.unloading[j][0],
            "pump": pump.resource if pump else -1,
            "setup": pump.setup if pump else 0,
            "teardown": pump.teardown if pump else 0,
            "pump_since": FAR if pump is None or pump.since is None else self.at(pump.since),
            "plant": sources[0].plant,
        }
        self.sources += sources
        self._add_arcs(j)
        self._add_risks(j, sources)
        for nth in range(most):
            was = job.planned[nth] if nth < len(job.planned) else None
            shift = self._shift_near(job.trucks[nth], was[1]) if was and job.trucks else -1
            self._add_load(j, j, planned=(was[0], self.at(was[1]), shift) if was else _UNPLANNED)
        return record

    def _shift_near(self, truck: int | None, minute: int) -> int:
        """The truck's last shift that starts by then, or its first, or -1 if it has none."""
        shifts, own = self.day.problem.shifts, self._shifts_of.get(truck, ())
        return max((s for s in own if shifts[s].starts <= minute), default=min(own, default=-1))

    def _add_arcs(self, j: int) -> None:
        portions, graph = pour_of(self.day.jobs[j]).portions, self.day.graphs[j]
        largest = max([1, *(arc.quantity for arc in graph.arcs[0] if arc)])
        due = {FINISHED: (0.0, 0.0, DONE)}
        for state, node in graph.nodes.items():
            loads = portions.fewest_loads(state)
            due[state] = loads, max(portions.quantity_left(state) / largest, loads - 1), node
        for arcs in graph.arcs:
            self._arcs += [
                (*due[arc.left], arc.unloading, min(arc.spacing, FAR), graph.lasts(arc))
                if arc
                else (0, 0, UNFIT, 0, 0, 0)
                for arc in arcs
            ]

    def _add_risks(self, j: int, sources: Sequence[Source]) -> None:
        """Only the minutes on site that some load can have are filled in."""
        pour = pour_of(self.day.jobs[j])
        if pour.risk is None:
            self._risks_at += [(0, 0)] * len(sources)
            return
        stays = {arc.unloading for arcs in self.day.graphs[j].arcs for arc in arcs if arc}
        stays = {min(stay, pour.shelf_life) for stay in stays} if pour.shelf_life < FAR else {0}
        longest = max(stays, default=0)
        for source in sources:
            self._risks_at.append((len(self._risks), longest))
            self._risks += (
                pour.risk_of(source, x) if x in stays else 0 for x in range(longest + 1)
            )

    def _add_load(
        self,
        job: int,
        site: int,
        shift: int = -1,
        trip: tuple[int, int, int] = (0, 0, 0),
        planned: tuple[int, int, int] = _UNPLANNED,
    ) -> None:
        names = "job", "site", "shift", "plant", "since", "done", *_PLANNED
        self._loads.append(dict(zip(names, (job, site, shift, *trip, *planned), strict=True)))

    def _source(self, source: Source) -> dict[str, int]:
        bay, _, making = source.mode.uses[0] if source.mode.uses else (0, 0, 0)
        first, since = len(self._barred), max(source.ready, self.origin)
        windows = source.barred.between(since, source.last) if source.barred else ()
        self._barred += [(self.at(a), self.at(b)) for a, b in windows]
        times = {
            name: self.at(getattr(source, name)) for name in ("ready", "earliest", "latest", "last")
        }
        return times | {
            "plant": source.plant,
            "held": source.mode.held,
            "lead": source.lead,
            "driving": source.mode.driving,
            "bay": bay,
            "making": making,
            "barred": first,
            "barred_end": len(self._barred),
        }

    def _shifts(self) -> Iterator[dict[str, int]]:
        day, sites = self.day, len(self.day.jobs)
        kinds: dict[object, int] = {}
        planned = {truck for job in day.jobs for truck in job.trucks}
        for s, (shift, outset) in enumerate(zip(day.problem.shifts, day.outsets, strict=True)):
            self._trips.append(range(len(self._loads), len(self._loads) + len(outset.ahead)))
            for trip in outset.ahead:
                times = self.at(trip.since), self.at(trip.until)
                self._add_load(-1, sites + trip.to, s, (trip.origin, *times))
            pause, began = outset.pause, outset.began
            past = shift.booked[: len(shift.booked) - len(outset.ahead)]
            so_far = day.roads.quickest(shift, past) if past else None
            broken = bool(past) and (so_far is None or so_far.begin < shift.starts)
            yield {
                "truck": shift.truck,
                "kind": kinds.setdefault(shift[shift.truck not in planned :], len(kinds)),
                "type": shift.type,
                "home": shift.home,
                "roams": shift.roams,
                "site": sites + outset.plant,
                "idle_from": self.at(outset.idle_from),
                "ready": max(0, self.at(outset.ready)),
                "ends": -FAR // 4 if broken else self.at(shift.ends),
                "longest": min(shift.longest, FAR // 2),
                "began": FAR if began is None else self.at(began),
                "pause": pause.minutes if pause else 0,
                "earliest": self.at(pause.earliest) if pause else 0,
                "latest": self.at(pause.latest) if pause else 0,
                "least_paid": shift.least_paid,
                "ordinary": min(shift.ordinary, FAR // 2),
                "breaks": len(shift.rests),
                "booked": len(outset.ahead),
                "count": len(outset.ahead),
            }
