"""One broken rule."""

from cpsched.model.base import Frozen
from cpsched.model.work import Load


class Violation(Frozen):
    """One broken rule."""

    rule: str
    message: str
    order: str | None = None
    load: int | None = None
    time: int | None = None


def broke(rule: str, load: Load, what: str, time: int | None = None) -> Violation:
    """A rule broken by a load, at its arrival unless another time is given."""
    return Violation(
        rule=rule,
        message=f"order {load.order}, load {load.load} {what}",
        order=load.order,
        load=load.load,
        time=load.deliver if time is None else time,
    )
