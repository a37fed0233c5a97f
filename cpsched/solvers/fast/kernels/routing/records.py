"""The arrays of records that the search for routes works on.

Times count from the start of the problem's horizon. A *site* is a place that a truck sets out from:
a job's site, or, numbered after the jobs, a plant. A *gap* is the part of a route between two
trips, or between home and a trip; gap g comes before the route's trip g. A *dual cost* is what the
Lagrangian prices charge, less the costs that they stand in for.

While the search is *soft*, a plan may be *over* its limits, for a penalty: a truck's loads may
overlap, its break may be cut short, and a bay or a pump may be overbooked.
"""

from typing import Any, NamedTuple

import numpy as np

Records = Any
"""An array of one of the record types below."""
Record = Any

FAR = 2**28
"""Later than any time, and longer than any drive."""
UNDRIVABLE = 1e18
"""The cost of a route that breaks a rule."""
DONE, UNFIT = -1, -2
"""What an arc may lead to in place of a node: the pour's end, or nothing."""
NO_BREAK, BREAK_BEFORE, BREAK_AFTER = range(3)


def _record(whole: str, real: str = "") -> np.dtype[np.void]:
    fields = [(name, "f8") for name in real.split()] + [(name, "i4") for name in whole.split()]
    return np.dtype(fields, align=True)


JOB = _record(
    "source sources load fewest most arc carriers earliest latest requested max_gap split wash "
    "finish_by shelf_life quickest pump setup teardown pump_since plant count touched holding "
    "nodes",
    "gain dual_cost",
)
"""`source`, `load` and `arc` are the job's first of each. `count` is its loads in the plan, and
`quickest` the least that one unloads. `holding` says whether its bays and pump are booked."""

SOURCE = _record(
    "plant held lead driving bay making ready earliest latest last barred barred_end risks stays"
)
"""Its loads' risks are in `risks` from that place on, by their minutes on site up to `stays`."""

ARC = _record("to unloading spacing lasts", "loads_left share_left")
"""One load of a pour, from a node on one carrier. What it leaves due is given as a whole number
of the largest loads, and as a fraction. From its arrival the pour `lasts` at least so long."""

LOAD = _record(
    "job site source shift node arrival unloading spacing plant since done "
    "planned_plant planned_at planned_shift"
)
"""The truck is busy from `since`, and can leave the site at `done`. A booked trip has no job."""

SHIFT = _record(
    "truck kind type pool home roams site idle_from ready ends longest began pause earliest latest "
    "booked count begin end rests rest_gap touched draft drafted over short next_short "
    "least_paid ordinary breaks",
    "cost dual_cost penalty overload",
)
"""The truck is at `site` from `idle_from` and may set out at `ready`. `began` is FAR unless its day
has begun. `rests` counts the gaps that have room for its break, and `rest_gap` is one of them.
Shifts of one `kind` are alike, and those of one `pool` share their potentials.

The route is `over` by so many minutes, for that `penalty`. Its `rest_gap` is `short` of room for
the break by so many minutes, and the next best gap by `next_short`. `overload` is what a minute of
a short break costs beyond the surcharge.

A shift with `breaks` has so many in the workspace's `rests`. Its `pause` is then the first of them,
and only guides the search."""

REST = _record("minutes earliest latest floats")

WAY = _record("minutes back to")
"""The quickest way from a site to a plant: `back` minutes to plant `to`, and then transfers."""

TERMS = _record(
    "hinge late_hinge hinge_end within", "base on_time gap travel kept added stays risk"
)
HINGE = _record("after measure", "slope")
TARIFF = _record("", "fixed minute transfer overtime unused")
"""`unused` is the shift's cost with no trips but its booked ones."""

OPENING = _record(
    "shift gap source carrier earliest leave_by longest onward next_plant pause "
    "clear_from clear_until",
    "cost again per_arrival per_leave",
)
"""Room for a load in a gap. It arrives from `earliest`, unloads for at most `longest`, and is at
`next_plant` `onward` minutes after it leaves. `again` replaces `cost` for a second load.
One that arrives from `clear_from` and leaves by `clear_until` pushes no other."""

