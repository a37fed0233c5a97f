"""A started load's times: those that are known, and the others projected from them."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from cpsched.model import rules
from cpsched.model.events.ticket import STEPS
from cpsched.model.order import Order
from cpsched.model.parsing.dates import NEVER
from cpsched.model.work import Load

_LATER = {
    "depart": ("deliver", "pour", "leave", "back"),
    "deliver": ("pour", "leave", "back"),
    "pour": ("leave", "back"),
    "leave": ("back",),
    "back": (),
}
_LONGEST_STALL = 30


class Turn(NamedTuple):
    """By the running plan, a load that arrives at `deliver`, with the site free from `site_free`,
    begins to `pour` then."""

    deliver: int
    site_free: int
    pour: int


@dataclass
class StartedTrip:
    """`load` has all but its times right. Its times are as they would be by the durations alone.

    `known` are the times that stand, `pour` among them. `ends_by` is when the truck's next load
    shows that this one was over. If `is_tracked`, a step that is not known has not happened yet.
    """

    load: Load
    known: dict[str, int]
    minutes: dict[str, int]
    """Those that lead up to each of `depart`, `deliver`, `leave` and `back`."""
    is_tracked: bool = False
    eta: int | None = None
    ends_by: int | None = None
    is_written_off: bool = False
    """Whether the running plan has it in its history."""
    held_until: int = -NEVER
    """The site does not want it unloaded before this."""
    stated: dict[str, int] = field(default_factory=dict)
    """The `minutes` as the scenario has them, before any estimate."""
    turn: Turn | None = None
    is_noisy: bool = False
    """Whether the day has noise, so that every load says when it pours."""
    _arrival: dict[str, int] = field(default_factory=dict)

    @property
    def reported(self) -> Collection[str]:
        """The steps that somebody has reported. A plan that was followed reports none."""
        return self.known.keys() if self.load.ticket is not None else ()

    @property
    def has_reached_site(self) -> bool:
        return any(step in self.reported for step in STEPS[2:])

    @property
    def has_poured(self) -> bool:
        return any(step in self.reported for step in STEPS[3:])

    @property
    def is_standing(self) -> bool:
        """Whether it is reported at the site, and nothing since."""
        is_open = self.is_tracked and self.ends_by is None
        return is_open and self.has_reached_site and not self.has_poured

    def allowed(self, step: str) -> int:
        """The minutes after which the step is due. An estimate grows while a step is unreported, so
        it counts only up to half as long again as was stated."""
        minutes = self.minutes[step]
        return min(minutes, self.stated[step] * 3 // 2) if step in self.stated else minutes

    def had_begun(self, minute: int, now: int) -> bool:
        """Whether it is reported to have unloaded, or else was unloading by that minute."""
        if "pour" in self.reported or ("deliver" in self.reported and "leave" in self.reported):
            return True
        is_awaited = self.is_tracked and not self.has_poured and self.ends_by is None
        return not (is_awaited or self.is_written_off) and self.begins(now) <= minute

    def could_end_by(self, minute: int) -> bool:
        """Whether its truck could be back by then, at twice its usual speed and unloading at
        once."""
        if self.load.status or self.has_reached_site:
            return True
        return minute - self.load.depart >= self.minutes["deliver"]

    def begins(self, now: int) -> int:
        """When it unloads if it need not queue."""
        if self.load.ticket is None:
            return max(self.load.begins, self.arrival(now)["deliver"])
        return self.known.get("pour", self.arrival(now)["deliver"])

    def arrival(self, now: int) -> dict[str, int]:
        """Its `start`, `depart` and `deliver`."""
        if not self._arrival:
            start = self.load.start
            depart = self._step("depart", start, start + self.minutes["depart"], now)
            due = depart + self.minutes["deliver"]
            if self.eta is not None and start <= max(self.eta, now) and not self.has_reached_site:
                due = self.eta
                if "depart" not in self.known:
                    depart = max(start, min(depart, max(due, now)))
            deliver = self._step("deliver", depart, due, now)
            self._arrival = {"start": start, "depart": depart, "deliver": deliver}
        return self._arrival

    def projected(self, now: int, site_free: int = -NEVER) -> Load:
        """The load with all its times. It waits at the site until `site_free`."""
        times: dict[str, Any] = dict(self.arrival(now))
        deliver, limit = times["deliver"], self._limit("pour")
        pour = max(deliver, site_free, self.held_until)
        if self.turn and deliver == self.turn.deliver and site_free >= self.turn.site_free:
            pour = max(pour, self.turn.pour)
        if limit is not None and pour >= limit:
            pour = deliver
        pour = self.known.get("pour", pour)
        times["leave"] = leave = self._step("leave", pour, pour + self.minutes["leave"], now)
        times["back"] = self._step("back", leave, leave + self.minutes["back"], now)
        reported = [*self.reported]
        times["pour"] = pour if pour > deliver or "pour" in reported or self.is_noisy else None
        times["in_hand"] = None
        if self.eta == deliver and not self.has_reached_site:
            reported.append("eta")
        times["reported"] = tuple(reported)
        is_same = all(getattr(self.load, name) == time for name, time in times.items())
        return self.load if is_same else self.load.model_copy(update=times)

    def _step(self, step: str, after: int, due: int, now: int) -> int:
        if step in self.known:
            return self.known[step]
        if (limit := self._limit(step)) is not None:
            return max(after, min(due, limit))
        return max(after, due, now if self.is_tracked else due)

    def _limit(self, step: str) -> int | None:
        """The next time after the step that is known, if any."""
        later = _LATER[step]
        return next((self.known[name] for name in later if name in self.known), self.ends_by)


def queued(order: Order, trips: Sequence[StartedTrip], now: int, estimated: bool) -> Iterator[Load]:
    """One pour's loads, in the order in which they unload: first come, first served.

    A truck that has not begun stays behind those that came before it, however long they waited.

    If times are `estimated`, a site at which trucks stand for longer than the first could have
    taken has not begun, and is expected to take half as long again.
    """
    turns: list[tuple[int, int, int, StartedTrip]] = []
    last_begun = -NEVER
    for trip in sorted(trips, key=lambda trip: (trip.arrival(now)["deliver"], trip.load.load)):
        deliver = trip.arrival(now)["deliver"]
        if (pour := trip.known.get("pour")) is not None:
            last_begun = max(pour, last_begun)
            turns.append((pour, 0, len(turns), trip))
        else:
            is_over = trip.has_poured or trip.ends_by is not None
            turns.append((deliver if is_over else max(deliver, last_begun), 1, len(turns), trip))
    free, is_stacked = -NEVER, estimated and sum(trip.is_standing for trip in trips) > 1
    for *_, trip in sorted(turns, key=lambda turn: turn[:3]):
        load, usual = trip.projected(now, free), trip.minutes["leave"]
        if is_stacked and trip.is_standing and (stood := now - load.begins) > usual * 3 // 2 + 5:
            load = trip.projected(now, now + min(stood // 2, _LONGEST_STALL))
        free = max(free, rules.site_is_free(order, load))
        yield load
