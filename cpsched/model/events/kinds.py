"""Every kind of event: each subclass of `LiveEvent` that gives `kind` a value."""

from collections.abc import Mapping
from functools import reduce
from operator import or_
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

from cpsched.model.events import base, fleet, orders, tickets
from cpsched.model.events.base import LiveEvent

KINDS: Mapping[str, type[LiveEvent]] = {
    model.model_fields["kind"].default: model
    for module in (orders, tickets, fleet, base)
    for model in vars(module).values()
    if isinstance(model, type) and issubclass(model, LiveEvent)
    if not model.model_fields["kind"].is_required()
}
GivenEvent = LiveEvent | Mapping[str, Any]

if TYPE_CHECKING:
    AnyEvent = LiveEvent
else:
    AnyEvent = Annotated[reduce(or_, KINDS.values()), Field(discriminator="kind")]
    """An event of any kind, for a field of a model."""
