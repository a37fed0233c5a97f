"""The searches: a day's next plan, and a solve."""

import zlib
from collections.abc import Callable, Mapping
from threading import Event
from typing import Any

from cpsched.files.plans import json_text
from cpsched.model.scenario import Scenario
from cpsched.service.store.records import PackedPlan
from cpsched.service.tasks.snapshot import DayView, Snapshot, packed


def next_plan(
    snapshot: Snapshot,
    options: Mapping[str, Any],
    stop: Event,
    on_progress: Callable[[object], None],
) -> tuple[PackedPlan, bool]:
    """`replan` with those options, and whether it changed any load."""
    from cpsched.dispatch.replan.api import replan

    view = DayView(snapshot)
    plan = replan(view.state.with_all_booked(), view.plan, view.now, stop=stop, **options)
    if view.plan is None:  # every load of a first plan would be marked as added
        plan = plan.model_copy(update={"changes": ()})
    return packed(plan, view.state, view.revision), bool(plan.changes)


def solved(
    scenario: Scenario,
    options: Mapping[str, Any],
    stop: Event,
    on_progress: Callable[[object], None],
) -> bytes:
    """The plan as compressed JSON. Progress is reported as JSON too."""
    from cpsched.dispatch.solving import solve
    from cpsched.solvers.interface import Progress

    def report(progress: Progress) -> None:
        figures = vars(progress) | {"seconds": round(progress.seconds, 3), "gap": progress.gap}
        on_progress(json_text(figures))

    plan = solve(scenario, stop=stop, on_progress=report, compile_first=False, **options)
    return zlib.compress(json_text(plan).encode(), 1)