SLOT = _record(
    "shift after source line carrier earliest leave_by longest ahead onward in_plant out_plant",
    "cost per_arrival per_leave ready_surcharge due_surcharge risk",
)
"""A place for a load in a soft search: the gap that follows load `after`, or the first gap if that
is -1. The truck must be at `in_plant` `ahead` minutes before the arrival, and is at `out_plant`
`onward` minutes after it leaves. Its surcharges are the sums of surcharges up to when the truck is
ready for the load, and up to when it is due for the next."""

DRAFT = _record("opening source shift node arrival latest unloading spacing")
"""A load of a pour that is being tried. It could be put off until `latest`."""

PARAMS = np.dtype(
    [("random", "u8"), ("work", "i8"), ("tries", "i8")]
    + [(name, "f8") for name in ("heat", "guidance", "hire", "excess", "minute", "value", "record")]
    + [(name, "i8") for name in ("most_trucks", "trucks", "trucks_before", "coarseness", "found")]
    + [(name, "i8") for name in ("jobs_touched", "shifts_touched", "openings", "pushed", "give")]
    + [(name, "f8") for name in ("unit", "whole", "pull", "snug", "noise")]
    + [(name, "i8") for name in ("soft", "over", "slots", "moves_left")]
    + [(name, "f8") for name in ("penalty", "surcharge", "rise", "discount", "step", "truck_step")]
    + [(name, "f8") for name in ("rival", "more_rivals", "trouble", "exchanges")]
    + [("allowed", "i8")]
)
"""`guidance` is the share of the dual costs that counts. A truck costs `hire`, and `excess` more
past `most_trucks`. `minute` is about what a truck's minute is worth. `value` is the plan's blended
score, and only a plan whose value is over `record` is compared with the best. Loads that are in the
way may be pushed by `give` minutes. `unit` to `noise` are the style of a try, as `drafting` says.

The plan is `over` by so many minutes in all, and the move in hand has added that `penalty` on bays
and pumps. The params from `surcharge` on are set from `routing.cooling.Setting`."""


class Workspace(NamedTuple):
    """`terms` and `tariffs` have a line for each measure, and a last one for their blend.

    The second halves of `jobs`, `loads`, `shifts` and `routes` hold what a move has changed, as it
    was before. `lists` has the lines named below.

    The arrays from `zones` on are for a soft search. `rates`, `overloads` and `surcharges` have a
    line for each resource and then for each *zone*, and a column for each minute. A zone is the
    trucks of one or more pools at a plant, and `zones` gives its line. `rates` are prices, and
    `overloads` what a minute over the limit costs beyond the params' surcharge. `surcharges` sums
    the two over the minutes before. The rest is working memory, and Gumbel `noise`.
    """

    params: Records
    jobs: Records
    sources: Records
    barred: Records
    risks: Records
    arcs: Records
    carriers: Records
    loads: Records
    shifts: Records
    routes: Records
    ways: Records
    free: Records
    terms: Records
    hinges: Records
    tariffs: Records
    potentials: Records
    prices: Records
    near_shifts: Records
    near_jobs: Records
    openings: Records
    drafts: Records
    lists: Records
    rests: Records
    zones: Records
    rates: Records
    overloads: Records
    surcharges: Records
    idle: Records
    slots: Records
    nodes: Records
    values: Records
    lines: Records
    noise: Records


TOUCHED_JOBS, TOUCHED_SHIFTS, WAITING, PUSHED, PUSHED_BY, SHIFTS_WORKED, IDLE_SEEN = range(7)
CHOSEN_SOURCES, USABLE_CARRIERS, LISTS = range(7, 10)

MOST_SOURCES = 4
SCRATCH, SPARE, FIRST_CARRIER = range(MOST_SOURCES, MOST_SOURCES + 3)
"""Lines of `lines`, which have a column for each arrival. The first few are the costs of making a
load at each of the `CHOSEN_SOURCES`. From `FIRST_CARRIER` on, each carrier has two."""
LOW, HIGH, AT = range(3)
"""Lines of `nodes`: the arrivals that a node's load may have, and where minute 0 is in `values`."""
NOISE = 4096
"""`noise` has so many draws, and one more for each minute."""
SHUT = np.float32(1e30)
"""The cost of an arrival that is not possible."""
