"""What the rest of a pour would cost, by dynamic programming over its graph and time.

The figures guide a draw and are not exact: every load is priced as a full one, and as if the pour's
other loads were not there.
"""

import numpy as np

from cpsched.solvers.fast.kernels.compiling import fragment, inlined
from cpsched.solvers.fast.kernels.layout import index
from cpsched.solvers.fast.kernels.routing.driving import below
from cpsched.solvers.fast.kernels.routing.journal import blend
from cpsched.solvers.fast.kernels.routing.records import (
    AT,
    DONE,
    FAR,
    FIRST_CARRIER,
    HIGH,
    LOW,
    SCRATCH,
    SHUT,
    SPARE,
    UNFIT,
    USABLE_CARRIERS,
    Record,
    Workspace,
)
from cpsched.solvers.fast.kernels.routing.slots import lower_to_slot

LONGEST_DELAY = 60
"""The gaps of a pour that is drawn add up to about so many minutes at most."""
_MOST_CARRIERS = 4
"""A pour of several loads is drawn on so many carriers, chosen at random."""
_SECOND_BEST, _MOST_ADDED = 0.7, 0.5
"""An earlier load may take the best slot. So a later one is priced this share of the way to the
second best, which counts as dearer by at most this share of the longest overlap allowed."""


@fragment
def _price_carriers(w: Workspace, j: int, low: int, high: int) -> None:
    """Write what a first load and a later load cost on each carrier, and note which are usable."""
    job, params, usable = w.jobs[j], w.params[0], w.lists[USABLE_CARRIERS]
    for c in range(job.carriers):
        usable[c] = 0
    most = _MOST_CARRIERS if job.nodes > 1 else job.carriers
    count, first = 0, below(params, params.slots)
    for n in range(first, first + params.slots):
        slot = w.slots[n - params.slots if n >= params.slots else n]
        c, unloading = slot.carrier, w.arcs[job.arc + slot.carrier].unloading
        costs, seconds = w.lines[FIRST_CARRIER + 2 * c], w.lines[FIRST_CARRIER + 2 * c + 1]
        if not usable[c]:
            if count == most:
                continue
            usable[c], count = 1, count + 1
            for t in range(index(low), index(high + 1)):
                costs[t] = seconds[t] = SHUT
        since = max(low, slot.earliest)
        until = min(high, slot.leave_by - unloading, w.sources[slot.source].last)
        if since <= until:
            lower_to_slot(w, slot, unloading, since, until, costs, seconds)
    share, cap = (
        np.float32(_SECOND_BEST),
        np.float32(_MOST_ADDED * params.surcharge * params.allowed),
    )
    for c in range(job.carriers if job.nodes > 1 else 0):
        if usable[c]:
            costs, seconds = w.lines[FIRST_CARRIER + 2 * c], w.lines[FIRST_CARRIER + 2 * c + 1]
            for t in range(index(low), index(high + 1)):
                seconds[t] = costs[t] + share * min(cap, seconds[t] - costs[t])


@inlined
def _lay_out(w: Workspace, job: Record, low: int, high: int, last: int) -> bool:
    """Find each node's arrivals and its place in `values`. Returns whether they all fit there."""
    nodes = w.nodes
    for node in range(job.nodes):
        nodes[LOW, node], nodes[HIGH, node] = FAR, -1
    nodes[LOW, 0], nodes[HIGH, 0], size = low, high, 0
    for node in range(job.nodes):
        since = nodes[LOW, node]
        until = min(nodes[HIGH, node], last, since + high - low + LONGEST_DELAY)
        nodes[HIGH, node], nodes[AT, node] = until, size - since
        if since <= until:
            size += until + 1 - since
            for c in range(job.carriers):
                arc = w.arcs[job.arc + node * job.carriers + c]
                if w.lists[USABLE_CARRIERS, c] and arc.to >= 0:
                    nodes[LOW, arc.to] = min(nodes[LOW, arc.to], since + arc.spacing)
                    nodes[HIGH, arc.to] = max(
                        nodes[HIGH, arc.to], until + arc.spacing + job.max_gap
                    )
    w.params[0].work += job.nodes // 4
    return size <= len(w.values)


@inlined
def _value_node(w: Workspace, j: int, node: int) -> None:
    job, nodes, values = w.jobs[j], w.nodes, w.values
    since, until = nodes[LOW, node], nodes[HIGH, node]
    width, slack = until + 1 - since, min(job.max_gap, until - since) if node else 0
    best, wider, first = w.lines[SCRATCH], w.lines[SPARE], index(since)
    for i in range(index(width + slack)):
        best[i] = SHUT
    for c in range(job.carriers):
        arc = w.arcs[job.arc + node * job.carriers + c]
        if not w.lists[USABLE_CARRIERS, c] or arc.to == UNFIT:
            continue
        costs = w.lines[FIRST_CARRIER + 2 * c + (node > 0)]
        end = min(until, job.finish_by - arc.lasts)
        w.params[0].work += 1
        if arc.to == DONE:
            for i in range(index(max(0, end + 1 - since))):
                best[i] = min(best[i], costs[first + i])
        else:
            end = min(end, nodes[HIGH, arc.to] - arc.spacing)
            at = index(nodes[AT, arc.to] + since + arc.spacing)
            for i in range(index(max(0, end + 1 - since))):
                best[i] = min(best[i], costs[first + i] + values[at + i])
    reach = 1
    while reach <= slack:  # the least of each window of arrivals, by doubling
        step = min(reach, slack + 1 - reach)
        reach, waiting = reach + step, np.float32(w.terms[blend(w), j].gap * step)
        for i in range(index(width + slack + 1 - reach)):
            wider[i] = min(best[i], best[i + index(step)] + waiting)
        best, wider = wider, best
    at = index(nodes[AT, node] + since)
    for i in range(index(width)):
        values[at + i] = best[i]
    w.params[0].work += 4 + width // 16


@fragment
def look_ahead(w: Workspace, j: int, low: int, high: int, last: int) -> bool:
    """For each node, write in `values` the least cost of the rest of job j in the slots that are
    listed, by the soonest that the node's load may arrive. The first load arrives from `low` to
    `high`, and none after `last`. Returns False if `values` is too small."""
    _price_carriers(w, j, low, last)
    if not _lay_out(w, w.jobs[j], low, high, last):
        return False
    for node in range(w.jobs[j].nodes - 1, -1, -1):
        if w.nodes[LOW, node] <= w.nodes[HIGH, node]:
            _value_node(w, j, node)
    return True
