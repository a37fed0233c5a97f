"""No more pours hold a kind of pump at once than there are pumps of that kind."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush

from cpsched.checker.pours import Pour
from cpsched.checker.violation import Violation, broke
from cpsched.model import rules
from cpsched.model.scenario import Scenario


def violations(scenario: Scenario, pours: Sequence[Pour]) -> Iterator[Violation]:
    by_pump = defaultdict(list)
    for pour in pours:
        if pour.order.pump is not None:
            by_pump[pour.order.pump].append(pour)
    for pump, users in by_pump.items():
        yield from _overbookings(scenario, pump, users)


def _overbookings(scenario: Scenario, pump: str, pours: Sequence[Pour]) -> Iterator[Violation]:
    """Pours that are under way are never at fault, even if they clash with one another."""
    show, units = scenario.show_time, scenario.pumps.get(pump, 0)
    spans = sorted((*rules.pump_held(pour.order, pour.loads), i) for i, pour in enumerate(pours))
    holding: list[tuple[int, int]] = []
    for since, until, index in spans:
        if since >= until:
            continue
        while holding and holding[0][0] <= since:
            heappop(holding)
        heappush(holding, (until, index))
        if len(holding) <= units:
            continue
        holders = (index, *(other for _, other in holding))
        blamed = next((each for each in holders if not pours[each].started), None)
        if blamed is None:
            continue
        what = f"needs pump {pump} at {show(since)}, but there is none"
        if rival := min((each for each in holding if each[1] != blamed), default=None):
            holder = f"order {pours[rival[1]].order.id} holds it until {show(rival[0])}"
            what = f"needs pump {pump} at {show(since)}, but {holder}"
        yield broke("pump", pours[blamed].loads[0], what, since)
