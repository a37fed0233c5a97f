"""An append-only log of events: which are in force, and which concern each order and ticket."""

from collections.abc import Iterable, Iterator
from copy import copy
from typing import Any

from cpsched.model.errors import InputError
from cpsched.model.events.base import LiveEvent, Subject, Undo
from cpsched.model.events.tickets import TicketEvent
from cpsched.model.parsing.faults import Fault, quoted


class ConflictingEvent(InputError):
    """An event has the id of an earlier one, and other content."""


class Log:
    """It never changes: `extended` gives a new one."""

    def __init__(self) -> None:
        self.events: tuple[LiveEvent, ...] = ()
        self.void: frozenset[str] = frozenset()
        self.latest: int | None = None
        self.positions: dict[str, int] = {}
        self._by_subject: dict[Subject, tuple[LiveEvent, ...]] = {}

    def extended(self, events: Iterable[LiveEvent]) -> "tuple[Log, list[LiveEvent]]":
        """The longer log, and the events that are new or that an undo has voided or restored."""
        if not (new := self._unseen(events)):
            return self, []
        log = copy(self)
        log.events = (*self.events, *new)
        log.positions = self.positions | {x.id: i for i, x in enumerate(new, len(self.events))}
        log._by_subject = dict(self._by_subject)
        added: dict[Subject, list[LiveEvent]] = {}
        for event in new:
            added.setdefault(event.subject, []).append(event)
        for subject, own in added.items():
            log._by_subject[subject] = (*self._by_subject.get(subject, ()), *own)
        if ("undo", "") not in added and not any(self._has_void(each) for each in added):
            times = [x.at for x in new if x.tells_the_time]
            log.latest = max(times if self.latest is None else (*times, self.latest), default=None)
            return log, new
        log.void = log._voided()
        log.void |= set(log._orphans())
        log.latest = log._clock()
        flipped = sorted(log.positions[name] for name in log.void ^ self.void)
        return log, [*(log.events[i] for i in flipped if i < len(self.events)), *new]

    def count(self, subject: Subject) -> int:
        """How many events it has had, the void ones too."""
        return len(self._by_subject.get(subject, ()))

    def orders_touched(self) -> list[str]:
        """The ids of the orders that have an event in force."""
        return [x for kind, x in self._by_subject if kind == "order" and self.about((kind, x))]

    def about(self, subject: Subject) -> list[Any]:
        """Its events in force, by `at`. Events of the same minute stay in the order in which they
        came."""
        own = (event for event in self._by_subject.get(subject, ()) if event.id not in self.void)
        return sorted(own, key=lambda event: event.at)

    def _unseen(self, events: Iterable[LiveEvent]) -> list[LiveEvent]:
        new: dict[str, LiveEvent] = {}
        problems = []
        for event in events:
            index = self.positions.get(event.id)
            known = new.setdefault(event.id, event) if index is None else self.events[index]
            if known is not event and known.content != event.content:
                message = f"{quoted(event.id)} is the id of an earlier event with other content"
                remedy = "give this one its own id; to take the other back, send an `undo`"
                problems.append(event.problem(Fault(message, remedy, ("id",))))
        if problems:
            raise ConflictingEvent(problems)
        return list(new.values())

    def _has_void(self, subject: Subject) -> bool:
        own = self._by_subject.get(subject, ()) if self.void and subject[0] == "ticket" else ()
        return any(event.id in self.void for event in own)

    def _clock(self) -> int | None:
        """An undo that bears the time of a void event was stamped by the clock that this had
        set."""
        mistaken = {self.events[self.positions[name]].at for name in self.void}
        in_force = (x for x in self.events if x.id not in self.void and x.tells_the_time)
        return max(
            (x.at for x in in_force if not (isinstance(x, Undo) and x.at in mistaken)), default=None
        )

    def _orphans(self) -> Iterator[str]:
        """When the event that opened a ticket is undone, its reports until then go with it."""
        for undo in self.about(("undo", "")):
            first = self.events[self.positions[undo.event]]
            if isinstance(first, TicketEvent) and first.opens:
                turn = undo.at, self.positions[undo.id]
                own = [x for x in self.about(first.subject) if (x.at, self.positions[x.id]) < turn]
                if not any(isinstance(x, TicketEvent) and x.opens for x in own):
                    yield from (event.id for event in own)

    def _voided(self) -> frozenset[str]:
        """An undo counts unless one that counts undoes it, so the last of a chain is read first."""
        undos = {x.id: x for x in self._by_subject["undo", ""] if isinstance(x, Undo)}
        waits = dict.fromkeys(undos, 0)
        for undo in undos.values():
            if undo.event not in self.positions:
                message = f"there is no event {quoted(undo.event)}"
                raise InputError(undo.problem(Fault(message, "give an event's id", ("event",))))
            if undo.event in waits:
                waits[undo.event] += 1
        void: set[str] = set()
        ready = [name for name, count in waits.items() if not count]
        while ready:
            undo = undos.pop(ready.pop())
            if undo.id not in void:
                void.add(undo.event)
            if undo.event in waits:
                waits[undo.event] -= 1
                if not waits[undo.event]:
                    ready.append(undo.event)
        if undos:
            fault = Fault("leads back to this undo itself", "name an earlier event", ("event",))
            raise InputError(undo.problem(fault) for undo in undos.values())
        return frozenset(void)
