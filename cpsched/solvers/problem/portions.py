"""What each load of a pour carries, when the truck that takes it decides.

The *state* of a pour is a whole number that says what is still due: `FINISHED` when nothing is.
Each load moves the pour from one state to another, so a pour is a path through its states.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from heapq import heappop, heappush
from math import ceil
from typing import NamedTuple

FINISHED = 0
RESERVE_DUE = -1
"""The state in which only the reserved load of a `plus` order is left."""
_LARGEST_STATE = 2**40


class Carrier(NamedTuple):
    """All that a pour cares to know of a truck. `size` is in the pour's units of quantity."""

    size: int | None
    unload: int | None


class Portion(NamedTuple):
    """One load: what it carries, its minutes on site, the least step to the next arrival, and the
    pour's state after it."""

    quantity: int
    unloading: int
    spacing: int
    left: int


@dataclass(frozen=True)
class Portions:
    """The rule that divides one order into loads.

    With `shares`, each load's quantity is fixed, and the state is the number of loads left.
    Otherwise the state is the quantity left. `carriers` has an entry for each type of truck that
    has the order's tags. Quantities count in `unit`s, and `pace` is the minutes that one takes to
    place.
    """

    first: int
    unit: Decimal
    carriers: Mapping[int, Carrier]
    shares: tuple[int, ...] | None
    load_size: int | None
    min_load: int
    unload: int
    pace: Fraction
    spacing: int | None
    reserve: int | None = None
    """For a `plus` order, the most that its reserved load could carry."""
    wait: int = 0
    """The minutes that a load is on site before it pours. The first has `first_wait` instead."""
    first_wait: int = 0
    _known: dict[tuple[int, Carrier], Portion | None] = field(default_factory=dict, compare=False)

    def portion(self, state: int, truck_type: int) -> Portion | None:
        """The next load on a truck of that type, or None if such a truck cannot take it."""
        carrier = self.carriers.get(truck_type)
        if carrier is None or state == FINISHED:
            return None
        if (state, carrier) not in self._known:
            portion = self._portion(state, carrier)
            self._known[state, carrier] = portion and self._waiting(portion, state)
        return self._known[state, carrier]

    def states(self) -> Iterator[int]:
        """Every state from which a load is still due, each before those that it leads to."""
        types = {carrier: truck_type for truck_type, carrier in self.carriers.items()}.values()
        waiting, seen = [-self.first], {self.first, FINISHED}
        while waiting:
            yield (state := -heappop(waiting))
            for truck_type in types:
                if (portion := self.portion(state, truck_type)) and portion.left not in seen:
                    seen.add(portion.left)
                    heappush(waiting, -portion.left)

    def fewest_loads(self, state: int) -> int:
        """The loads still due, if the largest truck took them all."""
        if state <= FINISHED:
            return int(state == RESERVE_DUE)
        each = max(map(self._holds, self.carriers.values()), default=state)
        return self._loads(state if self.shares else self.least_carried(state), each)

    def least_carried(self, state: int) -> int:
        """The quantity left, less the most that could be dropped as rounding."""
        left = self.quantity_left(state)
        if self.shares is not None or not left:
            return left
        largest = max(map(self._holds, self.carriers.values()), default=left)
        return left - (min(left, largest) - 1) // 100

    def most_loads(self) -> int:
        """No pour from the first state has more loads."""
        if self.first <= FINISHED:
            return self.fewest_loads(self.first)
        return self._loads(self.first, min(map(self._holds, self.carriers.values()), default=1))

    def _loads(self, state: int, each: int) -> int:
        firm = -(-state // each) if self.shares is None else state
        return firm + (self.reserve is not None)

    def quantity_left(self, state: int) -> int:
        if state <= FINISHED:
            return 0
        return state if self.shares is None else sum(self.shares[-state:])

    def number(self, state: int) -> int:
        """The state, or its rank where quantities have too many digits for a solver's integers."""
        return state if self.first < _LARGEST_STATE or state <= FINISHED else self._ranks[state]

    @cached_property
    def steps(self) -> tuple[int, int]:
        """The least and the most `spacing` of any load, leaving out waits."""
        if self.spacing is not None:
            return self.spacing, self.spacing
        most = max(self.shares or (self.first,))
        most = min(most, self.load_size or most)
        times = []
        for size, unload in self.carriers.values():
            if unload is None:
                times += [self.unload, self.unload + ceil(self.pace * min(most, size or most))]
            else:
                times.append(unload)
        return min(times, default=0), max(times, default=0)

    @cached_property
    def _ranks(self) -> dict[int, int]:
        return {state: rank for rank, state in enumerate(sorted(self.states()), 1)}

    def _holds(self, carrier: Carrier) -> int:
        return min(filter(None, (carrier.size, self.load_size)), default=self.first)

    def _waiting(self, portion: Portion, state: int) -> Portion | None:
        """The load with its wait, unless the next would then have to arrive before it."""
        wait = self.first_wait if state == self.first else self.wait
        spacing = portion.spacing + wait - (wait if portion.left == FINISHED else self.wait)
        if spacing < 0:
            return None
        return portion._replace(unloading=portion.unloading + wait, spacing=spacing)

    def _portion(self, state: int, carrier: Carrier) -> Portion | None:
        if state == RESERVE_DUE:
            full = min(filter(None, (carrier.size, self.load_size, self.reserve)), default=0)
            return self._timed(carrier, full, FINISHED)._replace(quantity=0)
        if self.shares is not None:
            quantity, left = self.shares[-state], state - 1
            if carrier.size is not None and carrier.size < quantity:
                return None
        else:
            quantity = min(state, self._holds(carrier))
            left = state - quantity
            if 100 * left < quantity:  # it is rounding
                left = FINISHED
            elif left < self.min_load <= state - self.min_load:
                quantity, left = state - self.min_load, self.min_load
        return self._timed(carrier, quantity, left or self._after_the_last)

    @property
    def _after_the_last(self) -> int:
        return FINISHED if self.reserve is None else RESERVE_DUE

    def _timed(self, carrier: Carrier, quantity: int, left: int) -> Portion:
        unloading = carrier.unload
        if unloading is None:
            unloading = self.unload + ceil(self.pace * quantity)
        spacing = unloading if self.spacing is None else self.spacing
        return Portion(quantity, unloading, spacing, left)
