"""Branch and bound on the relaxation, best bound first: it lowers the bound, and often closes it.

A node is a domain with its own prices, warm from its parent's, so one costs milliseconds.
"""

from dataclasses import dataclass, field
from heapq import heappop, heappush
from threading import Lock
from time import sleep

import numpy as np

from cpsched.solvers.fast.kernels.layout import (
    BARRED,
    CELL,
    FIRST_ROW,
    HIGH,
    JOB,
    LOW,
    Floats,
    Ints,
)
from cpsched.solvers.fast.kernels.splits import KINDS
from cpsched.solvers.fast.lagrangian.fixing import Ties
from cpsched.solvers.fast.lagrangian.grid import Picks
from cpsched.solvers.fast.lagrangian.multipliers import Lagrangian
from cpsched.solvers.fast.lagrangian.relaxation import Domain, Relaxation
from cpsched.solvers.fast.lagrangian.splits import Split, splits_of, still_open
from cpsched.solvers.fast.workers import Steps
from cpsched.solvers.problem.greedy import what_fits

_TEMPERATURE, _ROUNDS = 0.05, 90
_MOST_TRIALS, _TRIES_TO_TRUST = 4, 2
"""A node tries a few splits, but stops at one whose effect is known from earlier tries."""
_MOST_BYTES = 400e6


@dataclass(order=True)
class _Node:
    """Nodes are taken by their bound in whole points. Among equals the deepest is first, so that
    the search dives to a plan where many splits make no difference."""

    rank: tuple[int, int]
    bound: float = field(compare=False)
    domain: Domain = field(compare=False)
    prices: Floats = field(compare=False)
    soft: float = field(compare=False)
    splits: Ints = field(compare=False)
    fractionality: Floats = field(compare=False)


