"""Giving each load one of a plant's like bays or trucks: interval partitioning, in order of start.

With nothing taken beforehand, this uses no more units than are ever in use at once.
"""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from heapq import heappop, heappush
from itertools import islice
from math import inf
from typing import Generic, TypeVar

Span = tuple[int, int]

Unit = TypeVar("Unit", bound=int | tuple[str, str])
"""A bay's number, or a truck's key."""
_UNITS_COMPARED = 64


class Diary:
    """The stretches [since, until) in which one unit is taken."""

    def __init__(self, spans: Sequence[Span] = ()) -> None:
        self._spans = sorted(spans)

    def is_free(self, span: Span) -> bool:
        index = bisect_left(self._spans, (span[1], span[1]))
        return span[0] == span[1] or index == 0 or self._spans[index - 1][1] <= span[0]

    def next_use(self, span: Span) -> float:
        index = bisect_left(self._spans, (span[0], span[0]))
        return self._spans[index][0] if index < len(self._spans) else inf

    def book(self, span: Span) -> None:
        if span[0] < span[1]:
            insort(self._spans, span)


@dataclass(frozen=True)
class Naming(Generic[Unit]):
    """Each of `spans` needs one of `units`. `busy` is when each unit is taken already.

    A span should keep the unit that `wishes` gives for its index, and gets the one in `likes` if
    that costs nothing. Using a unit that is not in `used` is a last resort.
    """

    units: Sequence[Unit]
    spans: Sequence[Span]
    busy: Mapping[Unit, Sequence[Span]] = field(default_factory=dict)
    used: Collection[Unit] = ()
    wishes: Mapping[int, Unit] = field(default_factory=dict)
    likes: Mapping[int, Unit] = field(default_factory=dict)

    def diaries(self) -> dict[Unit, Diary]:
        return defaultdict(Diary, {unit: Diary(spans) for unit, spans in self.busy.items()})

    def granted(self) -> dict[int, Unit]:
        """The wishes that clash neither with `busy` nor with an earlier span's wish."""
        diaries, units, granted = self.diaries(), set(self.units), {}
        for index in sorted(self.wishes, key=self.spans.__getitem__):
            if (unit := self.wishes[index]) in units and diaries[unit].is_free(self.spans[index]):
                diaries[unit].book(self.spans[index])
                granted[index] = unit
        return granted

    def names(self) -> list[Unit] | None:
        """A unit for each span, or None if one was reached for which no unit was free."""
        granted: dict[int, Unit] = self.granted()
        taken, claimed = self.diaries(), self.diaries()
        for index, unit in granted.items():
            claimed[unit].book(self.spans[index])
        used = {*self.used, *granted.values()}
        # The unit to be preferred is last in `idle`, where a list is quickest to change.
        place = {unit: -index for index, unit in enumerate(self.units)}
        idle = sorted((unit in used, index, unit) for unit, index in place.items())
        out: list[tuple[int, int, Unit]] = []
        chosen: dict[int, Unit] = {}
        unconstrained = not (self.wishes or self.busy or self.likes)
        for index in sorted(range(len(self.spans)), key=self.spans.__getitem__):
            span = self.spans[index]
            while out and out[0][0] <= span[0]:
                insort(idle, (True, *heappop(out)[1:]))
            name = granted.get(index)
            if unconstrained:
                name = idle[-1][2] if idle else None
            elif name is None or not taken[name].is_free(span):
                name = self._choose(index, idle, taken, claimed)
            if name is None:
                return None
            if not unconstrained:
                taken[name].book(span)
            del idle[bisect_left(idle, (name in used, place[name]))]
            heappush(out, (span[1], place[name], name))
            used.add(name)
            chosen[index] = name
        return [chosen[index] for index in range(len(self.spans))]

    def _choose(
        self,
        index: int,
        idle: Sequence[tuple[bool, int, Unit]],
        taken: Mapping[Unit, Diary],
        claimed: Mapping[Unit, Diary],
    ) -> Unit | None:
        """The unit with the tightest gap for the span, or else the one that is wished for last."""
        span, liked = self.spans[index], self.likes.get(index)
        free = (entry for entry in reversed(idle) if claimed[entry[2]].is_free(span))
        ranked = [
            (not used, unit != liked, claimed[unit].next_use(span), -place, unit)
            for used, place, unit in islice(free, _UNITS_COMPARED)
        ]
        if ranked:
            return min(ranked)[-1]
        usable = (unit for _, _, unit in reversed(idle) if taken[unit].is_free(span))
        return max(usable, key=lambda unit: claimed[unit].next_use(span), default=None)
