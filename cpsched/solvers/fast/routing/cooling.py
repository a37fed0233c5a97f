"""How a soft search cools: its heat falls and its surcharges rise, until the plan fits.

The figures come from an evolution strategy, run apart on two kinds of day. Where nearly every order
can be served, the work is to remove overlaps cheaply. Where many must be left out, it is to choose
among orders. Other days get a geometric mean of the two.
"""

from typing import NamedTuple

from cpsched.solvers.fast.kernels.routing.records import Record

_HARDENING_FROM, _HARDENING = 0.95, 100.0
"""From this point, the surcharge grows so many times in each twentieth of a cycle."""


class Setting(NamedTuple):
    """The params at one point in a cycle. Amounts are shares of a `Units.scale`."""

    heat: float
    surcharge: float
    """For a trip's length over a limit. The last one is a share of a load's worth instead."""
    rise: float
    """What a minute's surcharge gains in a sweep for being over, as a share of the surcharge."""
    step: float
    """How far the price of a trip's length of a bay or a pump moves in a sweep."""
    truck_step: float
    discount: float
    """The share of its price that a minute of a bay or a pump loses for each free unit."""
    unguided: float
    """The share of the trucks' true costs that counts, in place of their dual costs."""
    allowed: float
    """The longest overlap that is tried, in trips."""
    rival: float
    """The chance that a redraw takes out a second job; and then each further one."""
    more_rivals: float
    trouble: float
    """The chance that a move is aimed at a route that is over its time."""
    exchanges: float
    """Cross-exchanges for each redraw."""


_SERVING_ALL = (
    Setting(0.035, 0.058, 0.05, 0.07, 0.02, 0.025, 0.25, 1.2, 0.4, 0.2, 0.1, 6.0),
    Setting(0.004, 1.4, 2.0, 0.07, 0.1, 0.7, 0.98, 0.12, 0.4, 0.2, 0.1, 6.0),
)
_CHOOSING = (
    Setting(0.045, 0.6, 0.07, 0.07, 0.06, 0.025, 0.017, 1.2, 0.9, 0.65, 0.5, 1.0),
    Setting(0.012, 1.45, 0.5, 0.07, 0.39, 0.7, 0.25, 0.35, 0.9, 0.65, 0.5, 1.0),
)


class Units(NamedTuple):
    """`scale` is a little more than what a load pays. `worth` is what it earns, and `trip` how many
    minutes it holds its truck."""

    scale: float
    worth: float
    trip: float


def _between(first: Setting, last: Setting, share: float) -> Setting:
    return Setting._make(a * (b / a) ** share for a, b in zip(first, last, strict=True))


class Cooling:
    """One cycle's settings. `choosing` is from 0, where all orders are served, to 1. Trucks' prices
    move only if the search `adapts` them; if not, they fade as they do when all are served."""

    def __init__(self, units: Units, choosing: float, adapts: bool) -> None:
        self._units, self._adapts = units, adapts
        first, last = map(_between, _SERVING_ALL, _CHOOSING, (choosing, choosing))
        last = last._replace(surcharge=last.surcharge * units.worth / units.scale)
        if not adapts:
            last = last._replace(unguided=_SERVING_ALL[1].unguided)
        self._first, self._last = first, last

    def set(self, params: Record, progress: float) -> None:
        """Past a `progress` of 1, only the surcharge changes."""
        now, (scale, _, trip) = _between(self._first, self._last, min(progress, 1.0)), self._units
        hardening = _HARDENING ** min(2.0, max(0.0, 20 * (progress - _HARDENING_FROM)))
        minute = scale / trip
        params["heat"], params["guidance"] = scale * now.heat, 1 - now.unguided
        params["surcharge"] = surcharge = minute * now.surcharge * hardening
        params["rise"], params["allowed"] = surcharge * now.rise, trip * now.allowed
        params["step"], params["truck_step"] = (
            minute * now.step,
            minute * now.truck_step * self._adapts,
        )
        for name in ("discount", "rival", "more_rivals", "trouble", "exchanges"):
            params[name] = getattr(now, name)
