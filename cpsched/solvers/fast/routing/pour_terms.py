"""The jobs' terms of the Lagrangian dual: each pour's longest path over what is due and time.

A load pays its truck's potential where it starts, and gets it back where it ends. It pays for its
bay, and the pour pays for its pump.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cpsched.solvers.fast.kernels.routing.programs import NOTHING
from cpsched.solvers.fast.kernels.routing.records import DONE
from cpsched.solvers.fast.routing.day import pour_of
from cpsched.solvers.fast.routing.network import TimeSpaceNetwork
from cpsched.solvers.fast.routing.program import Row
from cpsched.solvers.problem.jobs import Source
from cpsched.solvers.problem.objectives import Score, assigned_trucks
from cpsched.solvers.problem.portions import FINISHED
from cpsched.solvers.problem.pours import spacing_range

Blend = Sequence[tuple[float, Score]]
"""Scores, each with its weight."""


class _Arc(NamedTuple):
    to: int
    unloading: int
    spacing: int
    pools: tuple[int, ...]


class PourTerm:
    """The term of the day's job with that number. If it is `loose`, its nodes only count loads: any
    truck may carry as much as the largest, and unload as fast as the quickest."""

    def __init__(self, network: TimeSpaceNetwork, number: int, blend: Blend, loose: bool) -> None:
        self.network, self.writer, self.blend = network, network.writer, blend
        self.job, self.graph = network.day.jobs[number], network.day.graphs[number]
        self.pour, self.slack = pour_of(self.job), self.job.max_gap
        terms = [(weight, score.terms[self.job.key]) for weight, score in blend]
        self.gap = sum(weight * each.gap for weight, each in terms) if network.step == 1 else 0.0
        self.travel = sum(weight * each.travel / each.per for weight, each in terms)
        self.kept = sum(weight * each.kept for weight, each in terms)
        self.added = sum(weight * each.added for weight, each in terms)
        self.risk = sum(weight * each.risk for weight, each in terms)
        self._exact = self.graph.complete and not loose
        self.arcs = self._exact_arcs() if self._exact else self._loose_arcs()
        self.cells = network.most(self.slack + network.step - 1) + 1
        self._find_ranges()
        self._ends: dict[tuple[int, int], Row] = {}
        self._starts: dict[int, Row] = {}
        self._loads: dict[tuple[int, bool, int, tuple[int, ...]], Row] = {}

    def write(self) -> None:
        writer, job, pump = self.writer, self.job, self.pour.pump
        with writer.term() as result:
            firsts, gains = writer.row(*self.ranges[0]), self._first_gains()
            if pump and pump.since is None:
                before = self.network.held_from(pump.resource, -pump.setup)
                gains = writer.offer(writer.row(*self.ranges[0]), gains, before)
            for sources in [job.sources] if self.pour.split else [(s,) for s in job.sources]:
                writer.offer(firsts, self._paths(sources), gains)
            before_pump = None
            if pump and pump.since is not None:
                cell = self.network.most(pump.since - self.network.origin)
                before_pump = self.network.paid(pump.resource).cell(cell)
            if not job.required:
                writer.offer(result, None)
            writer.offer(result, writer.best(firsts), before_pump)

    def _exact_arcs(self) -> list[list[_Arc]]:
        graph, carried = self.graph, defaultdict(set)
        for number, pool in enumerate(self.network.pools):
            for each in pool.types & graph.carrier_of.keys():
                carried[graph.carrier_of[each]].add(number)
        found = []
        for arcs in graph.arcs:
            alike: dict[tuple[int, int, int], set[int]] = defaultdict(set)
            for carrier, arc in enumerate(arcs):
                if arc:
                    alike[graph.nodes.get(arc.left, DONE), *arc[1:3]] |= carried[carrier]
            found.append([_Arc(*key, tuple(sorted(pools))) for key, pools in alike.items()])
        return found

    def _loose_arcs(self) -> list[list[_Arc]]:
        portions, loads = self.pour.portions, self.job.most_loads
        able = portions.carriers.keys()
        pools = tuple(n for n, pool in enumerate(self.network.pools) if pool.types & able)
        least, most = spacing_range(portions)
        unloading = spacing_range(replace(portions, spacing=None))[0]
        self.slack, self.gap = self.slack + most - least, 0.0
        onward = (
            [made] * (made < loads) + [DONE] * (made >= self.job.loads)
            for made in range(1, loads + 1)
        )
        return [[_Arc(to, unloading, least, pools) for to in each] for each in onward]

    def _find_ranges(self) -> None:
        """For each node, the cells in which its load can arrive, and how many loads precede it."""
        network, sources, nodes = self.network, self.job.sources, len(self.arcs)
        last = network.cell(max(source.last for source in sources))
        low, high = [last + 1] * nodes, [-1] * nodes
        low[0] = network.cell(min(source.earliest for source in sources))
        high[0] = network.cell(max(source.latest for source in sources))
        self.depths = [{0}, *(set[int]() for _ in range(nodes - 1))]
        for node, arcs in enumerate(self.arcs):
            if self._exact:
                high[node] = min(
                    high[node], network.cell(self.pour.finish_by - self.graph.shortest[node])
                )
            for to, _, spacing, _ in arcs if low[node] <= high[node] else ():
                if to != DONE:
                    step = network.least(spacing)
                    low[to] = min(low[to], low[node] + step)
                    high[to] = min(last, max(high[to], high[node] + step + self.cells - 1))
                    if self.kept or self.added:
                        self.depths[to] |= {depth + 1 for depth in self.depths[node]}
        self.ranges, self.span = list(zip(low, high, strict=True)), (low[0], max(high))

    def _first_gains(self) -> Row:
        network, job, (low, high) = self.network, self.job, self.ranges[0]
        minutes = np.arange(low * network.step, max(low, high + 1) * network.step)
        late, gains = minutes + network.origin - job.requested, np.zeros(len(minutes))
        for weight, score in self.blend:
            terms = score.terms[job.key]
            gains += weight * (terms.base - (terms.unfinished or {}).get(FINISHED, 0))
            gains += (
                weight * terms.stays * assigned_trucks(job)
            )  # a pool cannot tell its trucks apart
            gains += weight * terms.on_time * (abs(late) <= score.within)
            for side, hinges in ((-1, terms.early), (1, terms.late)):
                for after, slope in hinges:
                    gains -= weight * slope * np.maximum(0, side * late - after)
        return self.writer.data(gains.reshape(-1, network.step).max(1), low)

    def _paths(self, sources: Sequence[Source]) -> Row:
        """The best of the whole pour from these sources, by its first arrival."""
        network, writer, pump = self.network, self.writer, self.pour.pump
        onward: dict[int, Row] = {}
        for node in reversed(range(len(self.arcs))):
            low, high = self.ranges[node]
            row = writer.row(low, high, min(self.cells, max(0, high + 1 - low)))
            planned = [self.job.planned[d] for d in self.depths[node] if d < len(self.job.planned)]
            added = 0.0 if any(planned) else -self.added
            for to, unloading, spacing, pools in self.arcs[node]:
                if (load := self._load(sources, node == 0, unloading, pools)).low > load.high:
                    continue
                rest = None if to == DONE else onward[to].ahead(network.least(spacing))
                held = None
                if pump and to == DONE:
                    held = network.held_until(pump.resource, unloading + pump.teardown)
                writer.offer(row, load, rest, held, added)
                for plant, minute in filter(None, planned) if self.kept else ():
                    if any(source.plant == plant for source in sources):
                        at = network.cell(minute)
                        writer.offer(row.within(at, at), load, rest, held, self.kept)
            onward[node] = writer.sliding(row, self.cells, self.gap) if node else row
        return onward[0]

    def _load(
        self, sources: Sequence[Source], first: bool, unloading: int, pools: tuple[int, ...]
    ) -> Row:
        """The best of one load, by its arrival."""
        key = sources[0].plant, first, unloading, pools
        if key not in self._loads:
            network, row = self.network, self.writer.row(*(self.ranges[0] if first else self.span))
            usable = [s for s in sources if s.lead + unloading <= self.pour.shelf_life]
            for source in usable:
                low, high = (
                    (source.earliest, source.latest) if first else (source.ready, source.last)
                )
                high = min(high, self.pour.finish_by - unloading)
                cells = row.within(network.cell(low), network.cell(high) if low <= high else -1)
                risk = self.pour.risk_of(source, unloading) if self._exact else self.pour.least_risk
                for pool in pools:
                    if network.pools[pool].roams or source.plant in network.pools[pool].homes:
                        end = self._end(pool, source.plant).ahead(network.least(unloading))
                        start = network.potentials(pool, source.plant)
                        start = start.ahead(network.most(-source.mode.held))
                        self.writer.offer(
                            cells, self._making(source), end, start, -self.risk * risk
                        )
            self._loads[key] = row if usable else row.within(1, 0)
        return self._loads[key]

    def _making(self, source: Source) -> Row:
        """Less the bay and the drive out, at each arrival that the plant's hours allow."""
        if source.plant not in self._starts:
            network, writer, (low, high) = self.network, self.writer, self.span
            shut = since = until = None
            limits = (network.origin + cell * network.step for cell in (low, high + 1))
            if source.barred and low <= high and (barred := source.barred.between(*limits)):
                mask = np.zeros(high + 1 - low)
                for first, last in barred:
                    begin = network.most(first - network.origin) - low
                    mask[max(0, begin) : max(0, network.cell(last + 1) - low)] = NOTHING
                shut = writer.data(mask, low)
            for bay, lead, making in source.mode.uses:
                if network.most(network.step - 1 - lead) < network.most(making - lead):
                    since, until = (
                        network.held_from(bay, -lead),
                        network.held_until(bay, making - lead),
                    )
            cost = self.travel * source.mode.driving
            self._starts[source.plant] = writer.offer(
                writer.row(low, high), shut, since, until, -cost
            )
        return self._starts[source.plant]

    def _end(self, pool: int, plant: int) -> Row:
        """The worth of the truck, less the drive back, by when it leaves the site."""
        network, returns = self.network, self.pour.returns
        key = pool, -1 if network.pools[pool].roams else plant
        if key not in self._ends:
            longest = max((arc.unloading for arcs in self.arcs for arc in arcs), default=0)
            row = self._ends[key] = self.writer.row(
                self.span[0], self.span[1] + network.least(longest)
            )
            for to in returns if key[1] < 0 else returns.keys() & {plant}:
                there = network.released(pool, to).ahead(
                    network.least(returns[to] + self.pour.wash)
                )
                self.writer.offer(row, there, plus=-self.travel * returns[to])
        return self._ends[key]
