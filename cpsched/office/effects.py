"""A hierarchical model of how many times as long as stated something takes.

On the logarithms, a load is the sum of the effects of its groups, of its pour's own deviation and
of its own. Effects are fitted by backfitting, and shrunk toward none by empirical Bayes. One is
kept only if it stands out from chance, by the procedure of Benjamini and Hochberg.
"""

from collections.abc import Sequence
from itertools import permutations
from math import erfc, log, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Codes = NDArray[np.intp]

_FALSE_DISCOVERIES = 0.02
_LEAST_EFFECT, _NEGLIGIBLE = log(1.05), log(1.03)
"""An effect must be at least the first, and stand out from the second."""
_LEAST_POURS = 2
_LEAST_VARIANCE = 0.02**2
_COST_OF_AN_EFFECT = 9
"""In squared deviations. Of two fits, the one with fewer effects may be worse by this for each."""
_ROUNDS, _SETTLED = 12, 0.001
_CHANGED = 2.5
"""So many deviations between an effect and the latest days show that it no longer holds."""


class Pours(NamedTuple):
    """For each pour that has loads: its first row, the logarithm of its minutes over the stated
    ones, and its loads. `within` is the variance of a load about its pour, if that can be told."""

    first: Codes
    mean: Floats
    loads: Floats
    within: float | None


def by_pour(pour: Codes, minutes: Floats, stated: Floats) -> Pours:
    """Times are reported to the minute, which adds a variance that is not the loads' own."""
    _, first, own, loads = np.unique(pour, True, True, True)
    ratio = np.log(minutes / stated)
    deviations = ratio - (np.bincount(own, ratio) / loads)[own]
    within = None
    if (freedom := len(pour) - len(loads)) >= 5:
        rounding = float(np.mean(1 / (12 * minutes**2)))
        within = max(0.0, float(deviations @ deviations) / freedom - rounding)
    mean = np.log(np.bincount(own, minutes) / np.bincount(own, stated))
    return Pours(first, mean, loads.astype(float), within)


class Fit(NamedTuple):
    """For each level, its groups' effects. `between` is the variance of a pour about them."""

    effects: list[Floats]
    between: float
    within: float

    def of(self, levels: Sequence[Codes]) -> Floats:
        """The sum of the effects of each row's groups."""
        pairs = zip(self.effects, levels, strict=True)
        total: Floats = np.sum([own[codes] for own, codes in pairs], axis=0)
        return total

    def observed(self, pours: Pours) -> tuple[Floats, Floats]:
        """Each pour's figure and its weight. A logarithm falls short of that of the mean by half
        its variance, which is put back."""
        variance = np.maximum(self.between + self.within / pours.loads, _LEAST_VARIANCE)
        return pours.mean + variance / 2, 1 / variance


def fit(pours: Pours, levels: Sequence[Codes], sizes: Sequence[int]) -> Fit:
    """`levels` give each row's group, where 0 is none. The first level has one group for all.

    Where two levels could explain the same pours, the order that needs the fewest effects is taken.
    """
    codes, within = [level[pours.first] for level in levels], pours.within or 0.0
    none = Fit([np.zeros(size) for size in sizes], _between(pours, codes, within), within)
    if len(pours.mean) < _LEAST_POURS:
        return none
    seen, weights = none.observed(pours)

    def fitted(order: Sequence[int]) -> Fit:
        effects, rest = [each.copy() for each in none.effects], seen.copy()
        for _ in range(_ROUNDS):
            before = rest.copy()
            for level in order:
                rest += effects[level][codes[level]]
                effects[level] = _effects(rest, weights, codes[level], sizes[level])
                rest -= effects[level][codes[level]]
            if np.abs(rest - before).max() < _SETTLED:
                break
        return none._replace(effects=effects)

    def cost(each: Fit) -> float:
        kept = sum(map(np.count_nonzero, each.effects))
        return float(weights @ (seen - each.of(codes)) ** 2 + _COST_OF_AN_EFFECT * kept)

    best = min(map(fitted, permutations(range(len(levels)))), key=cost)
    freedom = max(1, len(seen) - 1 - sum(map(np.count_nonzero, best.effects)))
    spread = float(np.var(pours.mean - best.of(codes))) * len(seen) / freedom
    return best._replace(between=max(0.0, spread - float(np.mean(within / pours.loads))))


def _between(pours: Pours, codes: Sequence[Codes], within: float) -> float:
    """The variance between pours that share all their groups, or between all if those are few."""
    keys = np.ravel_multi_index(tuple(codes), [int(level.max()) + 1 for level in codes])
    _, cell, counts = np.unique(keys, False, True, True)
    if len(cell) - len(counts) < 10:
        cell, counts = np.zeros_like(cell), np.array([len(cell)])
    if len(cell) < 2:
        return 0.0
    deviations = pours.mean - (np.bincount(cell, pours.mean) / counts)[cell]
    spread = float(deviations @ deviations) / (len(cell) - len(counts))
    return max(0.0, spread - float(np.mean(within / pours.loads)))


def _effects(rest: Floats, weights: Floats, codes: Codes, size: int) -> Floats:
    weight = np.bincount(codes, weights, size)
    mean = np.bincount(codes, weights * rest, size) / np.maximum(weight, 1e-12)
    is_tried = np.bincount(codes, minlength=size) >= _LEAST_POURS
    is_tried[0] = False
    beyond = np.maximum(0, np.abs(mean) - _NEGLIGIBLE)
    kept = _stands_out(beyond * np.sqrt(weight), is_tried) & (np.abs(mean) >= _LEAST_EFFECT)
    if not kept.any():
        return np.zeros(size)
    among = float(np.mean(mean[kept] ** 2 - 1 / weight[kept]))
    return np.where(kept, mean * among * weight / (among * weight + 1), 0.0)


def _stands_out(deviations: Floats, is_tried: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Which of those that are tried are too many deviations from 0 to be chance."""
    sizes = np.sort(np.abs(deviations[is_tried]))[::-1]
    least = np.inf
    for rank, size in enumerate(sizes[sizes > 2].tolist(), 1):
        if erfc(size / sqrt(2)) <= _FALSE_DISCOVERIES * rank / len(sizes):
            least = size
    return is_tried & (np.abs(deviations) >= least)


def still_holding(found: Fit, latest: Pours, levels: Sequence[Codes]) -> Fit:
    """Without the effects that the latest pours are far from, and nearer to none than to."""
    codes = [level[latest.first] for level in levels]
    seen, weights = found.observed(latest)
    rest, effects = seen - found.of(codes), []
    for own, level in zip(found.effects, codes, strict=True):
        weight = np.bincount(level, weights, len(own))
        off = np.bincount(level, weights * rest, len(own)) / np.maximum(weight, 1e-12)
        is_gone = (np.abs(off) * np.sqrt(weight) > _CHANGED) & (np.abs(off + own) < np.abs(off))
        effects.append(np.where(is_gone, 0.0, own))
    return found._replace(effects=effects)
