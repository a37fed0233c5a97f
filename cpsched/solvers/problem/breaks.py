"""The breaks that a shift must still make room for, after its booked trips."""

from collections.abc import Iterator, Sequence

from cpsched.model.parsing.dates import DAY
from cpsched.model.parsing.spelling import Daily
from cpsched.model.scenario import Scenario
from cpsched.model.vehicle import BreakRule, Truck
from cpsched.solvers.problem.routes import Pause, Rest, Shift
from cpsched.solvers.problem.spans import UNBOUNDED, Span


def with_breaks(
    scenario: Scenario,
    truck: Truck,
    span: Span,
    shift: Shift,
    loaded: int | None,
    reported: Sequence[Span],
    now: int | None,
) -> Shift:
    """The shift with its pause or its rests. `span` is its hours, with the pre-trip. Its first
    booked load ends at `loaded`, and the driver has `reported` these breaks."""
    booked = shift.booked
    rests = [x for rule in truck.breaks for x in _rests(scenario, truck, rule, span, shift, loaded)]

    def due(rest: Rest) -> int:
        return rest.latest + (booked[0].since if rest.floats and booked else 0)

    def distance(rest: Rest, at: int) -> int:
        return max(0 if rest.floats else rest.earliest - at, at - due(rest), 0)

    rests.sort(key=lambda rest: (due(rest), rest.minutes))
    taken = []
    for since, until in reported:
        if enough := [rest for rest in rests if rest.minutes <= until - since]:
            rests.remove(min(enough, key=lambda x: distance(x, since)))
            taken.append((since, until))
    if booked:
        rests = list(_after_the_past(shift, rests, taken, -UNBOUNDED if now is None else now))
    rests = [x for x in rests if x.floats or _may_bind(x, shift)]
    if len(rests) == 1 and not rests[0].floats:
        return shift._replace(pause=Pause(*rests[0][:3]))
    return shift._replace(rests=tuple(rests))


def _rests(
    scenario: Scenario, truck: Truck, rule: BreakRule, span: Span, shift: Shift, loaded: int | None
) -> Iterator[Rest]:
    earliest, latest, booked = rule.earliest, rule.latest, shift.booked
    if rule.within is not None:
        within = rule.within - truck.pre_trip
        if loaded is None:
            yield Rest(rule.minutes, booked[-1].until + 1 if booked else -UNBOUNDED, within, True)
        else:
            yield Rest(rule.minutes, loaded, booked[0].since + within)
        return
    if isinstance(earliest, Daily) and isinstance(latest, Daily):
        at, overnight = scenario.minute_at, latest.minute < earliest.minute
        days = range(span[0] // DAY - 2, span[0] // DAY + 3)
        windows = [(at(d, earliest.minute), at(d + overnight, latest.minute)) for d in days]
    else:
        assert isinstance(earliest, int) and isinstance(latest, int)
        windows = [(earliest, latest)]
    for first, last in windows:
        if span[0] <= last and first <= span[1]:
            yield Rest(rule.minutes, first, last)


def _may_bind(rest: Rest, shift: Shift) -> bool:
    """Whether it fits neither before the shift nor after it."""
    return rest.latest < shift.ends and rest.earliest + rest.minutes > shift.starts


def _after_the_past(
    shift: Shift, rests: Sequence[Rest], taken: Sequence[Span], now: int
) -> Iterator[Rest]:
    """Those that found no room before the last past trip. One that is missed is due at once."""
    begin = shift.booked[0].since
    past = max((trip.since for trip in shift.booked if trip.since <= now), default=begin)
    busy = [*(trip[:2] for trip in shift.booked), *taken]
    rested = max((until for _, until in taken), default=begin)
    for rest in rests:
        if rest.floats:
            yield rest
            continue
        if rest.earliest + rest.minutes <= begin:
            continue
        start = max(rest.earliest, begin)
        for since, until in sorted(busy):
            if since < min(until, start + rest.minutes):
                start = max(start, until)
        busy.append((start, start + rest.minutes))
        if start + rest.minutes > past:
            soonest = max(rest.earliest, begin, min(rested, start))
            yield Rest(
                rest.minutes, *((start, start) if start > rest.latest else (soonest, rest.latest))
            )
