"""What to batch next at each plant."""

from collections.abc import Mapping
from typing import NamedTuple

from cpsched.model.plan import Plan
from cpsched.model.scenario import Scenario
from cpsched.model.work import Load


class Batch(NamedTuple):
    """A load to make, the minutes from the plan's `now` to its start, and its order's details."""

    load: Load
    minutes: int
    details: Mapping[str, str]


def next_batches(scenario: Scenario, plan: Plan, count: int = 3) -> dict[str, list[Batch]]:
    """Each plant's next loads, soonest first. Reserved loads are not batched, so are left out."""
    coming = [load for load in plan.loads if not plan.has_started(load) and not load.reserved]
    coming.sort(key=lambda load: (load.start, load.bay or 0, load.order))
    now = plan.now if plan.now is not None or not coming else coming[0].start
    batches: dict[str, list[Batch]] = {plant.id: [] for plant in scenario.plants}
    for load in coming:
        if len(own := batches.setdefault(load.plant, [])) < count:
            own.append(Batch(load, load.start - (now or 0), plan.details.get(load.order, {})))
    return batches
