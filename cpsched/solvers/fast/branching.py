"""Branch and bound on the relaxation, best bound first: it lowers the bound, and often closes it.

A node is a domain with its own prices, warm from its parent's, so one costs milliseconds where a
simplex solve of the same programme takes seconds.
"""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from heapq import heappop, heappush
from threading import Lock

import numpy as np

from cpsched.solvers.fast.greedy import first_plan
from cpsched.solvers.fast.grid import BARRED, CELL, FIRST_ROW, HIGH, JOB, LOW, Floats, Picks
from cpsched.solvers.fast.pricing import Pricing
from cpsched.solvers.fast.relaxation import Domain, Relaxation
from cpsched.solvers.fast.splits import Split, splits_of, still_open

B = dict(tau=.04, its=60, K=1, rel=0, sits=20, near=1, fine=3, fits=60, close=40)
B.update(eval(f"dict({os.environ.get('B', '')})"))
_MOST_BYTES = 400e6


@dataclass(order=True)
class _Node:
    rank: float  # the bound, negated
    domain: Domain = field(compare=False)
    prices: Floats = field(compare=False)
    soft: float = field(compare=False)
    splits: np.ndarray = field(compare=False)
    doubt: Floats = field(compare=False)


class Tree:
    """The open nodes of one stage, which several threads may work on."""

    def __init__(self, pricing: Pricing) -> None:
        self.pricing, self.board, self.grid = pricing, pricing.board, pricing.grid
        self._lock = Lock()
        self._open: list[_Node] = []
        self._in_hand: list[float] = []  # bounds of nodes being split, or that cannot be
        self._started = False
        self._drops = np.zeros((2, 3, len(self.grid.members)))
        self.nodes = 0
        self.latest = None

    def steps(self) -> Iterator[float]:
        pricing = self.pricing
        relaxation = Relaxation(self.grid.options, pricing.gain, pricing.room)
        size = self.grid.rows.nbytes + pricing.prices.nbytes + 3 * self.grid.options.nbytes
        with self._lock:
            if not self._started:
                self._started = True
                root = self._solve(relaxation, pricing.whole, pricing.prices, np.inf)[0]
                self._open = [root] if root else []
        while len(self._open) * size < _MOST_BYTES:
            with self._lock:
                bounds = [*self._in_hand, -self._open[0].rank if self._open else BARRED]
                self.board.refute(pricing.points(max(bounds)))
                if not self._open and not self._in_hand:
                    return
                node = heappop(self._open) if self._open else None
                if node:
                    self._in_hand.append(-node.rank)
            if not node:
                return
            if len(node.splits):
                self.latest = node
                children = self._split(relaxation, node)
                with self._lock:
                    self._in_hand.remove(-node.rank)
                    self.nodes += 1
                    for child in children:
                        heappush(self._open, child)
            yield relaxation.take_work() + 1e-3

    def _split(self, relaxation: Relaxation, node: _Node) -> list[_Node]:
        """Take the split that promises most, by how far such splits have lowered bounds so far."""
        kind, job = node.splits[:, 0], node.splits[:, 1]
        drops, tries = self._drops
        usual = (drops.sum(axis=1) + 1e-9) / (tries.sum(axis=1) + 1e-15)
        promise = node.doubt * (drops[kind, job] + 1.5 * usual[kind]) / (tries[kind, job] + 1)
        best, children = -1.0, []
        for nth, at in enumerate(np.argsort(-promise)[: B["K"]]):
            split = Split(*node.splits[at].tolist())
            sides = split.sides(self.grid.options, node.domain)
            solved = [self._solve(relaxation, side, node.prices, -node.rank) for side in sides]
            gap, least = node.soft - self.pricing.needed, 0.01 * self.pricing.scale
            a, b = (max(least, min(node.soft - soft, gap)) for _, soft in solved)
            drop = (a * b) ** 0.5
            drops[split.kind, split.job] += drop / max(node.doubt[at], 0.02)
            tries[split.kind, split.job] += 1
            if drop > best:
                best, children = drop, [child for child, _ in solved if child]
            if tries[split.kind, split.job] > B["rel"] or len(children) < 2:
                break
        return children

    def _solve(
        self, relaxation: Relaxation, domain: Domain, prices: Floats, bound: float
    ) -> tuple[_Node | None, float]:
        """The node for a domain, unless it holds no better plan, and its smoothed dual."""
        scale, needed = self.pricing.scale, self.pricing.needed
        temperature = B["tau"] * scale
        if relaxation.bound(domain, prices) < needed:
            return None, BARRED
        near = relaxation.near_best(domain, 6 * scale) if B["near"] else domain
        better, soft = relaxation.improve(near, prices, temperature, B["its"], needed)
        dual = relaxation.bound(domain, better)
        if dual > soft + temperature:
            near = domain
            better, soft = relaxation.improve(near, prices if dual > soft + 5 * scale else better, temperature, B["its"], needed)
            dual = relaxation.bound(domain, better)
        splits, doubt = splits_of(self.grid.options, near, relaxation.chance)
        if doubt.sum() < 1:
            self._round(near, relaxation.chance)
        prices, fine = better, temperature
        for _ in range(B["fine"]):
            # The exact dual is above its least by some tens of temperatures.
            if not needed <= dual < needed + B["close"] * fine:
                break
            fine /= 3
            better, _ = relaxation.improve(relaxation.able(domain, dual - needed), better, fine, B["fits"], needed)
            dual = relaxation.bound(domain, better)
        if dual < self.pricing.needed:
            return None, soft
        domain = relaxation.able(domain, dual - needed)
        splits, doubt = still_open(self.grid.options, domain, splits, doubt)
        if not len(splits):
            self._round(domain, np.ones(self.grid.cells))  # a single plan is left
            return None, soft
        return _Node(-min(bound, dual), domain, prices, soft, splits, doubt), soft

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
        self.board.offer(first_plan(self.board.problem, None, schedule, lambda: True))
