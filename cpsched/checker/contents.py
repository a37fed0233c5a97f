"""The rules for what a pour is made of: how many loads, what each carries, and on what truck."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from cpsched.checker.pours import Pour
from cpsched.checker.violation import Violation, broke
from cpsched.model import underway
from cpsched.model.money import plain
from cpsched.model.work import Load


def violations(pour: Pour, stops_short: bool) -> Iterator[Violation]:
    """`stops_short` is whether the plan lists the pour as unfinished."""
    order = pour.order
    if not order.wanted:
        state = "on hold" if order.status == "hold" else order.status
        for load in pour.waiting:
            yield broke("order_status", load, f"is planned, but the order is {state}", load.start)
        return
    if not pour.is_plain or (order.plus and not pour.started):
        yield from _by_arrival(pour, stops_short)
        yield from _trucks_suit(pour)
    elif found := list(_by_number(pour, stops_short)):
        # Like trucks may make up a pour under way in either way.
        may_differ = pour.started or pour.filling.needed > pour.order.load_count
        yield from found if not may_differ or any(_by_arrival(pour, stops_short)) else ()
    if order.plus or order.status != "firm" or any(load.reserved for load in pour.waiting):
        yield from _reservations(pour)


def _by_number(pour: Pour, stops_short: bool) -> Iterator[Violation]:
    """On like trucks a load's number says what it carries, also when it is made again later."""
    due = underway.still_due(pour.order, pour.started)
    if not pour.started and [(x.load, x.quantity) for x in pour.loads] == list(due.items()):
        return
    numbers = {load.load for load in pour.waiting}
    is_short = len(numbers) < len(due)
    if _repeats(pour) or not numbers <= due.keys() or (is_short and not stops_short):
        yield _miscounted(pour, len(due))
        return
    if stops_short and not is_short:
        yield _wrongly_unfinished(pour)
    yield from _quantities(pour.waiting, (due[load.load] for load in pour.waiting))


def _by_arrival(pour: Pour, stops_short: bool) -> Iterator[Violation]:
    amounts, needed, is_complete = pour.filling
    spare, numbers = len(amounts) - needed, [load.load for load in pour.waiting]
    misnumbered = min(numbers, default=1) < 1 or (not pour.started and max(numbers) > len(numbers))
    if not is_complete and not stops_short:
        yield _miscounted(pour, None)
    elif spare > pour.order.plus:
        yield _miscounted(pour, needed + pour.order.plus)
    elif _repeats(pour) or misnumbered:
        yield _ends_a_pour(pour, "each has its own number, counted from 1")
    else:
        if stops_short and is_complete:
            yield _wrongly_unfinished(pour)
        yield from _quantities(pour.waiting, amounts)


def _repeats(pour: Pour) -> bool:
    return len({load.load for load in pour.loads}) < len(pour.loads)


def _miscounted(pour: Pour, due: int | None) -> Violation:
    """`due` is how many loads there should be, or None if it is only known that they are few."""
    if due is None:
        return _ends_a_pour(pour, "more are needed to deliver the whole order")
    if pour.started:
        return _ends_a_pour(pour, f"{due} are due after the {len(pour.started)} started")
    return _ends_a_pour(pour, f"{due} are ordered" if pour.is_plain else f"{due} are needed")


def _ends_a_pour(pour: Pour, wanted: str) -> Violation:
    numbers = ", ".join(str(load.load) for load in pour.loads)
    return broke("loads", pour.loads[-1], f"ends a pour of loads {numbers}, where {wanted}")


def _wrongly_unfinished(pour: Pour) -> Violation:
    return broke("breach", pour.loads[-1], "finishes a pour that is listed as unfinished")


def _quantities(loads: Sequence[Load], due: Iterable[Decimal | None]) -> Iterator[Violation]:
    for load, amount in zip(loads, due, strict=True):
        if load.quantity is not None and load.quantity != amount:
            yield broke(
                "quantity", load, f"carries {plain(load.quantity)}, not {plain(amount or 0)}"
            )


def _trucks_suit(pour: Pour) -> Iterator[Violation]:
    for load, due in zip(pour.waiting, pour.filling.amounts, strict=True):
        if (truck := pour.truck(load)) is None:
            continue
        name, amount = "/".join(truck.key), load.quantity or due
        if lacking := sorted(pour.order.needs - truck.tags):
            what = f"needs {', '.join(lacking)}, which vehicle {name} does not have"
            yield broke("needs", load, what, load.start)
        if amount and truck.size and amount > truck.size:
            what = f"carries {plain(amount)}, but vehicle {name} holds {plain(truck.size)}"
            yield broke("size", load, what, load.start)


def _reservations(pour: Pour) -> Iterator[Violation]:
    show, order, now = pour.scenario.show_time, pour.order, pour.plan.now
    is_will_call = order.status == "will-call"
    for index, load in enumerate(pour.waiting):
        is_plus = order.plus and index >= pour.filling.needed
        if load.reserved and not (is_will_call or is_plus):
            yield broke(
                "reserved", load, "is marked as reserved, but is firmly ordered", load.start
            )
        elif not load.reserved and (is_will_call or is_plus):
            why = "the order is a will-call" if is_will_call else "it is the plus load"
            yield broke("reserved", load, f"is not marked as reserved, but {why}", load.start)
        elif load.reserved and now is not None and load.start < now:
            what = f"is reserved from {show(load.start)}, which is past"
            yield broke("reserved", load, what, load.start)
    first = pour.loads[0]
    if is_will_call and now is not None and not pour.started and first.deliver < now + order.notice:
        what = f"arrives at {show(first.deliver)}, but a will-call needs {order.notice} min notice"
        yield broke("notice", first, f"{what} from {show(now)}")
