"""The answers of explain and quote, as lines of text."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from cpsched.dispatch.explain.api import Overview
from cpsched.dispatch.explain.explanations import Explanation
from cpsched.dispatch.explain.remedies import Remedy
from cpsched.dispatch.explain.shortages import Shortage
from cpsched.dispatch.moves import Move
from cpsched.dispatch.offers import Offer
from cpsched.dispatch.quote import Quote
from cpsched.model.money import plain
from cpsched.model.scenario import Scenario
from cpsched.views.columns import aligned
from cpsched.views.text import counted, safe

_MOST_NAMED = 6
_MOST_STRETCHES = 8
_WORDS = {"bay": "bay", "vehicle": "truck", "pump": "pump"}
_UNDECIDED = _WORDS | {"shift": "longer shift", "call-in": "sooner call-in", "overtime": "overtime"}


def explanation_lines(scenario: Scenario, answer: Explanation) -> list[str]:
    order = next(order for order in scenario.orders if order.id == answer.order)
    name = f"{order.id} ({order.label})" if order.label else order.id
    if answer.minutes_late is None:
        lines = [f"{name} is not served: {answer.reason}."]
    else:
        when = scenario.show_time(order.requested + answer.minutes_late)
        timing = f", {_timing(answer.minutes_late)}" if answer.minutes_late else ""
        lines = [f"{name} arrives at {when}{timing}: {answer.reason}."]
    lines += _indented([_shortage(scenario, each) for each in answer.shortages[:_MOST_STRETCHES]])
    if (more := len(answer.shortages) - _MOST_STRETCHES) > 0:
        lines.append(f"  and {more:,} more; --json lists them all")
    if not answer.served or answer.evidence() or answer.shortages or not answer.proved:
        lines += ["", *_cost(scenario, answer)]
    if answer.pays_at is not None and answer.pays_at > order.full_value:
        price = f"{plain(answer.pays_at)}, against {plain(order.full_value)} now"
        lines.append(f"It pays at a value of {price} ({_standing(answer.pays_at_proved)}).")
    if answer.remedies:
        aim = "To be on time" if answer.served else "To serve it"
        lines += ["", f"{aim} with no other order dropped, any one of:"]
        lines += _indented([_remedy(scenario, each) for each in answer.remedies])
    if answer.undecided:
        kinds = ", ".join(_UNDECIDED.get(kind, f"{kind} time") for kind in answer.undecided)
        lines.append(f"Neither found nor ruled out: {kinds}.")
    return [safe(line) for line in lines]


def _shortage(scenario: Scenario, shortage: Shortage) -> tuple[str, ...]:
    show, noun = scenario.show_time, shortage.pump or _WORDS[shortage.resource]
    free = f"at most {counted(shortage.free, noun)} free" if shortage.free else f"no {noun} free"
    users = f"taken by {_listed(shortage.orders)}" if shortage.orders else ""
    when = f"{show(shortage.since)} to {show(shortage.until)}"
    return when, free + ("" if shortage.pump else _at(scenario, "at", shortage.plant)), users


def _cost(scenario: Scenario, answer: Explanation) -> Iterator[str]:
    cost = answer.cost_on_time if answer.served else answer.cost_to_serve
    doing = "Bringing it on time" if answer.served else "Serving it"
    if cost is None:
        yield (
            f"{doing} is impossible as things stand, whatever else gives way (proved)."
            if answer.proved
            else f"{doing} may be possible, but no way was found."
        )
        return
    standing = _standing(answer.proved)
    if not answer.proved and answer.cost_at_least is not None and answer.cost_at_least > 0:
        standing += f"; it is at least {plain(answer.cost_at_least)}"
    effect = f"cost {plain(cost)}" if cost >= 0 else f"gain {plain(-cost)} over this plan"
    yield f"{doing} would {effect} ({standing})."
    if answer.displaces:
        yield f"  displaces  {_listed(answer.displaces)}"
    if answer.moves:
        yield f"  moves      {_moves(scenario, answer.moves)}"
    if answer.admits:
        yield f"  lets in    {_listed(answer.admits)}"


def _remedy(scenario: Scenario, remedy: Remedy) -> tuple[str, ...]:
    amount = plain(remedy.amount)
    arrival = f"arrives {scenario.show_time(remedy.time)}"
    if remedy.kind in ("bay", "vehicle"):
        plural = "" if remedy.amount == 1 else "s"
        what = f"{amount} more {_WORDS[remedy.kind]}{plural}{_at(scenario, 'at', remedy.plant)}"
    else:
        arrival += _at(scenario, "from", remedy.plant)
        what = {
            "later": f"{amount} min after its window",
            "earlier": f"{amount} min before its window",
            "price": f"a value of {amount}",
            "pump": f"{amount} more {remedy.pump}",
            "size": f"a truck of size {amount} in place of {_listed(remedy.vehicles)}",
            "shift": f"{amount} min more in the shift of {_listed(remedy.vehicles)}",
            "call-in": f"call the driver of {_listed(remedy.vehicles)} in {amount} min sooner",
            "overtime": f"{amount} min of overtime past the hours of {_listed(remedy.vehicles)}",
            "borrow": f"{_listed(remedy.vehicles)} from another plant",
        }[remedy.kind]
    if remedy.kind in ("call-in", "overtime") and remedy.cost:
        what += f", at a cost of {plain(remedy.cost)}"
    moves = f"moves {_moves(scenario, remedy.moves)}" if remedy.moves else ""
    return what, f"({_standing(remedy.proved)})", arrival, f"gain {_signed(remedy.gain)}", moves


def overview_lines(scenario: Scenario, overview: Overview) -> list[str]:
    show, several = scenario.show_time, len(scenario.plants) > 1
    rows = [("plant", "from", "bays busy", "trucks busy", "bottleneck", "unserved")]
    for each in overview.periods:
        minutes = each.bays_full if each.bottleneck == "bay" else each.vehicles_full
        tight = f"{_WORDS[each.bottleneck]}s" if each.bottleneck else ""
        tight += f": none free for {minutes} min" if tight and minutes else ""
        shares = f"{each.bays_busy:.0%}", f"{each.vehicles_busy:.0%}"
        rows.append((each.plant, show(each.since), *shares, tight, _listed(each.unserved)))
    table = aligned(rows, {1, 2, 3}) if several else aligned([r[1:] for r in rows], {0, 1, 2})
    lines = [*table, ""] if overview.periods else []
    if not overview.unserved:
        return [*lines, "Every order is served."]
    lines.append(f"Unserved ({len(overview.unserved):,})")
    lines += _indented([(each.order, each.reason) for each in overview.unserved])
    return [*lines, "", "Name an order to see what serving it would take."]


def quote_lines(scenario: Scenario, answer: Quote, taken: Offer | None = None) -> list[str]:
    show = scenario.show_time
    lines = [f"{answer.order} asks for {show(answer.requested)}."]
    if answer.reason:
        lines.append(f"As the plan stands, {answer.reason}.")
    sections = {
        "Moving nobody": [offer for offer in answer.offers if not offer.moves],
        "Moving others inside their windows": [offer for offer in answer.offers if offer.moves],
        "If the customer asks for another time": answer.alternatives,
    }
    for title, offers in sections.items():
        if offers:
            lines += ["", title, *_indented([_offer(scenario, offer) for offer in offers])]
    if not answer.offers and not answer.alternatives:
        lines.append("No time can be promised." if answer.proved else "No time was found.")
    if not answer.proved:
        lines += ["", "A wider reshuffle might come nearer: add the order and replan."]
    if taken:
        lines += ["", f"Accepted for {show(taken.time)}."]
    return [safe(line) for line in lines]


def _offer(scenario: Scenario, offer: Offer) -> tuple[str, ...]:
    show = scenario.show_time
    notes = [f"last load {show(offer.arrivals[-1])}"] if len(offer.arrivals) > 1 else []
    notes += [f"moves {_moves(scenario, offer.moves)}"] if offer.moves else []
    when = show(offer.time) + _at(scenario, "from", offer.plant)
    return when, _timing(offer.minutes_late), f"gain {_signed(offer.gain)}", "; ".join(notes)


def _moves(scenario: Scenario, moves: Sequence[Move]) -> str:
    show = scenario.show_time
    return _listed(
        [
            f"{move.order} {show(move.was)} to {show(move.time)}{_at(scenario, 'from', move.plant)}"
            if move.was != move.time
            else f"{move.order} to plant {move.plant}"
            for move in moves
        ]
    )


def _indented(rows: Sequence[Sequence[str]]) -> list[str]:
    return [f"  {line}" for line in aligned(rows)]


def _at(scenario: Scenario, word: str, plant: str) -> str:
    return f" {word} {plant}" if len(scenario.plants) > 1 else ""


def _listed(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")


def _timing(minutes: int) -> str:
    return f"{abs(minutes)} min {'late' if minutes > 0 else 'early'}" if minutes else "on time"


def _signed(amount: Decimal) -> str:
    return ("+" if amount > 0 else "") + plain(amount)


def _standing(proved: bool) -> str:
    return "proved" if proved else "best found"