class Tree:
    """The open nodes of one stage, which several threads may work on.

    If `keeps_ties`, it also remembers where plans as good as the best may lie.
    """

    def __init__(self, lagrangian: Lagrangian, keeps_ties: bool = False) -> None:
        self._ties, self._margin = Ties(), float(keeps_ties)
        self.lagrangian, self.state, self.grid = lagrangian, lagrangian.state, lagrangian.grid
        self._lock, self._first_bound = Lock(), self.state.bound
        self._open: list[_Node] | None = None
        self._in_hand: list[float] = []  # the bounds of the nodes being split
        self._drops, self._tries = np.zeros((2, KINDS, len(self.grid.members)))

    @property
    def progress(self) -> float:
        """The share of the gap at the root that has been closed from above."""
        state = self.state
        wanted = state.value if state.target is None else state.target - 1
        return min(
            1.0, max(0, self._first_bound - state.bound) / max(1, self._first_bound - wanted)
        )

    def hull(self) -> Domain | None:
        """A domain that holds every plan as good as the best. No thread may be branching."""
        lagrangian = self.lagrangian
        relaxation, whole = lagrangian.relaxation, lagrangian.whole
        if self._open is None:
            self._close(relaxation, whole, relaxation.bound(whole, lagrangian.prices))
        for node in self._open or ():
            self._close_node(relaxation, node)
        return self._ties.hull(lagrangian.points(self._tie))

    def steps(self) -> Steps:
        lagrangian = self.lagrangian
        relaxation = Relaxation(lagrangian.options, lagrangian.gain, lagrangian.capacity)
        size = self.grid.rows.nbytes + lagrangian.prices.nbytes + 2 * self.grid.options.nbytes
        with self._lock:
            if self._open is None:
                root, _ = self._solve(relaxation, lagrangian.whole, None)
                self._open = [root] if root else []
        nodes = self._open
        while len(nodes) * size < _MOST_BYTES:
            with self._lock:
                bounds = [*self._in_hand, *(node.bound for node in nodes[:1])]
                self.state.refute(lagrangian.points(max(bounds, default=BARRED)))
                node = heappop(nodes) if nodes else None
                if node:
                    self._in_hand.append(node.bound)
            if not bounds:
                return
            if node is None:
                sleep(0.002)  # another thread has the last node
            else:
                children = self._split(relaxation, node)
                with self._lock:
                    self._in_hand.remove(node.bound)
                    for child in children:
                        heappush(nodes, child)
            yield relaxation.take_work() + 2e-3

    def _split(self, relaxation: Relaxation, node: _Node) -> list[_Node]:
        """Take the split that promises most, by how far such splits have lowered bounds so far."""
        if node.bound < self.lagrangian.needed:
            self._close_node(relaxation, node)
            return []
        kind, job, drops, tries = node.splits[:, 0], node.splits[:, 1], self._drops, self._tries
        usual = (drops.sum(axis=1) + 1e-9) / (tries.sum(axis=1) + 1e-15)
        promise = (
            node.fractionality * (drops[kind, job] + 1.5 * usual[kind]) / (tries[kind, job] + 1)
        )
        best, children = -1.0, []
        for at in np.argsort(-promise)[:_MOST_TRIALS]:
            split = Split(*node.splits[at].tolist())
            sides = split.sides(self.grid.options, node.domain)
            solved = [self._solve(relaxation, side, node) for side in sides]
            gap, least = node.soft - self.lagrangian.needed, 0.01 * self.lagrangian.scale
            no, yes = (max(least, min(node.soft - soft, gap)) for _, soft in solved)
            drop = (no * yes) ** 0.5
            drops[split.kind, split.job] += drop / max(node.fractionality[at], 0.02)
            tries[split.kind, split.job] += 1
            if drop > best:
                best, children = drop, [child for child, _ in solved if child]
            trusted = tries[split.kind, split.job] > _TRIES_TO_TRUST
            if trusted or len(children) < 2 or self.state.over:
                break
        return children

    def _solve(
        self, relaxation: Relaxation, domain: Domain, parent: _Node | None
    ) -> tuple[_Node | None, float]:
        """The node for a domain, unless it holds no better plan, and its smoothed dual."""
        options, needed = self.grid.options, self.lagrangian.needed
        temperature = _TEMPERATURE * self.lagrangian.scale
        prices = (parent or self.lagrangian).prices
        if (dual := relaxation.bound(domain, prices)) < needed:
            self._close(relaxation, domain, dual)
            return None, BARRED
        prices, soft = relaxation.improve(domain, prices, temperature, _ROUNDS, needed)
        dual = relaxation.bound(domain, prices)
        splits, fractionality = splits_of(options, domain, relaxation.chance)
        if dual >= needed and fractionality.sum() < 1:
            self._round(domain, relaxation.chance)
        if needed <= dual < needed + 40 * temperature:  # so near that colder prices may close it
            colder, _ = relaxation.improve(domain, prices, temperature / 4, _ROUNDS, needed)
            dual = relaxation.bound(domain, colder)
        if dual < self.lagrangian.needed:
            self._close(relaxation, domain, dual)
            return None, soft
        domain = relaxation.able(domain, dual - needed + self._margin)
        splits, fractionality = still_open(options, domain, splits, fractionality)
        if not len(splits):
            self._round(domain, np.ones(self.grid.cells))  # a single plan is left
            self._remember(domain, dual)
            return None, soft
        bound, height = (min(parent.bound, dual), parent.rank[1] - 1) if parent else (dual, 0)
        rank = -self.lagrangian.points(bound), height
        return _Node(rank, bound, domain, prices, soft, splits, fractionality), soft

    @property
    def _tie(self) -> float:
        """The least blended gain of a plan as good as the best."""
        return self.lagrangian.needed - 1

    def _close(self, relaxation: Relaxation, domain: Domain, dual: float) -> None:
        """Remember the ties in a domain whose last `bound` was `dual`."""
        if self._margin and dual >= (tie := self._tie):
            self._remember(relaxation.able(domain, dual - tie), dual)

    def _close_node(self, relaxation: Relaxation, node: _Node) -> None:
        """The best plan may have improved since the node was narrowed."""
        if self._margin and node.bound >= self._tie:
            self._close(relaxation, node.domain, relaxation.bound(node.domain, node.prices))

    def _remember(self, domain: Domain, dual: float) -> None:
        if self._margin and dual >= self._tie:
            self._ties.add(domain, self.lagrangian.points(dual))

    def _round(self, domain: Domain, chance: Floats) -> None:
        """Offer what fits of the plan that has each load at its likeliest arrival."""
        grid, row, delay = self.grid, self.grid.cell_rows, self.grid.cell_delays
        inside = (domain.rows[row, LOW] <= delay) & (delay <= domain.rows[row, HIGH])
        chance, starts = np.where(inside, chance, 0), grid.rows[:, CELL]
        likeliest = chance == np.maximum.reduceat(chance, starts)[row]
        delays = np.minimum.reduceat(np.where(likeliest, delay, 2**62), starts)
        taken = np.flatnonzero(np.add.reduceat(chance, starts)[grid.options[:, FIRST_ROW]] > 0.5)
        option = np.full(len(grid.members), -1)
        option[grid.options[taken, JOB]] = taken
        schedule = grid.schedule(Picks(option, delays))
        self.state.offer(what_fits(self.state.problem, schedule))
