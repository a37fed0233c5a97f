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
    rank: float  # the bound, negated
    domain: Domain = field(compare=False)
    prices: Floats = field(compare=False)
    soft: float = field(compare=False)
    splits: Ints = field(compare=False)
    fractionality: Floats = field(compare=False)


class Tree:
    """The open nodes of one stage, which several threads may work on."""

    def __init__(self, lagrangian: Lagrangian) -> None:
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

    def steps(self) -> Steps:
        lagrangian = self.lagrangian
        relaxation = Relaxation(self.grid.options, lagrangian.gain, lagrangian.capacity)
        size = self.grid.rows.nbytes + lagrangian.prices.nbytes + 2 * self.grid.options.nbytes
        with self._lock:
            if self._open is None:
                root, _ = self._solve(relaxation, lagrangian.whole, lagrangian.prices, np.inf)
                self._open = [root] if root else []
        nodes = self._open
        while len(nodes) * size < _MOST_BYTES:
            with self._lock:
                bounds = [*self._in_hand, *(-node.rank for node in nodes[:1])]
                self.state.refute(lagrangian.points(max(bounds, default=BARRED)))
                node = heappop(nodes) if nodes else None
                if node:
                    self._in_hand.append(-node.rank)
            if not bounds:
                return
            if node is None:
                sleep(0.002)  # another thread has the last node
            else:
                children = self._split(relaxation, node)
                with self._lock:
                    self._in_hand.remove(-node.rank)
                    for child in children:
                        heappush(nodes, child)
            yield relaxation.take_work() + 2e-3

    def _split(self, relaxation: Relaxation, node: _Node) -> list[_Node]:
        """Take the split that promises most, by how far such splits have lowered bounds so far."""
        if -node.rank < self.lagrangian.needed:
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
            solved = [self._solve(relaxation, side, node.prices, -node.rank) for side in sides]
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
        self, relaxation: Relaxation, domain: Domain, prices: Floats, bound: float
    ) -> tuple[_Node | None, float]:
        """The node for a domain, unless it holds no better plan, and its smoothed dual."""
        options, needed = self.grid.options, self.lagrangian.needed
        temperature = _TEMPERATURE * self.lagrangian.scale
        if relaxation.bound(domain, prices) < needed:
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
            return None, soft
        domain = relaxation.able(domain, dual - needed)
        splits, fractionality = still_open(options, domain, splits, fractionality)
        if not len(splits):
            self._round(domain, np.ones(self.grid.cells))  # a single plan is left
            return None, soft
        return _Node(-min(bound, dual), domain, prices, soft, splits, fractionality), soft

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
