"""What a simulation found."""

from collections.abc import Sequence
from math import sqrt
from statistics import fmean, stdev
from typing import Literal, get_args

from pydantic import Field

from cpsched.model.base import Frozen
from cpsched.model.events.kinds import AnyEvent
from cpsched.model.noise import Noise
from cpsched.model.parsing.spelling import Amount

PolicyName = Literal["replan", "sequence", "rule"]
POLICIES: tuple[PolicyName, ...] = get_args(PolicyName)
FIGURES = ("value", "served", "late_minutes", "gaps", "gap_minutes", "too_old", "paid_hours")

_STUDENT_95 = {1: 12.71, 2: 4.31, 3: 3.19, 4: 2.78, 5: 2.58, 7: 2.37, 10: 2.23, 15: 2.14, 30: 2.05}
"""Student's t for a two-sided 95% interval, from each number of degrees of freedom up."""


class Run(Frozen):
    """One day under one policy.

    `served` counts finished orders. `late_minutes` is of first arrivals. `gaps` counts the waits
    over `max_gap`, and `gap_minutes` is all the time that pours waited.
    """

    policy: PolicyName
    run: int
    value: Amount
    served: int
    late_minutes: int
    gaps: int
    gap_minutes: int
    too_old: int
    paid_hours: float
    replans: int = 0


class Spread(Frozen):
    """`sd` is the sample's standard deviation, or None after one run."""

    mean: float
    sd: float | None
    least: float
    most: float

    @classmethod
    def of(cls, figures: Sequence[float]) -> "Spread":
        sd = round(stdev(figures), 4) if figures[1:] else None
        return cls(mean=round(fmean(figures), 4), sd=sd, least=min(figures), most=max(figures))


class Difference(Frozen):
    """A policy's value less the first policy's, on the same draws.

    The true mean lies within `margin` of `mean`, with 95% confidence. It is None after one run.
    """

    mean: float
    margin: float | None
    better_runs: int

    @classmethod
    def of(cls, gains: Sequence[float]) -> "Difference":
        margin = None
        if gains[1:]:
            t = min(t for degrees, t in _STUDENT_95.items() if degrees < len(gains))
            margin = round(t * stdev(gains) / sqrt(len(gains)), 2)
        better = sum(gain > 0 for gain in gains)
        return cls(mean=round(fmean(gains), 2), margin=margin, better_runs=better)


class Summary(Frozen):
    policy: PolicyName
    value: Spread
    served: Spread
    late_minutes: Spread
    gaps: Spread
    gap_minutes: Spread
    too_old: Spread
    paid_hours: Spread
    difference: Difference | None = None


class Risk(Frozen):
    """An order under the first policy, over the runs in which it was not cancelled.

    The four shares are of those runs. `loss` is the mean of what it fell short of its value by,
    apart from travel costs.
    """

    order: str
    loss: float
    unfinished: float
    late: float
    gap: float
    too_old: float


class Simulation(Frozen):
    """`runs` counts those that every policy finished. If it was stopped, `complete` is false.

    Times were drawn with those `spreads`, of which `noise` is the drives'. A result of 0.2.0 has
    only `noise`, for drives and unloadings.

    `events` are the first run's under the first policy, and are not written with the rest.
    """

    name: str | None
    orders: int
    runs: int
    complete: bool
    seed: int
    noise: float
    spreads: Noise | None = None
    cancellations: float
    breakdowns: float
    policies: tuple[Summary, ...]
    at_risk: tuple[Risk, ...]
    days: tuple[Run, ...]
    events: tuple[AnyEvent, ...] = Field((), exclude=True, repr=False)
