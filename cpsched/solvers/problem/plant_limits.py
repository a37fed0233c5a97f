"""Which plants an order keeps, where there are too many pairs of the two to keep them all."""

from collections.abc import Collection

from cpsched.model.order import Order
from cpsched.model.scenario import Scenario
from cpsched.solvers.problem.sources import Site

_SOURCES_KEPT, _LEAST_KEPT = 50_000, 8
_GOLDEN_RATIO = 0.6180339887


def most_plants(scenario: Scenario, most_pairs: int) -> int | None:
    """How many plants an order keeps, or None if it keeps them all."""
    orders, plants = scenario.orders, len(scenario.plants)
    if len(orders) * plants <= most_pairs:
        return None
    named = sum(len(o.outbound) if isinstance(o.outbound, dict) else plants for o in orders)
    return None if named <= most_pairs else 1 + max(_LEAST_KEPT, _SOURCES_KEPT // len(orders))


def best_first(sites: list[Site], order: Order, key: int, used: Collection[str]) -> list[Site]:
    """The plants that are `used` first, then the nearest. Each order goes round equally near
    plants from another one, to spread the work."""
    turn = int(key * _GOLDEN_RATIO % 1 * len(sites))
    sites, outbound = sites[turn:] + sites[:turn], order.outbound
    if isinstance(outbound, dict):
        sites.sort(key=lambda site: outbound[site.id])
    return sorted(sites, key=lambda site: site.id not in used) if used else sites
