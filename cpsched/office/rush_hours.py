"""The hours in which driving is slower, by the model of `model.traffic`."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

import numpy as np

from cpsched.model.parsing.dates import DAY
from cpsched.model.traffic import clock_spans
from cpsched.office.effects import Codes, Floats

_HOURS = 24
_POINTS = (1 / 8, 3 / 8, 5 / 8, 7 / 8)
"""A drive counts toward the hours that these parts of it are expected to lie in."""
_ROUNDS = 12
_DEVIATIONS, _LEAST_FACTOR, _LEAST_POURS = 3.3, 1.1, 3
_ALIKE = 1.1
"""Neighbouring hours whose factors differ by less than this are given one."""


def by_minute(traffic: Mapping[str, Decimal]) -> Floats:
    """The factor of each minute on the clock."""
    factors = np.ones(DAY)
    for begin, end, factor in clock_spans(traffic):
        factors[np.arange(begin, end + DAY * (end < begin)) % DAY] = float(factor)
    return factors


def driven(clear: Floats, clock: Floats, factors: Floats) -> Floats:
    """The minutes of drives that begin at those clock times, with those factors by the minute."""
    way = _way(factors)
    return np.interp(way[clock.astype(np.intp)] + clear, way, np.arange(len(way))) - clock


def covered(minutes: Floats, clock: Floats, factors: Floats) -> Floats:
    """What drives of so many minutes would have taken on clear roads."""
    way = _way(factors)
    return np.interp(clock + minutes, np.arange(len(way)), way) - way[clock.astype(np.intp)]


def _way(factors: Floats) -> Floats:
    """The minutes of clear road that a truck has covered by each minute of three days."""
    return np.concatenate([[0.0], np.cumsum(1 / np.tile(factors, 3))])


def hours_of(clock: Floats, minutes: Floats) -> list[Codes]:
    return [((clock + part * minutes) // 60).astype(np.intp) % _HOURS for part in _POINTS]


def _by_hour(hours: list[Codes], figures: Floats) -> Floats:
    total: Floats = np.sum([np.bincount(each, figures, _HOURS) for each in hours], axis=0)
    return total / len(hours)


def fit_hours(minutes: Floats, clear: Floats, clock: Floats, weights: Floats) -> Floats:
    """Each hour's factor over that of clear roads. A pour's drives have `weights` that sum to 1.

    The hours are fitted apart. Then the slowest is set apart from the rest for as long as it stands
    out from them, and the fit is made again with like hours tied together.
    """
    apart = _fitted(minutes, clear, clock, weights, np.arange(_HOURS))
    expected = driven(clear, clock, np.repeat(apart, 60))
    pours, logs = _by_hour(hours_of(clock, expected), weights), np.log(apart)
    variance = max(0.02**2, float(np.average(np.log(minutes / expected) ** 2, weights=weights)))
    is_clear = pours > 0
    for hour in np.argsort(-logs).tolist() * 2:
        others = is_clear & (np.arange(_HOURS) != hour)
        if pours[hour] < _LEAST_POURS or pours[others].sum() < _LEAST_POURS:
            continue
        above = logs[hour] - np.average(logs[others], weights=pours[others])
        doubt = np.sqrt(variance * (1 / pours[hour] + 1 / pours[others].sum()))
        is_clear[hour] = above < max(_DEVIATIONS * doubt, np.log(_LEAST_FACTOR))
    slow = np.flatnonzero(~is_clear & (pours > 0)).tolist()
    if not slow:
        return np.ones(_HOURS)
    groups = np.zeros(_HOURS, np.intp)
    for hour in slow:
        first = groups[hour - 1] - 1
        is_alike = hour - 1 in slow and abs(logs[hour] - logs[first]) < np.log(_ALIKE)
        groups[hour] = first + 1 if is_alike else hour + 1
    tied = _fitted(minutes, clear, clock, weights, groups)
    factors = np.round(tied / tied[groups == 0][0], 2)
    return np.where(factors >= _LEAST_FACTOR, np.minimum(factors, 10), 1.0)


def _fitted(
    minutes: Floats, clear: Floats, clock: Floats, weights: Floats, groups: Codes
) -> Floats:
    """By iterative scaling, so that each group of hours' drives take as long as they did."""
    factors = np.ones(_HOURS)
    for _ in range(_ROUNDS):
        expected = driven(clear, clock, np.repeat(factors, 60))
        hours = hours_of(clock, expected)
        taken, due = (
            np.bincount(groups, _by_hour(hours, x)) + 1e-9
            for x in (weights * minutes / expected, weights)
        )
        factors = np.clip(factors * (taken / due)[groups], 0.1, 10)
    return factors


def stretches(factors: Floats) -> Iterator[tuple[int, int, float]]:
    """The first hour, the hour after the last and the factor of each run of slow hours."""
    begin = 0
    for hour in range(1, _HOURS + 1):
        if hour == _HOURS or factors[hour] != factors[begin]:
            if factors[begin] > 1:
                yield begin, hour, float(factors[begin])
            begin = hour
